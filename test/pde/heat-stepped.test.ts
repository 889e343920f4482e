import { describe, expect, it } from 'vitest';
import { constantError, decayErrors, forcedError, piecewise, smooth } from '../../bench/lib/kss-heat.mjs';
import { expm } from '../../src/linalg';
import { solveHeat } from '../../src/pde';
import { POLE, rationalStages } from '../../src/pde/heat/stepped/laguerre';
import { expectError } from '../support';

const { PI, abs, cos, exp, log2, sin } = Math;
const domain = [[0, 1]];
const library = { solveHeat, expm };
const ramp = (x) => 1 + x;

/** The relative root-mean-square error of the last snapshot, along the diagonal of a unit box. */
function errorOf({ u, times, n }, exact): number {
  const t = times.at(-1);
  const points = Array.from({ length: 25 }, (_, i) => n.map(() => (i + 0.5) / 25));
  const field = u.at(t);
  const misses = points.map((point) => field.evaluate(point) - exact(...point, t));
  return Math.hypot(...misses) / Math.hypot(...points.map((point) => exact(...point, t)));
}

/** A rod at 1 whose ends are held at 0 from t = 0 on. */
function quenched(x: number, t: number): number {
  let sum = 0;
  for (let k = 1; k < 200; k += 2) sum += (4 / (k * PI)) * sin(k * PI * x) * exp(-((k * PI) ** 2) * t);
  return sum;
}

describe('the rational method', () => {
  const wave = (x, t) => cos(2 * x - 3 * t);
  const slope = (x, t) => -2 * sin(2 * x - 3 * t);
  const moving = {
    domain,
    time: 1,
    diffusion: ramp,
    reaction: (x) => x - 0.5,
    initial: (x) => wave(x, 0),
    f: (x, t) => -2.5 * slope(x, t) + (4 * ramp(x) + x - 0.5) * wave(x, t),
  };

  it('damps every decaying mode, and wipes out the stiffest', () => {
    const factor = (z: number): number => {
      const w = 1 / (1 - POLE * z);
      return rationalStages().reduce((sum, { weight }, n) => sum + weight * w * (1 - w) ** n, 0);
    };
    for (let z = -0.01; z > -1e6; z *= 1.5) expect(abs(factor(z) - exp(z))).toBeLessThan(Math.min(0.025, -5 / z));
  });

  it('keeps order 6 with moving Dirichlet and Robin data', () => {
    const boundary = [[{ dirichlet: wave }, { robin: [2, 1, (x, t) => 2 * wave(x, t) + slope(x, t)] }]];
    const runs = [2, 4].map((steps) => solveHeat({ ...moving, boundary, n: 12, steps }));
    const errors = runs.map((run) => errorOf(run, wave));
    expect(log2(errors[0] / errors[1])).toBeGreaterThan(5.5);
    for (const [i, run] of runs.entries()) expect(run.errorEstimate).toBeGreaterThan(errors[i]);
  });

  it('refines a start that misses the walls', () => {
    const result = solveHeat({ domain, time: 0.1, initial: 1, diffusion: () => 1 });
    expect(result).toMatchObject({ method: 'rational', converged: true, times: [0, 0.1] });
    expect(errorOf(result, quenched)).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(1e-6);
    for (const t of [0.07, 0.004]) expect(result.u.evaluate([0.1, t])).toBeCloseTo(quenched(0.1, t), 6);
  });

  it('takes a diffusion for each axis, with periodic and Neumann sides', () => {
    const exact = (x, y, t) => exp(-t) * sin(2 * PI * x) * y * y;
    const f = (x, y, t) => (4 * PI * PI * ramp(y) - 1) * exact(x, y, t) - 4 * exp(-t) * sin(2 * PI * x);
    const result = solveHeat({
      domain: [...domain, ...domain],
      boundary: ['periodic', [{ neumann: 0 }, { neumann: (x, y, t) => 2 * exact(x, y, t) }]],
      diffusion: [(_, y) => ramp(y), 2],
      initial: (x, y) => exact(x, y, 0),
      f,
      time: 0.5,
      n: [5, 4],
      steps: 2,
      check: false,
    });
    expect(errorOf(result, exact)).toBeLessThan(1e-7);
  });

  it('judges the layer after a wall that is switched on just before the end', () => {
    const boundary = (_, t) => (t > 0.99 ? 1 : 0);
    const result = solveHeat({ domain, time: 1, diffusion: () => 1, boundary, n: 24, steps: 1 });
    const error = errorOf(result, (x) => 1 - quenched(x, 0.01));
    expect(error).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(0.05);
    expect(result.u.evaluate([0.1, 0.998])).toBeCloseTo(1 - quenched(0.1, 0.008), 5);
  });
});

