// How the unknowns of one mode are ordered in its block. The fields are interleaved by degree, which makes the block a band.
import { newDoubles } from '../../core/limits';
import type { Operand } from '../../tensor/input';
import { forEachNonzero } from '../../tensor/operand';

/** The part of a block that ties one field to one equation. */
export interface Piece {
  readonly equation: number;
  readonly field: number;
  readonly matrix: Operand;
}

/** Bands are stored by columns of 2·width + 1 entries. */
export class Layout {
  readonly order: number;
  /** The diagonals on either side of the main one. */
  readonly width: number;
  /** For each field, where its unknowns lie. */
  readonly slots: readonly Int32Array[];

  /** For fields of these `sizes`, with room for all the `pieces`. */
  constructor(sizes: readonly number[], pieces: readonly Piece[]) {
    const longest = Math.max(...sizes);
    const slots = sizes.map((size) => new Int32Array(size));
    let order = 0;
    // Longer trial spaces have more straight lines in front, so degrees agree when counted from the end.
    for (let left = longest; left > 0; left--) {
      for (const own of slots) if (left <= own.length) own[own.length - left] = order++;
    }
    let width = 0;
    for (const { equation, field, matrix } of pieces) {
      forEachNonzero(matrix, (i, j) => {
        width = Math.max(width, Math.abs(slots[equation][i] - slots[field][j]));
      });
    }
    [this.order, this.width, this.slots] = [order, width, slots];
  }

  /** Where entry (i, j) of a band is. */
  at(i: number, j: number): number {
    return this.width + i + 2 * this.width * j;
  }

  /** The first row of column j that lies in the band. */
  top(j: number): number {
    return Math.max(0, j - this.width);
  }

  /** The row after the last. */
  bottom(j: number): number {
    return Math.min(this.order, j + this.width + 1);
  }

  band(pieces: readonly Piece[]): Float64Array {
    const band = newDoubles(this.order * (2 * this.width + 1), 'the block of a mode', 'use a smaller n');
    for (const { equation, field, matrix } of pieces) {
      forEachNonzero(matrix, (i, j, value) => {
        band[this.at(this.slots[equation][i], this.slots[field][j])] += value;
      });
    }
    return band;
  }

  /** xᵀ·G·y for a band G. */
  form(x: Float64Array, band: Float64Array, y: Float64Array): number {
    let sum = 0;
    for (let j = 0; j < this.order; j++) {
      for (let i = this.top(j), end = this.bottom(j); i < end; i++) sum += x[i] * band[this.at(i, j)] * y[j];
    }
    return sum;
  }
}
