import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as pde from '../../src/pde';
import { EPS, expectError, onEveryBackend, seeds } from '../support';
import { random, relativeError } from '../support/reference';
import { gridOf, largest, manufactured, mean, misfit, PAIRINGS, pointsOf } from './problems';

const byDifferences = (problem) =>
  problem?.constructor === Object ? { method: 'finite-difference', ...problem } : problem;
const solvePoisson = (problem) => pde.solvePoisson(byDifferences(problem));
const planPoisson = (problem) => pde.planPoisson(byDifferences(problem));

const UNIT = [0, 1];
const SQUARE = [UNIT, UNIT];
const FIXED = [{ dirichlet: 0 }, { dirichlet: 0 }];
const FREE = [{ neumann: 0 }, { neumann: 0 }];
const { PI, sin, cos } = Math;

const isFloating = (pairings) => pairings.every((pairing) => pairing === 'NN' || pairing === 'P');
const errorAtNodes = (u, exact) => largest(pointsOf(u.grid).map((point, i) => u.values.data[i] - exact(...point)));

onEveryBackend('the discrete equations', () => {
  const pairing = fc.constantFrom(...PAIRINGS, 'SD', 'SS', 'RS');
  const shift = fc.constantFrom(0, 3, 1e5, -7.3, -412.7, -1e5);

  function expectSolved(pairings, n, sigma, seed) {
    const problem = { ...manufactured(pairings, sigma).problem, n };
    const f = random(n, seed);
    const zeros = f.data.map(() => 0);
    if (sigma === 0 && isFloating(pairings)) {
      const excess = mean(misfit(problem, f.data, zeros));
      f.data = f.data.map((value) => value - excess);
    }
    const before = f.data.slice();
    const { u, residual } = solvePoisson({ ...problem, f });
    const axes = gridOf(problem);
    const rhs = Math.hypot(...misfit(problem, f.data, zeros));
    const scale =
      axes.reduce((sum, { h }) => sum + 4 / h ** 2, Math.abs(sigma)) * Math.hypot(...u.values.data) + rhs + 10;
    expect(Math.hypot(...misfit(problem, f.data, u.values.data))).toBeLessThan(20 * EPS * scale);
    expect(residual * rhs).toBeLessThan(20 * EPS * scale);
    expect(u.values.shape).toEqual(n);
    for (const [k, { nodes }] of axes.entries())
      expect(largest(nodes.map((x, i) => x - u.grid[k][i]))).toBeLessThan(1e-14);
    expect(f.data).toEqual(before);
  }

  it.each([
    [1, [1, 2, 3, 7, 36, 37, 64, 211]],
    [2, [1, 2, 3, 5, 8, 15, 36, 37]],
    [3, [1, 2, 3, 4, 7, 11]],
    [4, [1, 2, 3, 5]],
    [5, [1, 2, 3]],
  ])('hold to rounding in dimension %i, for any sides, sizes and shift', (d, sizes) => {
    const each = (arbitrary) => fc.array(arbitrary, { minLength: d, maxLength: d });
    fc.assert(fc.property(each(pairing), each(fc.constantFrom(...sizes)), shift, seeds, expectSolved));
  });

  it.each([['P'], ['NN'], ['P', 'P'], ['NN', 'P'], ['P', 'NN', 'NN'], ['P', 'P', 'P']].map((p) => [p]))(
    'hold for the floating sides %j',
    (pairings) => {
      for (const sigma of [0, 2, -55]) expectSolved(pairings, [12, 7, 5].slice(0, pairings.length), sigma, 1);
    },
  );
});

