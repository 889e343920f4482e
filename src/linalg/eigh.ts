import { conjugate, scaled, times } from '../core/complex';
import { timesPowerOfTwo } from '../core/floats';
import { checkKeys, flag } from '../core/options';
import { clone, combine, copy, dot, gemm, gemmLower, hermitianProduct, moderate, product, scale } from '../kernel/blas';
import { allocate, type Block } from '../kernel/block';
import { nativeEigen } from '../kernel/node/blas-factor';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { checkOverflow } from '../tensor/entries';
import type { TensorInput } from '../tensor/input';
import { Tensor } from '../tensor/tensor';
import { loadHermitian, storeResult } from './boundary';
import { appendReflector, applyReflectors, newReflectors, type Reflectors } from './householder';
import { tridiagonalEigen, tridiagonalEigenvalues } from './tridiagonal-eigen';

/**
 * Reduces the first `width` columns of Hermitian A. Each reflector changes A by −v·wᴴ − w·vᴴ; those changes are
 * collected as the columns (v, w, v, w, …) and (w, v, w, v, …), and reach the rest of A in one product.
 */
function reducePanel(a: Block, width: number, q: Reflectors): void {
  const n = a.rows;
  const pairs = allocate(n, 2 * width, a.isComplex);
  const swapped = allocate(n, 2 * width, a.isComplex);
  for (let j = 0; j < width; j++) {
    gemm(-1, pairs.sub(j, n, 0, 2 * j), swapped.sub(j, j + 1, 0, 2 * j).h, 1, a.sub(j, n, j, j + 1));
    const { v, tau } = appendReflector(q, a.sub(j + 1, n, j, j + 1));
    const [left, right] = [pairs.rowRange(j + 1), swapped.rowRange(j + 1)];
    const w = left.col(2 * j + 1);
    hermitianProduct(a.square(j + 1), v, w);
    gemm(-1, left.colRange(0, 2 * j), product(right.colRange(0, 2 * j).h, v), 1, w);
    scale(tau, w);
    combine(scaled(times(conjugate(tau), dot(v, w)), -0.5), v, 1, w);
    copy(v, left.col(2 * j));
    copy(w, right.col(2 * j));
    copy(v, right.col(2 * j + 1));
  }
  gemmLower(-1, pairs.rowRange(width), swapped.rowRange(width).h, a.square(width));
}

/** Takes Hermitian A to real tridiagonal form Qᴴ·A·Q, destroying it. */
function tridiagonalize(a: Block): { d: Float64Array; e: Float64Array; q: Reflectors } {
  const count = Math.max(0, a.rows - 1);
  const q = newReflectors(count, count, a.isComplex);
  for (let start = 0; start < count; start += tuning.reflectorBlock) {
    withScratch(() => reducePanel(a.square(start), Math.min(tuning.reflectorBlock, count - start), q));
  }
  const d = new Float64Array(a.rows).map((_, i) => a.at(i, i));
  return { d, e: new Float64Array(count).map((_, i) => a.at(i + 1, i)), q };
}

/** The ascending eigenvalues and, if wanted, the eigenvectors of a Hermitian block with contiguous columns. Destroys it. */
export function hermitianEigen(a: Block, wantVectors: boolean): { values: Float64Array; vectors?: Block } {
  const native = nativeEigen(a, wantVectors);
  if (native) return native;
  const exponent = moderate(a);
  const unscaled = (values: Float64Array): Float64Array => values.map((x) => timesPowerOfTwo(x, -exponent));
  const { d, e, q } = tridiagonalize(a);
  if (!wantVectors) return { values: unscaled(tridiagonalEigenvalues(d, e)) };
  const inner = tridiagonalEigen(d, e);
  const vectors = a.isComplex ? clone(inner.vectors, true) : inner.vectors;
  applyReflectors(q, vectors);
  return { values: unscaled(inner.values), vectors };
}

/** A·vectors = vectors·diag(values). */
export interface EigenResult {
  /** A vector. */
  values: Tensor;
  /** Eigenvectors of length 1, as columns. */
  vectors: Tensor;
}

/**
 * The real, ascending eigenvalues and orthonormal eigenvectors of a symmetric or Hermitian matrix, by divide and conquer.
 * Costs about 4n³ flops, or 4n³/3 with `vectors: false`. Throws `SHAPE` if A is not Hermitian, `NOT_FINITE` and `TOO_LARGE`.
 */
export function eigh(A: TensorInput, options?: { vectors?: true }): EigenResult;
export function eigh(A: TensorInput, options: { vectors: boolean }): { values: Tensor; vectors?: Tensor };
export function eigh(A: TensorInput, options: { vectors?: boolean } = {}): { values: Tensor; vectors?: Tensor } {
  checkKeys(options, ['vectors']);
  const wantVectors = flag(options.vectors, 'vectors', true);
  return withScratch(() => {
    const found = hermitianEigen(loadHermitian(A, wantVectors ? 6 : 2), wantVectors);
    const values = checkOverflow(new Tensor([found.values.length], found.values));
    return found.vectors ? { values, vectors: storeResult(found.vectors) } : { values };
  });
}
