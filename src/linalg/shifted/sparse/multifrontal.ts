// The numerical factorizations, after Duff and Reid, "The multifrontal solution of unsymmetric sets of linear equations".
// Each front is built on top of the factors so far, so that its first columns stay where they are as part of L.
import { EPSILON } from '../../../core/floats';
import { maxAbs } from '../../../kernel/blas';
import { Block } from '../../../kernel/block';
import { kernel } from '../../../kernel/scratch';
import type { SparseMatrix } from '../../../tensor/sparse';
import { type Analysis, lengthOf } from './analysis';
import type { Assembler } from './assembly';
import { eliminateDefinite, eliminatePivoted } from './front';
import type { FactorStorage } from './storage';

/** The part of L and of Uᵀ that one front gave, as `rows`×`pivots` panels in scratch memory. Cholesky has only L. */
export interface Panels {
  readonly rows: number;
  readonly pivots: number;
  readonly plane: number;
  readonly lower: number;
  readonly rowLabels: number;
  readonly upper: number;
  readonly colLabels: number;
}

/** The most storage in use at once if no pivot is delayed, for one triangular factor or two. */
function expectedStorage({ pivots, borders, childCounts }: Analysis, triangles: 1 | 2): number {
  let kept = 0;
  let most = 0;
  for (let s = 0; s < childCounts.length; s++) {
    const rows = lengthOf(pivots, s) + lengthOf(borders, s);
    kept += triangles * rows * (lengthOf(pivots, s) + 1);
    most = Math.max(most, kept + rows * lengthOf(borders, s));
  }
  return most;
}

/** S = L·Lᴴ, given the diagonal of S. Undefined unless S is positive definite. */
export function factorDefinite(
  matrix: SparseMatrix,
  diagonal: Float64Array,
  assembler: Assembler,
  storage: FactorStorage,
): Panels[] | undefined {
  const { analysis } = assembler;
  const factors: Panels[] = [];
  assembler.restart(true);
  storage.restart(expectedStorage(analysis, 1));
  for (let s = 0; s < analysis.childCounts.length; s++) {
    const pivots = lengthOf(analysis.pivots, s);
    const rows = pivots + lengthOf(analysis.borders, s);
    storage.makeRoom(rows * (rows + 1));
    const labels = storage.top;
    const lower = labels + rows;
    const front = storage.block(lower, rows, rows);
    assembler.assemble(s, matrix, front, labels, labels);
    if (!eliminateDefinite(front, pivots)) return undefined;
    for (let j = 0; j < pivots; j++) {
      // A pivot that is all rounding error passed by luck.
      const reciprocal = front.at(j, j);
      if (!(2 * EPSILON * (diagonal[kernel.heap[labels + j] | 0] * reciprocal) * reciprocal < 1)) return undefined;
    }
    assembler.keep(front, pivots, 0, labels, labels);
    storage.top = lower + rows * pivots;
    factors.push({ rows, pivots, plane: storage.plane, lower, rowLabels: labels, upper: lower, colLabels: labels });
  }
  return factors;
}

/**
 * P·S·Q = L·U, where a column with no pivot of `threshold` times its largest entry is delayed to the parent front.
 * Has no factors if S is singular, or once `largest`, the size of the entries of U, exceeds `mostAllowed`.
 */
export function factorPivoted(
  matrix: SparseMatrix,
  threshold: number,
  mostAllowed: number,
  assembler: Assembler,
  storage: FactorStorage,
): { factors?: Panels[]; largest: number } {
  const { analysis } = assembler;
  const factors: Panels[] = [];
  let largest = 0;
  assembler.restart(false);
  storage.restart(expectedStorage(analysis, 2));
  for (let s = 0; s < analysis.childCounts.length; s++) {
    const ready = lengthOf(analysis.pivots, s) + assembler.delayedTo(s);
    const rows = ready + lengthOf(analysis.borders, s);
    storage.makeRoom(rows * (2 + ready + rows));
    const rowLabels = storage.top;
    const colLabels = rowLabels + rows;
    const upper = colLabels + rows;
    const front = storage.block(upper + rows * ready, rows, rows);
    assembler.assemble(s, matrix, front, rowLabels, colLabels);
    const labels = new Block(rowLabels, rowLabels, rows, 2, 1, rows, 1).real;
    const found = eliminatePivoted(front, storage.block(upper, rows, ready), labels, threshold);
    const pivots = found.count;
    largest = Math.max(largest, found.largest);
    if (largest > mostAllowed || (pivots < ready && (rows === ready || hasZeroColumn(front, pivots, ready))))
      return { largest };
    assembler.keep(front, pivots, ready - pivots, rowLabels, colLabels);
    const lower = upper + rows * pivots;
    if (pivots < ready) {
      kernel.heap.copyWithin(lower, front.re, front.re + rows * pivots);
      if (front.isComplex) kernel.heap.copyWithin(lower + storage.plane, front.im, front.im + rows * pivots);
    }
    storage.top = lower + rows * pivots;
    factors.push({ rows, pivots, plane: storage.plane, lower, rowLabels, upper, colLabels });
  }
  return { factors, largest };
}

/** Whether a delayed column has vanished. No ancestor could find a pivot in it, and carrying it along would be costly. */
function hasZeroColumn(front: Block, from: number, to: number): boolean {
  for (let j = from; j < to; j++) if (maxAbs(front.sub(from, front.rows, j, j + 1)) === 0) return true;
  return false;
}
