import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cp, toCP, toTT, toTucker, tt, tucker } from '../../src';
import { planPoisson, solvePoisson } from '../../src/pde';
import { expectError, seeds } from '../support';
import { random, relativeError } from '../support/reference';
import { gridOf, largest, manufactured, mean, misfit, PAIRINGS, pointsOf } from './problems';

const UNIT = [0, 1];
const SQUARE = [UNIT, UNIT];
const FIXED = [{ dirichlet: 0 }, { dirichlet: 0 }];
const FREE = [{ neumann: 0 }, { neumann: 0 }];
const { PI, sin, cos } = Math;

const repeat = (count, item) => Array.from({ length: count }, () => item);
const ones = (...shape) => cp([shape.map((n) => new Float64Array(n).fill(1))]);
const valuesOf = (problem) => ({
  shape: problem.n,
  data: pointsOf(gridOf(problem).map(({ nodes }) => nodes)).map((point) => problem.f(...point)),
});
/** Ends, points between an end and its node, and inner points. */
const probes = (domain) => domain.map(([a, b]) => [0, 0.02, 0.43, 0.99, 1].map((t) => a + t * (b - a)));

function expectAsDense(problem, f, limit = 1e-10) {
  const found = solvePoisson({ ...problem, f });
  const dense = solvePoisson({ ...problem, f: f.toDense() });
  expect(found.u.values.kind).toBe(f.kind === 'tucker' ? 'tucker' : 'tt');
  expect(relativeError(found.u.values.toDense(), dense.u.values)).toBeLessThan(limit);
  const grids = probes(problem.domain);
  const samples = found.u.sample(grids);
  expect(relativeError(samples, dense.u.sample(grids))).toBeLessThan(10 * limit);
  const corner = found.u.evaluate(grids.map((list) => list[0]));
  expect(Math.abs(corner - samples.data[0])).toBeLessThanOrEqual(1e-12 * largest(samples.data));
  expect(Math.abs(found.imbalance - dense.imbalance)).toBeLessThanOrEqual(1e-12 * (10 + Math.abs(dense.imbalance)));
  expect([found.u.grid, found.warnings, found.method]).toEqual([dense.u.grid, dense.warnings, dense.method]);
  return found;
}

describe('agreement with the dense solver', () => {
  it.each(PAIRINGS)('holds for %s beside every pairing, with function data', (first) => {
    for (const [j, second] of PAIRINGS.entries()) {
      const problem = { ...manufactured([first, second]).problem, n: [13, 10] };
      const { residual } = expectAsDense(problem, [toTT, toTucker, toCP][j % 3](valuesOf(problem)));
      expect(residual).toBeLessThan(1e-8);
    }
  });

  it('holds on odd shapes, with shifts, constant data and any format', () => {
    const axis = fc.tuple(fc.constantFrom(...PAIRINGS), fc.constantFrom(1, 2, 3, 7, 12));
    const constant = (side, g) => (side.robin ? { robin: side.robin.with(2, g) } : { [Object.keys(side)[0]]: g });
    const check = (axes, shift, convert, constants, seed) => {
      const pairings = axes.map(([pairing]) => pairing);
      fc.pre(shift !== 0 || pairings.some((pairing) => pairing !== 'NN' && pairing !== 'P'));
      const problem = { ...manufactured(pairings, shift).problem, n: axes.map(([, n]) => n) };
      const boundary = problem.boundary.map((sides, k) =>
        sides === 'periodic' ? sides : sides.map((side, j) => (constants > k + j ? constant(side, k - j) : side)),
      );
      const f = cp([0, 1].map((term) => problem.n.map((n, k) => random([n], seed + 9 * term + k).data)));
      expectAsDense({ ...problem, boundary }, convert(f));
    };
    const [shifts, formats] = [fc.constantFrom(0, 1e-6, 3, 1e5, -1e5), fc.constantFrom(toTT, toTucker, toCP)];
    const axes = fc.array(axis, { minLength: 1, maxLength: 4 });
    fc.assert(fc.property(axes, shifts, formats, fc.nat(5), seeds, check), { numRuns: 60 });
  });

  it('holds where a negative shift or a Robin side makes one axis indefinite', () => {
    for (const [pairings, shift] of [
      [['DD', 'NN', 'P'], -9],
      [['DD', 'SS'], 0],
    ]) {
      const problem = { ...manufactured(pairings, shift).problem, n: [9, 14, 8].slice(0, pairings.length) };
      expectAsDense(problem, toTT(valuesOf(problem)));
    }
  });

  it.each([
    [1, 1e300],
    [1, 1e-300],
    [1e150, 1e300],
    [1e-150, 1e-300],
    [1e-150, 1],
    [1e150, 1],
  ])('holds at length %d and size %d', (length, size) => {
    const solve = (length, size) =>
      solvePoisson({
        domain: [
          [0, length],
          [-length, length],
        ],
        shift: 3 / length / length,
        f: ones(7, 6).scale(size / length / length),
        boundary: [
          [{ dirichlet: size }, { neumann: size / length }],
          [{ robin: [1, length, (x) => size * cos(x / length)] }, { dirichlet: 0 }],
        ],
      });
    const { u, residual } = solve(length, size);
    expect(u.evaluate([length, -length]) / size).toBeCloseTo(solve(1, 1).u.evaluate([1, -1]), 9);
    expect(residual).toBeLessThan(1e-8);
  });

  it('holds where the operator is nearly singular, or says that it cannot', () => {
    const [leaky, cooled] = [1e-6, 2].map((a) => [{ robin: [a, 1, 0] }, { neumann: 1 }]);
    expectAsDense({ domain: SQUARE, boundary: [leaky, FREE] }, ones(255, 7));
    expectAsDense({ domain: [UNIT, [0, 1e-6]], boundary: [cooled, FREE] }, ones(63, 9));
    expectAsDense({ domain: SQUARE, boundary: [FREE, cooled], shift: 0.3 }, ones(4, 1100));
    const long = { domain: SQUARE, boundary: [leaky, FREE] };
    const { result } = expectError(() => solvePoisson({ ...long, f: ones(1100, 2) }), 'NO_CONVERGENCE', /larger tol/);
    expect(result.u.evaluate([0, 0]) / 2e6).toBeCloseTo(1, 5);
    expectAsDense({ ...long, tol: 1e-6 }, ones(1100, 2), 1e-6);
  });

  it('includes the warnings of clashing data', () => {
    for (const boundary of [[FIXED, [FIXED[0], { dirichlet: 5 }]], (_, y) => (y === 1 ? 5 : 0)]) {
      expect(expectAsDense({ domain: SQUARE, boundary }, ones(31, 17)).warnings).toHaveLength(2);
    }
  });
});

