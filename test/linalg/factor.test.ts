import fc from 'fast-check';
import { expect, test } from 'vitest';
import { laplacian } from '../../src';
import { cholesky, lu, matmul, qr } from '../../src/linalg';
import { EPS, expectError, oddSize, onEveryBackend, seeds } from '../support';
import {
  adjoint,
  distance,
  entryOf,
  eye,
  matrixOf,
  orthogonalityLoss,
  random,
  relativeError,
  scaledBy,
  size,
  sum,
  times,
} from '../support/reference';

const sizes = fc.oneof(oddSize, fc.constantFrom(0, 64, 65, 97));
const matrices = fc
  .tuple(sizes, sizes, seeds, fc.boolean(), fc.constantFrom(1, 1e-150, 1e150), fc.boolean())
  .map(([m, n, seed, complex, scale, rankTwo]) => {
    const a = rankTwo ? times(random([m, 2], seed, complex), random([2, n], seed + 1)) : random([m, n], seed, complex);
    return scaledBy(a, scale);
  });
const belowDiagonal = (a) => size(matrixOf(...a.shape, (i, j) => (i > j ? entryOf(a, i, j) : 0), true));

onEveryBackend('factorizations', () => {
  test('matmul equals the definition', () => {
    fc.assert(
      fc.property(matrices, sizes, fc.boolean(), (a, n, complex) => {
        const b = random([a.shape[1], n], 1, complex);
        expect(relativeError(matmul(a, b), times(a, b))).toBeLessThan(20 * EPS);
      }),
    );
  });

  test('matmul takes vectors and structured matrices', () => {
    expect(matmul([1, 2], [3, 4]).toArray()).toBe(11);
    expect(matmul([1, 2], laplacian(2, 1)).toArray()).toEqual([0, 3]);
    expect(matmul(laplacian(3, 1), [1, 2, 4]).toArray()).toEqual([0, -1, 6]);
  });

  test('lu reproduces the permuted matrix, with bounded multipliers', () => {
    fc.assert(
      fc.property(matrices, (a) => {
        const { l, u, permutation } = lu(a);
        const permuted = matrixOf(...a.shape, (i, j) => entryOf(a, permutation[i], j), !!a.imag);
        expect(relativeError(times(l, u), permuted)).toBeLessThan(50 * EPS);
        expect(belowDiagonal(u) + belowDiagonal(adjoint(l))).toBe(0);
        expect(l.data.every((x) => Math.abs(x) < 1.42)).toBe(true);
      }),
    );
  });

  test('qr, thin and full', () => {
    fc.assert(
      fc.property(matrices, fc.boolean(), (a, full) => {
        const [m, n] = a.shape;
        const { q, r } = qr(a, { full });
        expect(q.shape).toEqual([m, full ? m : Math.min(m, n)]);
        expect(relativeError(times(q, r), a)).toBeLessThan(20 * EPS);
        expect(orthogonalityLoss(q)).toBeLessThanOrEqual(10 * m * EPS);
        expect(belowDiagonal(r)).toBe(0);
      }),
    );
  });

  test('cholesky', () => {
    fc.assert(
      fc.property(sizes, seeds, fc.boolean(), fc.constantFrom(1, 1e-300, 1e300), (n, seed, complex, scale) => {
        const g = random([n, n], seed, complex);
        const a = scaledBy(sum(times(g, adjoint(g)), eye(n)), scale);
        const { l } = cholesky(a);
        expect(distance(times(l, adjoint(l)), a)).toBeLessThanOrEqual(10 * EPS * size(a));
        expect(belowDiagonal(adjoint(l))).toBe(0);
      }),
    );
  });
});

test('bad input is named', () => {
  for (const factor of [lu, qr, cholesky]) {
    expectError(() => factor([[Number.NaN]]), 'NOT_FINITE', /A\[0\]\[0\] is NaN/);
    expectError(() => factor([1, 2]), 'SHAPE', /A must be a (square )?matrix/);
  }
  expectError(() => cholesky(matrixOf(3, 3, (i, j) => (i === j ? 1 : 2))), 'SINGULAR', /leading 2×2 block/);
  expectError(() => cholesky(matrixOf(2, 2, () => 2)), 'SINGULAR', /leading 2×2 block/);
  expectError(
    () => cholesky(matrixOf(3, 3, (i, j) => (i + j === 0 ? 1e20 : i * j && 1 + (j - i) / 2))),
    'SHAPE',
    /A\[1\]\[2\] is 1.5/,
  );
  expectError(() => matmul([[1, 2]], [[1, 2]]), 'SHAPE', /A is 1×2 and B is 1×2/);
  expectError(() => matmul([[1e200]], [[1e200]]), 'NOT_FINITE', /overflows/);
});
