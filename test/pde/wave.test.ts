import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { distance, planeWave, travelling } from '../../bench/lib/waveguide.mjs';
import { solveWave } from '../../src/pde';
import { expectError } from '../support';

const { sin, cos, exp, sqrt, abs, PI } = Math;
const UNIT = [0, 1];
const string = { domain: [UNIT], time: 1.3, initial: (x) => sin(PI * x) };

/** The relative root-mean-square error at one time, on an even grid; the absolute one if the exact field is 0. */
function errorOf(field, domain, exact, t) {
  const count = [801, 21, 7][domain.length - 1];
  const grids = domain.map(([a, b]) => Array.from({ length: count }, (_, i) => a + ((b - a) * (i + 0.5)) / count));
  const points = grids.reduce((all, own) => all.flatMap((point) => own.map((x) => point.concat(x))), [[]]);
  const truth = points.map((point) => exact(...point, t));
  const { data } = field.at(t).sample(grids);
  return Math.hypot(...truth.map((value, i) => value - data[i])) / (Math.hypot(...truth) || sqrt(truth.length));
}

/** Solves, and holds the error at the last time to a bound and to the estimate. */
function expectSolution(problem, exact, bound) {
  const result = solveWave(problem);
  const error = errorOf(result.u, problem.domain, exact, result.times.at(-1));
  expect(error).toBeLessThan(bound);
  expect(error).toBeLessThan(Math.max(2 * result.errorEstimate, 1e-9));
  return result;
}

/** d'Alembert's solution between fixed ends at 0 and 1. */
function plucked(shape) {
  const odd = (x) => (x < 0 ? -odd(-x) : x % 2 > 1 ? -shape(2 - (x % 2)) : shape(x % 2));
  return (x, t) => (odd(x - t) + odd(x + t)) / 2;
}

describe('free waves', () => {
  test('the plainest call gives u and its velocity at any time, and keeps the energy', () => {
    const domain = [UNIT, [-1, 1]];
    const mode = (x, y) => sin(PI * x) * cos((PI * y) / 2);
    const rate = PI * sqrt(1.25);
    const exact = (x, y, t) => mode(x, y) * cos(rate * t);
    const result = expectSolution({ domain, time: [0, 2], initial: mode, snapshots: [0.5] }, exact, 1e-11);
    expect(result).toMatchObject({ method: 'legendre', integrator: 'modal', invariant: 'energy', converged: true });
    expect(result.times).toEqual([0, 0.5, 2]);
    expect(result.drift).toBeLessThan(1e-12);
    expect(errorOf(result.u, domain, exact, 0.77)).toBeLessThan(1e-11);
    expect(errorOf(result.velocity, domain, (x, y, t) => -rate * mode(x, y) * sin(rate * t), 0.5)).toBeLessThan(1e-10);
  });

  test('a string that is flat at both snapshots converges', () => {
    const { u, warnings } = solveWave({ domain: [UNIT], time: 1, velocity: string.initial });
    expect(u.evaluate([0.5, 0.5])).toBeCloseTo(1 / PI, 11);
    expect(warnings).toEqual([]);
  });

  test.each([1e-200, 1e200])('data of size %s, in a micrometre, at the speed of light', (size) => {
    const problem = { domain: [[0, 1e-6]], time: 1e-14, diffusion: 9e16, initial: (x) => size * sin(1e6 * PI * x) };
    const { u, drift } = solveWave(problem);
    expect(u.evaluate([0.5e-6, 1e-14]) / size).toBeCloseTo(-1, 10);
    expect(drift).toBeLessThan(1e-12);
  });

  test('a free body moves on, and a negative reaction or a feeding side makes u grow', () => {
    const free = { domain: [UNIT, UNIT], time: 3, initial: 1, velocity: 2, n: 3, boundary: { neumann: 0 } };
    expectSolution(free, () => 7, 1e-12);
    const growing = (x, t) => sin(PI * x) * Math.cosh(sqrt(50 - PI * PI) * t);
    const feeding = [[{ robin: [3, 1, 0] }, { robin: [-3, 1, 0] }]];
    for (const integrator of ['modal', 'chebyshev', 'arnoldi', 'gauss3', 'rk4']) {
      const { drift } = expectSolution({ ...string, reaction: -50, integrator, n: 8 }, growing, 1e-6);
      expect(drift).toBeLessThan(1e-5);
      const fed = { ...string, initial: (x) => exp(3 * x), boundary: feeding, integrator, n: 9 };
      expectSolution(fed, (x, t) => exp(3 * x) * Math.cosh(3 * t), 1e-6);
    }
    expectError(() => solveWave({ ...string, reaction: -50, time: 300 }), 'NOT_FINITE', /u overflows/);
  });

  test('values on the grid of a result restart it, and are not changed', () => {
    const problem = { domain: [UNIT, [0, 2 * PI]], boundary: [[{ dirichlet: 0 }, { neumann: 0 }], 'periodic'] };
    const mode = (x, y) => sin((PI * x) / 2) * cos(2 * y + 1);
    const first = solveWave({ ...problem, time: 1, initial: mode, n: [12, 8] });
    const [initial, velocity] = [first.u.at(1).values, first.velocity.at(1).values];
    const copy = initial.data.slice();
    const exact = (x, y, t) => mode(x, y) * cos(sqrt(4 + PI ** 2 / 4) * t);
    expect(expectSolution({ ...problem, time: [1, 2], initial, velocity }, exact, 1e-10).n).toEqual([12, 8]);
    expect(initial.data).toEqual(copy);
  });

  test('all integrators agree on a lumpy membrane with absorbing faces, and on one without', () => {
    const problem = { domain: [UNIT, UNIT], time: 0.3, n: [5, 4], tol: 1e-8, initial: (x, y) => sin(3 * x) * y * y };
    const valueBy = (more) => solveWave({ ...problem, ...more }).u.evaluate([0.3, 0.6, 0.3]);
    for (const [more, integrators] of [
      [{ boundary: 'absorbing', diffusion: [1, 2] }, ['gauss3', 'arnoldi']],
      [{ boundary: 'absorbing', density: (x, y) => 1 + x * y }, ['auto']],
      [{ boundary: { neumann: 0 }, density: (x, y) => 1 + x * y }, ['auto']],
    ]) {
      const expected = valueBy({ ...more, integrator: 'rk4' });
      for (const integrator of integrators) expect(valueBy({ ...more, integrator })).toBeCloseTo(expected, 7);
    }
  });
});

