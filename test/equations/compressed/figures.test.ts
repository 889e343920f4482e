// Problems with known answers, after Shi, "Tensor Computations with Dimensionality Manipulations".
import { expect, test } from 'vitest';
import { banded, cp, diagonal, laplacian, modeProduct, solveTensorSylvester, toTucker, tt } from '../../../src';
import { seededRandom } from '../../../src/core/random';
import { random, relativeError } from '../../support/reference';

const ones = (shape) => cp([shape.map((n) => new Float64Array(n).fill(1))]);
const repeated = (count, item) => new Array(count).fill(item);
const cube = (n, entry) => ({
  shape: [n, n, n],
  data: Float64Array.from({ length: n ** 3 }, (_, p) => entry(Math.floor(p / n / n), Math.floor(p / n) % n, p % n, p)),
});

const POISSON = [
  { n: 63, steps: 22, rank: 11, size: 51.1525709708, centre: 0.2247677024697 },
  { n: 255, steps: 29, rank: 14, size: 409.378653694, centre: 0.2248460906574 },
  { n: 1023, steps: 36, rank: 16, size: 3275.10824574, centre: 0.2248509925163 },
];

test.each(POISSON)('Poisson with f = 1 on $n³', ({ n, steps, rank, size, centre }) => {
  const As = repeated(3, laplacian(n, 2 / (n + 1)));
  const F = ones([n, n, n]);
  const [swept, cored] = [F, toTucker(F)].map((given) => solveTensorSylvester(As, given));
  const fadi = solveTensorSylvester(As, F, { method: 'tt-fadi' });
  expect(swept).toMatchObject({ method: 'sweep', iterations: steps, x: { ranks: [rank, rank] } });
  expect(cored).toMatchObject({ method: 'tucker', iterations: steps, x: { ranks: [rank, rank, rank] } });
  expect(Math.max(...fadi.x.ranks)).toBeLessThanOrEqual(rank + 1);
  for (const { x } of [swept, cored, fadi]) {
    expect(Math.abs(x.norm() / size - 1)).toBeLessThan(1e-10);
    expect(Math.abs(x.get(repeated(3, (n - 1) / 2)) - centre)).toBeLessThan(1e-10);
  }
});

/**
 * The mean and the centre value of the solution for f = 1 on 63ᵈ points. As 1/λ = ∫ exp(−λt) dt, each is the integral of
 * the d-th power of that of the heat equation on one axis. The trapezoidal rule in ln t is exact to rounding.
 */
function exactPoisson(d) {
  const angles = Array.from({ length: 32 }, (_, j) => ((2 * j + 1) * Math.PI) / 128);
  const integral = (weight) => {
    const heat = (t) =>
      angles.reduce(
        (sum, a, j) => sum + (weight(a, j) * Math.exp(-t * (64 * Math.sin(a)) ** 2)) / (32 * Math.tan(a)),
        0,
      );
    const times = Array.from({ length: 1120 }, (_, k) => Math.exp(k / 20 - 50));
    return times.reduce((sum, t) => sum + (t * heat(t) ** d) / 20, 0);
  };
  return { mean: integral((a) => 1 / (63 * Math.tan(a))), centre: integral((_, j) => (-1) ** j) };
}

test.each([
  [10, 1.379221487302e-2, 1e-9],
  [50, 1.092868246472e-3, 2e-3],
  [100, 4.208859904176e-4, 0.2],
])('the mean and the centre of the Poisson solution in %d dimensions', (d, mean, centreError) => {
  const { x } = solveTensorSylvester(repeated(d, laplacian(63, 1 / 32)), ones(repeated(d, 63)));
  const exact = exactPoisson(d);
  expect(Math.abs(exact.mean / mean - 1)).toBeLessThan(1e-11);
  expect(Math.abs(x.mean() / exact.mean - 1)).toBeLessThan(1e-12);
  expect(Math.abs(x.get(repeated(d, 31)) / exact.centre - 1)).toBeLessThan(centreError);
  expect(Math.max(...x.ranks)).toBeLessThanOrEqual(15);
});

