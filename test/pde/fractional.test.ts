import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cp, toTT, toTucker } from '../../src';
import { planFractional, solveFractional, solveFractionalControl, solvePoisson } from '../../src/pde';
import { exponentialSum } from '../../src/pde/fractional/exponential-sum';
import { readGeometry } from '../../src/pde/fractional/geometry';
import { readSource } from '../../src/pde/sampling';
import { expand, resized } from '../../src/pde/series/expansion';
import { Series } from '../../src/pde/series/series';
import { LegendreBasis } from '../../src/spectral/legendre';
import { expectError, oddSize, onEveryBackend } from '../support';
import { bessel, heatKernelSolution, manufactured, manufacturedOnDisk } from './fractional-problems';
import { DOMAIN, largest, mean, PAIRINGS, pointsOf } from './problems';

const { PI, cos, exp, hypot, sin, sqrt } = Math;
const SIDE = [-1, 1];
const SQUARE = [SIDE, SIDE];
const DISK = { disk: {} };
const FREE = [{ neumann: 0 }, { neumann: 0 }];
const powers = fc.integer({ min: 1, max: 99 }).map((percent) => percent / 100);

/** The largest error on a uniform grid, within the rim on a disk, and up to a constant if `isFloating`. */
function errorOf(u, domain, exact, { count = 7, isFloating = false } = {}) {
  const { center = [0, 0], radius = 1 } = domain.disk ?? {};
  const box = domain.disk ? center.map((c) => [c - radius, c + radius]) : domain;
  const grid = box.map(([a, b]) => Array.from({ length: count }, (_, i) => a + ((b - a) * i) / (count - 1)));
  const { data } = domain.disk ? u.sample(grid, Infinity) : u.sample(grid);
  const errors = pointsOf(grid).flatMap((point, i) => (data[i] === Infinity ? [] : [data[i] - exact(...point)]));
  const offset = isFloating ? mean(errors) : 0;
  return largest(errors.map((error) => error - offset));
}

const floats = (pairings) => ({ isFloating: pairings.every((p) => p === 'NN' || p === 'P') });

describe('the examples of Shi, Antil and Kouri', () => {
  const wave = (k, point) => point.reduce((product, x) => product * sin(k * PI * x), 1);
  const sinesLoad =
    (d, s) =>
    (...point) =>
      (d * PI ** 2) ** s * wave(1, point) + (4 * d * PI ** 2) ** s * wave(2, point);
  function sinesError(d, s, options) {
    const domain = new Array(d).fill(SIDE);
    const { u } = solveFractional({ domain, s, f: sinesLoad(d, s), ...options });
    return errorOf(u, domain, (...point) => wave(1, point) + wave(2, point), { count: d === 2 ? 41 : 12 });
  }

  it.each([1 / 4, 2 / 5, 4 / 7, 0.9])('converges spectrally on the square for s = %f', (s) => {
    // These figures are for f integrated against the basis, which is to solve for its projection.
    const projected = (n) => {
      const fine = expand(sinesLoad(2, s), 'f', new Array(2).fill(new LegendreBasis(SIDE, 48)));
      const bases = new Array(2).fill(new LegendreBasis(SIDE, n + 2));
      return { f: new Series({ bases, coefficients: resized(fine.coefficients, [n + 2, n + 2]) }).values };
    };
    expect(sinesError(2, s, projected(12))).toBeLessThan(6e-5);
    expect(sinesError(2, s, projected(16))).toBeLessThan(8e-8);
    expect(sinesError(2, s, projected(20))).toBeLessThan(4e-11);
    expect(sinesError(2, s, { n: 28 })).toBeLessThan(2e-14);
  });

  it('solves the cube', () => {
    expect(sinesError(3, 0.4, { n: 28 })).toBeLessThan(1.6e-14);
  });

  it('solves the extension on one piece', () => {
    expect(sinesError(2, 0.25, { n: 28, method: 'extension', extension: { breaks: [4], n: 120 } })).toBeLessThan(
      3.4e-9,
    );
  });

  it('solves the disk with 16 radial functions', () => {
    const root = 2.404825557695773;
    const f = (x, y) => bessel(0, root * hypot(x, y));
    const { u } = solveFractional({ domain: DISK, s: 0.4, f, n: [16, 1] });
    expect(errorOf(u, DISK, (x, y) => root ** -0.8 * f(x, y), { count: 15 })).toBeLessThan(2e-15);
  });

  it('finds the control', () => {
    const [alpha, power] = [1e-2, (2 * PI ** 2) ** 0.4];
    const target = (...point) => (1 + alpha * power ** 2) * wave(1, point);
    const { u, control } = solveFractionalControl({ domain: SQUARE, s: 0.4, alpha, target });
    expect(errorOf(u, SQUARE, (...point) => wave(1, point))).toBeLessThan(1e-14);
    expect(errorOf(control, SQUARE, (...point) => power * wave(1, point))).toBeLessThan(1e-13);
  });

  it('converges algebraically for f = 2', () => {
    const center = 2 * heatKernelSolution(0.25, 2, [0])[0];
    expect(center).toBeCloseTo(1.5615982796, 9);
    const errorAt = (n) => center - solveFractional({ domain: SQUARE, s: 0.25, f: 2, n }).u.evaluate([0, 0]);
    expect([28, 64, 128].map((n) => errorAt(n).toExponential(1))).toEqual(['2.6e-3', '3.5e-4', '6.4e-5']);
  });
});