describe('order of accuracy', () => {
  /** The largest errors at the nodes, and on a lattice that takes in the sides, edges and corners. */
  function errors(pairings, shift, n) {
    const { problem, exact } = manufactured(pairings, shift);
    const { u } = solvePoisson({ ...problem, n });
    const level = shift === 0 && isFloating(pairings) ? mean(pointsOf(u.grid).map((point) => exact(...point))) : 0;
    const target = (...point) => exact(...point) - level;
    const lattice = problem.domain.map(([a, b]) => [0, 0.1 / n, 0.5, 1 - 0.3 / n, 1].map((t) => a + t * (b - a)));
    const samples = u.sample(lattice).data;
    return [errorAtNodes(u, target), largest(pointsOf(lattice).map((point, i) => samples[i] - target(...point)))];
  }

  function expectSecondOrder(pairings, shift, n) {
    const [coarse, fine] = [errors(pairings, shift, n), errors(pairings, shift, 2 * n)];
    expect(Math.log2(coarse[0] / fine[0]), `${pairings} at the nodes`).toBeCloseTo(2, 0.45);
    expect(Math.log2(coarse[1] / fine[1]), `${pairings} between them`).toBeGreaterThan(1.75);
  }

  it.each(PAIRINGS)('is two on a line with ends %s', (pairing) => {
    for (const shift of [0, 4, -1.3]) expectSecondOrder([pairing], shift, 100);
  });

  it.each(PAIRINGS)('is two on a rectangle with sides %s and any others', (pairing) => {
    for (const other of PAIRINGS) expectSecondOrder([pairing, other], 0, 24);
  });

  it.each([
    [['DD', 'DD', 'DD'], -20],
    [['RR', 'NR', 'RD'], 1],
    [['NN', 'P', 'NN'], 0],
    [['P', 'DN', 'SS'], -0.5],
  ])('is two in a box with sides %j and shift %d', (pairings, shift) => expectSecondOrder(pairings, shift, 16));

  it('is exact for cubics between Dirichlet sides', () => {
    const exact = (x, y) => x ** 3 - 2 * x * y * y + y;
    const { u, warnings } = solvePoisson({ domain: SQUARE, n: [13, 6], f: (x) => -2 * x, boundary: exact });
    expect(errorAtNodes(u, exact)).toBeLessThan(1e-14);
    expect(warnings).toEqual([]);
  });

  it.each([0, 2, -30])('keeps its digits on a million nodes with Robin ends and shift %d', (shift) => {
    const boundary = [[{ robin: [2, 1, 1] }, { robin: [1, 3, 4 * Math.E] }]];
    const { u } = solvePoisson({ domain: [UNIT], n: 1e6, shift, f: (x) => (shift - 1) * Math.exp(x), boundary });
    expect(largest(u.values.data.map((value, i) => value - Math.exp(u.grid[0][i])))).toBeLessThan(1e-9);
  });

  it('gives a long Robin axis the tridiagonal solves, wherever it stands', () => {
    const { problem, exact } = manufactured(['RR', 'RN']);
    for (const n of [
      [3, 40_000],
      [40_000, 3],
    ]) {
      const { u } = solvePoisson({ ...problem, n });
      expect(Math.abs(u.evaluate([1, 0]) - exact(1, 0))).toBeLessThan(0.2);
    }
  });

  it('takes Robin sides from the Neumann to the Dirichlet limit', () => {
    const solve = (side) =>
      solvePoisson({ domain: SQUARE, n: 9, f: 1, boundary: SQUARE.map(() => [side, { robin: [1, 1, 0] }]) });
    const gap = (one, other) => relativeError(solve(one).u.values, solve(other).u.values);
    expect(gap({ robin: [2, 0, 6] }, { dirichlet: 3 })).toBeLessThan(1e-14);
    expect(gap({ robin: [2, 1e-200, 6] }, { dirichlet: 3 })).toBeLessThan(1e-13);
    expect(gap({ robin: [0, -2, 6] }, { neumann: -3 })).toBeLessThan(1e-14);
    expect(gap({ robin: [1e-200, 2, 6] }, { neumann: 3 })).toBeLessThan(1e-13);
  });

  it('resolves a box that barely leaks', () => {
    const sides = [{ robin: [1e-12, 1, 0] }, { robin: [1e-12, 1, 0] }];
    const { u } = solvePoisson({ domain: SQUARE, n: 50, f: 1, boundary: [sides, sides] });
    expect(u.evaluate([0.5, 0.5]) / 0.25e12).toBeCloseTo(1, 9);
  });
});

