import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  coherent,
  LANCZOS_BOUNDS,
  ORBIT_FIGURES,
  orbitError,
  polar,
  product,
  relativeDistance,
  relativeError,
} from '../../bench/lib/schrodinger.mjs';
import { kssErrors } from '../../bench/lib/schrodinger-kss.mjs';
import { kssExponential } from '../../src/evolve/kss/exponential';
import { transformedPowers } from '../../src/evolve/kss/kernel';
import { gaussNodes } from '../../src/evolve/kss/nodes';
import { solveSchrodinger } from '../../src/pde/schrodinger/solve';
import { uniformAxis } from '../../src/spectral/uniform/axis';
import { UniformGrid } from '../../src/spectral/uniform/grid';
import { gridOperator } from '../../src/spectral/uniform/operator';
import { zeroTensor } from '../../src/tensor/tensor';
import { expectError } from '../support';

const well = (x) => (x * x) / 2;
const swinging = (x, t) => coherent(x, t, 1, 0);
const WELL = { domain: [[-9, 9]], n: 63, time: 1, potential: well, initial: (x) => swinging(x, 0) };

const last = ({ u, times }) => u.at(times.at(-1));

function errorOf(result, exact) {
  const { values, grid } = last(result);
  return relativeError(values, grid, (...point) => exact(...point, result.times.at(-1)));
}

describe('the papers', () => {
  test.each([
    ['chebyshev', 130],
    ['lanczos', 30],
    ['strang', 20],
    ['splitting8', 2],
  ])('a packet in a harmonic well by %s', (method, count) => {
    const { option, errors } = ORBIT_FIGURES[method];
    const error = orbitError(solveSchrodinger, { method, steps: 1, [option]: count });
    expect(Math.abs(error / errors[count] - 1)).toBeLessThan(0.05);
    if (method === 'lanczos') expect(error).toBeLessThan(LANCZOS_BOUNDS[count]);
  });

  test('every form of KSS on a rough potential', () => {
    const internals = {
      kssExponential,
      transformedPowers,
      gaussNodes,
      uniformAxis,
      UniformGrid,
      gridOperator,
      zeroTensor,
    };
    for (const { label, ours, independent } of kssErrors({ ...internals, solveSchrodinger }, 'rough potential')) {
      expect(Math.abs(ours / independent - 1), label).toBeLessThan(0.05);
    }
  });
});

describe('methods', () => {
  // Under the force sin 2t the ground state becomes a coherent one, which follows the classical orbit.
  const driven = { ...WELL, potential: (x, t) => well(x) - x * Math.sin(2 * t), initial: (x) => coherent(x, 0, 0, 0) };
  const drivenState = (x, t) => {
    const [q, p] = [(2 * Math.sin(t) - Math.sin(2 * t)) / 3, (2 * (Math.cos(t) - Math.cos(2 * t))) / 3];
    const action = (Math.sin(t) - Math.sin(3 * t) / 3 - t / 2 + Math.sin(4 * t) / 8) / 6;
    return product(coherent(x, 0, q, p), polar(1, action - t / 2));
  };

  test.each([
    ['strang', 2, 8],
    ['splitting8', 8, 2],
    ['magnus2', 2, 8],
    ['magnus4', 4, 4],
  ])('%s has order %i in a driven well', (method, order, steps) => {
    const [coarse, fine] = [steps, 2 * steps].map((count) =>
      solveSchrodinger({ ...driven, method, steps: count, check: false }),
    );
    expect(Math.log2(errorOf(coarse, drivenState) / errorOf(fine, drivenState))).toBeCloseTo(order, 0);
    expect(fine.drift).toBeLessThan(1e-10);
    expect(fine.energyDrift).toBeUndefined();
  });

  test.each([1, 3])('KSS has order %i', (order) => {
    const [coarse, fine] = [100, 200].map((steps) =>
      errorOf(solveSchrodinger({ ...WELL, time: 0.2, method: 'kss', kssOrder: order, steps, check: false }), swinging),
    );
    expect(Math.log2(coarse / fine)).toBeCloseTo(order, 0);
  });

  test('one step of any length is exact for a constant potential, on any box', () => {
    const [fixed, free] = [{ dirichlet: 0 }, { neumann: 0 }];
    const kinds = [
      { sides: 'periodic', halfWaves: 2, wave: (angle) => polar(1, angle) },
      { sides: [fixed, fixed], halfWaves: 3, wave: (angle) => polar(Math.sin(angle), 0) },
      { sides: [free, free], halfWaves: 2, wave: (angle) => polar(Math.cos(angle), 0) },
      { sides: [free, fixed], halfWaves: 1.5, wave: (angle) => polar(Math.cos(angle), 0) },
    ];
    const axis = fc.tuple(fc.constantFrom(...kinds), fc.integer({ min: 3, max: 9 }), fc.integer({ min: 2, max: 5 }));
    const options = fc.constantFrom(
      { method: 'kss' },
      { method: 'kss', kssOrder: 1 },
      { method: 'strang' },
      { method: 'lanczos' },
    );
    const check = (axes, option, time) => {
      const mass = axes.map((_, k) => (option.method === 'kss' ? 2 : k + 1));
      const rates = axes.map(([{ halfWaves }, , length]) => (Math.PI * halfWaves) / length);
      const energy = rates.reduce((sum, rate, k) => sum + rate ** 2 / (2 * mass[k]), 0.7);
      const exact = (...point) =>
        axes.reduce(
          (u, [{ wave }], k) => product(u, wave(rates[k] * (point[k] + 1))),
          polar(1, -energy * point.at(-1)),
        );
      const result = solveSchrodinger({
        ...option,
        domain: axes.map(([, , length]) => [-1, length - 1]),
        boundary: axes.map(([{ sides }]) => sides),
        n: axes.map(([, n]) => n),
        initial: (...point) => exact(...point, 0),
        potential: 0.7,
        steps: 1,
        mass,
        time,
      });
      expect(errorOf(result, exact)).toBeLessThan(1e-10);
      expect(result.energies[1]).toBeCloseTo(energy, 9);
    };
    const axes = fc.array(axis, { minLength: 1, maxLength: 3 });
    fc.assert(fc.property(axes, options, fc.constantFrom(0.1, 30), check), { numRuns: 12 });
  });

  test('unstable steps are an error that names a step', () => {
    const call = () => solveSchrodinger({ ...WELL, n: 31, method: 'kss', kssOrder: 1, steps: 1 });
    expectError(call, 'NO_CONVERGENCE', /unstable.*try dt: /);
  });
});