describe('absorbing faces', () => {
  const bump = (x) => exp(-100 * (x - 0.5) ** 2);

  test('a pulse leaves at one end, and comes back from the other', () => {
    const medium = { domain: [UNIT], diffusion: 12, density: 3, initial: bump };
    const exact = (x, t) => (bump(x - 2 * t) + bump(x + 2 * t) - bump(2 * t - x)) / 2;
    const result = expectSolution({ ...medium, time: 0.7, boundary: [[{ dirichlet: 0 }, 'absorbing']] }, exact, 1e-6);
    expect([result.integrator, result.drift]).toEqual(['gauss3', undefined]);
  });

  test('three times the impedance of the medium sends back half, inverted', () => {
    const boundary = [['absorbing', { absorbing: 0, impedance: 3 }]];
    const exact = (x, t) => (bump(x - t) + bump(x + t) - bump(2 - x - t) / 2) / 2;
    expectSolution({ domain: [UNIT], time: 0.8, initial: bump, boundary, n: 48 }, exact, 1e-6);
  });

  test('a pulse that comes and goes between the snapshots is followed', () => {
    const signal = (t) => exp(-25 * (t - 1) ** 2);
    const boundary = [[{ dirichlet: (_, t) => signal(t) }, 'absorbing']];
    const { u } = expectSolution({ domain: [UNIT], time: 3, boundary, tol: 1e-3 }, () => 0, 1e-6);
    expect(errorOf(u, [UNIT], (x, t) => signal(t - x), 1.5)).toBeLessThan(1e-5);
  });
});

/** A plane wave in a medium that varies along all axes, with the data that each kind of side needs. */
function manufactured(domain, kinds, skew) {
  const d = domain.length;
  const k = [1.1, -0.8, 0.6].slice(0, d);
  const rate = 1.7;
  const phase = (p) => k.reduce((sum, own, i) => sum + own * p[i], 0.3 - rate * p[d]);
  const stretch = (...p) => k.reduce((sum, _, i) => sum + p[i] / 5, 2);
  const matrix = k.map((_, i) => k.map((_, j) => (i === j ? 1 + i / 2 : skew)));
  const flow = matrix.map((row) => row.reduce((sum, a, j) => sum + a * k[j], 0));
  const mixed = (...p) => skew * stretch(...p);
  const [density, reaction] = [(x) => 1 + x * x, (x) => x - 0.5];
  const exact = (...p) => sin(phase(p));
  const side = (i, sign, kind) => {
    const slope = (p) => (sign * flow[i] * cos(phase(p))) / matrix[i][i];
    const normal = (p) => matrix[i][i] * stretch(...p);
    return [
      { dirichlet: exact },
      { neumann: (...p) => slope(p) },
      { robin: [3, 2, (...p) => 3 * exact(...p) + 2 * slope(p)] },
      { absorbing: (...p) => normal(p) * slope(p) - sqrt(density(p[0]) * normal(p)) * rate * cos(phase(p)) },
    ][kind];
  };
  const [curvature, drift] = [flow.reduce((sum, a, i) => sum + a * k[i], 0), flow.reduce((sum, a) => sum + a / 5, 0)];
  const problem = {
    domain,
    time: [0.5, 0.7],
    density,
    reaction,
    diffusion: matrix.map((row, i) => row.map((a, j) => (i === j ? (...p) => a * stretch(...p) : mixed))),
    initial: (...p) => exact(...p, 0.5),
    velocity: (...p) => -rate * cos(phase([...p, 0.5])),
    f: (...p) =>
      (stretch(...p) * curvature + reaction(p[0]) - density(p[0]) * rate ** 2) * exact(...p) - drift * cos(phase(p)),
    boundary: k.map((_, i) => [side(i, -1, kinds[2 * i]), side(i, 1, kinds[2 * i + 1])]),
  };
  return { problem, exact };
}