describe('pure Neumann and periodic problems', () => {
  const free = (f, n) => solvePoisson({ domain: SQUARE, n, f, boundary: [FREE, FREE] });
  const sampled = (f, n) => {
    const { grid } = planPoisson({ domain: SQUARE, n, boundary: [FREE, FREE] });
    return { shape: [n, n], data: pointsOf(grid).map((point) => f(...point)) };
  };

  it('return the solution of zero mean, and what they took from f', () => {
    const { u, residual, imbalance } = free((x) => x * x - 1 / 3, 20);
    expect(Math.abs(mean(u.values.data))).toBeLessThan(EPS * largest(u.values.data));
    expect(imbalance).toBeCloseTo(-1 / (12 * 20 ** 2), 14);
    expect(residual).toBeLessThan(1e-13);
  });

  const COMPATIBLE = {
    smooth: (x, y) => Math.exp(3 * x) * y * y - Math.expm1(3) / 9,
    step: (x) => (x < 0.37 ? 1 : 0) - 0.37,
    disc: (x, y) => (Math.hypot(x - 0.4, y - 0.55) < 0.21 ? 1 : 0) - PI * 0.21 ** 2,
  };

  it.each(Object.keys(COMPATIBLE))('accept compatible %s data on any grid', (name) => {
    for (const n of [1, 2, 3, 5, 8, 16, 33, 100]) expect(free(COMPATIBLE[name], n).residual).toBeLessThan(1e-11);
    for (const n of [16, 33, 100]) expect(free(sampled(COMPATIBLE[name], n)).residual).toBeLessThan(1e-11);
  });

  it('accept a source that the flux balances', () => {
    const boundary = [[{ neumann: 0 }, { neumann: -2 }], 'periodic'];
    for (const n of [1, 2, 9]) {
      expect(solvePoisson({ domain: SQUARE, n, f: 2, boundary }).u.evaluate([1, 0])).toBeLessThan(0);
    }
  });

  it('refuse the rest, and say by how much', () => {
    for (const n of [1, 4, 50]) expectError(() => free(1, n), 'SINGULAR', /incompatible.* it is 1 per unit volume/);
    expectError(() => free((x) => cos(PI * x) + 0.001, 64), 'SINGULAR', /it is 0.001 per/);
    expectError(() => free(sampled((x) => cos(PI * x) + 0.001, 64)), 'SINGULAR', /it is 0.001 per/);
    expectError(() => free(sampled((x, y) => (x < 0.1 && y > 0.9 ? 1 : 0), 10)), 'SINGULAR', /incompatible/);
    const noise = random([40, 40], 1).data.map((value) => value + 0.2);
    expectError(() => free({ shape: [40, 40], data: noise }), 'SINGULAR', /incompatible/);
    const leaking = [[{ neumann: 0 }, { neumann: -1.99 }], 'periodic'];
    expectError(() => solvePoisson({ domain: SQUARE, n: 8, f: 2, boundary: leaking }), 'SINGULAR', /it is 0.01 per/);
    expectError(() => solvePoisson({ domain: [UNIT], n: 8, f: 1e-200, boundary: ['periodic'] }), 'SINGULAR', /1e-200/);
  });

  it('refuse an offset that hides behind an oscillating formula', () => {
    const boundary = ['periodic', 'periodic'];
    const waves = (x, y) => sin(8 * PI * x) * sin(8 * PI * y);
    const offset = { domain: SQUARE, n: 16, boundary, f: (x, y) => waves(x, y) + 0.05 };
    expectError(() => solvePoisson(offset), 'SINGULAR', /it is 0.05 per/);
    expectError(() => free((x) => cos(2 * PI * x) + 0.1, [4, 200]), 'SINGULAR', /it is 0.1 per/);
  });

  it('accept a balanced formula with a jump on every coarse grid', () => {
    const disc = (x, y) => (Math.hypot(x - 0.5, y - 0.5) < 0.3 ? 1 : 0) - 0.09 * PI;
    for (let n = 3; n <= 20; n++) expect(Math.abs(free(disc, n).imbalance)).toBeLessThan(1 / n);
  });
});

