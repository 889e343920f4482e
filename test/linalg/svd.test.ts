import fc from 'fast-check';
import { expect, test } from 'vitest';
import { svd } from '../../src/linalg';
import { EPS, expectError, oddSize, onEveryBackend, seeds } from '../support';
import { generalFamilies, hermitianFamilies } from '../support/matrices';
import {
  adjoint,
  distance,
  entryOf,
  matrixOf,
  orthogonalityLoss,
  randomOrthogonal,
  scaledBy,
  size,
  times,
} from '../support/reference';

const families = { ...generalFamilies, clustered: hermitianFamilies.clustered, geometric: hermitianFamilies.geometric };

function expectSvd(a, full) {
  const [m, n] = a.shape;
  const k = Math.min(m, n);
  const { u, values, v } = svd(a, { full });
  expect([u.shape, values.shape, v.shape]).toEqual([[m, full ? m : k], [k], [n, full ? n : k]]);
  const middle = matrixOf(u.shape[1], v.shape[1], (i, j) => (i === j ? values.data[i] : 0));
  const bound = 10 * EPS * Math.sqrt(m + n) * size(a);
  expect(distance(times(u, middle, adjoint(v)), a)).toBeLessThanOrEqual(bound);
  expect(orthogonalityLoss(u) + orthogonalityLoss(v)).toBeLessThanOrEqual(10 * EPS * (m + n));
  expect(values.data.every((x, i) => x >= (values.data[i + 1] ?? 0))).toBe(true);
  expect(distance(svd(a, { vectors: false }).values, values)).toBeLessThanOrEqual(bound);
}

onEveryBackend('svd', () => {
  test.each(Object.entries(families))('of %s matrices', (_, family) => {
    const scales = fc.constantFrom(1, 1e-150, 1e150, 1e-19);
    const property = fc.property(
      oddSize,
      oddSize,
      seeds,
      fc.boolean(),
      fc.boolean(),
      scales,
      (m, n, seed, complex, full, scale) => {
        const square = family(Math.max(m, n), seed, complex);
        expectSvd(
          scaledBy(
            matrixOf(m, n, (i, j) => entryOf(square, i, j), complex),
            scale,
          ),
          full,
        );
      },
    );
    fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 4 });
    expectSvd(family(101, 1, false), false);
  });

  test('finds prescribed singular values', () => {
    const exact = Float64Array.from({ length: 40 }, (_, i) => 0.5 ** (i >> 1));
    const a = times(
      randomOrthogonal(67, 1, true),
      matrixOf(67, 40, (i, j) => (i === j ? exact[i] : 0)),
      randomOrthogonal(40, 2),
    );
    expect(distance(svd(a).values, { shape: [40], data: exact })).toBeLessThan(20 * EPS);
  });
});

test('thin and full factors of a row, and of nothing', () => {
  expect(svd([[1, 2, 2]]).values.data[0]).toBeCloseTo(3, 14);
  for (const full of [false, true]) {
    expectSvd(
      matrixOf(1, 3, (_, j) => (j ? 2 : 1)),
      full,
    );
    expectSvd(
      matrixOf(0, 3, () => 0),
      full,
    );
  }
});

test('bad input is named', () => {
  expectError(() => svd([[1, Number.POSITIVE_INFINITY]]), 'NOT_FINITE', /A\[0\]\[1\] is Infinity/);
  expectError(
    () =>
      svd(
        matrixOf(40_000, 1, () => 1),
        { full: true },
      ),
    'TOO_LARGE',
    /SVD of A \(40000×1\)/,
  );
});
