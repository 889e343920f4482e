import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cp, toTT, toTucker } from '../../src';
import { TensorTrain } from '../../src/lowrank/train';
import { TuckerTensor } from '../../src/lowrank/tucker';
import { planPoisson, solvePoisson } from '../../src/pde';
import { expectError } from '../support';
import { largest, manufactured, mean, PAIRINGS, pointsOf } from './problems';

const { PI, abs, cos, exp, hypot, sin } = Math;
const SIDE = [-1, 1];
const SQUARE = [SIDE, SIDE];
const CUBE = [SIDE, SIDE, SIDE];
const FREE = [{ neumann: 0 }, { neumann: 0 }];

const solve = (problem) => solvePoisson({ ...problem, method: 'ultraspherical' });

const midpoints = (domain, count) =>
  domain.map(([a, b]) => Array.from({ length: count }, (_, i) => a + ((b - a) * (i + 0.5)) / count));

/** The relative root-mean-square distance of u from a formula or another field. */
function distance(u, reference, domain, count = 20) {
  const grid = midpoints(domain, count);
  const wanted = reference.sample ? reference.sample(grid).data : pointsOf(grid).map((point) => reference(...point));
  return hypot(...u.sample(grid).data.map((value, i) => value - wanted[i])) / hypot(...wanted);
}

/** The largest error, boundary included, up to a constant where the problem leaves one free. */
function manufacturedError(pairings, shift) {
  const { problem, exact } = manufactured(pairings, shift);
  const { u, converged, warnings, residual } = solve(problem);
  expect([converged, warnings]).toEqual([true, []]);
  expect(residual).toBeLessThan(1e-10);
  const grid = problem.domain.map(([a, b]) => [a, 0.7 * a + 0.3 * b, 0.2 * a + 0.8 * b, b]);
  const { data } = u.sample(grid);
  const errors = pointsOf(grid).map((point, i) => data[i] - exact(...point));
  const offset = shift === 0 && pairings.every((p) => p === 'NN' || p === 'P') ? mean(errors) : 0;
  return largest(errors.map((error) => error - offset));
}

describe('manufactured solutions, with no n', () => {
  // Each pairing comes on each of the three axes.
  it.each(PAIRINGS.map((first, i) => [first, PAIRINGS[(i + 3) % 10], PAIRINGS[(i + 7) % 10], [0, 3][i % 2]]))(
    'hold to 1e-11 on a box with %s, %s and %s, and shift %d',
    (x, y, z, shift) => {
      expect(manufacturedError([x], shift)).toBeLessThan(1e-11);
      expect(manufacturedError([x, y, z], shift)).toBeLessThan(1e-11);
    },
  );

  it.each([
    [['NN', 'P'], 0],
    [['DD', 'DN'], -9],
    [['SS', 'NN'], 5],
    [['SD', 'RR'], 1e7],
  ])('hold to 1e-11 for %j with shift %d', (pairings, shift) => {
    expect(manufacturedError(pairings, shift)).toBeLessThan(1e-11);
  });

  it('hold in five dimensions', () => {
    const exact = (...point) => sin(point.reduce((sum, x) => sum + x));
    const domain = Array(5).fill([0, 1]);
    const { u } = solve({ domain, f: (...point) => 5 * exact(...point), boundary: exact });
    expect(u.values.ranks).toEqual([2, 2, 2, 2]);
    expect(distance(u, exact, domain, 3)).toBeLessThan(1e-11);
  });
});

it('solves the equations of the dense method, at any size', () => {
  const axis = fc.tuple(fc.constantFrom(...PAIRINGS), fc.constantFrom(1, 2, 3, 5, 8, 13));
  fc.assert(
    fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), (axes) => {
      const { problem } = manufactured(
        axes.map(([pairing]) => pairing),
        2,
      );
      const sized = { ...problem, f: (...point) => 1 / hypot(2, ...point), n: axes.map(([, n]) => n) };
      const dense = solvePoisson({ ...sized, method: 'spectral' });
      expect(distance(solve(sized).u, dense.u, problem.domain, 6)).toBeLessThan(3e-10);
    }),
    { numRuns: 12 },
  );
});

describe('f = 1 on a cube, as in Shi, "Tensor Computations with Dimensionality Manipulations"', () => {
  const centreError = ({ u }) => abs(u.evaluate([0, 0, 0]) - 0.22485131931774);

  it.each([
    [16, 8, 2.5e-7],
    [64, 17, 2.5e-11],
    [256, 22, 2.5e-12],
  ])('at n = %i needs at most rank %i for 1e-10, and gives the centre to %d', (n, rank, error) => {
    const problem = { domain: CUBE, f: 1, n, check: false };
    expect(largest(solve(problem).u.values.ranks)).toBeLessThanOrEqual(rank);
    expect(centreError(solve({ ...problem, tol: 1e-12, allowUnconverged: true }))).toBeLessThan(error);
  });
});

