// A real tridiagonal matrix with each diagonal entry split as dᵢ = excessᵢ ± lᵢ ± uᵢ. In a discretized second
// derivative the excess is tiny beside dᵢ, yet it decides the small eigenvalues, so it is never rounded into dᵢ.
import { EPSILON } from '../../core/floats';
import { newDoubles } from '../../core/limits';
import { scale } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { kernel } from '../../kernel/scratch';
import type { BandedMatrix } from '../../tensor/banded';

/** Row i holds `lower[i − 1]` and `upper[i]`, and so do the signs: dᵢ = excessᵢ + lowerSignᵢ₋₁·lᵢ + upperSignᵢ·uᵢ. */
export interface SplitMatrix {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly excess: Float64Array;
  readonly lowerSign: Int8Array;
  readonly upperSign: Int8Array;
  /** The largest (|lᵢ| + |uᵢ|)/|dᵢ|: at most 1 if the diagonal dominates the rows. */
  readonly spread: number;
}

/** Entries meant to balance their row exactly may miss by this much. */
export const DOMINANT_SPREAD = 1 + 8 * EPSILON;

/** The rounding error of sum = a + b, exactly (Knuth's two-sum). */
function sumError(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** For entries beside the diagonal, the signs that make them agree with their row's diagonal entry. */
function agreeingSigns(entries: Float64Array, middle: Float64Array, firstRow: number): Int8Array {
  const signs = new Int8Array(entries.length);
  for (let i = 0; i < signs.length; i++)
    signs[i] = entries[i] === 0 || entries[i] < 0 !== middle[i + firstRow] < 0 ? -1 : 1;
  return signs;
}

/** Splits a real tridiagonal matrix. With the signs of `partner`, the two excesses add as the matrices do. */
export function splitDiagonal(a: BandedMatrix, partner?: SplitMatrix): SplitMatrix {
  const n = a.shape[0];
  const doubles = (count: number): Float64Array => newDoubles(count, () => 'a diagonal of the matrix');
  const [lower, middle, upper] = [-1, 0, 1].map((k) => a.diagonals.get(k)?.data ?? doubles(n - Math.abs(k)));
  const lowerSign = partner?.lowerSign ?? agreeingSigns(lower, middle, 1);
  const upperSign = partner?.upperSign ?? agreeingSigns(upper, middle, 0);
  const excess = doubles(n);
  let spread = 0;
  for (let i = 0; i < n; i++) {
    const left = i > 0 ? lowerSign[i - 1] * lower[i - 1] : 0;
    const right = i < n - 1 ? upperSign[i] * upper[i] : 0;
    const sum = left + right;
    // Where the first difference cancels, it is exact.
    excess[i] = middle[i] - sum - sumError(left, right, sum);
    const ratio = (Math.abs(left) + Math.abs(right)) / Math.abs(middle[i]);
    if (ratio > spread) spread = ratio;
  }
  return { lower, upper, excess, lowerSign, upperSign, spread };
}

/** y ← sign·A·x for one real column, n ≥ 2. Neighbours are subtracted first, which is exact where x is smooth. */
function multiplyColumn(a: SplitMatrix, sign: number, x: number, xStride: number, y: number, yStride: number): void {
  const { heap } = kernel;
  const { lower, upper, excess, lowerSign, upperSign } = a;
  const last = excess.length - 1;
  let here = heap[x];
  let fromBefore = 0;
  for (let i = 0; i < last; i++) {
    const after = heap[x + (i + 1) * xStride];
    heap[y + i * yStride] = sign * (excess[i] * here + (fromBefore + upper[i] * (after + upperSign[i] * here)));
    fromBefore = lower[i] * (here + lowerSign[i] * after);
    here = after;
  }
  heap[y + last * yStride] = sign * (excess[last] * here + fromBefore);
}

/** Y ← A·X in difference form. */
export function multiplySplit(a: SplitMatrix, x: Block, y: Block): void {
  for (let j = 0; j < x.cols; j++) {
    const [from, to] = [x.col(j), y.col(j)];
    multiplyColumn(a, 1, from.re, x.rowStride, to.re, y.rowStride);
    if (x.isComplex) multiplyColumn(a, x.imSign * y.imSign, from.im, x.rowStride, to.im, y.rowStride);
  }
  if (y.isComplex && !x.isComplex) scale(0, y.imag);
}