describe('KSS', () => {
  const near = (ours: number, figure: number): void => expect(abs(ours / figure - 1)).toBeLessThan(0.05);

  it('has Lambers’s errors with a source', () => {
    near(forcedError(solveHeat, piecewise, 64, 512), 1.3e-5);
    near(forcedError(solveHeat, smooth, 64, 32), 1.69e-6);
  });

  it('has its orders, and is exact for constant coefficients', () => {
    const [coarse, fine] = decayErrors(library, 64, [32, 64]);
    near(coarse, 1.45e-5);
    near(fine, 1.94e-6);
    const first = decayErrors(library, 16, [32, 64], { kssOrder: 1 });
    near(log2(first[0] / first[1]), 1);
    expect(constantError(library, 16)).toBeLessThan(1e-13);
  });

  it('estimates its error between walls', () => {
    const result = solveHeat({ domain, time: 0.1, initial: 1, method: 'kss' });
    expect(errorOf(result, quenched)).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(1e-3);
  });

  it('admits to a source that long steps forget', () => {
    const problem = { domain, time: 1, diffusion: 1e4, f: (x) => sin(PI * x), method: 'kss', n: 8, steps: 4 };
    expect(solveHeat(problem).residual).toBe(1);
  });
});

describe.each(['rational', 'kss'])('method %s', (method) => {
  const closed = {
    domain,
    time: 0.02,
    boundary: { neumann: 0 },
    diffusion: ramp,
    method,
    n: 8,
    steps: 4,
    check: false,
  };

  it('keeps the integral between insulated walls, and can be stopped', () => {
    const initial = (x) => 2 + cos(PI * x);
    const { u, times, invariant, drift, converged } = solveHeat({
      ...closed,
      initial,
      snapshots: [0.005],
      onProgress: ({ time }) => time < 0.012,
    });
    expect(times).toEqual([0, 0.005, 0.015]);
    expect([invariant, converged]).toEqual(['integral', false]);
    expect(drift).toBeLessThan(1e-10);
    expect(u.at(0.015).integral()).toBeCloseTo(2, 9);
  });

  it('takes in a short pulse, and lets u grow', () => {
    const f = (_, t) => (t > 0.0101 && t < 0.0102 ? 1e4 : 0);
    const { u } = solveHeat({ ...closed, f, reaction: -100 });
    expect(u.evaluate([0.3, 0.02])).toBeCloseTo(100 * (exp(0.99) - exp(0.98)), 4);
  });

  it.each([
    [{ diffusion: (x) => x - 0.5 }, 'OPTION', /diffusion must be positive, but is .* at \(/],
    [{ diffusion: 0 }, 'OPTION', /diffusion must be positive/],
    [{ reaction: (x, t) => x * t }, 'OPTION', /reaction cannot depend on time/],
    [{ f: (_, t) => Math.sqrt(0.01 - t) }, 'NOT_FINITE', /f at t = 0\.01\d* returned NaN at \(/],
    [{ reaction: [1, 2, 3] }, 'SHAPE', /reaction is a vector of length 3/],
    [{ order: 0.5 }, 'OPTION', /an order below 1 needs numbers/],
    [{ domain: [[0, Infinity]] }, 'OPTION', /domain\[0\] is unbounded/],
    [{ reaction: -1e5, initial: 1 }, 'NOT_FINITE', /double precision/],
    [{ slabs: 2 }, 'OPTION', /slabs/],
  ])('refuses %o', (fault, code, message) => {
    expectError(() => solveHeat({ ...closed, ...fault }), code, message);
  });
});

it.each([
  [{ method: 'spectral' }, /method 'spectral' needs numbers for diffusion and reaction/],
  [{ method: 'kss', boundary: 1 }, /boundary is not the number 0; method 'rational' takes any/],
  [{ method: 'kss', order: 3 }, /that of 'kss' is kssOrder/],
  [{ method: 'kss', kssOrder: 2 }, /kssOrder must be 1 or 3/],
  [{ kssOrder: 1 }, /kssOrder belongs to method 'kss'/],
  [{ reaction: -30, steps: 2 }, /needs at least 10 steps/],
])('refuses %o with a varying diffusion', (fault, message) => {
  expectError(() => solveHeat({ domain, time: 1, diffusion: ramp, ...fault }), 'OPTION', message);
});
