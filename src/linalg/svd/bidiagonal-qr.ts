// The implicit QR iteration of Golub and Kahan on an upper bidiagonal matrix with diagonal d and superdiagonal e.
import { KronsolveError } from '../../core/errors';
import { EPSILON, largestIn } from '../../core/floats';
import { scale } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { kernel } from '../../kernel/scratch';

/** Rotates columns i and j of `basis` so that (x, y) becomes (length, 0). Returns c, s and the length. */
function rotateOnto(x: number, y: number, basis: Block | undefined, i: number, j: number): [number, number, number] {
  const squares = x * x + y * y;
  const length = squares > 1e-280 ? Math.sqrt(squares) : Math.hypot(x, y);
  if (length < 1e-290) return [1, 0, x];
  if (basis) kernel.routines.rotate(basis.rows, basis.index(0, i), basis.index(0, j), 1, x / length, y / length);
  return [x / length, y / length, length];
}

/** Where column `end` has only its superdiagonal entry, rotates that up and out of the matrix. */
function clearColumn(d: Float64Array, e: Float64Array, lo: number, end: number, v: Block | undefined): void {
  let entry = e[end - 1];
  e[end - 1] = 0;
  for (let k = end - 1; k >= lo; k--) {
    const [c, s, length] = rotateOnto(d[k], entry, v, k, end);
    d[k] = length;
    if (k === lo) break;
    entry = -s * e[k - 1];
    e[k - 1] *= c;
  }
}

/** Where row `start` has only its superdiagonal entry, rotates that along and out of the matrix. */
function clearRow(d: Float64Array, e: Float64Array, start: number, last: number, u: Block | undefined): void {
  let entry = e[start];
  e[start] = 0;
  for (let k = start + 1; k <= last; k++) {
    const [c, s, length] = rotateOnto(d[k], entry, u, k, start);
    d[k] = length;
    if (k === last) break;
    entry = -s * e[k];
    e[k] *= c;
  }
}

/** One step on the block `lo` to `last`, shifted by the smaller singular value of its corner. */
function sweep(d: Float64Array, e: Float64Array, lo: number, last: number, u?: Block, v?: Block): void {
  const [p, q] = [Math.abs(d[last - 1]), Math.abs(d[last])];
  const shift = (2 * p * q) / (Math.hypot(p + q, e[last - 1]) + Math.hypot(p - q, e[last - 1]));
  let x = (d[lo] - shift) * (1 + shift / d[lo]);
  let bulge = e[lo];
  for (let k = lo; k < last; k++) {
    const [c, s, above] = rotateOnto(x, bulge, v, k, k + 1);
    if (k > lo) e[k - 1] = above;
    const [upper, lower] = [c * e[k] - s * d[k], c * d[k + 1]];
    const [rowC, rowS, length] = rotateOnto(c * d[k] + s * e[k], s * d[k + 1], u, k, k + 1);
    d[k] = length;
    x = e[k] = rowC * upper + rowS * lower;
    d[k + 1] = rowC * lower - rowS * upper;
    if (k + 1 === last) break;
    bulge = rowS * e[k + 1];
    e[k + 1] *= rowC;
  }
}

/**
 * Overwrites d with the singular values, in no order, and multiplies u and v by the singular vectors. If e is as long
 * as d, the matrix has one more column than rows, and v's last column becomes its null vector.
 */
export function iterateBidiagonal(d: Float64Array, e: Float64Array, u?: Block, v?: Block): void {
  const n = d.length;
  if (n > 0 && e.length === n) clearColumn(d, e, 0, n, v);
  // In a cluster the shift is itself a few ε off, and entries stop shrinking at that level.
  const noise = Math.max(1e-140, 4 * EPSILON * Math.max(largestIn(d), largestIn(e)));
  let stalled = 0;
  for (let last = n - 1; last > 0; ) {
    let lo = last;
    while (lo > 0 && Math.abs(e[lo - 1]) > noise) lo--;
    if (lo > 0) e[lo - 1] = 0;
    if (lo === last) {
      last--;
      stalled = 0;
      continue;
    }
    if (++stalled > 300 + n)
      throw new KronsolveError('NO_CONVERGENCE', 'the singular value iteration did not converge');
    let zero = last;
    while (zero >= lo && Math.abs(d[zero]) > noise) zero--;
    if (zero >= lo) d[zero] = 0;
    if (zero === last) clearColumn(d, e, lo, last, v);
    else if (zero >= lo) clearRow(d, e, zero, last, u);
    else sweep(d, e, lo, last, u, v);
  }
  for (let i = 0; i < n; i++) {
    if (d[i] < 0 && u) scale(-1, u.col(i));
    d[i] = Math.abs(d[i]);
  }
}