describe('manufactured solutions, with no n', () => {
  function check(pairings, s, options = {}) {
    const { operator, f, exact } = manufactured(pairings, s);
    const { u, converged, residual, warnings } = solveFractional({ ...operator, f, ...options });
    expect(errorOf(u, operator.domain, exact, floats(pairings)), pairings.join()).toBeLessThan(1e-11);
    expect(residual).toBeLessThan(1e-11);
    expect([converged, warnings]).toEqual([true, []]);
  }

  it.each(PAIRINGS)('%s alone, and beside every pairing', (first) => {
    check([first], 0.3);
    for (const [i, second] of PAIRINGS.entries()) check([first, second], (i + 0.5) / 10);
  });

  it.each([
    ['DN', 'P', 'RR'],
    ['NN', 'NN', 'P'],
  ])('%s × %s × %s', (...pairings) => check(pairings, 0.6));

  it.each([0.01, 0.75])('by the extension, for s = %f', (s) => check(['DR', 'NN'], s, { method: 'extension' }));

  it.each([
    ['D', 0, 'extension'],
    ['D', 3, 'direct'],
    ['N', 0, 'direct'],
    ['N', 2, 'direct'],
    ['R', 1, 'direct'],
  ])('on a disk with rim %s, frequency %i, method %s', (kind, m, method) => {
    const { operator, f, exact } = manufacturedOnDisk(kind, m, 0.35);
    const { u, residual } = solveFractional({ ...operator, f, method });
    expect(errorOf(u, operator.domain, exact)).toBeLessThan(1e-11);
    expect(residual).toBeLessThan(1e-11);
  });
});

onEveryBackend('fractional powers', () => {
  it('compose to the inverse of −Δ at any odd shape', () => {
    const axes = fc.array(fc.tuple(fc.constantFrom(...PAIRINGS), oddSize), { maxLength: 2 });
    const zero = { D: { dirichlet: 0 }, N: { neumann: 0 }, R: { robin: [2, 0.7, 0] } };
    fc.assert(
      fc.property(axes, powers, (others, s) => {
        const all = [['DR', 3], ...others];
        const problem = {
          domain: DOMAIN.slice(0, all.length),
          boundary: all.map(([p]) => (p === 'P' ? 'periodic' : [zero[p[0]], zero[p[1]]])),
          n: all.map(([, n]) => n),
        };
        const f = (...point) => exp(point.reduce((sum, x) => sum + sin(x), 0));
        const half = solveFractional({ ...problem, s, f }).u.values;
        const { data } = solveFractional({ ...problem, s: 1 - s, f: half }).u.values;
        const whole = solvePoisson({ ...problem, f }).u.values.data;
        expect(largest(data.map((value, i) => value - whole[i]))).toBeLessThan(1e-12 * largest(whole));
      }),
      { numRuns: 4 },
    );
  });
});

