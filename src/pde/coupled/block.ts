// The block Σₜ weightₜ·Tₜ of one mode: assembled, scaled and factored as a band in scratch memory.
import { KronsolveError } from '../../core/errors';
import { SMALLEST_NORMAL } from '../../core/floats';
import { kernel } from '../../kernel/scratch';
import type { Layout } from './layout';

/** The blocks of all modes. */
export interface Family {
  readonly layout: Layout;
  readonly count: number;
  /** The bands Tₜ. */
  readonly terms: readonly Float64Array[];
  /** Writes the weights of the terms in one block. */
  weigh(block: number, weights: Float64Array): void;
  /** The band of the inner products of the functions that the unknowns multiply. */
  readonly gram: Float64Array;
  /** A natural unit for each unknown. */
  readonly units: Float64Array;
  /** For each equation, a load of about unit size that misses no direction. */
  readonly probes: readonly Float64Array[];
}

/** R·M·C for a block M, in which the terms' magnitudes sum to at most 1. So cancellation shows as a small singular value. */
export interface Equilibrated {
  readonly band: Float64Array;
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

/**
 * Factors blocks into records of `length` doubles, which may be moved: the factors with room for fill, the pivots, R, C, and
 * the reach of the upper factor.
 */
export class BlockFactors {
  readonly length: number;
  /** The block that was last equilibrated. */
  readonly current: Equilibrated;
  readonly #family: Family;
  readonly #weights: Float64Array;
  readonly #magnitudes: Float64Array;
  /** Where in a record the pivots start. */
  readonly #pivots: number;

  constructor(family: Family) {
    const { order, width } = family.layout;
    this.#family = family;
    this.#weights = new Float64Array(family.terms.length);
    this.#magnitudes = new Float64Array(family.gram.length);
    this.#pivots = order * (3 * width + 1);
    this.length = this.#pivots + 3 * order + 1;
    this.current = { band: this.#magnitudes.slice(), rows: new Float64Array(order), columns: new Float64Array(order) };
  }

  /** Makes this block the current one. Throws `NOT_FINITE` if it overflows. */
  equilibrate(block: number): Equilibrated {
    const { layout, terms, units } = this.#family;
    const { band, rows, columns } = this.current;
    const weights = this.#weights;
    const magnitudes = this.#magnitudes;
    const { order } = layout;
    this.#family.weigh(block, weights);
    for (let i = 0; i < order; i++) rows[i] = 0;
    for (let j = 0; j < order; j++) {
      for (let i = layout.top(j), end = layout.bottom(j), at = layout.at(i, j); i < end; i++, at++) {
        let sum = 0;
        let magnitude = 0;
        for (let t = 0; t < terms.length; t++) {
          const term = weights[t] * terms[t][at];
          sum += term;
          magnitude += Math.abs(term);
        }
        band[at] = sum;
        magnitudes[at] = magnitude;
        if (!(magnitude * units[j] <= rows[i])) rows[i] = magnitude * units[j];
      }
    }
    for (let i = 0; i < order; i++) {
      if (!(rows[i] < Infinity)) {
        throw new KronsolveError('NOT_FINITE', 'the coefficients overflow double precision; scale the input');
      }
      rows[i] = rows[i] >= SMALLEST_NORMAL ? 1 / rows[i] : 1;
    }
    for (let j = 0; j < order; j++) {
      const end = layout.bottom(j);
      const column = layout.at(0, j);
      let largest = 0;
      for (let i = layout.top(j); i < end; i++) largest = Math.max(largest, magnitudes[column + i] * rows[i]);
      columns[j] = largest >= SMALLEST_NORMAL ? 1 / largest : units[j];
      for (let i = layout.top(j); i < end; i++) band[column + i] = band[column + i] * rows[i] * columns[j];
    }
    return this.current;
  }

  /** Factors a block into the record at `record`, with partial pivoting. False if a pivot is zero. */
  factor(block: number, record: number): boolean {
    const { order, width } = this.#family.layout;
    const { band, rows, columns } = this.equilibrate(block);
    const { heap, routines } = kernel;
    const pivots = record + this.#pivots;
    for (let j = 0, from = 0, to = record; j < order; j++) {
      for (let i = 0; i < width; i++) heap[to++] = 0;
      for (let i = 0; i <= 2 * width; i++) heap[to++] = band[from++];
      heap[pivots + order + j] = rows[j];
      heap[pivots + 2 * order + j] = columns[j];
    }
    const reach = routines.factorBand(order, width, width, record + 2 * width, 3 * width, 0, pivots);
    heap[pivots + 3 * order] = reach;
    return reach >= 0;
  }

  /** x ← (R·M·C)⁻¹·x, or its transpose, for the x at `vector` in scratch memory. */
  solveScaled(record: number, vector: number, transposed: boolean): void {
    const { order, width } = this.#family.layout;
    const { heap, routines } = kernel;
    const pivots = record + this.#pivots;
    const routine = transposed ? routines.solveTransposedBand : routines.solveBand;
    routine(order, width, heap[pivots + 3 * order], record + 2 * width, 3 * width, 0, 1, pivots, vector, 1, 0);
  }

  /** solution ← M⁻¹·load, which may be one array. Leaves C⁻¹·solution at `vector`. */
  solve(record: number, vector: number, load: Float64Array, solution: Float64Array): void {
    const { heap } = kernel;
    const order = load.length;
    const rows = record + this.#pivots + order;
    for (let i = 0; i < order; i++) heap[vector + i] = load[i] * heap[rows + i];
    this.solveScaled(record, vector, false);
    for (let i = 0; i < order; i++) solution[i] = heap[vector + i] * heap[rows + order + i];
  }
}
