import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { manufactured, pulseError, qzResidual, relaxation, relaxationError } from '../../bench/lib/subdiffusion.mjs';
import { banded, sparse } from '../../src';
import { qz } from '../../src/linalg';
import { solveHeat } from '../../src/pde';
import { expectError } from '../support';
import { largest } from './problems';

const { PI, abs, cos, exp, sin, sqrt } = Math;
const domain = [[0, 1]];
const range = (count, entry) => Array.from({ length: count }, (_, i) => entry(i));
const sine = { domain, time: 1, initial: (x) => sin(PI * x) };

/** The relative root-mean-square error on [0, 1]², by a rule that crowds towards t = 0. */
function rmsError(u, exactAt) {
  const [xs, roots] = [range(15, (i) => (i + 0.5) / 15), range(20, (j) => (j + 0.5) / 20)];
  let [error, size] = [0, 0];
  for (const root of roots) {
    const exact = exactAt(root ** 3);
    for (const [i, value] of u.sample([xs, [root ** 3]]).data.entries()) {
      error += (root * (value - exact(xs[i]))) ** 2;
      size += (root * value) ** 2;
    }
  }
  return sqrt(error / size);
}

const sineAt = (order) => (t) => (x) => sin(PI * x) * relaxation(order, PI * PI, t);

const parabolaAt = (order) => (t) => {
  const waves = range(300, (j) => (2 * j + 1) * PI);
  const heights = waves.map((k) => (8 / k ** 3) * relaxation(order, k * k, t));
  return (x) => waves.reduce((sum, k, j) => sum + heights[j] * sin(k * x), 0);
};

describe('the figures for the method of Shen and Sheng', () => {
  it('converges spectrally, and keeps its digits where eigenvectors lose them', () => {
    expect(pulseError(solveHeat, 8) / 6.75e-8).toBeCloseTo(1, 1);
    for (const N of [16, 32]) expect(pulseError(solveHeat, N)).toBeLessThan(1e-12);
  });

  it('the QZ form of the pencil in time is backward stable', () => {
    expect(qzResidual(qz, 24)).toBeLessThan(4 * 25 * Number.EPSILON);
  });

  it('gains digits with each singular power', () => {
    for (const [k, error] of [1.7e-5, 1.3e-7, 2.0e-10, 4.7e-12].entries()) {
      expect(relaxationError(solveHeat, k) / error).toBeCloseTo(1, 1);
    }
  });

  it('does not overflow beyond the range of the gamma function', () => {
    const { u, residual } = solveHeat({ stiffness: [[1]], initial: 1, time: 1, order: 0.7, n: 180, enrich: 0 });
    expect(abs(u.at(0.5).data[0] - relaxation(0.7, 1, 0.5))).toBeLessThan(1e-8);
    expect(residual).toBeLessThan(1e-13);
  });
});