describe('the result', () => {
  test('the plainest call refines, and gives fields at any point and time', () => {
    const result = solveSchrodinger({
      domain: [[-15, 15]],
      time: 1,
      initial: (x) => Math.exp(-x * x),
      snapshots: [0.25],
    });
    const spread = (x, t) => {
      const width = 1 + 4 * t * t;
      return polar(width ** -0.25 * Math.exp((-x * x) / width), (2 * t * x * x) / width - Math.atan(2 * t) / 2);
    };
    const { u, density, n } = result;
    expect(result).toMatchObject({ basis: 'fourier', times: [0, 0.25, 1], converged: true, invariant: 'norm' });
    expect(errorOf(result, spread)).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(1e-6);
    expect(u.values.shape).toEqual([n[0], 3]);
    expect(relativeError(u.values, u.grid, spread)).toBeLessThan(1e-6);
    const grids = [[-1.3, 0.2], [0.6]];
    expect(relativeError(u.sample(grids), grids, spread)).toBeLessThan(1e-6);
    const { re, im } = spread(0.3, 0.7);
    expect(u.evaluate([0.3, 0.7])).toEqual({ re: expect.closeTo(re, 6), im: expect.closeTo(im, 6) });
    expect(density.evaluate([0.3, 0.7])).toBeCloseTo(re * re + im * im, 6);
    expect(density.values.imag).toBeUndefined();
    expect(result.energies).toEqual([0, 1, 2].map(() => expect.closeTo(0.5, 8)));
  });

  test('values on the grid fix n, are left alone, and may be of any scale', () => {
    const { values, grid } = solveSchrodinger({ ...WELL, time: 0.5 }).u.at(0.5);
    for (const scale of [1, 1e-200, 1e200]) {
      const [data, imag] = [values.data, values.imag].map((plane) => plane.map((entry) => scale * entry));
      const initial = { shape: [63], data, imag };
      const result = solveSchrodinger({ domain: WELL.domain, time: [0.5, 1], initial, potential: grid[0].map(well) });
      const found = last(result).values;
      const unscaled = { data: found.data.map((re) => re / scale), imag: found.imag.map((im) => im / scale) };
      expect(relativeError(unscaled, grid, (x) => swinging(x, 1))).toBeLessThan(1e-9);
      expect(data).toEqual(values.data.map((entry) => scale * entry));
      expect(result.energyDrift).toBeLessThan(1e-10);
    }
    expect(solveSchrodinger({ ...WELL, initial: 0 })).toMatchObject({ energies: [0, 0], drift: 0, warnings: [] });
  });

  test('a run can be stopped', () => {
    const result = solveSchrodinger({ ...WELL, method: 'lanczos', steps: 10, onProgress: ({ time }) => time < 0.25 });
    expect(result).toMatchObject({ converged: false, steps: 3 });
    expect(errorOf(result, swinging)).toBeLessThan(1e-9);
  });
});