describe('sources and boundary data', () => {
  test('any sides, with variable coefficients, on an interval or a rectangle', () => {
    const axis = fc.record({
      start: fc.constantFrom(-1, 0, 0.3),
      length: fc.constantFrom(0.7, 1.5),
      n: fc.constantFrom(7, 8, 9),
      kinds: fc.tuple(fc.nat(3), fc.nat(3)),
    });
    const holds = (axes, skew) => {
      const domain = axes.map(({ start, length }) => [start, start + length]);
      const kinds = axes.flatMap((own) => own.kinds);
      const { problem, exact } = manufactured(domain, kinds, skew);
      expectSolution({ ...problem, n: axes.map(({ n }) => n) }, exact, 1e-6);
    };
    const axes = fc.array(axis, { minLength: 1, maxLength: 2 });
    fc.assert(fc.property(axes, fc.constantFrom(0, 0.4), holds), { numRuns: 3, seed: 6 });
  });

  test('every kind of side at once in a cube, with a full matrix', () => {
    const { problem, exact } = manufactured([UNIT, [-1, 0.5], [0, 2]], [0, 3, 1, 2, 2, 0], 0.3);
    expect(expectSolution({ ...problem, n: [5, 6, 5] }, exact, 1e-5).integrator).toBe('arnoldi');
  });

  test.each(['modal', 'arnoldi', 'rk4'])('%s does not step over a kick', (integrator) => {
    const [from, to] = [0.3137, 0.3147];
    const f = (x, t) => (t > from && t < to ? sin(PI * x) : 0);
    const exact = (x, t) => (sin(PI * x) * (cos(PI * (t - to)) - cos(PI * (t - from)))) / PI ** 2;
    expectSolution({ domain: [UNIT], time: 1, f, integrator, n: 12 }, exact, 1e-7);
  });

  test('steady data leave a steady state where it is', () => {
    const steady = (x, y) => x * x + 3 * y;
    const problem = { domain: [UNIT, UNIT], time: 5, initial: steady, boundary: steady, f: -2, n: 3 };
    expectSolution(problem, steady, 1e-12);
    // Krylov steps aim at a hundredth of tol.
    expectSolution({ ...problem, integrator: 'arnoldi' }, steady, 1e-8);
  });

  test.each([
    [12, 0.004, 1.26e-3],
    [16, 0.002, 2.77e-6],
  ])("Brumm and Kieri's waveguide at degree %s", (K, dt, expected) => {
    expect(abs(distance(solveWave(travelling(K, undefined, dt)), planeWave, K + 1) / expected - 1)).toBeLessThan(0.05);
  });
});

