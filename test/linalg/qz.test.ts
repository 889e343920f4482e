import fc from 'fast-check';
import { expect, test } from 'vitest';
import { qz } from '../../src/linalg';
import { EPS, expectError, oddSize, onEveryBackend, seeds } from '../support';
import { generalFamilies, hermitianFamilies } from '../support/matrices';
import {
  distance,
  entryOf,
  eye,
  matrixOf,
  orthogonalityLoss,
  randomOrthogonal,
  scaledBy,
  size,
  times,
} from '../support/reference';

const families = { ...generalFamilies, identity: eye, geometric: hermitianFamilies.geometric };
const sizeBelow = (a, band) => size(matrixOf(...a.shape, (i, j) => (i > j + band ? entryOf(a, i, j) : 0), true));

function expectForm(a, b, complex) {
  const n = a.shape[0];
  const { q, z, s, t } = qz(a, b, { complex });
  expect(distance(times(a, z), times(q, s))).toBeLessThanOrEqual(10 * EPS * Math.sqrt(n + 4) * size(a));
  expect(distance(times(b, z), times(q, t))).toBeLessThanOrEqual(10 * EPS * Math.sqrt(n + 4) * size(b));
  expect(orthogonalityLoss(q) + orthogonalityLoss(z)).toBeLessThanOrEqual(30 * EPS * n);
  expect(sizeBelow(t, 0) + sizeBelow(s, s.imag ? 0 : 1)).toBe(0);
  for (let i = 2; i < n; i++) expect(s.get([i, i - 1]) === 0 || s.get([i - 1, i - 2]) === 0).toBe(true);
}

onEveryBackend('qz', () => {
  test.each(Object.entries(families))('of a %s matrix with any other', (_, family) => {
    const other = fc.constantFrom(...Object.keys(families));
    const scales = fc.constantFrom(1, 1e-150, 1e150, 1e-19, 1e19);
    const kinds = fc.constantFrom([], [], [1], [0, 1], [0, 0, 1]);
    const property = fc.property(oddSize, other, seeds, kinds, scales, (n, name, seed, complex, scale) => {
      expectForm(
        scaledBy(family(n, seed, !!complex[0]), scale),
        families[name](n, seed + 7, !!complex[1]),
        !!complex[2],
      );
    });
    fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 4 });
  });

  test('finds real, complex and infinite eigenvalues', () => {
    const rows = [
      [1, 2, 5, 1],
      [-2, 1, 0, 1],
      [0, 0, 3, 1],
      [0, 0, 0, 1],
    ];
    const hide = (entry) => times(randomOrthogonal(4, 1), matrixOf(4, 4, entry), randomOrthogonal(4, 2));
    const { alpha, beta } = qz(
      hide((i, j) => rows[i][j]),
      hide((i, j) => (i === j && i < 3 ? 2 : 0)),
    );
    const shown = Array.from(beta.data, (b, i) =>
      b < 1e-14 ? '∞' : [alpha.data[i], alpha.imag[i]].map((x) => Math.round((1e12 * x) / b) / 1e12).join(),
    );
    expect(shown.sort()).toEqual(['0.5,-1', '0.5,1', '1.5,0', '∞']);
  });
});

test('size 0, and bad input', () => {
  expect(qz([], []).alpha.shape).toEqual([0]);
  expectError(() => qz(eye(2), eye(3)), 'SHAPE', /B must be 2×2 to match A, but is 3×3/);
  expectError(() => qz([[1]], [[Number.NaN]]), 'NOT_FINITE', /B\[0\]\[0\]/);
});
