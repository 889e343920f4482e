import { copy, frobenius, gemm, scale } from '../kernel/blas';
import { allocate, type Block } from '../kernel/block';
import { type Rotation, rotateColumns } from '../kernel/rotation';
import { kernel, withScratch } from '../kernel/scratch';

const UPPER = 1;
const BOTH = 2;
const LOWER = 3;

/** Scales each column to length 1. */
export function normalizeColumns(a: Block): void {
  for (let j = 0; j < a.cols; j++) scale(1 / frobenius(a.col(j)), a.col(j));
}

/**
 * The block-diagonal matrix of the two halves' vectors in divide and conquer. It remembers which half each column
 * occupies, because skipping the zero blocks halves the cost of the product that joins them.
 */
export class JoinedBasis {
  private readonly support: Uint8Array;

  /** The first `half` columns of `vectors` are zero from row `half` on, and the others before it. */
  constructor(
    private readonly vectors: Block,
    private readonly half: number,
  ) {
    this.support = new Uint8Array(vectors.cols).fill(LOWER).fill(UPPER, 0, half);
  }

  rotate(i: number, j: number, rotation: Rotation): void {
    rotateColumns(this.vectors, i, j, rotation);
    if (this.support[i] === this.support[j]) return;
    this.support[i] = BOTH;
    this.support[j] = BOTH;
  }

  /** Replaces the leading columns with [columns `mixed`]·`weights`, followed by the columns `kept`. `weights` has contiguous columns. */
  recombine(mixed: readonly number[], weights: Block, kept: readonly number[]): void {
    const { vectors, half, support } = this;
    withScratch(() => {
      const order = mixed.map((_, p) => p).sort((p, q) => support[mixed[p]] - support[mixed[q]]);
      const sources = [...order.map((p) => mixed[p]), ...kept];
      const gathered = allocate(vectors.rows, sources.length);
      for (let j = 0; j < sources.length; j++) copy(vectors.col(sources[j]), gathered.col(j));
      const count = mixed.length;
      const sorted = allocate(count, count);
      const { heap } = kernel;
      for (let j = 0; j < count; j++) {
        const [from, to] = [weights.index(0, j), sorted.index(0, j)];
        for (let p = 0; p < count; p++) heap[to + p] = heap[from + order[p]];
      }
      const upperEnd = mixed.filter((j) => support[j] !== LOWER).length;
      const lowerStart = mixed.filter((j) => support[j] === UPPER).length;
      const { rows } = vectors;
      gemm(1, gathered.sub(0, half, 0, upperEnd), sorted.rowRange(0, upperEnd), 0, vectors.sub(0, half, 0, count));
      gemm(
        1,
        gathered.sub(half, rows, lowerStart, count),
        sorted.rowRange(lowerStart),
        0,
        vectors.sub(half, rows, 0, count),
      );
      copy(gathered.colRange(count), vectors.colRange(count, sources.length));
    });
  }
}

/** The positions of `values`, from the smallest value to the largest. */
export function ascendingOrder(values: Float64Array): number[] {
  return Array.from(values, (_, i) => i).sort((i, j) => values[i] - values[j]);
}

/** Puts column `order[j]` of A in place j. */
export function permuteColumns(a: Block, order: readonly number[]): void {
  withScratch(() => {
    const held = allocate(a.rows, order.length, a.isComplex);
    for (let j = 0; j < order.length; j++) copy(a.col(order[j]), held.col(j));
    copy(held, a.colRange(0, order.length));
  });
}
