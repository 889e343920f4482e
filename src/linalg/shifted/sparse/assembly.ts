// Builds each front from entries of the matrix and from the Schur complements that its children left.
import { newDoubles } from '../../../core/limits';
import { clear } from '../../../kernel/blas';
import type { Block } from '../../../kernel/block';
import { kernel } from '../../../kernel/scratch';
import type { SparseMatrix } from '../../../tensor/sparse';
import type { Analysis } from './analysis';

/** A Schur complement that waits for its parent. */
interface Complement {
  readonly size: number;
  /** How many of its first rows and columns should have been eliminated, but had no good pivot. */
  readonly delayed: number;
  /** Where its row labels and its column labels are in scratch memory. */
  readonly rowLabels: number;
  readonly colLabels: number;
  /** Where its entries are on the stack. */
  readonly at: number;
}

/**
 * The work arrays of one pattern, which serve all its factorizations. With `lowerOnly`, fronts are Hermitian and only
 * their lower triangles count. The stack lies outside scratch memory, which thus holds little but the factors.
 */
export class Assembler {
  private lowerOnly = false;
  private waiting: Complement[] = [];
  private stack: Float64Array = new Float64Array(0);
  private stackTop = 0;
  /** Where each row and column of the matrix is in the current front. */
  private readonly rowPlace: Int32Array;
  private readonly colPlace: Int32Array;
  /** The same for the rows of one complement. */
  private readonly targets: Int32Array;

  constructor(readonly analysis: Analysis) {
    [this.rowPlace, this.colPlace, this.targets] = [0, 1, 2].map(() => new Int32Array(analysis.pivots.items.length));
  }

  /** Begins a factorization. */
  restart(lowerOnly: boolean): void {
    [this.lowerOnly, this.waiting, this.stackTop] = [lowerOnly, [], 0];
  }

  /** How many pivots the children of front s, which must be next, have left to it. */
  delayedTo(s: number): number {
    const { waiting } = this;
    let count = 0;
    for (let c = waiting.length - this.analysis.childCounts[s]; c < waiting.length; c++) count += waiting[c].delayed;
    return count;
  }

  /** Fills front s, and its labels: its own pivots, then the delayed ones, then its border. */
  assemble(s: number, matrix: SparseMatrix, front: Block, rowLabels: number, colLabels: number): void {
    const { waiting } = this;
    const firstChild = waiting.length - this.analysis.childCounts[s];
    this.label(s, firstChild, rowLabels, this.rowPlace, true);
    this.label(s, firstChild, colLabels, this.colPlace, false);
    clear(front.re, front.rows * front.rows);
    this.addEntries(s, matrix.columns, matrix.values, front.re, front.rows);
    if (front.isComplex) clear(front.im, front.rows * front.rows);
    if (matrix.imag) this.addEntries(s, matrix.columns, matrix.imag, front.im, front.rows);
    while (waiting.length > firstChild) {
      const child = waiting.pop() as Complement;
      const next = this.addComplement(child, child.at, front.re, front.rows);
      if (front.isComplex) this.addComplement(child, next, front.im, front.rows);
      this.stackTop = child.at;
    }
  }

  /** Keeps what is left of a front after `count` pivots, for its parent. */
  keep(front: Block, count: number, delayed: number, rowLabels: number, colLabels: number): void {
    const size = front.rows - count;
    if (size === 0) return;
    const at = this.stackTop;
    const needed = at + size * size * (front.isComplex ? 2 : 1);
    if (needed > this.stack.length) {
      const larger = newDoubles(Math.ceil(1.25 * needed), 'the updates of the sparse factorization');
      larger.set(this.stack.subarray(0, at));
      this.stack = larger;
    }
    this.waiting.push({ size, delayed, rowLabels: rowLabels + count, colLabels: colLabels + count, at });
    const corner = count * (front.rows + 1);
    this.push(front.re + corner, size, front.rows);
    if (front.isComplex) this.push(front.im + corner, size, front.rows);
  }

  private label(s: number, firstChild: number, labels: number, place: Int32Array, ofRows: boolean): void {
    const { heap } = kernel;
    const { pivots, borders } = this.analysis;
    let at = labels;
    for (let p = pivots.start[s]; p < pivots.start[s + 1]; p++) heap[at++] = pivots.items[p];
    for (let c = firstChild; c < this.waiting.length; c++) {
      const { delayed, rowLabels, colLabels } = this.waiting[c];
      for (let i = 0; i < delayed; i++) heap[at++] = heap[(ofRows ? rowLabels : colLabels) + i];
    }
    for (let p = borders.start[s]; p < borders.start[s + 1]; p++) heap[at++] = borders.items[p];
    for (let p = labels; p < at; p++) place[heap[p] | 0] = p - labels;
  }

  private addEntries(s: number, columns: Int32Array, values: Float64Array, plane: number, stride: number): void {
    const { heap } = kernel;
    const { entries, entryRows } = this.analysis;
    for (let p = entries.start[s]; p < entries.start[s + 1]; p++) {
      const entry = entries.items[p];
      heap[plane + this.rowPlace[entryRows[entry]] + stride * this.colPlace[columns[entry]]] = values[entry];
    }
  }

  /** Adds one plane, which starts at `from` on the stack, and returns where it ends. */
  private addComplement(
    { size, rowLabels, colLabels }: Complement,
    from: number,
    plane: number,
    stride: number,
  ): number {
    const { heap } = kernel;
    const { stack, targets, lowerOnly } = this;
    for (let i = 0; i < size; i++) targets[i] = this.rowPlace[heap[rowLabels + i] | 0];
    let at = from;
    for (let j = 0; j < size; j++) {
      const column = plane + stride * this.colPlace[heap[colLabels + j] | 0];
      for (let i = lowerOnly ? j : 0; i < size; i++) heap[column + targets[i]] += stack[at++];
    }
    return at;
  }

  private push(corner: number, size: number, stride: number): void {
    const { heap } = kernel;
    const { stack, lowerOnly } = this;
    let at = this.stackTop;
    for (let j = 0; j < size; j++) {
      const column = corner + j * stride;
      for (let p = lowerOnly ? column + j : column; p < column + size; p++) stack[at++] = heap[p];
    }
    this.stackTop = at;
  }
}