describe('the error estimate', () => {
  // A quadrature that crowds toward the boundary, where the error is.
  const angles = Array.from({ length: 101 }, (_, i) => (PI / 2) * ((i + 0.5) / 101));
  const xs = angles.map((t) => sin((PI / 2) * sin(t)));
  const weights = angles.map((t) => cos((PI / 2) * sin(t)) * cos(t));

  it.each([
    [1, 0.1],
    [1, 0.75],
    [2, 0.25],
    [2, 0.5],
  ])('is within three times the error for f = 1, d = %i and s = %f', (d, s) => {
    const exact = heatKernelSolution(s, d, xs);
    const products = pointsOf(new Array(d).fill(weights)).map(([a, b = 1]) => a * b);
    const norm = (values) => sqrt(products.reduce((sum, weight, i) => sum + weight * values[i] ** 2, 0));
    for (const options of [{ n: 30 }, { tol: 3e-3 }, { maxN: 80 }]) {
      const { u, errorEstimate } = solveFractional({ domain: new Array(d).fill(SIDE), s, f: 1, ...options });
      const error = norm(u.sample(new Array(d).fill(xs)).data.map((value, i) => value - exact[i])) / norm(exact);
      expect(errorEstimate / error).toBeGreaterThan(1 / 3);
      expect(errorEstimate / error).toBeLessThan(3);
    }
  });

  it.each([[SQUARE], [DISK]])('names a tol that can be met where the cap is reached', (domain) => {
    const problem = { domain, s: 0.25, f: 1, maxN: 40, tol: 1e-8 };
    const { message, result } = expectError(() => solveFractional(problem), 'NO_CONVERGENCE', /like n\^-2 .* tol: 1e/);
    expect(result.converged).toBe(false);
    expect(solveFractional({ ...problem, tol: Number(/pass tol: (\S+)/.exec(message)[1]) }).converged).toBe(true);
  });

  it.each([[SQUARE], [DISK]])('excuses a boundary layer without tol, but not rough data', (domain) => {
    const problem = { domain, s: 0.4, maxN: 48 };
    const accepted = { converged: true, warnings: [expect.stringMatching(/good to about \de-[45] only/)] };
    expect(solveFractional({ ...problem, f: (x, y) => exp(x + y) })).toMatchObject(accepted);
    expect(solveFractionalControl({ ...problem, target: 1, alpha: 1 })).toMatchObject(accepted);
    for (const f of [(x) => (x < 0.37 ? 1 : 1.1), (x) => Math.abs(x - 0.37)]) {
      const { result } = expectError(() => solveFractional({ ...problem, f }), 'NO_CONVERGENCE', /maxN; pass tol/);
      expect(result.errorEstimate).toBeLessThan(1e-2);
    }
  });

  it('excuses no clash at a corner, hidden peak or unresolved layer', () => {
    const side = (dirichlet) => [{ dirichlet }, { dirichlet }];
    const peak = (x) => 1 + exp(-1e6 * (x - 0.41) ** 2) / 10;
    for (const fault of [{ boundary: [side(1), side(0)] }, { domain: [SIDE], f: peak }, { s: 0.02, maxN: 16 }]) {
      expectError(() => solveFractional({ domain: SQUARE, s: 0.4, f: 1, maxN: 48, ...fault }), 'NO_CONVERGENCE', /cap/);
    }
  });

  it('includes what a coarse z axis costs', () => {
    const { operator, f, exact } = manufactured(['DD'], 4 / 7);
    const problem = { ...operator, f, method: 'extension', extension: { breaks: [0.01, 3], n: 30 } };
    const { u, errorEstimate } = expectError(() => solveFractional(problem), 'NO_CONVERGENCE', /z axis/).result;
    const ratio = errorOf(u, operator.domain, exact) / errorEstimate;
    expect(ratio).toBeGreaterThan(1 / 3);
    expect(ratio).toBeLessThan(3);
  });
});