describe('the error estimate', () => {
  const hat = (x) => Math.min(x / 0.3, (1 - x) / 0.7);

  test.each([
    ['a kink', hat],
    ['a jump', (x) => Number(abs(x - 0.4) < 0.1)],
    ['data that miss the walls', () => 1],
    ['a pulse that is resolved only near a wall', (x) => exp(-1000 * (x - 0.17) ** 2)],
    ['a pulse between the nodes', (x) => sin(PI * x) + exp(-4e5 * (x - 0.5) ** 2)],
  ])('covers %s', (_, initial) => {
    const { u, errorEstimate } = solveWave({ domain: [UNIT], time: 0.7, initial, n: 64 });
    const ratio = errorEstimate / errorOf(u, [UNIT], plucked(initial), 0.7);
    expect(ratio).toBeGreaterThan(1);
    expect(ratio).toBeLessThan(100);
  });

  test.each(['legendre', 'discontinuous', 'kss'])(
    'of %s is close for a plucked string, even as it lies flat',
    (method) => {
      for (const [initial, time, n] of [
        [hat, 0.7, 72],
        [(x) => Math.max(0, 1 - 8 * abs(x - 0.43)), 0.7, 24],
        [(x) => x * (1 - x), 0.13, 48],
      ]) {
        const { u, errorEstimate } = solveWave({ domain: [UNIT], method, initial, time, n, tol: 1e-2 });
        const ratio = errorEstimate / errorOf(u, [UNIT], plucked(initial), time);
        expect(ratio).toBeGreaterThan(1);
        expect(ratio).toBeLessThan(method === 'discontinuous' ? 20 : 8);
      }
      const flat = solveWave({
        domain: [UNIT],
        method,
        initial: (x) => Math.min(x, 1 - x),
        time: 0.5,
        n: 72,
        tol: 1e-2,
      });
      expect(flat.errorEstimate).toBeLessThan(0.06);
    },
  );

  test.each(['legendre', 'discontinuous', 'kss'])('of %s comes with its integrator in an error', (method) => {
    const problem = { domain: [UNIT], method, initial: hat, time: 0.1, maxN: 32, tol: 1e-6 };
    const result = { method, integrator: expect.any(String) };
    expect(() => solveWave(problem)).toThrow(expect.objectContaining({ result: expect.objectContaining(result) }));
  });

  test('a source or a heavy spot between the nodes is not overlooked', () => {
    const spot = (x) => (abs(x - 0.5) < 0.01 ? 100 : 0);
    expect(solveWave({ domain: [UNIT], time: 1, f: spot, n: 20 }).errorEstimate).toBe(1);
    expect(
      solveWave({ ...string, density: (x) => 1 + spot(x), method: 'legendre', n: 20 }).errorEstimate,
    ).toBeGreaterThan(0.5);
  });

  test('a plucked string settles with a warning, unless tol insists', () => {
    const problem = { domain: [UNIT], time: 0.7, initial: (x) => x * (1 - x), maxN: 72 };
    const { converged, warnings } = expectSolution(problem, plucked(problem.initial), 1e-4);
    expect([converged, warnings]).toEqual([true, [expect.stringMatching(/converges slowly/)]]);
    expectError(() => solveWave({ ...problem, tol: 1e-6 }), 'NO_CONVERGENCE', /raise tol to .*maxN/);
    expectError(() => solveWave({ ...problem, initial: 1 }), 'NO_CONVERGENCE', /raise tol.*maxN/);
  });
});

describe('refusals', () => {
  test('an unstable step names one that works', () => {
    const problem = { ...string, n: 12, integrator: 'rk4', check: false };
    let dt = 0;
    try {
      solveWave({ ...problem, dt: 0.05 });
    } catch (error) {
      expect(error.code).toBe('NO_CONVERGENCE');
      dt = Number(/try dt: ([\d.e-]+),/.exec(error.message)[1]);
    }
    expect(solveWave({ ...problem, dt }).u.evaluate([0.5, 1.3])).toBeCloseTo(cos(1.3 * PI), 5);
  });

  const square = { domain: [UNIT, UNIT] };
  const matrix = (upper, lower) => [
    [1, upper],
    [lower, 1],
  ];

  test.each([
    [{ speed: 2 }, 'OPTION', /unknown key "speed"/],
    [{ density: (x) => x - 0.5 }, 'OPTION', /density must be positive, but is .* at \(/],
    [{ diffusion: 0 }, 'OPTION', /diffusion must be positive/],
    [{ ...square, diffusion: matrix(2, 2) }, 'OPTION', /positive definite/],
    [{ ...square, diffusion: matrix(0.1, 0.2) }, 'OPTION', /diffusion\[0\]\[1\] and diffusion\[1\]\[0\]/],
    [{ boundary: { absorbing: 0, impedance: (x) => -x } }, 'OPTION', /boundary.impedance must be at least 0/],
    [{ boundary: [['absorbing', { impedance: 1 }]] }, 'OPTION', /boundary\[0\]\[1\].absorbing must be a number/],
    [{ boundary: 'absorbing', integrator: 'modal' }, 'OPTION', /takes no absorbing face; use 'gauss3'/],
    [{ ...square, density: () => 1, integrator: 'gauss3' }, 'OPTION', /constant coefficients.*use 'chebyshev'/],
    [{ f: (_, t) => (t > 1 ? Number.NaN : 0) }, 'NOT_FINITE', /f at t = 1.* returned NaN/],
    [{ initial: [0, 1, 1, 0], n: 5 }, 'SHAPE', /initial is .*the spectral grid has/],
    [{ n: 1e5 }, 'TOO_LARGE', /n is 100000/],
    [{ integrator: 'chebyshev', time: 1e9 }, 'TOO_LARGE', /products/],
  ])('%#', (change, code, message) => {
    expectError(() => solveWave({ ...string, ...change }), code, message);
  });
});