describe('the error estimate', () => {
  test.each(['chebyshev', 'splitting8'])(
    'shows a packet that outruns the grid and slows down again, by %s',
    (method) => {
      // The force 6 takes the momentum once round all that the grid holds, so both ends look resolved.
      const [length, n] = [32, 64];
      const problem = { domain: [[-length / 2, length / 2]], boundary: 'periodic', n, mass: 50, method, steps: 8 };
      const nodes = Array.from({ length: n }, (_, j) => length * (j / n - 0.5));
      const run = (time) =>
        solveSchrodinger({
          ...problem,
          time,
          potential: nodes.map((x) => -6 * x),
          initial: (x) => Math.exp(-(x * x) / 4),
        });
      expect(run(0.05).errorEstimate).toBeLessThan(1e-6);
      const { errorEstimate, warnings } = run((2 * Math.PI * n) / length / 6);
      expect(errorEstimate).toBeGreaterThan(0.5);
      expect(warnings[0]).toMatch(/n = 64 is too small/);
    },
  );

  test('shows data that fall between the nodes, and waves that the nodes take for longer ones', () => {
    const spike = (x) => Math.exp(-1e4 * (x - 0.14) ** 2);
    const periodic = { ...WELL, boundary: 'periodic', n: 64 };
    const aliased = (x) => polar(Math.exp(-well(x)), (2 * Math.PI * 64 * x) / 18);
    for (const data of [{ initial: spike }, { initial: aliased }, { potential: (x) => well(x) + 100 * spike(x) }]) {
      expect(solveSchrodinger({ ...periodic, ...data }).errorEstimate).toBeGreaterThan(0.3);
    }
    expect(solveSchrodinger(periodic).errorEstimate).toBeLessThan(1e-8);
  });

  test.each([
    ['a kink', { potential: (x) => 2 * Math.abs(x) }],
    ['a jump', { potential: (x) => (Math.abs(x) < 0.7 ? 2 : 0) }],
    ['a rough start', { potential: 0, initial: (x) => Math.max(0, 1 - Math.abs(x)) }],
  ])('bounds the error from %s, within a factor of 20', (_, data) => {
    const [coarse, fine] = [47, 383].map((n) => solveSchrodinger({ ...WELL, time: 0.3, ...data, n }));
    const error = relativeDistance(last(coarse).sample(last(fine).grid), last(fine).values);
    expect(coarse.errorEstimate).toBeGreaterThan(error);
    expect(coarse.errorEstimate).toBeLessThan(20 * error);
  });

  test('counts the rounding of a large phase', () => {
    expect(solveSchrodinger({ ...WELL, potential: 1e13 / 3, steps: 2 }).errorEstimate).toBeGreaterThan(1e-4);
  });

  test('only the axis that needs it is refined far', () => {
    const { n } = solveSchrodinger({
      domain: [
        [0, 2 * Math.PI],
        [0, 2 * Math.PI],
      ],
      boundary: 'periodic',
      time: 0.01,
      initial: (x, y) => polar(1, 25 * x + y),
    });
    expect(n[0]).toBeGreaterThan(50);
    expect(n[1]).toBeLessThanOrEqual(40);
  });

  test('refinement gives up before costly grids if the start misses the walls', () => {
    const call = () =>
      solveSchrodinger({
        domain: [[-3, 3]],
        time: 100,
        tol: 1e-6,
        potential: () => 0,
        initial: (x) => Math.exp(-well(x)),
      });
    expectError(call, 'NO_CONVERGENCE', /at n = 575,.*falls slowly/);
  });
});

describe('square wells and walls', () => {
  // The ground state of a well of half-width 1, whose depth is chosen to match its two pieces.
  const [inner, decay] = [1.1, 1.1 * Math.tan(1.1)];
  const square = (x) => (Math.abs(x) < 1 ? -(inner ** 2 + decay ** 2) / 2 : 0);
  const bound = (x) => (Math.abs(x) < 1 ? Math.cos(inner * x) : Math.cos(inner) * Math.exp(decay * (1 - Math.abs(x))));
  const turning = (x, t) => polar(bound(x), (decay ** 2 * t) / 2);
  const SQUARE = { domain: [[-7, 7.3]], n: 127, time: 1, initial: bound, potential: square };
  const seam = (x) => (x < 7 ? x - 1 : x - 15);

  test.each([
    ['between nodes', {}, turning],
    ['on nodes', { domain: [[-8, 8]] }, turning],
    ['half a well at a mirror', { domain: [[0, 7]], n: 64, boundary: { neumann: 0 } }, turning],
    [
      'at a periodic seam',
      {
        domain: [[0, 14]],
        n: 128,
        boundary: 'periodic',
        initial: (x) => bound(seam(x)),
        potential: (x) => square(seam(x)),
      },
      (x, t) => turning(seam(x), t),
    ],
  ])('a jump costs far less than a cell: %s', (_, change, exact) => {
    const result = solveSchrodinger({ ...SQUARE, ...change });
    expect(errorOf(result, exact)).toBeLessThan(Math.min(1e-3, result.errorEstimate));
  });

  test('so do jumps along two axes, under a potential that changes', () => {
    const result = solveSchrodinger({
      domain: [
        [-4, 4.3],
        [-4.1, 4],
      ],
      n: 47,
      time: 0.2,
      method: 'strang',
      steps: 40,
      check: false,
      initial: (x, y) => bound(x) * bound(y),
      potential: (x, y, t) => square(x) + square(y) + 2 * t,
    });
    const exact = (x, y, t) => product(product(turning(x, t), turning(y, t)), polar(1, -t * t));
    expect(errorOf(result, exact)).toBeLessThan(4e-3);
  });

  test('a long run behind a high wall takes eigenstates', () => {
    const potential = (x) => (Math.abs(x) > 8 ? 1e4 : well(x));
    const result = solveSchrodinger({ ...WELL, time: 300, potential });
    expect(result.method).toBe('eigenstates');
    expect(errorOf(result, swinging)).toBeLessThan(Math.min(1e-6, result.errorEstimate));
  });

  test('a huge offset is blamed on rounding', () => {
    const call = () => solveSchrodinger({ ...WELL, n: undefined, tol: 1e-6, potential: (x) => 1e12 + well(x) });
    expectError(call, 'NO_CONVERGENCE', /rounding allows no better/);
  });
});