describe('a flux that f balances', () => {
  // u is |x|²/2 less its mean, for every s.
  it('on a box, dense and of low rank', () => {
    const side = [{ neumann: 1 }, { neumann: 1 }];
    const plan = planFractional({ domain: SQUARE, s: 0.3, boundary: [side, side], n: 9 });
    for (const f of [-2, cp([plan.grid.map((nodes, k) => nodes.map(() => (k ? -2 : 1)))])]) {
      expect(errorOf(plan.solve(f).u, SQUARE, (x, y) => (x * x + y * y) / 2 - 1 / 3)).toBeLessThan(1e-10);
    }
    expectError(() => plan.solve(cp([plan.grid.map((nodes) => nodes.map(() => 1))])), 'SINGULAR', /it is 3 per/);
    const strict = { domain: SQUARE, s: 0.3, boundary: FREE[0], tol: 1e-17 };
    expectError(
      () => solveFractional({ ...strict, f: cp([new Array(2).fill(new Array(9).fill(1))]) }),
      'SINGULAR',
      /it is 1 per/,
    );
  });

  it('on a disk', () => {
    const domain = { disk: { radius: 2 } };
    const { u } = solveFractional({ domain, s: 0.3, boundary: { neumann: 2 }, f: -2, n: 5 });
    expect(errorOf(u, domain, (x, y) => (x * x + y * y) / 2 - 1)).toBeLessThan(1e-14);
  });
});

describe('a low-rank f', () => {
  it('has an exponential sum within tol of λ⁻ˢ', () => {
    fc.assert(
      fc.property(powers, fc.integer({ min: 1, max: 13 }), (s, digits) => {
        const tol = 10 ** -digits;
        const terms = exponentialSum(s, [4.9, 1e9], tol);
        const errors = Array.from({ length: 60 }, (_, i) => {
          const lambda = 4.9 * (1e9 / 4.9) ** (i / 59);
          return lambda ** s * terms.reduce((sum, { weight, rate }) => sum + weight * exp(-rate * lambda), 0) - 1;
        });
        expect(largest(errors)).toBeLessThan(tol);
      }),
    );
  });

  it.each([[['RN']], [['DD', 'P']], [['NN', 'NN']], [['ND', 'RR', 'DN']]])('with boundary data on %j', (pairings) => {
    const { operator, terms, exact } = manufactured(pairings, 0.4);
    const plan = planFractional({ ...operator, n: 24 });
    const { u } = plan.solve(cp(terms(plan.grid)));
    expect(errorOf(u, operator.domain, exact, floats(pairings))).toBeLessThan(1e-9);
  });

  it.each([0.05, 0.8])('gives the dense solution in its own format, and its residual, for s = %f', (s) => {
    const tol = 1e-6;
    const operator = { domain: DOMAIN.slice(0, 3), n: [13, 8, 17] };
    const plan = planFractional({ ...operator, s, tol });
    const f = cp([plan.grid.map((nodes) => nodes.map(cos)), plan.grid.map((nodes) => nodes.map(exp))]);
    const dense = plan.solve(f.toDense()).u.values.data;
    const space = readGeometry(operator.domain, 0).eigenspace(operator.n);
    const modesOf = (x) =>
      space.toModes(space.expand(readSource(x.toDense(), 'x', 3), 'x').expansion.coefficients).data;
    const load = modesOf(f);
    for (const given of [f, toTT(f), toTucker(f)]) {
      const { u, residual } = plan.solve(given);
      expect(u.values.constructor).toBe((given === f ? toTT(f) : given).constructor);
      const gaps = u.values.toDense().data.map((value, i) => value - dense[i]);
      expect(hypot(...gaps)).toBeLessThan(2 * tol * hypot(...dense));
      const defect = modesOf(u.values).map((value, i) => value * space.eigenvalues[i] ** s - load[i]);
      expect(residual / (hypot(...defect) / hypot(...load))).toBeGreaterThan(0.9);
      expect(residual).toBeLessThan((1.2 * hypot(...defect)) / hypot(...load) + tol / 4);
    }
  });

  it('meets a given tol, or says that it cannot', () => {
    const solve = (tol) => {
      const plan = planFractional({ domain: SQUARE, s: 0.5, n: 32, tol });
      return plan.solve(cp([plan.grid.map((nodes) => nodes.map((x) => sin(PI * x)))]));
    };
    expect(solve(6e-14).errorEstimate).toBeLessThan(6e-14);
    const { result } = expectError(() => solve(1e-16), 'NO_CONVERGENCE', /tol 1e-16 was missed/);
    expect(result.converged).toBe(false);
    expect(result.u.evaluate([0.5, 0.5]) * sqrt(2) * PI).toBeCloseTo(1, 13);
  });

  it('reaches twelve dimensions', () => {
    const plan = planFractional({ domain: new Array(12).fill(SIDE), s: 0.5, n: 16 });
    const { u } = plan.solve(cp([plan.grid.map((nodes) => nodes.map((x) => cos((PI * x) / 2)))]));
    expect(u.evaluate(new Array(12).fill(0)) * sqrt(3) * PI).toBeCloseTo(1, 9);
    expect(u.values.ranks).toEqual(new Array(11).fill(1));
  });
});

