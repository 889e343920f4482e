import type { Block } from '../../kernel/block';
import { type Rotation, rotateColumns, rotateRows, rotationOnto } from '../../kernel/rotation';

/** A pencil under reduction: the original matrices are q·s·zᴴ and q·t·zᴴ. T is upper triangular between steps. */
export interface PencilForm {
  readonly s: Block;
  readonly t: Block;
  readonly q: Block;
  readonly z: Block;
}

/** Rotates rows i and i + 1: of S from column `left`, and of T from column i − 1. */
export function mixRows({ s, t, q }: PencilForm, i: number, rotation: Rotation, left: number): void {
  rotateRows(s, i, i + 1, rotation, left);
  rotateRows(t, i, i + 1, rotation, Math.max(0, i - 1));
  rotateColumns(q, i, i + 1, rotation);
}

/** Zeroes entry (i + 1, j) of S or T against the one above. S is zero in those rows before column `left`. */
export function zeroByRows(form: PencilForm, matrix: Block, i: number, j: number, left: number): void {
  mixRows(form, i, rotationOnto(matrix.entry(i, j), matrix.entry(i + 1, j)), left);
  matrix.set(i + 1, j, 0);
}

/** Zeroes entry (i, j) of S or T against the one to its right. S is zero in those columns from row `bottom`. */
export function zeroByColumns({ s, t, z }: PencilForm, matrix: Block, i: number, j: number, bottom: number): void {
  const rotation = rotationOnto(matrix.conj.entry(i, j + 1), matrix.conj.entry(i, j));
  rotateColumns(s, j + 1, j, rotation, 0, bottom);
  rotateColumns(t, j + 1, j, rotation, 0, j + 2);
  rotateColumns(z, j + 1, j, rotation);
  matrix.set(i, j, 0);
}