describe('grids that no array could hold', () => {
  // The exact discrete solutions, from the sine transform.
  it.each([
    [63, 0.2247677024697, 51.1525709708],
    [255, 0.2248460906574, 409.378653694],
    [1023, 0.2248509925163, 3275.10824574],
  ])('give the centre value for f = 1 on %i³ points', (n, centre, norm) => {
    const { u } = solvePoisson({ domain: repeat(3, [-1, 1]), f: ones(n, n, n), tol: 1e-10 });
    expect(Math.abs(u.evaluate([0, 0, 0]) - centre)).toBeLessThan(1e-9);
    expect(u.values.norm() / norm).toBeCloseTo(1, 9);
    expect(Math.max(...u.values.ranks)).toBeLessThanOrEqual(18);
    const slice = u.sample([[-1, 0, 0.3], [0], u.grid[2]]);
    expect([slice.get([0, 0, 5]), slice.get([1, 0, (n - 1) / 2])]).toEqual([0, expect.closeTo(centre, 8)]);
  });

  it('give the mean in 100 dimensions, and the boundary data on sides and corners', () => {
    // The mean for zero data is the integral over t > 0 of mean(exp(−tK)·1)¹⁰⁰.
    const problem = { domain: repeat(100, [-1, 1]), f: ones(...repeat(100, 63)), tol: 1e-10 };
    expect(solvePoisson(problem).u.values.mean() / 4.208859904176e-4).toBeCloseTo(1, 8);
    const { u, warnings } = solvePoisson({ domain: problem.domain, f: ones(...repeat(100, 5)).scale(0), boundary: 2 });
    for (const x of [-1, -0.9, 0.1]) expect(u.evaluate(repeat(100, x))).toBeCloseTo(2, 6);
    expect([...u.sample([[-1, 0.2], ...repeat(99, [0.3])]).data]).toEqual([2, 2].map((x) => expect.closeTo(x, 6)));
    expect(warnings).toEqual([]);
  });

  it('take function data on large sides', () => {
    // Second differences are exact for cubics, and this one is harmonic.
    const exact = (x, y, z, t) => x * x - y * y + x * y * z + t * (t * t - 3 * z * z);
    const domain = [UNIT, [-1, 1], [0, 2], UNIT];
    const { u, warnings } = solvePoisson({ domain, f: ones(45, 42, 47, 41).scale(0), boundary: exact });
    const grids = u.grid.map((nodes, k) => [nodes[0], nodes[20], nodes.at(-1), ...(k === 1 ? domain[k] : [])]);
    const data = pointsOf(grids).map((point) => exact(...point));
    expect(relativeError(u.sample(grids), { shape: [3, 5, 3, 3], data })).toBeLessThan(1e-9);
    expect(warnings).toEqual([]);
    const boundary = (x, y) => (y > 0.5 ? Number.NaN : x);
    expectError(
      () => solvePoisson({ domain, f: u.values, boundary }),
      'NOT_FINITE',
      /boundary returned NaN at \(0, 0\./,
    );
  });
});

describe('pure Neumann and periodic problems', () => {
  it('have zero mean, and the residual of what remains of f', () => {
    const problem = { ...manufactured(['NN', 'P', 'NN']).problem, n: [12, 9, 7], tol: 1e-4 };
    const f = valuesOf(problem);
    const { u, residual, imbalance } = expectAsDense(problem, toTT(f), 1e-4);
    const values = u.values.toDense().data;
    expect(Math.abs(imbalance)).toBeGreaterThan(1e-4);
    expect(Math.abs(mean(values))).toBeLessThan(1e-4 * largest(values));
    const size = (x) =>
      Math.hypot(
        ...misfit(
          problem,
          f.data.map((value) => value - imbalance),
          x,
        ),
      );
    expect(residual / (size(values) / size(values.map(() => 0)))).toBeCloseTo(1, 4);
  });

  it('are solved in many dimensions', () => {
    // cos(πx) is an eigenvector on this grid. The first term varies along all modes, and the second along the last alone.
    const [d, n] = [30, 16];
    const wave = Float64Array.from({ length: n }, (_, i) => Math.SQRT2 * cos((PI * (i + 0.5)) / n));
    const value = (2 * n * sin(PI / 2 / n)) ** 2;
    const [all, one] = [cp([repeat(d, wave)]), cp([[...repeat(d - 1, repeat(n, 1)), wave]])];
    const { u } = solvePoisson({ domain: repeat(d, UNIT), boundary: repeat(d, FREE), f: all.add(one) });
    const exact = all.scale(1 / d / value).add(one.scale(1 / value));
    expect(u.values.subtract(exact).norm() / exact.norm()).toBeLessThan(1e-10);
  });

  it('accept constant data that balance, on a fine grid', () => {
    const boundary = [[{ neumann: 0 }, { neumann: -0.1 }], 'periodic', FREE];
    const { u, imbalance } = solvePoisson({ domain: repeat(3, UNIT), boundary, f: ones(2000, 1000, 999).scale(0.1) });
    expect(Math.abs(imbalance)).toBeLessThan(1e-13);
    expect(u.evaluate([0.5, 0.2, 1])).toBeCloseTo(0.05 * (1 / 3 - 0.25), 7);
  });

  it('refuse data that do not, be they smooth or a point source', () => {
    const problem = { domain: repeat(3, UNIT), boundary: repeat(3, FREE) };
    const wave = Array.from({ length: 100 }, (_, i) => cos((PI * (i + 0.5)) / 100));
    const spike = wave.map((_, i) => (i === 40 ? 1 : 0));
    const offset = toTT(cp([repeat(3, wave)]).add(ones(100, 100, 100).scale(0.002)));
    expectError(() => solvePoisson({ ...problem, f: offset }), 'SINGULAR', /incompatible.* 0.002 per unit volume/);
    expectError(() => solvePoisson({ ...problem, f: cp([repeat(3, spike)]) }), 'SINGULAR', /incompatible/);
  });
});

describe('options and plans', () => {
  const problem = { domain: repeat(3, UNIT), f: ones(40, 31, 36) };

  it('trade rank for accuracy, and refuse a maxRank that cannot meet tol', () => {
    const [coarse, fine] = [1e-3, 1e-12].map((tol) => expectAsDense({ ...problem, tol }, problem.f, tol).u.values);
    expect(2 * coarse.ranks[0]).toBeLessThan(fine.ranks[0]);
    expect(solvePoisson({ ...problem, tol: 1e-3, maxRank: 5 }).u.values.ranks).toEqual(coarse.ranks);
    expectError(() => solvePoisson({ ...problem, maxRank: 3 }), 'NO_CONVERGENCE', /maxRank 3/);
  });

  it('leave f alone, and give zero for zero and nothing for n = 0', () => {
    const f = tt([random([1, 6, 2], 1), random([2, 5, 1], 2)]);
    const { residual } = solvePoisson({ domain: [[0, 1e-20], UNIT], f, boundary: 1, check: false });
    expect([residual, f]).toEqual([undefined, tt([random([1, 6, 2], 1), random([2, 5, 1], 2)])]);
    for (const boundary of [0, [FREE, 'periodic']]) {
      const zero = solvePoisson({ domain: SQUARE, f: f.scale(0), boundary });
      expect([zero.u.values.norm(), zero.residual, zero.imbalance]).toEqual([0, 0, 0]);
      const empty = solvePoisson({ domain: SQUARE, f: ones(0, 3), boundary });
      expect([empty.u.values.shape, empty.residual]).toEqual([[0, 3], 0]);
      expectError(() => empty.u.evaluate([0, 0]), 'SHAPE', /no values/);
    }
  });

  it('take either kind of f in one plan', () => {
    for (const plan of [
      planPoisson(problem),
      planPoisson({ ...problem, f: 1, n: [40, 31, 36], method: 'finite-difference' }),
    ]) {
      expect(relativeError(plan.solve(problem.f).u.values.toDense(), plan.solve(1).u.values)).toBeLessThan(1e-10);
      expectError(() => plan.solve(ones(2, 2, 2)), 'SHAPE', /f is 2×2×2, but the grid has 40×31×36/);
    }
    expect(planPoisson(problem).solve().u.values.kind).toBe('tt');
  });

  it('plan a huge grid without f, and refuse only a dense one', () => {
    const plan = planPoisson({ domain: repeat(8, UNIT), n: 31, boundary: 1, tol: 1e-6 });
    const wave = plan.grid[0].map((x) => sin(PI * x));
    const { u } = plan.solve(cp([repeat(8, wave)]));
    expect(u.evaluate(repeat(8, 0.5))).toBeCloseTo(1 + 1 / (8 * (64 * sin(PI / 64)) ** 2), 5);
    expectError(() => plan.solve(1), 'TOO_LARGE', /smaller n or a low-rank f/);
    expectError(() => u.sample(u.grid), 'TOO_LARGE', /the sample/);
  });

  it('let a dense solve, which is direct, meet any tol', () => {
    const dense = { domain: SQUARE, n: 5, f: 1 };
    expect(solvePoisson({ ...dense, tol: 0.1 }).u.values).toEqual(solvePoisson(dense).u.values);
  });
});

const spoiled = ones(3, 3);
spoiled.factors[1].data[2] = Number.NaN;

it.each([
  [{ f: ones(3, 3, 3) }, 'SHAPE', /f is 3×3×3, but domain has 2 axes/],
  [{ n: [3, 4] }, 'SHAPE', /f is 3×3, but the grid has 3×4/],
  [{ f: ones(3, 3).scale({ re: 1, im: 1 }) }, 'SHAPE', /f must be real/],
  [{ f: spoiled }, 'NOT_FINITE', /f.factors\[1\]/],
  [{ f: tucker([[1e300]], repeat(2, [[1e300], [1], [1]])) }, 'NOT_FINITE', /solution overflows/],
  [{ tol: 0 }, 'OPTION', /tol must be above 0 and below 1/],
  [{ f: 1, n: 3, tol: '1e-3' }, 'OPTION', /tol must be a number/],
  [{ maxRank: 1.5 }, 'OPTION', /maxRank must be an integer/],
  [{ f: 1, n: 3, maxRank: 5 }, 'OPTION', /maxRank needs a low-rank f/],
  [{ shift: -50 }, 'OPTION', /from 18.7\d* to 109.2\d*, overlap −shift = 50; use a shift above -18.7/],
  [{ shift: -128 * sin(PI / 8) ** 2 }, 'SINGULAR', /cancels the eigenvalue 18.7/],
  [{ shift: 1e-20, boundary: [FREE, FREE] }, 'SINGULAR', /shift 1e-20/],
  [{ boundary: [FREE, [FREE[0], { robin: [-1, 1, 0] }]] }, 'OPTION', /overlap −shift = 0/],
  [{ boundary: (x) => 1 / x }, 'NOT_FINITE', /boundary returned Infinity at \(0, 0.25\)/],
])('refuses bad low-rank input %#', (change, code, message) => {
  expectError(() => solvePoisson({ domain: SQUARE, f: ones(3, 3), ...change }), code, message);
});