describe('the control problem', () => {
  const alpha = 0.03;

  it.each([
    [['DR', 'P'], 'direct'],
    [['NN', 'NN'], 'direct'],
    [['ND'], 'extension'],
  ])('with boundary data on %j, method %s', (pairings, method) => {
    const { operator, filtered, f, exact } = manufactured(pairings, 0.45);
    const target = filtered((lambda) => 1 + alpha * lambda ** 0.9);
    const { u, control, residual } = solveFractionalControl({ ...operator, target, alpha, method });
    expect(errorOf(u, operator.domain, exact)).toBeLessThan(1e-11);
    expect(errorOf(control, operator.domain, f)).toBeLessThan(1e-11);
    expect(residual).toBeLessThan(1e-11);
  });

  it('on a disk', () => {
    const { operator, mode, power, f, exact } = manufacturedOnDisk('R', 2, 0.7);
    const target = (x, y) => exact(x, y) + alpha * power ** 2 * mode(x, y);
    const { u, control } = solveFractionalControl({ ...operator, target, alpha });
    expect(errorOf(u, operator.domain, exact)).toBeLessThan(1e-11);
    expect(errorOf(control, operator.domain, f)).toBeLessThan(1e-11);
  });
});

describe('a field on a disk', () => {
  const domain = { disk: { center: [1, -2], radius: 0.5 } };
  const h = (x, y) => exp(x) * cos(y);
  const solve = () => solveFractional({ domain, s: 0.5, boundary: h, n: [3, 31] }).u;

  it('differentiates and integrates', () => {
    const u = solve();
    expect(errorOf(u.derivative(0), domain, h)).toBeLessThan(1e-12);
    expect(errorOf(u.derivative(1, 2), domain, (x, y) => -h(x, y))).toBeLessThan(1e-10);
    expect(u.integral()).toBeCloseTo((PI / 4) * h(1, -2), 14);
    expectError(() => u.evaluate([0, 0]), 'OPTION', /\(0, 0\) is outside the disk/);
    expect(Array.from(u.sample([[0], [0]], NaN).data)).toEqual([NaN]);
  });

  it('has values on the polar grid, where f may be given too', () => {
    const { operator, f, exact } = manufacturedOnDisk('D', 1, 0.5);
    const plan = planFractional({ ...operator, n: [14, 41] });
    const onGrid = (g) =>
      Array.from(plan.grid[0], (r) => Array.from(plan.grid[1], (t) => g(0.3 + r * cos(t), r * sin(t) - 1)));
    const { u } = plan.solve(onGrid(f));
    expect(u.grid).toEqual(plan.grid);
    const expected = onGrid(exact).flat();
    expect(largest(u.values.data.map((value, i) => value - expected[i]))).toBeLessThan(1e-12);
  });

  it('has the derivatives of its differences at any odd shape', () => {
    fc.assert(
      fc.property(oddSize, oddSize, fc.constantFrom(0, 1), (radial, angular, axis) => {
        const { u } = solveFractional({ domain: DISK, s: 0.5, f: (x, y) => exp(x - 2 * y), n: [radial, angular] });
        const at = (step) => u.evaluate([0.3, -0.4].map((x, k) => x + (k === axis ? step : 0)));
        expect(u.derivative(axis).evaluate([0.3, -0.4])).toBeCloseTo((at(1e-5) - at(-1e-5)) / 2e-5, 7);
      }),
      { numRuns: 8 },
    );
  });
});

