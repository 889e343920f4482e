import { describe, expect, it } from 'vitest';
import { solveCoupled, solveElliptic, solveLinearPde, solvePoisson } from '../../src/pde';
import { expectError } from '../support';

const { PI, abs, cos, exp, hypot, sin, sqrt } = Math;
const UNIT = [0, 1];
const LINE = Array.from({ length: 801 }, (_, i) => i / 800);

/** The relative root-mean-square error on the unit interval. */
function trueError({ u }, exact) {
  const { data } = u.sample([LINE]);
  return hypot(...LINE.map((x, i) => data[i] - exact(x))) / hypot(...LINE.map(exact));
}

describe('waves that the load barely excites', () => {
  const helmholtz = (k) => ({ domain: [UNIT], shift: -k * k, f: (x) => x * (1 - x) });
  const exact = (k) => (x) => (-x * (1 - x)) / k ** 2 - (2 / k ** 4) * (1 - cos(k * (x - 0.5)) / cos(k / 2));

  it.each([1e-3, 1e-6])('are resolved at a loose tol, %d from a resonance', (gap) => {
    const k = 61 * PI + gap;
    const result = solvePoisson({ ...helmholtz(k), tol: 1e-3 });
    expect(trueError(result, exact(k))).toBeLessThan(Math.min(1e-3, 10 * result.errorEstimate));
  });

  const { f } = helmholtz(1);
  const secondOrder = (k) => [
    { coefficient: -1, derivative: [2] },
    { coefficient: -k * k, derivative: [0] },
  ];
  const twoFields = (k) => ({
    reaction: [
      [-k * k, 0],
      [1, 2],
    ],
    f: [f, 0],
  });
  it.each([
    ['solveElliptic', (k, rest) => solveElliptic({ reaction: -k * k, f, ...rest })],
    ['solveLinearPde', (k, rest) => solveLinearPde({ terms: secondOrder(k), f, ...rest })],
    ['solveCoupled', (k, rest) => ({ u: solveCoupled({ ...twoFields(k), ...rest }).u[0] })],
  ])('are resolved by %s too', (_, solve) => {
    const k = 61 * PI + 1e-4;
    expect(trueError(solve(k, { domain: [UNIT], tol: 1e-2, boundary: { dirichlet: 0 } }), exact(k))).toBeLessThan(1e-2);
  });

  it('are resolved along the axis that has room for them', () => {
    const k = 31 * PI + 1e-4;
    const f = (x, y) => x * (1 - x) * sin(PI * y);
    const { u } = solvePoisson({ domain: [UNIT, UNIT], shift: -(k * k + PI * PI), f, tol: 1e-3 });
    expect(u.evaluate([0.5, 0.5]) / exact(k)(0.5)).toBeCloseTo(1, 3);
  });

  it('ask nothing of a long box that is too narrow to carry them', () => {
    const f = (_, y) => (PI * PI - 5) * sin(PI * y);
    const fixed = [{ dirichlet: 0 }, { dirichlet: 0 }];
    const { u, n } = solvePoisson({ domain: [[0, 1e4], UNIT], boundary: ['periodic', fixed], shift: -5, f });
    expect(n[0]).toBeLessThan(40);
    expect(u.evaluate([7, 0.5])).toBeCloseTo(1, 12);
  });

  it('show a resonance that the first sizes cannot hold', () => {
    expectError(() => solvePoisson({ ...helmholtz(61 * PI), tol: 1e-3 }), 'SINGULAR', /cancels the eigenvalue/);
  });

  it('are named when the cap or a given n is too small', () => {
    expectError(() => solvePoisson({ ...helmholtz(300), maxN: 100 }), 'NO_CONVERGENCE', /waves.*raise maxN/);
    const { errorEstimate, warnings } = solvePoisson({ ...helmholtz(300), n: 40 });
    expect([errorEstimate, warnings]).toEqual([1, [expect.stringMatching(/no correct digit: n = 40/)]]);
  });
});

describe('features between the nodes', () => {
  const peak = (x, width) => exp(-(((x - 0.5) / width) ** 2)) / width / sqrt(PI);

  it('count with a given n too', () => {
    expect(solvePoisson({ domain: [UNIT], n: 32, f: (x) => 1 + peak(x, 0.003) }).errorEstimate).toBe(1);
    const aliased = { domain: [[0, 2 * PI]], n: 32, boundary: 'periodic', f: (x) => cos(30 * x) };
    expect(solvePoisson(aliased).errorEstimate).toBe(1);
  });

  it('may balance a floating problem', () => {
    const problem = { domain: [UNIT], boundary: { neumann: 0 }, f: (x) => peak(x, 0.002) - 1 };
    expect(solvePoisson({ ...problem, n: 32 }).errorEstimate).toBe(1);
    const { u } = solvePoisson({ ...problem, tol: 0.1 });
    // For a point source, u′ = x up to the middle.
    expect(u.evaluate([0.25]) - u.evaluate([0])).toBeCloseTo(1 / 32, 2);
  });
});

describe('rough loads', () => {
  const afterStep = (c) => (x) => ((1 - c) ** 2 * x - Math.max(0, x - c) ** 2) / 2;

  it('are not refused where they do u no harm', () => {
    const result = solvePoisson({ domain: [UNIT], f: sqrt, tol: 1e-9 });
    expect(trueError(result, (x) => (4 * (x - x ** 2.5)) / 15)).toBeLessThan(result.errorEstimate);
  });

  it.each([0.123, 0.5, 0.618, 0.854])('with a jump at %d have an estimate near the error or above it', (c) => {
    const result = solvePoisson({ domain: [UNIT], f: (x) => +(x > c), tol: 1e-3, maxN: 216, allowUnconverged: true });
    expect(trueError(result, afterStep(c))).toBeLessThan(3 * result.errorEstimate);
  });

  it('do not hide a narrow source', () => {
    const f = (x) => +(x > 0.123) + (abs(x - 0.317) < 0.002 ? 12.5 : 0);
    const exact = (x) => afterStep(0.123)(x) + 12.5 * (afterStep(0.315)(x) - afterStep(0.319)(x));
    const result = solvePoisson({ domain: [UNIT], f, tol: 1e-2, maxN: 100, allowUnconverged: true });
    expect(trueError(result, exact)).toBeLessThan(result.errorEstimate);
  });
});

it('solves with a Robin ratio far below zero', () => {
  const result = solvePoisson({ domain: [UNIT], f: 1, boundary: { robin: [-1e8, 1, 0] } });
  expect(trueError(result, (x) => (x * (1 - x)) / 2 - 5e-9)).toBeLessThan(1e-13);
});

it('refuses at once to refine a dense field in ten dimensions', () => {
  expectError(() => solvePoisson({ domain: Array(10).fill(UNIT), f: 1 }), 'TOO_LARGE', /low rank/);
});

it('takes one condition for all sides, for each field of a system', () => {
  const boundary = [{ neumann: 0 }, { dirichlet: 0 }];
  const { u } = solveCoupled({
    domain: [UNIT],
    reaction: [
      [2, 0],
      [0, 0],
    ],
    f: [1, 1],
    boundary,
  });
  expect(u.map((field) => field.evaluate([0.5]))).toEqual([expect.closeTo(1 / 2, 13), expect.closeTo(1 / 8, 13)]);
});
