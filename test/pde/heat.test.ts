import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as bench from '../../bench/lib/heat.mjs';
import { solveHeat } from '../../src/pde';
import { gaussRule } from '../../src/spectral/quadrature';
import { expectError } from '../support';
import { largest, manufactured, PAIRINGS, pointsOf } from './problems';

const { PI, abs, cos, exp, hypot, sin, sqrt } = Math;
const domain = [[0, 1]];
const wave = (x) => sin(PI * x);
const parabola = (x) => x * (1 - x);

/** The solution from initial data with these coefficients on sin kπx, for odd k. */
const sineSeries = (coefficient) => (x, t) => {
  let sum = 0;
  for (let k = 1; k < 2000 && k * k * t < 4; k += 2)
    sum += coefficient(k) * sin(k * PI * x) * exp(-k * k * PI * PI * t);
  return sum;
};
const fromOne = sineSeries((k) => 4 / (k * PI));
const fromParabola = sineSeries((k) => 8 / (k * PI) ** 3);
const fromTent = sineSeries((k) => (4 * sin((k * PI) / 2)) / (k * PI) ** 2);

/** The error that `errorEstimate` stands for, on [0, 1]. */
function trueError({ u, times, resolvedFrom }, exact) {
  const [inSpace, inTime] = [gaussRule(40), gaussRule(3)];
  const xs = inSpace.nodes.map((x) => (x + 1) / 2);
  let [error, size] = [0, 0];
  for (const [slab, end] of times.slice(1).entries()) {
    const length = end - times[slab];
    for (const [j, node] of inTime.nodes.entries()) {
      const t = end - (length * (1 - node)) / 2;
      for (const [i, value] of u.sample([xs, [t]]).data.entries()) {
        const weight = sqrt(length * inTime.weights[j] * inSpace.weights[i]);
        size = hypot(size, weight * value);
        if (t > resolvedFrom) error = hypot(error, weight * (value - exact(xs[i], t)));
      }
    }
  }
  return error / size;
}

/** A steady manufactured solution times 2 + sin 2t, so that all sides have data that change. */
function moving(pairings, diffusion, reaction) {
  const { problem, exact: steady } = manufactured(pairings);
  const times =
    (g) =>
    (...p) =>
      g(...p.slice(0, -1)) * (2 + sin(2 * p.at(-1)));
  const side = ({ dirichlet, neumann, robin }) =>
    robin
      ? { robin: robin.with(2, times(robin[2])) }
      : neumann
        ? { neumann: times(neumann) }
        : { dirichlet: times(dirichlet) };
  const exact = times(steady);
  const f = (...p) =>
    2 * cos(2 * p.at(-1)) * steady(...p.slice(0, -1)) + diffusion * times(problem.f)(...p) + reaction * exact(...p);
  const boundary = problem.boundary.map((sides) => (sides === 'periodic' ? sides : sides.map(side)));
  const initial = (...p) => exact(...p, -0.3);
  return { exact, problem: { domain: problem.domain, time: [-0.3, 0.4], diffusion, reaction, f, boundary, initial } };
}

function largestError(u, exact) {
  const grids = u.grid.map((nodes) => [nodes[0], nodes[2], (nodes[1] + nodes.at(-1)) / 2, nodes.at(-1)]);
  const { data } = u.sample(grids);
  return largest(pointsOf(grids).map((point, i) => data[i] - exact(...point)));
}

describe("Shen and Wang's Example 1", () => {
  it.each([
    [8, 3.25e-3],
    [12, 1.59e-6],
    [16, 2.08e-10],
  ])('has its error at degree %i', (degree, figure) => {
    expect(abs(bench.errorWithLobattoLoad(solveHeat, degree) / figure - 1)).toBeLessThan(0.01);
    expect(bench.nodalError(solveHeat(bench.example(degree)).u, bench.exact)).toBeLessThan(figure);
  });

  it('reaches rounding at degree 20', () => {
    expect(bench.errorWithLobattoLoad(solveHeat, 20)).toBeLessThan(1.5 * 1.3e-14);
  });
});

