import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';
import { clearBelow, gemmLower, splitPoint } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { nativeCholesky } from '../kernel/node/blas-factor';
import { withScratch } from '../kernel/scratch';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import { loadHermitian, storeResult } from './boundary';
import { solveTriangular } from './triangular';

/**
 * Overwrites the lower triangle of Hermitian A with the L of A = L·Lᴴ. Returns how many columns succeeded:
 * all of them exactly when A is positive definite.
 */
export function factorCholesky(a: Block): number {
  const native = nativeCholesky(a);
  if (native !== undefined) return native;
  const n = a.rows;
  if (n <= 1) {
    if (n === 0 || !(a.at(0, 0) > 0)) return 0;
    a.set(0, 0, Math.sqrt(a.at(0, 0)));
    return 1;
  }
  const half = splitPoint(n);
  const done = factorCholesky(a.square(0, half));
  if (done < half) return done;
  const below = a.sub(half, n, 0, half);
  solveTriangular(a.square(0, half), 'lower', below.h);
  gemmLower(-1, below, below.h, a.square(half));
  return half + factorCholesky(a.square(half));
}

/** A = l·lᴴ. */
export interface CholeskyResult {
  /** Lower triangular, with a positive diagonal. */
  l: Tensor;
}

/**
 * The Cholesky factorization of a symmetric or Hermitian positive definite matrix. Costs ⅓n³ flops.
 * Throws `SINGULAR` if A is not positive definite, `SHAPE` if it is not Hermitian, `NOT_FINITE` and `TOO_LARGE`.
 */
export function cholesky(A: TensorInput): CholeskyResult {
  return withScratch(() => {
    const a = loadHermitian(A, 2, true);
    const diagonal = new Float64Array(a.rows).map((_, i) => a.at(i, i));
    const done = factorCholesky(a);
    // A pivot that is all rounding error passed by luck.
    const order = 1 + diagonal.findIndex((entry, i) => i >= done || a.at(i, i) ** 2 <= 2 * EPSILON * entry);
    if (order > 0) {
      throw new KronsolveError(
        'SINGULAR',
        `A must be positive definite, but its leading ${order}×${order} block is not`,
      );
    }
    clearBelow(a.t);
    return { l: storeResult(a) };
  });
}
