import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gaussianBlur, uniformBlur } from '../../src';
import { svd } from '../../src/linalg';
import { expectError } from '../support';
import { distance, matrixOf, times, transposed } from '../support/reference';

test.each([
  ['reflect', [2, 1, 1, 2, 3, 4, 4, 3]],
  ['nearest', [1, 1, 1, 2, 3, 4, 4, 4]],
  ['periodic', [3, 4, 1, 2, 3, 4, 1, 2]],
  ['zero', [0, 0, 1, 2, 3, 4, 0, 0]],
  ['unknown', [7, 9, 1, 2, 3, 4, 5, 8]],
])('the boundary %s continues 1, 2, 3, 4 as %j', (boundary, padded) => {
  const pixels = boundary === 'unknown' ? padded : [1, 2, 3, 4];
  const signal = matrixOf(pixels.length, 1, (i) => pixels[i]);
  const means = matrixOf(4, 1, (i) => padded.slice(i, i + 5).reduce((a, b) => a + b) / 5);
  expect(distance(times(uniformBlur(4, 2, { boundary }).toDense(), signal), means)).toBeLessThan(1e-14);
});

test('an even grey stays as it is, also where the blur is wider than the picture', () => {
  const boundaries = fc.constantFrom(undefined, 'nearest', 'periodic', 'unknown');
  const sigmas = fc.constantFrom(1e-200, 0.3, 1, 2.5, 20);
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 23 }), sigmas, boundaries, (n, sigma, boundary) => {
      for (const blur of [gaussianBlur(n, sigma, { boundary }), uniformBlur(n, Math.floor(sigma), { boundary })]) {
        for (const row of blur.toArray()) expect(row.reduce((a, b) => a + b)).toBeCloseTo(1, 13);
        if (!boundary) expect(distance(blur.toDense(), transposed(blur.toDense()))).toBeLessThan(1e-14);
      }
    }),
  );
});

test('a Gaussian blur spreads a point to the variance sigma²', () => {
  const row = gaussianBlur(41, 3).toArray()[20];
  expect(row.reduce((total, weight, j) => total + weight * (j - 20) ** 2, 0)).toBeCloseTo(9, 1);
});

// Equations (29) and (30), and Example 5, of Beik, Jbilou, Najafi-Kalyani and Reichel.
test('without normalization they are the published Toeplitz matrices', () => {
  const plain = { boundary: 'zero', normalize: false };
  const gaussian = gaussianBlur(576, 2, { radius: 7, ...plain });
  expect(gaussian.get([0, 2])).toBeCloseTo(Math.exp(-0.5) / (2 * Math.sqrt(2 * Math.PI)), 15);
  expect(gaussian.get([0, 8])).toBe(0);
  const { data: values } = svd(gaussian, { vectors: false }).values;
  expect(values[0] / values[575] / 1.79e6).toBeCloseTo(1, 2);
  expect(uniformBlur(5, 2, plain).toArray()[0]).toEqual([1 / 3, 1 / 3, 1 / 3, 0, 0]);
});

test.each([
  [() => gaussianBlur(-1, 1), 'OPTION', /n must be/],
  [() => gaussianBlur(4, 0), 'OPTION', /sigma must be/],
  [() => gaussianBlur(4, 1e300), 'OPTION', /sigma must be/],
  [() => gaussianBlur(4, Number.NaN), 'NOT_FINITE', /sigma/],
  [() => gaussianBlur(4, 1, { radius: 1.5 }), 'OPTION', /radius must be/],
  [() => gaussianBlur(4, 1, { boundary: 'wrap' }), 'OPTION', /one of reflect/],
  [() => gaussianBlur(1e9, 100), 'TOO_LARGE', /a blur of/],
  [() => uniformBlur(4, 0, { normalize: false }), 'OPTION', /radius must be/],
  [() => uniformBlur(4, 1, { radius: 2 }), 'OPTION', /unknown key/],
])('bad arguments, case %#', (call, code, message) => {
  expectError(call, code, message);
});