describe('smooth solutions', () => {
  it('has all kinds of sides, with any slabs and a diffusion unlike the reaction', () => {
    const sides = fc.constantFrom(...PAIRINGS, 'SS', 'DS');
    const property = fc.property(
      sides,
      fc.constantFrom(-1.5, 0, 40),
      fc.constantFrom(undefined, 1, 7),
      (pairing, reaction, slabs) => {
        const { problem, exact } = moving([pairing], 0.3, reaction);
        const { u, residual } = solveHeat({ ...problem, slabs, n: [23, 15] });
        expect(largestError(u, exact)).toBeLessThan(1e-10);
        expect(residual).toBeLessThan(1e-12);
      },
    );
    fc.assert(property, { numRuns: 16, seed: 9 });
  });

  it('refines on a shifted, stretched rectangle', () => {
    const { problem, solution } = bench.manufactured();
    const { u, errorEstimate, warnings, resolvedFrom } = solveHeat(problem);
    expect(largestError(u, solution)).toBeLessThan(1e-11);
    expect(errorEstimate).toBeLessThan(1e-12);
    expect([warnings, resolvedFrom]).toEqual([[], 0.7]);
  });

  it('solves in three dimensions', () => {
    const { problem, exact } = moving(['DN', 'RD', 'NR'], 2.5, 0.6);
    expect(largestError(solveHeat({ ...problem, n: [7, 9, 8, 8], slabs: 2 }).u, exact)).toBeLessThan(1e-6);
  });

  it('damps stiff modes from slab to slab, and stays accurate at a high degree', () => {
    for (const [slabs, degree] of [
      [100, 8],
      [1, 64],
    ]) {
      const { u } = solveHeat({ domain, time: 0.5, initial: wave, slabs, n: [20, degree] });
      expect(abs(u.evaluate([0.5, 0.5]) - exp(-0.5 * PI ** 2))).toBeLessThan(1e-12);
    }
  });

  it('follows growth, and reports the rounding that it amplifies', () => {
    const { u } = solveHeat({ domain, time: 3, reaction: -40, initial: wave });
    for (const t of [0.01, 3]) expect(u.evaluate([0.5, t]) / exp((40 - PI ** 2) * t)).toBeCloseTo(1, 11);
    const unstable = { domain, time: 1, reaction: -35, initial: (x) => wave(2 * x) };
    expectError(() => solveHeat(unstable), 'NO_CONVERGENCE', /rounding/);
    expectError(() => solveHeat({ ...unstable, reaction: -1000 }), 'NOT_FINITE', /reaction makes u grow/);
    expectError(() => solveHeat({ ...unstable, slabs: 1 }), 'OPTION', /needs at least 3/);
    expectError(() => solveHeat({ ...unstable, steps: 10 }), 'OPTION', /needs at least 51/);
  });

  it.each([1e-200, 1e200])('works at the scale %d', (scale) => {
    const { u, errorEstimate } = solveHeat({ domain, time: 0.1, initial: (x) => scale * wave(x) });
    expect(u.evaluate([0.5, 0.1]) / scale).toBeCloseTo(exp(-0.1 * PI ** 2), 12);
    expect(errorEstimate).toBeLessThan(1e-13);
  });
});

describe('layers and rough data', () => {
  const switched = (x, t) => (t > 0.3 ? (parabola(x) - fromParabola(x, t - 0.3)) / 2 : 0);
  it.each([
    ['a parabola', { initial: parabola, tol: 1e-9 }, fromParabola],
    ['a parabola on equal slabs', { initial: parabola, slabs: 4, tol: 1e-4 }, fromParabola],
    ['a constant at a given n', { initial: 1, n: 20 }, fromOne],
    ['a tent', { initial: (x) => Math.min(x, 1 - x), tol: 1e-3 }, fromTent],
    ['a source that is switched on', { f: (_, t) => Number(t > 0.3), tol: 1e-7 }, switched],
    ['a constant by implicit Euler', { initial: 1, steps: 20 }, fromOne],
  ])('estimates its error for %s', (_, data, exact) => {
    const result = solveHeat({ domain, time: 1, ...data });
    const error = trueError(result, exact);
    expect(error).toBeLessThan(result.errorEstimate);
    expect(error).toBeGreaterThan(result.errorEstimate / 1000);
  });

  it('grades the slabs after a jump, and says from when u is resolved', () => {
    const { u, times, resolvedFrom, warnings, errorEstimate } = solveHeat({ domain, time: 1, initial: 1 });
    expect(resolvedFrom).toBe(1e-3);
    expect(warnings).toEqual([expect.stringMatching(/initial misses the boundary/)]);
    expect(times[1]).toBeLessThan(1e-4);
    expect(errorEstimate).toBeLessThan(1e-12);
    for (const t of [1e-3, 0.02, 1]) expect(u.evaluate([0.03, t])).toBeCloseTo(fromOne(0.03, t), 11);
  });

  it('takes a flux that is switched on as a jump, and a kink far from the sides as none', () => {
    const { u, resolvedFrom } = solveHeat({ domain, time: 1, diffusion: 0.5, boundary: { neumann: 3 } });
    expect([resolvedFrom, u.at(1).integral()]).toEqual([2e-3, expect.closeTo(3, 12)]);
    const kink = solveHeat({ domain, time: 1, initial: (x) => abs(cos(PI * x)), boundary: { neumann: 0 }, n: 30 });
    expect(kink.resolvedFrom).toBe(0);
  });

  it('finds a pulse between the nodes of time', () => {
    const pulse = { domain, time: 1, boundary: { neumann: 0 }, f: (_, t) => exp(-(((t - 0.4321) / 1e-3) ** 2)), n: 4 };
    expect(solveHeat(pulse).u.evaluate([0.5, 1]) / (1e-3 * sqrt(PI))).toBeCloseTo(1, 10);
    expect(solveHeat({ ...pulse, steps: 5 }).errorEstimate).toBe(1);
  });
});

