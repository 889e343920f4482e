import { expect, test } from 'vitest';
import {
  banded,
  cp,
  diagonal,
  laplacian,
  modeProduct,
  solveTensorSylvester,
  tensor,
  toTT,
  toTucker,
} from '../../../src';
import { expectError } from '../../support';
import { diagonalOf, disguised, random, relativeError, scaledBy } from '../../support/reference';

const filled = (shape, value = 1) => cp([shape.map((n) => new Float64Array(n).fill(value))]);
const K = laplacian(31);
const F = filled([31, 31, 31]);
const solve = (options) => solveTensorSylvester([K, K, K], F, options);

test('a zero right-hand side gives zero in every format', () => {
  for (const convert of [(x) => x, toTT, toTucker]) {
    const result = solveTensorSylvester([K, K], convert(filled([31, 31], 0)));
    expect(result).toMatchObject({ residual: 0, converged: true, iterations: 0 });
    expect(result.x.norm()).toBe(0);
  }
  expect(solveTensorSylvester([K, laplacian(0)], filled([31, 0])).x.shape).toEqual([31, 0]);
});

test('leaves its inputs alone and repeats its answer', () => {
  const [A, given] = [K.toDense(), toTT(F)];
  const before = structuredClone([A, given.cores]);
  const [first, second] = [1, 2].map(() => solveTensorSylvester([A, A, A], given).x.cores);
  expect(first).toEqual(second);
  expect(structuredClone([A, given.cores])).toEqual(before);
});

test.each([
  [1e150, 1e-40],
  [1e-150, 1e40],
  [1e-150, 1e-100],
])('is right with coefficients times %d and factors times %d', (a, f) => {
  const A = scaledBy(K.toDense(), a);
  for (const convert of [toTT, toTucker]) {
    const { x, residual } = solveTensorSylvester([A, A, A], convert(filled([31, 31, 31], f)));
    expect(relativeError(x.scale(a / f / f / f).toDense(), solve().x.toDense())).toBeLessThan(2e-10);
    expect(residual).toBeLessThan(1e-7);
  }
});

test('solves where the norms are beyond double precision', () => {
  const d = 400;
  const sine = Array.from({ length: 63 }, (_, i) => 3 * Math.sin((Math.PI * (i + 1)) / 64));
  const given = cp([new Array(d).fill(sine)]);
  const { x, residual } = solveTensorSylvester(new Array(d).fill(laplacian(63)), given);
  expect(given.logNorm()).toBeGreaterThan(1000);
  expect(given.logNorm() - x.logNorm()).toBeCloseTo(Math.log(d * (128 * Math.sin(Math.PI / 128)) ** 2), 9);
  expect(residual).toBeLessThan(1e-10);
});

test('names overlapping spectra, and touching ones as singular', () => {
  const given = filled([2, 2]);
  expectError(() => solveTensorSylvester([diagonal([1, 4]), diagonal([-2, 5])], given), 'OPTION', /overlap.*schur/);
  expectError(() => solveTensorSylvester([diagonal([2, 4]), diagonal([-2, 5])], given), 'SINGULAR', /touch/);
  const spin = [
    [0, 1],
    [-1, 0],
  ];
  expectError(() => solveTensorSylvester([spin, scaledBy(tensor(spin), 2)], given), 'OPTION', /overlap/);
  const large = banded(5000, { [-1]: 1, 0: 0.5, 1: 2 });
  expectError(() => solveTensorSylvester([large, large], filled([5000, 5000])), 'OPTION', /overlap.*field of values/);
});

test('a rank above maxRank is an error that carries the truncated answer', () => {
  const { result } = expectError(() => solve({ maxRank: 3 }), 'NO_CONVERGENCE', /needs rank \d+.*maxRank 3/);
  expect(result).toMatchObject({ converged: false, x: { ranks: [3, 3] } });
  expect(relativeError(result.x.toDense(), solve().x.toDense())).toBeCloseTo(result.errorEstimate, 6);
  expect(solve({ maxRank: 3, allowUnconverged: true }).converged).toBe(false);
  expect(solve({ maxRank: 3, tol: 1e-2 }).converged).toBe(true);
});

test('too few shifts are an error', () => {
  const { result } = expectError(() => solve({ maxIterations: 3 }), 'NO_CONVERGENCE', /maxIterations allows 3/);
  expect(result.errorEstimate).toBeGreaterThan(relativeError(result.x.toDense(), solve().x.toDense()));
});

test('a tolerance that rounding errors put out of reach is an error, and the one advised is met', () => {
  const A = disguised(diagonalOf({ data: Float64Array.from({ length: 20 }, (_, i) => 4 ** i) }), 1);
  const given = filled([20, 20]);
  const { message } = expectError(() => solveTensorSylvester([A, A], given), 'NO_CONVERGENCE', /rounding errors/);
  const tol = Number(message.match(/use a tol of (\S+)/)[1]);
  const exact = solveTensorSylvester([A, A], given.toDense(), { refine: true }).x;
  expect(relativeError(solveTensorSylvester([A, A], given, { tol }).x.toDense(), exact)).toBeLessThan(tol);
});