describe('potentials that depend on time', () => {
  test.each([
    ['a square pulse', 'splitting8', (t) => (t > 0.5 && t < 0.5013 ? 1000 : 0), 1.3],
    ['a square pulse', 'magnus4', (t) => (t > 0.5 && t < 0.5013 ? 1000 : 0), 1.3],
    ['a quench at the start', 'splitting8', (t) => (t > 0 ? 1 : 0), 1],
    ['a kink', 'splitting8', (t) => Math.abs(t - 0.7), 0.29],
    ['a smooth pulse', 'splitting8', (t) => 25 * Math.exp(-(((t - 0.41) / 0.02) ** 2)), Math.sqrt(Math.PI) / 2],
  ])('%s is followed by %s', (_, method, shift, phase) => {
    const result = solveSchrodinger({ ...WELL, n: 47, method, potential: (x, t) => well(x) + shift(t) });
    const error = errorOf(result, (x, t) => product(swinging(x, t), polar(1, -phase)));
    expect(error).toBeLessThan(Math.min(1e-6, result.errorEstimate));
  });
});

test.each([
  [{ initial: undefined }, 'OPTION', /initial must be a number, \{ re, im \}/],
  [{ initial: () => ({ re: 1, im: NaN }) }, 'NOT_FINITE', /initial returned NaN at/],
  [{ initial: () => [1, 2] }, 'OPTION', /must return a number or \{ re, im \}/],
  [{ initial: [1, 2, 3] }, 'SHAPE', /initial is .*the grid has 63/],
  [{ initial: [[1]] }, 'SHAPE', /domain has 1 axis/],
  [{ potential: (x) => 1 / x }, 'NOT_FINITE', /potential returned Infinity at \(0\)/],
  [{ potential: [1, 2] }, 'SHAPE', /potential is/],
  [{ potential: { re: 0, im: -1 } }, 'OPTION', /potential must be real/],
  [{ potential: { shape: [1], data: [0], imag: [-1] } }, 'OPTION', /potential must be real/],
  [{ method: 'eigenstates', n: 8191 }, 'TOO_LARGE', /at most 4096 unknowns/],
  [{ potential: 1e200 }, 'NOT_FINITE', /potential exceeds/],
  [{ potential: (x) => 1e9 * x * x, method: 'chebyshev' }, 'TOO_LARGE', /products at n = 63/],
  [{ mass: 0 }, 'OPTION', /mass must be/],
  [{ mass: [1, 2] }, 'SHAPE', /mass has 2 entries/],
  [{ boundary: 1 }, 'OPTION', /boundary is not the number 0/],
  [{ method: 'euler' }, 'OPTION', /method must be one of auto, strang/],
  [{ kssOrder: 1 }, 'OPTION', /kssOrder belongs to method 'kss'/],
  [{ method: 'kss', kssOrder: 2 }, 'OPTION', /kssOrder must be 1 or 3/],
  [{ degree: 10 }, 'OPTION', /degree belongs to/],
  [{ method: 'lanczos', degree: 10 }, 'OPTION', /degree needs steps or dt/],
  [{ method: 'chebyshev', potential: (x, t) => x * t }, 'OPTION', /cannot follow a potential that depends on time/],
  [{ hbar: 1 }, 'OPTION', /unknown key/],
])('bad input %# is refused', (change, code, message) => {
  expectError(() => solveSchrodinger({ ...WELL, ...change }), code, message);
});