test('a manufactured solution of rank 2 in 30 dimensions comes back with rank 2', () => {
  const [d, K] = [30, laplacian(31, 1 / 16)];
  const exact = tt(repeated(d, 0).map((_, k) => random([k ? 2 : 1, 31, k < d - 1 ? 2 : 1], k)));
  const F = repeated(d, 0)
    .map((_, k) => modeProduct(exact, K, k))
    .reduce((total, term) => total.add(term).round());
  const { x } = solveTensorSylvester(repeated(d, K), F);
  expect(x.ranks).toEqual(repeated(d - 1, 2));
  expect(x.subtract(exact).norm() / exact.norm()).toBeLessThan(1e-11);
});

test('the Hilbert tensor solves a diagonal equation', () => {
  const A = diagonal(Array.from({ length: 100 }, (_, i) => i + 1 / 3));
  const { x } = solveTensorSylvester([A, A, A], ones([100, 100, 100]));
  expect(x.ranks).toEqual([15, 15]);
  expect(
    relativeError(
      x.toDense(),
      cube(100, (i, j, k) => 1 / (i + j + k + 1)),
    ),
  ).toBeLessThan(2e-11);
});

test('TT-fADI with a first rank of n/4', () => {
  const n = 100;
  const a = Float64Array.from({ length: n }, (_, i) => -1 + ((1 - 1 / (30 * n)) * i) / (n - 1));
  const { uniform } = seededRandom(1);
  const core = (left, right) => ({
    shape: [left, n, right],
    data: Float64Array.from({ length: left * n * right }, uniform),
  });
  const F = tt([core(1, 25), core(25, 2), core(2, 1)]);
  const { x } = solveTensorSylvester(repeated(3, diagonal(a)), F, { method: 'tt-fadi' });
  const { data } = F.toDense();
  expect(
    relativeError(
      x.toDense(),
      cube(n, (i, j, k, p) => data[p] / (a[i] + a[j] + a[k])),
    ),
  ).toBeLessThan(1e-10);
  expect(x.ranks[0]).toBe(100);
  expect(x.ranks[1]).toBeLessThanOrEqual(26);
});

/** The value at 0 of (1 − x²) times each normalized ultraspherical polynomial of order 3/2. */
function centreValues(count) {
  let value = 1;
  return Array.from({ length: count }, (_, j) => {
    if (j % 2) return 0;
    if (j > 0) value *= -(j + 1) / j;
    return value * Math.sqrt((j + 1.5) / ((j + 1) * (j + 2)));
  });
}

test.each([
  [16, 3e-7],
  [64, 1e-10],
  [256, 1e-10],
  [1024, 1e-10],
])('ultraspherical Poisson with %d terms a side', (N, error) => {
  const list = (length, entry) => Array.from({ length }, (_, j) => entry(j));
  const beside = list(
    N - 2,
    (j) => -Math.sqrt(((j + 1) * (j + 2) * (j + 3) * (j + 4)) / ((2 * j + 3) * (2 * j + 7))) / (2 * j + 5),
  );
  const M = banded(N, {
    [-2]: beside,
    0: list(N, (j) => (2 * (j + 1) * (j + 2)) / ((2 * j + 1) * (2 * j + 5))),
    2: beside,
  });
  const stiffness = diagonal(list(N, (j) => (j + 1) * (j + 2)));
  const F = cp([
    repeated(
      3,
      list(N, (j) => (j ? 0 : Math.sqrt(4 / 3))),
    ),
  ]);
  const { x } = solveTensorSylvester(repeated(3, stiffness), F, { mass: repeated(3, M) });
  const centre = [0, 1, 2].reduce((u, k) => modeProduct(u, [centreValues(N)], k), x).get([0, 0, 0]);
  expect(Math.abs(centre - 0.22485131931774)).toBeLessThan(error);
});
