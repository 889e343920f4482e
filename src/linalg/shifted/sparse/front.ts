// Partial factorizations of one dense front. Each leaves lower trapezoids whose diagonals hold the reciprocals of the true
// ones, and the Schur complement in the trailing block.
import { modulus, ONE, over } from '../../../core/complex';
import { combine, copy, gemm, gemmLower, splitPoint, swapColumns } from '../../../kernel/blas';
import type { Block } from '../../../kernel/block';
import { kernel } from '../../../kernel/scratch';
import { tuning } from '../../../kernel/tuning';

function choleskyColumns(a: Block): boolean {
  const { rows, cols } = a;
  if (cols > Math.min(16, tuning.reflectorBlock)) {
    const half = splitPoint(cols);
    if (!choleskyColumns(a.colRange(0, half))) return false;
    const beside = a.sub(half, cols, 0, half);
    gemmLower(-1, beside, beside.h, a.sub(half, cols, half, cols));
    gemm(-1, a.sub(cols, rows, 0, half), beside.h, 1, a.sub(cols, rows, half, cols));
    return choleskyColumns(a.sub(half, rows, half, cols));
  }
  return kernel.routines.choleskyPanel(rows, cols, a.re, a.colStride, a.isComplex ? a.im - a.re : 0) === cols;
}

/** Eliminates the first `count` nodes of a Hermitian front, in its lower triangle. False if a pivot is not positive. */
export function eliminateDefinite(front: Block, count: number): boolean {
  if (!choleskyColumns(front.colRange(0, count))) return false;
  const below = front.sub(count, front.rows, 0, count);
  gemmLower(-1, below, below.h, front.square(count));
  return true;
}

/** The row, from `from` to `to`, of the largest entry of a column, and its size. */
function largestEntry(column: Block, from: number, to: number): { row: number; size: number } {
  const { heap } = kernel;
  const { re, im, isComplex } = column;
  let row = from;
  let size = 0;
  for (let i = from; i < to; i++) {
    let here = Math.abs(heap[re + i]);
    // The sum of both parts only screens: as the measure, it would let multipliers reach √2 at every step.
    if (isComplex && here + Math.abs(heap[im + i]) > size) here = modulus({ re: here, im: heap[im + i] });
    if (here > size) {
      row = i;
      size = here;
    }
  }
  return { row, size };
}

/**
 * Crout's step k: brings column k up to date with the pivots from `pending` on, and if it has a good pivot, row k too.
 * Returns the size of that row of U, or 0 and leaves the front as it was.
 */
function tryPivot(front: Block, upper: Block, labels: Block, pending: number, k: number, threshold: number): number {
  const m = front.rows;
  const spare = upper.sub(k, m, k, k + 1);
  const column = front.sub(k, m, k, k + 1);
  copy(column, spare);
  if (k > pending) gemm(-1, front.sub(k, m, pending, k), upper.sub(k, k + 1, pending, k).t, 1, spare);
  const { row, size } = largestEntry(spare, 0, upper.cols - k);
  if (!(size > 1e-300 && size >= threshold * largestEntry(spare, upper.cols - k, m - k).size)) return 0;
  const pivot = spare.entry(row, 0);
  const reciprocal = front.isComplex ? over(ONE, pivot) : 1 / pivot.re;
  combine(reciprocal, spare, 0, column);
  if (row > 0) {
    swapColumns(front.t, k, k + row);
    swapColumns(labels.col(0).t, k, k + row);
  }
  copy(front.sub(k, k + 1, k, m).t, spare);
  if (k > pending) gemm(-1, upper.sub(k, m, pending, k), front.sub(k, k + 1, pending, k).t, 1, spare);
  const rowSize = Math.max(size, largestEntry(spare, 1, m - k).size);
  front.set(k, k, 1);
  upper.set(k, k, reciprocal);
  return rowSize;
}

/**
 * LU elimination among the first `upper.cols` rows and columns of a front, with pivots of at least `threshold` times the
 * largest entry in their column. L takes the front's first columns and Uᵀ goes to `upper`. The two columns of `labels`
 * name the rows and the columns, and move with them. Returns the number of pivots and the largest entry of U.
 */
export function eliminatePivoted(
  front: Block,
  upper: Block,
  labels: Block,
  threshold: number,
): { count: number; largest: number } {
  const m = front.rows;
  const ready = upper.cols;
  let done = 0;
  let pending = 0;
  let largest = 0;
  const update = (top: number, bottom: number, left: number, right: number, from: number): void => {
    if (top === bottom || left === right || from === done) return;
    const [l, u] = [front.sub(top, bottom, from, done), upper.sub(left, right, from, done).t];
    gemm(-1, l, u, 1, front.sub(top, bottom, left, right));
  };
  // The block of the border is not searched, so it waits for one large product at the end.
  const catchUp = (): void => {
    update(done, m, done, ready, pending);
    update(done, ready, ready, m, pending);
    pending = done;
  };
  // A column that fails may pass after later pivots, so the search repeats while it finds any.
  for (let before = -1; before < done && done < ready; ) {
    before = done;
    for (let untried = ready; done < untried; ) {
      const size = tryPivot(front, upper, labels, pending, done, threshold);
      if (size > 0) {
        largest = Math.max(largest, size);
        if (++done - pending === tuning.reflectorBlock) catchUp();
        continue;
      }
      untried--;
      swapColumns(front, done, untried);
      swapColumns(upper.colRange(0, done).t, done, untried);
      swapColumns(labels.col(1).t, done, untried);
    }
  }
  catchUp();
  update(ready, m, ready, m, 0);
  return { count: done, largest };
}