describe('a shift at an eigenvalue', () => {
  const discrete = (phase, h) => (2 - 2 * cos(phase)) / h ** 2;

  it.each([
    ['Dirichlet', [FIXED, FIXED], discrete((2 * PI) / 21, 1 / 21) + discrete((17 * PI) / 21, 1 / 21)],
    ['mixed', [[FIXED[0], FREE[0]], FREE], discrete((1.5 * PI) / 20, 1 / 20)],
    ['periodic', ['periodic', 'periodic'], 2 * discrete((2 * PI) / 20, 1 / 20)],
    ['exact Dirichlet', [FIXED, FIXED], 5 * PI ** 2],
    ['exact periodic', ['periodic', FREE], 4 * PI ** 2],
  ])('is SINGULAR in the %s case, and fine nearby', (_, boundary, value) => {
    const problem = { domain: SQUARE, n: 20, f: (x, y) => x + y * y, boundary };
    expectError(() => planPoisson({ ...problem, shift: -value }), 'SINGULAR', /shift -[\d.]+ cancels the eigenvalue/);
    expect(solvePoisson({ ...problem, shift: -value * (1 + 1e-6) }).residual).toBeLessThan(1e-7);
  });

  it('is SINGULAR with Robin sides, on the swept axis or another', () => {
    // u = 1 + x satisfies both conditions, on the grid too.
    const sides = [{ robin: [1, 1, 0] }, { robin: [-1, 2, 0] }];
    expectError(() => planPoisson({ domain: [UNIT], n: 1000, boundary: [sides] }), 'SINGULAR', /shift 0 cancels/);
    expectError(() => planPoisson({ domain: SQUARE, n: [9, 30], boundary: [sides, sides] }), 'SINGULAR', /cancels/);
  });

  it('is SINGULAR when it is too small to hold a floating problem', () => {
    const problem = { domain: SQUARE, n: 8, f: 1, boundary: [FREE, 'periodic'] };
    expectError(() => solvePoisson({ ...problem, shift: 1e-20 }), 'SINGULAR', /shift 1e-20/);
    expect(solvePoisson({ ...problem, shift: 1e-9 }).u.evaluate([0, 0]) / 1e9).toBeCloseTo(1, 12);
  });
});

describe('extreme scales', () => {
  const scaledProblem = (length, size) => ({
    domain: [
      [0, length],
      [-length, length],
    ],
    n: [7, 6],
    shift: -3 / length / length,
    f: (x, y) => (size / length / length) * sin(x / length + y / length),
    boundary: [
      [{ dirichlet: size }, { neumann: size / length }],
      [{ robin: [1, length, size] }, { dirichlet: 0 }],
    ],
  });

  it.each([
    [1, 1e300],
    [1, 1e-300],
    [1e150, 1e300],
    [1e-150, 1e-300],
    [1e-150, 1],
    [1e150, 1],
    [1e-12, 1e100],
  ])('leave the solution alone: length %d, size %d', (length, size) => {
    const { u, residual } = solvePoisson(scaledProblem(length, size));
    const unit = solvePoisson(scaledProblem(1, 1)).u;
    expect(largest(u.values.data.map((value, i) => value / size - unit.values.data[i]))).toBeLessThan(1e-12);
    expect(u.evaluate([length, -length]) / size).toBeCloseTo(unit.evaluate([1, -1]), 12);
    expect(residual).toBeLessThan(1e-13);
  });

  it('work where 1/h² or the ratio of the sides is out of range', () => {
    const centre = (domain, f, more) => solvePoisson({ domain, n: 5, f, ...more }).u.values.get(domain.map(() => 2));
    expect(centre([[0, 1e-200]], 8e300) / 1e-100).toBeCloseTo(1, 13);
    expect(centre([[0, 1e200]], 8e-300) / 1e100).toBeCloseTo(1, 13);
    expect(
      centre(
        [
          [0, 1e100],
          [0, 1e-100],
        ],
        8,
      ) / 1e-200,
    ).toBeCloseTo(1, 13);
    expect(centre([UNIT, [0, 1e-9]], 8, { boundary: [FIXED, FREE] })).toBeCloseTo(1, 13);
    expect(centre(SQUARE, 1, { shift: 1e300 }) / 1e-300).toBeCloseTo(1, 13);
  });

  it('are reported where the solution is out of range', () => {
    expectError(() => solvePoisson({ domain: [[0, 1e200]], n: 3, f: 1 }), 'NOT_FINITE', /solution overflows/);
    expectError(() => solvePoisson({ domain: [[0, 1e-200]], n: 3, f: 1 }), 'NOT_FINITE', /solution underflows/);
  });
});

