import { ONE, over } from '../core/complex';
import { clearBelow, clone, gemm, moderate, scale, scaleByPowerOfTwo, splitPoint } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { nativeLu } from '../kernel/node/blas-factor';
import { kernel, withScratch } from '../kernel/scratch';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import { loadAnyMatrix, storeResult } from './boundary';
import { solveTriangular } from './triangular';

/** Exchanges row i of B with row `pivots[i]`, for each i in turn, or in reverse to undo that. */
function exchangeRows(b: Block, pivots: readonly number[], undo: boolean = false): void {
  const { heap } = kernel;
  for (const plane of b.isComplex ? [b.re, b.im] : [b.re]) {
    for (let j = 0; j < b.cols; j++) {
      const column = plane + j * b.colStride;
      for (let step = 0; step < pivots.length; step++) {
        const i = undo ? pivots.length - 1 - step : step;
        const here = column + i * b.rowStride;
        const there = column + pivots[i] * b.rowStride;
        const held = heap[here];
        heap[here] = heap[there];
        heap[there] = held;
      }
    }
  }
}

/**
 * Pivots on the largest entry of the first column and turns the entries below into multipliers. The size is the modulus:
 * by |re| + |im| the multipliers reach √2, which a weighted cyclic shift compounds from row to row.
 */
function eliminateColumn(a: Block): number[] {
  const { heap } = kernel;
  let pivot = 0;
  let largest = 0;
  for (let i = 0; i < a.rows; i++) {
    const re = heap[a.re + i * a.rowStride];
    const size = a.isComplex ? Math.hypot(re, heap[a.im + i * a.rowStride]) : Math.abs(re);
    if (size > largest) {
      pivot = i;
      largest = size;
    }
  }
  exchangeRows(a, [pivot]);
  scale(largest > 1e-300 ? over(ONE, a.entry(0, 0)) : 0, a.sub(1, a.rows, 0, 1));
  return [pivot];
}

/**
 * Overwrites A with L (unit diagonal left out) and U, and returns the row exchanges. The recursion of Toledo,
 * "Locality of reference in LU decomposition with partial pivoting", puts all cubic work in matrix products.
 */
export function factorLu(a: Block): number[] {
  const native = nativeLu(a);
  if (native) return native;
  const { rows, cols } = a;
  const count = Math.min(rows, cols);
  if (count <= 1) return count === 0 ? [] : eliminateColumn(a);
  const half = splitPoint(count);
  const first = factorLu(a.colRange(0, half));
  exchangeRows(a.colRange(half), first);
  const [upperRight, lowerLeft] = [a.sub(0, half, half, cols), a.sub(half, rows, 0, half)];
  solveTriangular(a.square(0, half), 'lower', upperRight, true);
  const rest = a.sub(half, rows, half, cols);
  gemm(-1, lowerLeft, upperRight, 1, rest);
  const second = factorLu(rest);
  exchangeRows(lowerLeft, second);
  return first.concat(second.map((pivot) => pivot + half));
}

/** B ← A⁻¹·B, or A⁻ᴴ·B, from the factors of a square A. */
export function solveLu(factors: Block, pivots: readonly number[], b: Block, adjoint: boolean = false): void {
  if (!adjoint) exchangeRows(b, pivots);
  solveTriangular(adjoint ? factors.h : factors, 'lower', b, !adjoint);
  solveTriangular(adjoint ? factors.h : factors, 'upper', b, adjoint);
  if (adjoint) exchangeRows(b, pivots, true);
}

/** Row i of l·u is row `permutation[i]` of A. */
export interface LuResult {
  /** Unit lower triangular, m×min(m, n). */
  l: Tensor;
  /** Upper triangular, min(m, n)×n. A singular A leaves zeros or tiny entries on its diagonal. */
  u: Tensor;
  permutation: number[];
}

/**
 * The LU factorization of an m×n matrix with partial pivoting. Costs ⅔n³ flops when square.
 * Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function lu(A: TensorInput): LuResult {
  return withScratch(() => {
    const a = loadAnyMatrix(A, 3);
    const exponent = moderate(a);
    const pivots = factorLu(a);
    const permutation = Array.from({ length: a.rows }, (_, i) => i);
    const l = clone(a.colRange(0, pivots.length));
    const u = a.rowRange(0, pivots.length);
    pivots.forEach((pivot, i) => {
      [permutation[i], permutation[pivot]] = [permutation[pivot], permutation[i]];
      l.set(i, i, 1);
    });
    clearBelow(l.t);
    clearBelow(u);
    scaleByPowerOfTwo(-exponent, u);
    return { l: storeResult(l), u: storeResult(u), permutation };
  });
}