describe('on a box', () => {
  it.each([0.1, 0.5, 0.93])('a sine decays as the Mittag-Leffler function of order %d', (order) => {
    const { u, errorEstimate, residual, warnings } = solveHeat({ ...sine, order });
    expect(rmsError(u, sineAt(order))).toBeLessThan(1e-12);
    expect(errorEstimate).toBeLessThan(1e-12);
    expect(residual).toBeLessThan(1e-13);
    expect(warnings).toEqual([]);
    expect(u.evaluate([0.5, 0])).toBeCloseTo(1, 13);
  });

  it('a parabola succeeds by default', () => {
    const { u } = solveHeat({ domain, time: 1, order: 0.5, initial: (x) => x * (1 - x) });
    expect(rmsError(u, parabolaAt(0.5))).toBeLessThan(1e-11);
  });

  it.each([
    { n: [12, 12] },
    { n: [40, 20] },
    { n: [20, 30], enrich: 0 },
    { n: [20, 20], enrich: 3 },
    { tol: 1e-6 },
    { tol: 1e-4, enrich: 2 },
  ])('the estimate is honest with %j', (options) => {
    const { u, errorEstimate } = solveHeat({ domain, time: 1, order: 0.4, initial: (x) => x * (1 - x), ...options });
    const error = rmsError(u, parabolaAt(0.4));
    expect(error).toBeLessThan(2 * errorEstimate);
    expect(error).toBeGreaterThan(1e-3 * errorEstimate);
  });

  it.each([
    [1, {}],
    [2, { n: [18, 18, 36] }],
    [3, { n: [14, 14, 10, 30] }],
  ])('a manufactured solution with mixed sides, in dimension %d', (dimension, options) => {
    expect(manufactured(solveHeat, dimension, options).error).toBeLessThan(1e-10);
  });

  it('differentiates and integrates in time, on a periodic axis', () => {
    // Of order 1/2, the decay is e^(λ²t)·erfc(λ√t), which obeys y′ = λ²·y − λ/√(πt).
    const problem = { domain: [[0, PI]], boundary: 'periodic', diffusion: 0.5, time: [1, 4], order: 0.5 };
    const { u } = solveHeat({ ...problem, initial: (x) => 3 + cos(2 * x), n: 5 });
    const slope = (t) => 4 * relaxation(0.5, 2, t) - 2 / sqrt(PI * t);
    expect(u.derivative(1).evaluate([0, 2.5])).toBeCloseTo(slope(1.5), 9);
    expect(u.derivative(1, 2).at(2.5).evaluate([0])).toBeCloseTo(4 * slope(1.5) + 1 / sqrt(PI * 1.5 ** 3), 7);
    expect(u.integral()).toBeCloseTo(9 * PI, 11);
    expectError(() => u.derivative(1).evaluate([0, 1]), 'NOT_FINITE', /unbounded at the first time/);
    for (const enrich of ['auto', 1]) {
      const rising = solveHeat({ ...problem, f: (_, t) => 1 + sqrt(t - 1), n: [1, 20], enrich }).u;
      expect(rising.integral() / PI).toBeCloseTo(4 * sqrt(3 / PI) + 2.25 * sqrt(PI), 10);
    }
  });

  it('takes initial values on the nodes', () => {
    const [nodes] = solveHeat({ ...sine, order: 0.6, n: [18, 2] }).u.grid;
    const { u, n } = solveHeat({ ...sine, order: 0.6, initial: nodes.map(sine.initial) });
    expect(n[0]).toBe(18);
    expect(rmsError(u, sineAt(0.6))).toBeLessThan(1e-11);
  });

  it('does not miss a brief load between the nodes', () => {
    const f = (_, t) => exp(-(((t - 0.6) / 0.004) ** 2));
    expectError(() => solveHeat({ ...sine, order: 0.5, f, maxN: 40 }), 'NO_CONVERGENCE', /cap/);
    expectError(
      () => solveHeat({ stiffness: [[1]], initial: 1, time: 1, f: (t) => f(0, t), maxN: 40 }),
      'NO_CONVERGENCE',
      /cap/,
    );
  });
});

describe('on matrices', () => {
  it('linear elements, as dense, banded and sparse matrices', () => {
    const order = fc.constantFrom(0.15, 0.5, 0.77, 1);
    fc.assert(
      fc.property(fc.constantFrom(1, 2, 7, 40), order, fc.nat(2), (size, order, kind) => {
        const h = 1 / (size + 1);
        const make = (side, middle) => {
          const band = banded(size, size > 1 ? { '-1': side, 0: middle, 1: side } : { 0: middle });
          return [band, band.toDense(), scattered(band.toDense())][kind];
        };
        // Renumbered, so that no band is left.
        const place = (i) => (kind === 2 ? (17 * i) % size : i);
        const scattered = ({ data }) => {
          const at = range(size * size, (p) => p).filter((p) => data[p] !== 0);
          return sparse(
            [size, size],
            at.map((p) => place(Math.floor(p / size))),
            at.map((p) => place(p % size)),
            at.map((p) => data[p]),
          );
        };
        const mode = new Float64Array(size);
        for (let i = 0; i < size; i++) mode[place(i)] = sin(PI * h * (i + 1));
        const weight = (h * (2 + cos(PI * h))) / 3;
        const rate = (0.3 * (4 * sin((PI * h) / 2) ** 2)) / h / weight + 0.8;
        const matrices = {
          stiffness: make(-1 / h, 2 / h),
          mass: make(h / 6, (2 * h) / 3),
          diffusion: 0.3,
          reaction: 0.8,
        };
        const f = mode.map((entry) => 3 * rate * weight * entry);
        const { u, residual } = solveHeat({ ...matrices, order, time: [2, 3.5], initial: mode, f });
        const height = 3 - 2 * relaxation(order, rate, 0.7);
        expect(largest([...u.at(2.7).data].map((value, i) => value - height * mode[i]))).toBeLessThan(1e-11);
        expect(u.sample([2, 3, 3.5]).shape).toEqual([size, 3]);
        expect(residual).toBeLessThan(1e-11);
      }),
      { numRuns: 10 },
    );
  });

  it('a load that depends on time, with matrices that are not symmetric', () => {
    const [mass, stiffness] = [
      [
        [2, 1],
        [0, 3],
      ],
      [
        [1, 5],
        [-4, 2],
      ],
    ];
    const apply = (a, x) => a.map(([p, q]) => p * x[0] + q * x[1]);
    const exact = (t) => [1 + sqrt(t), t];
    const f = (t) =>
      apply(mass, [sqrt(PI) / 2, 2 * sqrt(t / PI)]).map((entry, i) => entry + apply(stiffness, exact(t))[i]);
    for (const options of [{}, { enrich: 1, n: 6 }]) {
      const { u } = solveHeat({ mass, stiffness, f, initial: [1, 0], time: 3, order: 0.5, ...options });
      expect(largest(exact(2).map((value, i) => value - u.at(2).data[i]))).toBeLessThan(1e-12);
    }
  });
});