test('onProgress sees each pass and can stop the run', () => {
  const A = banded(63, { [-1]: -4, 0: 2, 1: 2 });
  const seen = [];
  const onProgress = (progress) => seen.push(progress) < 1;
  const result = solveTensorSylvester([A, A, A], filled([63, 63, 63]), { onProgress });
  expect(result.converged).toBe(false);
  expect(seen).toEqual([{ iteration: result.iterations, residual: result.history[0] }]);
});

test("takes the user's spectra and shifted solves", () => {
  const values = Array.from({ length: 50 }, (_, i) => 1 + i * i);
  const operator = {
    shape: [50, 50],
    symmetric: true,
    apply: (X) => modeProduct(X, diagonal(values), 0),
    solveShifted: (shift, X) => modeProduct(X, diagonal(values.map((value) => 1 / (value + shift))), 0),
  };
  const given = filled([50, 31]);
  const exact = solveTensorSylvester([diagonal(values), K], given.toDense()).x;
  for (const spectra of [undefined, [[1, 2500], null]]) {
    expect(relativeError(solveTensorSylvester([operator, K], given, { spectra }).x.toDense(), exact)).toBeLessThan(
      1e-10,
    );
  }
});

test('names bad arguments', () => {
  expectError(() => solveTensorSylvester([K, K], F), 'SHAPE', /F is 31×31×31.*31×31/);
  expectError(() => solveTensorSylvester([K, K], filled([31, 31]), { method: 'tt-fadi' }), 'OPTION', /2 modes/);
  expectError(() => solve({ method: 'adi' }), 'OPTION', /sweep, tt-fadi, tucker/);
  expectError(() => solve({ tol: 0 }), 'OPTION', /tol/);
  expectError(() => solve({ maxRank: 0 }), 'OPTION', /maxRank/);
  expectError(() => solve({ mass: [K] }), 'SHAPE', /mass/);
  expectError(() => solve({ rank: 2 }), 'OPTION', /unknown key "rank"/);
  expect(solve({ check: false }).residual).toBeUndefined();
  const large = laplacian(10000);
  expectError(
    () => solveTensorSylvester([large, large, large], filled([1e4, 1e4, 1e4]), { method: 'schur' }),
    'TOO_LARGE',
    /10000/,
  );
});

/** An equation with diagonal coefficients, whose entries are [re, im], and F of rank 1: its solution is a quotient. */
function diagonalProblem(spectra, seed) {
  const shape = spectra.map(({ length }) => length);
  const F = cp([shape.map((n, k) => random([n], seed + k))]);
  const { data } = F.toDense();
  const exact = { shape, data: data.slice(), imag: data.slice() };
  const sums = spectra.reduce((all, values) => all.flatMap(([a, b]) => values.map(([c, d]) => [a + c, b + d])));
  for (const [p, [re, im]] of sums.entries()) {
    exact.data[p] *= re / (re * re + im * im);
    exact.imag[p] *= -im / (re * re + im * im);
  }
  const As = spectra.map((values) => diagonal(values.map(([re, im]) => (im === 0 ? re : { re, im }))));
  return { As, F, exact };
}

test.each([
  [1, 0.1],
  [3, 0.5],
  [30, 0.5],
  [30, 1e-4],
])('meets a loose tolerance for normal spectra %d times as high as they are far, at %d', (height, tol) => {
  for (const seed of [1, 3]) {
    const wedge = (k) =>
      Array.from(random([60], 10 * seed + k).data, (t, i) => [1, height * t].map((x) => x * 10 ** (i / 60)));
    const { As, F, exact } = diagonalProblem([wedge(0), wedge(1)], seed);
    expect(relativeError(solveTensorSylvester(As, F, { tol }).x.toDense(), exact)).toBeLessThan(tol);
  }
});

test('two passes that miss the same end of the spectrum confirm nothing', () => {
  const clusters = Array.from({ length: 40 }, (_, i) => [10 ** (12 * (0.9 * (i % 2) + i / 400)), 0]);
  const { As, F, exact } = diagonalProblem([clusters, clusters, clusters], 1);
  for (const maxIterations of [1, 2, 4, 8]) {
    expectError(() => solveTensorSylvester(As, F, { tol: 0.5, maxIterations }), 'NO_CONVERGENCE', /maxIterations/);
  }
  expect(relativeError(solveTensorSylvester(As, F, { tol: 0.5 }).x.toDense(), exact)).toBeLessThan(0.5);
});

test.each(['sweep', 'tucker', 'tt-fadi'] as const)(
  '%s finds a faint part of F that dominates the solution',
  (method) => {
    for (const [largest, faint, tol] of [
      [1e8, 1e-4, 0.5],
      [1e12, 1e-7, 0.1],
      [1e12, 1e-5, 1e-3],
    ]) {
      const values = [1, largest];
      const given = cp([
        [
          [faint, 1],
          [1, 1],
          [1, 1],
        ],
      ]);
      const exact = given.toDense();
      for (let p = 0; p < 8; p++) exact.data[p] /= values[p >> 2] + values[(p >> 1) & 1] + values[p & 1];
      const { x } = solveTensorSylvester(new Array(3).fill(diagonal(values)), given, { tol, method });
      expect(relativeError(x.toDense(), exact)).toBeLessThan(tol);
    }
  },
);