describe('bad input', () => {
  const hole = (x) => (x > 0.5 ? NaN : 1);
  const ones = [1, 1, 1];
  it.each([
    [{ s: 0 }, 'OPTION', /s must be between 0 and 1.* is 0/],
    [{ s: 1 }, 'OPTION', /solvePoisson has s = 1/],
    [{ s: -0.5 }, 'OPTION', /s must be between/],
    [{ s: undefined }, 'OPTION', /s must be a number/],
    [{ s: NaN }, 'NOT_FINITE', /s is NaN/],
    [{ f: hole }, 'NOT_FINITE', /f returned NaN at \(0\.5\d+, -1\)/],
    [{ f: hole, domain: DISK }, 'NOT_FINITE', /f returned NaN at \(0\.5\d+, 0\)/],
    [{ boundary: hole, domain: DISK }, 'NOT_FINITE', /boundary returned NaN at \(1, 0\)/],
    [{ f: 1e-320, n: 4 }, 'NOT_FINITE', /underflows/],
    [{ boundary: [FREE, 'periodic'] }, 'SINGULAR', /incompatible/],
    [{ boundary: FREE[0], domain: DISK }, 'SINGULAR', /incompatible/],
    [{ boundary: [[{ robin: [-1, 1, 0] }, FREE[0]], FREE] }, 'OPTION', /needs a positive −Δ/],
    [{ boundary: { robin: [-1, 1, 0] }, domain: DISK }, 'OPTION', /needs a positive −Δ/],
    [{ boundary: FREE, domain: DISK }, 'OPTION', /a disk has one side/],
    [{ domain: { disk: { radius: 0 } } }, 'OPTION', /domain\.disk\.radius/],
    [{ domain: { disk: { center: [0] } } }, 'SHAPE', /domain\.disk\.center/],
    [{ domain: DISK, n: 600 }, 'TOO_LARGE', /at most 512/],
    [{ domain: DISK, f: [ones] }, 'OPTION', /needs n/],
    [{ domain: DISK, f: [ones], n: 4 }, 'SHAPE', /radii and 4 angles/],
    [{ extension: { n: 9 } }, 'OPTION', /for method: 'extension' only/],
    [{ method: 'extension', extension: { breaks: [2, 1] } }, 'OPTION', /extension\.breaks/],
    [{ method: 'extension', f: cp([[ones, ones]]) }, 'OPTION', /low-rank f needs method: 'direct'/],
  ])('case %#: %j', (fault, code, message) => {
    expectError(() => solveFractional({ domain: SQUARE, s: 0.5, f: 1, ...fault }), code, message);
  });

  it('in the control problem', () => {
    const solve = (fault) => () => solveFractionalControl({ domain: SQUARE, s: 0.5, target: 1, alpha: 1, ...fault });
    expectError(solve({ alpha: 0 }), 'OPTION', /alpha must be positive/);
    expectError(solve({ target: hole }), 'NOT_FINITE', /target returned NaN at/);
    const vast = { domain: new Array(8).fill(SIDE), target: cp([new Array(8).fill(new Array(20).fill(1))]) };
    expectError(solve(vast), 'TOO_LARGE', /target.* made dense.* fewer nodes/);
    expectError(solve({ target: undefined }), 'OPTION', /target/);
  });
});