describe('the field', () => {
  const solve = () => solveHeat({ domain, time: [1, 1.5], initial: wave, diffusion: 0.2, slabs: 3, n: [20, 12] });
  const rate = 0.2 * PI ** 2;
  const exact = (x, t) => wave(x) * exp(-rate * (t - 1));

  it('samples, differentiates and integrates across slabs', () => {
    const { u, times } = solve();
    expect([times.length, u.values.shape]).toEqual([4, [22, 40]]);
    expect(bench.nodalError(u, exact)).toBeLessThan(1e-13);
    const unordered = [1.5, 1, 1.3, 1.01];
    expect(largest(u.sample([[0.3], unordered]).data.map((v, i) => v - exact(0.3, unordered[i])))).toBeLessThan(1e-13);
    expect(u.sample([[], [1]]).shape).toEqual([0, 1]);
    expect(u.derivative(1).evaluate([0.3, 1.4])).toBeCloseTo(-rate * exact(0.3, 1.4), 11);
    expect(u.integral()).toBeCloseTo(((2 / PI) * (1 - exp(-rate / 2))) / rate, 13);
    expect(u.derivative(1).integral()).toBeCloseTo((2 / PI) * (exp(-rate / 2) - 1), 12);
  });

  it('gives the state at one time, from which a run can go on', () => {
    const { u } = solve();
    expect(u.derivative(0).at(1.2).evaluate([0])).toBeCloseTo(PI * exact(0.5, 1.2), 11);
    const next = solveHeat({ domain, time: [1.5, 2], initial: u.at(1.5).values, diffusion: 0.2 });
    expect([next.n[0], next.warnings]).toEqual([20, []]);
    expect(next.u.at(2).integral()).toBeCloseTo((2 / PI) * exact(0.5, 2), 13);
    expectError(() => u.at(0.5), 'OPTION', /time is 0.5, outside/);
  });
});

describe('implicit Euler', () => {
  it('divides a mode by 1 + rate·step, and has order 1', () => {
    const { u } = solveHeat({ domain, time: 0.3, initial: wave, diffusion: 0.5, reaction: 2, steps: 6 });
    expect(u.evaluate([0.5, 0.3])).toBeCloseTo((1 + 0.05 * (0.5 * PI ** 2 + 2)) ** -6, 13);
    expect(bench.eulerRatio(solveHeat, 20)).toBeCloseTo(2, 1);
  });

  it('has order 1 with moving data on the sides', () => {
    const { problem, exact } = moving(['DR'], 0.3, 1.7);
    const [coarse, fine] = [20, 40].map(
      (steps) => solveHeat({ ...problem, steps, n: 12 }).u.evaluate([1.2, 0.4]) - exact(1.2, 0.4),
    );
    expect(coarse / fine).toBeCloseTo(2, 1);
  });
});

describe('bad input', () => {
  it.each([
    [{ order: 1.5 }, 'OPTION', /order must be in \(0, 1\]/],
    [{ order: 0 }, 'OPTION', /order must be in \(0, 1\]/],
    [{ diffusion: 0 }, 'OPTION', /diffusion must be positive/],
    [{ reaction: NaN }, 'NOT_FINITE', /reaction is NaN/],
    [{ time: undefined }, 'OPTION', /time must be/],
    [{ time: [2, 1] }, 'OPTION', /time must run forward/],
    [{ f: (_, t) => sqrt(0.5 - t) }, 'NOT_FINITE', /f returned NaN at \(0, 0\.\d+\)/],
    [{ initial: (x) => 1 / x }, 'NOT_FINITE', /initial returned Infinity at \(0\)/],
    [{ boundary: () => NaN }, 'NOT_FINITE', /boundary returned NaN at \(0, /],
    [{ initial: [0, 1, 1, 0], n: 5 }, 'SHAPE', /initial is a vector of length 4/],
    [{ slabs: 0 }, 'OPTION', /slabs must be an integer/],
    [{ method: 'implicit-euler' }, 'OPTION', /steps must be an integer/],
    [{ method: 'spectral', steps: 5 }, 'OPTION', /steps belongs to/],
    [{ steps: 5, tol: 1e-6 }, 'NO_CONVERGENCE', /raise steps/],
  ])('refuses %o', (fault, code, message) => {
    expectError(() => solveHeat({ domain, time: 1, initial: wave, ...fault }), code, message);
  });
});