describe('results and plans', () => {
  it('report the true residual', () => {
    // Near an eigenvalue u is huge, so the residual is far above the rounding of f.
    const n = [15, 15];
    const shift = -2 * 256 * (2 - 2 * cos(PI / 16)) * (1 + 1e-10);
    const problem = { domain: SQUARE, n, shift, boundary: SQUARE.map(() => FIXED.map(() => ({ dirichlet: () => 0 }))) };
    const { u, residual } = solvePoisson({ ...problem, f: 1 });
    const direct = Math.hypot(...misfit(problem, new Array(225).fill(1), u.values.data)) / 15;
    expect(direct).toBeGreaterThan(1e-6);
    expect(residual / direct).toBeCloseTo(1, 1);
  });

  it('skip it with check: false, and leave f alone', () => {
    const f = random([6, 5], 2);
    for (const boundary of [0, 2]) {
      const quick = solvePoisson({ domain: SQUARE, f, boundary, check: false });
      expect(quick.residual).toBeUndefined();
      expect(quick.u.values).toEqual(solvePoisson({ domain: SQUARE, f, boundary }).u.values);
      expect(f).toEqual(random([6, 5], 2));
    }
  });

  it('give zero for zero data, and nothing for n = 0', () => {
    for (const boundary of [0, [FREE, 'periodic']]) {
      const { u, residual, method } = solvePoisson({ domain: SQUARE, n: 4, boundary });
      expect([largest(u.values.data), residual, method]).toEqual([0, 0, 'finite-difference']);
      const empty = solvePoisson({ domain: SQUARE, n: [0, 3], f: () => 1, boundary });
      expect([empty.u.values.shape, empty.u.grid[1].length, empty.residual]).toEqual([[0, 3], 3, 0]);
      expectError(() => empty.u.evaluate([0, 0]), 'SHAPE', /no values/);
    }
  });

  it('repeat, with any kind of f, whatever is done to earlier results', () => {
    const problem = { ...manufactured(['RR', 'RD'], 2).problem, n: [4, 3] };
    const plan = planPoisson(problem);
    const first = plan.solve();
    expect(first.u.values).toEqual(solvePoisson(problem).u.values);
    const nested = Array.from(plan.grid[0], (x) => Array.from(plan.grid[1], (y) => problem.f(x, y)));
    const expected = first.u.values.data.slice();
    for (const array of [first.u.values.data, ...first.u.grid, ...plan.grid]) array.fill(7);
    expect(plan.solve(5).u.values).toEqual(solvePoisson({ ...problem, f: () => 5 }).u.values);
    expect(plan.solve(5, { check: false }).residual).toBeUndefined();
    expectError(() => plan.solve(5, { shift: 1 }), 'OPTION', /unknown key "shift"/);
    expectError(() => plan.solve([[1]]), 'SHAPE', /f is 1×1, but the grid has 4×3/);
    expect(plan.solve(nested).u.values.data).toEqual(expected);
    expect(plan.solve(problem.f).u.values.data).toEqual(expected);
  });

  it('warn of Dirichlet data that clash at a corner', () => {
    for (const boundary of [[FIXED, [FIXED[0], { dirichlet: 5 }]], (_, y) => (y === 1 ? 5 : 0)]) {
      const { u, warnings } = solvePoisson({ domain: SQUARE, n: 31, boundary });
      expect(u.evaluate([0.5, 0.5])).toBeCloseTo(1.25, 12);
      expect(warnings).toHaveLength(2);
      expect(warnings[0]).toMatch(/jump by about 5 where the lower side of axis 0 meets the upper side of axis 1/);
    }
    for (const n of [1, 3, 4, 20]) {
      expect(solvePoisson({ ...manufactured(['DD', 'DN', 'DD']).problem, n }).warnings).toEqual([]);
    }
  });
});