describe('errorEstimate', () => {
  const pole = (x, y, z) => 1 / hypot(x - 2, y - 1.5, z);
  // Between insulated sides these depend on x alone.
  const strip = { domain: SQUARE, boundary: [[{ dirichlet: 0 }, { dirichlet: 0 }], FREE] };
  it.each([
    ['a harmonic function', { domain: CUBE, boundary: pole, tol: 1e-6 }, pole],
    ['a low maxRank', { domain: CUBE, boundary: pole, n: 16, maxRank: 2, allowUnconverged: true }, pole],
    ['a kink', { ...strip, f: (x) => abs(x), tol: 1e-3 }, (x) => (1 - abs(x) ** 3) / 6],
    [
      'a jump',
      { ...strip, f: (x) => Math.sign(x - 0.3), tol: 0.05 },
      (x) => 0.545 * x - 0.3 - ((x - 0.3) * abs(x - 0.3)) / 2,
    ],
  ])('is near the true error for %s', (_, problem, exact) => {
    const { u, errorEstimate } = solve(problem);
    const error = distance(u, exact, problem.domain);
    expect(error).toBeLessThan(3 * errorEstimate);
    expect(errorEstimate).toBeLessThan(300 * error);
  });
});

describe('a low-rank f', () => {
  const domain = [
    [0, PI],
    [0, PI / 2],
    [0, 2 * PI],
  ];
  const plan = () => planPoisson({ domain, n: [20, 21, 30], shift: 1, method: 'spectral' });
  const exact = (x, y, z) => (sin(x) * sin(2 * y) * sin(z)) / 7;

  it.each([
    ['CP', (f) => f, TensorTrain],
    ['TT', toTT, TensorTrain],
    ['Tucker', toTucker, TuckerTensor],
  ])('in %s form takes the spectral method to this one', (_, convert, format) => {
    const prepared = plan();
    const f = convert(cp([prepared.grid.map((nodes, k) => nodes.map((x) => sin([1, 2, 1][k] * x)))]));
    for (const { u, method } of [prepared.solve(f), solvePoisson({ domain, f, shift: 1, method: 'spectral' })]) {
      expect([method, u.values.constructor]).toEqual(['ultraspherical', format]);
      expect(distance(u, exact, domain, 5)).toBeLessThan(1e-10);
      expect(u.derivative(1).evaluate([1, 1, 1])).toBeCloseTo((2 * sin(1) ** 2 * cos(2)) / 7, 9);
    }
  });

  it('must fit the nodes', () => {
    const f = cp([[3, 3, 3].map((size) => new Float64Array(size).fill(1))]);
    expectError(() => plan().solve(f), 'SHAPE', /f/);
    expectError(() => planPoisson({ domain, method: 'ultraspherical' }).solve(f), 'OPTION', /\bn\b/);
  });
});

describe('what it cannot do', () => {
  it.each([
    [{ shift: -6 }, 'OPTION', /definite operator.*shift above -4.9348/],
    [{ shift: -(PI ** 2) / 2 }, 'SINGULAR', /cancels the eigenvalue/],
    [{ boundary: [FREE, FREE] }, 'SINGULAR', /incompatible/],
    [{ f: (x) => Math.log(x) }, 'NOT_FINITE', /f returned NaN at \(-1, -1\)/],
    [{ n: 20, maxRank: 3 }, 'NO_CONVERGENCE', /needs rank \d+, and cutting to maxRank 3/],
    [{ n: 20, tol: 1e-16 }, 'NO_CONVERGENCE', /tol 1e-16 was missed/],
    [{ f: (x) => exp(abs(x)), maxN: 24 }, 'NO_CONVERGENCE', /reached its cap/],
  ])('is refused: %o', (options, code, message) => {
    expectError(() => solve({ domain: SQUARE, f: 1, ...options }), code, message);
  });

  it('ends with the last solution when f has no low-rank form on a finer grid', () => {
    // A curved jump would do, but only on grids that take long.
    let isNoisy = false;
    const f = (x, y) => (isNoisy ? sin(1e6 * hypot(1, x + 0.1, y + 0.2)) : abs(x) + abs(y));
    const onProgress = ({ n }) => {
      isNoisy = n[0] === 183;
    };
    const message = /at n = 183×183, and f has no low-rank form/;
    const { result } = expectError(() => solve({ domain: SQUARE, f, onProgress }), 'NO_CONVERGENCE', message);
    expect([result.converged, result.n]).toEqual([false, [183, 183]]);
    const dense = solvePoisson({ domain: SQUARE, f: (x, y) => abs(x) + abs(y), n: 183 });
    expect(distance(result.u, dense.u, SQUARE)).toBeLessThan(1e-9);
  });
});