it('follows mild growth, and refuses what rounding would swamp', () => {
  const onBox = (rate) => ({ domain, boundary: { neumann: 0 }, reaction: -rate, time: 1, order: 0.5, initial: 1 });
  const onMatrix = (rate) => ({ stiffness: [[-rate]], time: 1, order: 0.5, initial: 1 });
  const exact = 2 * exp(4) - relaxation(0.5, 2, 1);
  expect(solveHeat(onBox(2)).u.evaluate([0.3, 1]) / exact).toBeCloseTo(1, 10);
  expect(solveHeat(onMatrix(2)).u.at(1).data[0] / exact).toBeCloseTo(1, 10);
  for (const problem of [onBox, onMatrix]) {
    expectError(() => solveHeat(problem(6)), 'NO_CONVERGENCE', /rounding/);
    expectError(() => solveHeat(problem(30)), 'NOT_FINITE', /grows/);
  }
});

it('does not pass over a faint mode that grows, whatever the matrices', () => {
  const faint = { time: 1, initial: [1e-6, 1], tol: 1e-4 };
  const lower = (rate) => [
    [-rate, 0],
    [1, 1],
  ];
  const indefinite = { mass: banded(2, { 0: [-1, 1] }), stiffness: banded(2, { 0: [40, 1] }) };
  expectError(() => solveHeat({ ...faint, stiffness: lower(40) }), 'NO_CONVERGENCE', /rounding/);
  expectError(() => solveHeat({ ...faint, ...indefinite }), 'NO_CONVERGENCE', /rounding/);
  expectError(() => solveHeat({ ...faint, stiffness: lower(40), order: 0.5 }), 'NOT_FINITE', /grows/);

  const spiral = banded(3, { '-1': [-60, 0], 0: [-14, -14, 1], 1: [60, 0] });
  const { u } = solveHeat({ ...faint, stiffness: spiral, initial: [1e-6, 0, 1] });
  expect(u.at(1).data[0]).toBeCloseTo(1e-6 * exp(14) * cos(60), 4);

  const large = (middle) => ({ stiffness: banded(501, { '-1': -30, 0: middle, 1: -10 }), time: 1, f: 1, n: 4 });
  expect(solveHeat(large(40)).warnings.join()).not.toMatch(/growth/);
  expect(solveHeat(large(20)).warnings.join()).toMatch(/growth cannot be ruled out/);
});

it('tends to one implicit step as the order vanishes', () => {
  expect(solveHeat({ ...sine, order: 1e-300 }).u.evaluate([0.5, 1])).toBeCloseTo(1 / (1 + PI * PI), 11);
});

it('names what is wrong', () => {
  const box = { ...sine, order: 0.5 };
  const pair = {
    stiffness: [
      [1, 0],
      [0, 0],
    ],
    time: 1,
  };
  for (const [problem, code, message] of [
    [{ ...box, order: 0 }, 'OPTION', /order must be in/],
    [{ ...pair, order: 1.5 }, 'OPTION', /order must be in/],
    [{ ...box, slabs: 2 }, 'OPTION', /remembers/],
    [{ ...box, steps: 2 }, 'OPTION', /remembers/],
    [{ ...box, enrich: 9 }, 'OPTION', /enrich/],
    [{ ...box, enrich: true }, 'OPTION', /enrich/],
    [{ ...sine, enrich: 2 }, 'OPTION', /enrich belongs/],
    [{ ...pair, domain }, 'OPTION', /not both/],
    [{ mass: [[1]], time: 1 }, 'OPTION', /stiffness must be/],
    [{ ...pair, mass: [[1]] }, 'SHAPE', /mass must be/],
    [{ ...pair, initial: [1] }, 'SHAPE', /initial must have 2/],
    [{ ...pair, f: () => [1, Number.NaN] }, 'NOT_FINITE', /^f\(/],
    [{ ...pair, mass: pair.stiffness }, 'SINGULAR', /null vector/],
  ]) {
    expectError(() => solveHeat(problem), code, message);
  }
  expectError(() => solveHeat(pair).u.at(2), 'OPTION', /outside/);
});

it('resolves a faint undamped oscillation of the matrices, however loose tol is', () => {
  const stiffness = [
    [0, 150, 0],
    [-150, 0, 0],
    [0, 0, 1],
  ];
  const { u } = solveHeat({ stiffness, initial: [0.02, 0, 1], time: 1, tol: 1e-2 });
  expect(u.at(0.7).data[0]).toBeCloseTo(0.02 * Math.cos(105), 3);
});