describe('the field', () => {
  const { u } = solvePoisson({ ...manufactured(['DR', 'P', 'DD']).problem, n: [5, 4, 1] });

  it('takes its values at the nodes, and samples as it evaluates', () => {
    expect(relativeError(u.sample(u.grid), u.values)).toBeLessThan(10 * EPS);
    const grids = [[1.5, 0.5, 0.77], Float64Array.of(0.4), [0, 0.3]];
    expect(u.sample(grids).shape).toEqual([3, 1, 2]);
    expect([...u.sample(grids).data]).toEqual(pointsOf(grids).map((point) => u.evaluate(point)));
    expect(u.sample([[], [0], [0]]).shape).toEqual([0, 1, 1]);
  });

  it('wraps on periodic axes', () => {
    for (const y of [0.3 - 1.5, 0.3 + 4.5]) expect(u.evaluate([1, y, 0.2])).toBeCloseTo(u.evaluate([1, 0.3, 0.2]), 13);
    expect(u.evaluate([1, -1, 0.2])).toBeCloseTo(u.evaluate([1, 0.5, 0.2]), 13);
  });

  it('takes constant Dirichlet data exactly, up to the corners', () => {
    const lid = solvePoisson({ domain: SQUARE, n: 6, f: 9, boundary: [[{ dirichlet: 2 }, { neumann: 1 }], FIXED] }).u;
    for (const t of [0.01, 0.5, 0.99]) {
      expect(lid.evaluate([0, t])).toBeCloseTo(2, 14);
      expect(lid.evaluate([t, 1])).toBe(0);
    }
  });

  it('refuses bad points', () => {
    expect(u.evaluate([1.5 + 4e-16, 0, 0.2])).toBe(u.evaluate([1.5, 0, 0.2]));
    expectError(() => u.evaluate([1.6, 0, 0]), 'OPTION', /point\[0\] is 1.6, outside the domain's \[0.5, 1.5\]/);
    expectError(() => u.evaluate([1, Number.NaN, 0]), 'NOT_FINITE', /point\[1\] is NaN/);
    expectError(() => u.evaluate(1, 0, 0), 'SHAPE', /point must list 3 coordinates/);
    expectError(() => u.sample([[1], 0, [0]]), 'SHAPE', /grids\[1\] must be an array/);
    expectError(() => u.sample([[1], [0], [0, 9]]), 'OPTION', /grids\[2\]\[1\] is 9/);
    expectError(() => u.sample(u.grid.map(() => new Float64Array(1e4))), 'TOO_LARGE', /the sample/);
  });
});

it.each([
  [{ domain: undefined }, 'SHAPE', /domain must be one \[a, b\] per axis/],
  [{ domain: [0, 1] }, 'SHAPE', /such as \[\[0, 1\]/],
  [{ domain: [UNIT, [0, 1, 2]] }, 'SHAPE', /domain\[1\] must be an interval/],
  [{ domain: [UNIT, [1, 1]] }, 'OPTION', /domain\[1\] must have a < b/],
  [{ domain: [UNIT, [0, Infinity]] }, 'OPTION', /unbounded domain needs method/],
  [{ domain: [UNIT, [Infinity, Infinity]] }, 'NOT_FINITE', /domain\[1\]\[0\] is Infinity/],
  [{ domain: [UNIT, [-1e308, 1e308]] }, 'NOT_FINITE', /length of domain\[1\]/],
  [{ n: undefined }, 'OPTION', /need n/],
  [{ n: 2.5 }, 'OPTION', /n must be an integer/],
  [{ n: [3, -1] }, 'OPTION', /n\[1\] must be an integer/],
  [{ n: [3] }, 'SHAPE', /n has 1 entry, but domain has 2/],
  [{ n: 1e6, f: () => expect.unreachable() }, 'TOO_LARGE', /1000000×1000000 unknowns needs 7.276 TiB/],
  [{ n: [0, 1e12] }, 'TOO_LARGE', /smaller n/],
  [{ f: (x, y) => Math.sqrt(x - y) }, 'NOT_FINITE', /f returned NaN at \(0.25, 0.5\)/],
  [{ f: () => undefined }, 'OPTION', /f returned undefined at \(0.25, 0.25\)/],
  [{ f: 'x*y' }, 'OPTION', /f must be a number, a function or values/],
  [{ f: Number.NaN }, 'NOT_FINITE', /f is NaN/],
  [{ f: [[1, Infinity]] }, 'NOT_FINITE', /f\[0\]\[1\] is Infinity/],
  [{ f: [[1, 2]] }, 'SHAPE', /f is 1×2, but the grid has 3×3/],
  [{ f: [1, 2, 3] }, 'SHAPE', /domain has 2 axes/],
  [{ f: random([3, 3], 1, true) }, 'SHAPE', /f must be real/],
  [{ boundary: (x) => 1 / x }, 'NOT_FINITE', /boundary returned Infinity at \(0, 0.25\)/],
  [{ boundary: 'free' }, 'OPTION', /one entry per axis/],
  [{ boundary: [FIXED] }, 'SHAPE', /boundary has 1 entry/],
  [{ boundary: [FIXED, 'neumann'] }, 'OPTION', /boundary\[1\] must be 'periodic' or \[lower, upper\]/],
  [{ boundary: [FIXED, [0, 0]] }, 'OPTION', /boundary\[1\]\[0\] must be \{ dirichlet/],
  [{ boundary: [FIXED, [{ neuman: 0 }, {}]] }, 'OPTION', /unknown key "neuman"/],
  [{ boundary: [FIXED, [{ neumann: 0, dirichlet: 0 }, {}]] }, 'OPTION', /exactly one of/],
  [{ boundary: [FIXED, [FREE[0], { robin: [0, 0, 1] }]] }, 'OPTION', /a = b = 0/],
  [{ boundary: [FIXED, [FREE[0], { robin: [1, 1] }]] }, 'OPTION', /robin must be \[a, b, g\]/],
  [{ boundary: [FIXED, [FREE[0], { robin: [-6, 1, 0] }]] }, 'SINGULAR', /boundary\[1\]\[1\].robin.*larger n/],
  [
    { boundary: [FIXED, [FREE[0], { neumann: () => Number.NaN }]] },
    'NOT_FINITE',
    /\[1\]\[1\].neumann returned NaN at \(0.25, 1\)/,
  ],
  [{ shift: '1' }, 'OPTION', /shift must be a number/],
  [{ method: 'multigrid' }, 'OPTION', /one of auto, finite-difference/],
  [{ check: 0 }, 'OPTION', /check must be true or false/],
  [{ size: 3 }, 'OPTION', /unknown key "size" in problem; known: domain/],
])('refuses bad input %#', (change, code, message) => {
  expectError(() => solvePoisson({ domain: SQUARE, n: 3, f: 1, ...change }), code, message);
});
