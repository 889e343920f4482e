// Ill-posed problems, and Tikhonov's solution from the definition.
import { gaussianBlur, kroneckerOperator, solveSylvester } from '../../../src';
import {
  adjoint,
  diagonalOf,
  eye,
  matrixOf,
  random,
  randomOrthogonal,
  scaledBy,
  size,
  sum,
  times,
} from '../../support/reference';

export const operatorOf = (a) => kroneckerOperator([[a, [[1]]]]);

/** F with seeded noise of `level` times its norm, and the noise relative to the result. */
export function withNoise(clean, level, seed = 7) {
  const error = random(clean.shape, seed, !!clean.imag);
  const f = sum(clean, error, (level * size(clean)) / size(error));
  return { f, noise: (level * size(clean)) / size(f) };
}

/** A matrix whose singular values fall from 1 to `smallest`, and noisy data as a column. */
export function graded(rows, cols, { smallest = 1e-6, level = 0.01, seed = 1, complex = false } = {}) {
  const last = Math.max(1, Math.min(rows, cols) - 1);
  const values = matrixOf(rows, cols, (i, j) => (i === j ? smallest ** (i / last) : 0));
  const a = times(randomOrthogonal(rows, seed, complex), values, randomOrthogonal(cols, seed + 1, complex));
  return { a, operator: operatorOf(a), ...withNoise(times(a, random([cols, 1], seed + 2, complex)), level, seed + 3) };
}

export const diagonalOperator = (...values) => operatorOf(diagonalOf({ data: Float64Array.from(values) }));

/** The direct solution of AᴴA X + λX = AᴴF. */
export const denseTikhonov = (a, f, lambda) =>
  solveSylvester(times(adjoint(a), a), scaledBy(eye(f.shape[1]), lambda), times(adjoint(a), f)).x;

export function blurredPicture(n, level) {
  const blur = gaussianBlur(n, 1.5);
  const operator = kroneckerOperator([[blur, blur]]);
  const picture = matrixOf(n, n, (i, j) => (i > n / 3 && j > n / 2 ? 2 : 1) + Math.sin((40 * i * j) / n ** 2));
  return { operator, picture, ...withNoise(operator.apply(picture), level) };
}
