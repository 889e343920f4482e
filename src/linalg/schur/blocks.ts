// The diagonal blocks of Schur forms: 1×1, or in a real form 2×2 for a pair of complex eigenvalues.
import { type Complex, conjugate } from '../../core/complex';
import type { Block } from '../../kernel/block';
import { type Rotation, rotateColumns, rotateRows, rotationOnto } from '../../kernel/rotation';

/** Whether a 2×2 block starts at i. */
export function isPairAt(t: Block, i: number): boolean {
  return i >= 0 && i + 1 < t.rows && t.at(i + 1, i) !== 0;
}

/** The eigenvalue with positive imaginary part of the standard block [a b; c a] at i. */
function pairValue(t: Block, i: number): Complex {
  return { re: t.at(i, i), im: Math.sqrt(Math.abs(t.at(i, i + 1))) * Math.sqrt(Math.abs(t.at(i + 1, i))) };
}

/** The eigenvalues of a Schur form, in its order. */
export function schurEigenvalues(t: Block): Complex[] {
  const values: Complex[] = [];
  for (let i = 0; i < t.rows; i = values.length) {
    if (isPairAt(t, i)) values.push(pairValue(t, i), conjugate(pairValue(t, i)));
    else values.push(t.entry(i, i));
  }
  return values;
}

/** A rotation of indices `at` and `at + 1`. */
export interface PlacedRotation {
  readonly at: number;
  readonly rotation: Rotation;
}

/** Makes a complex copy of a real Schur form triangular, T ← G·T·Gᴴ, and returns the rotations that G consists of. */
export function splitPairs(t: Block): PlacedRotation[] {
  const rotations: PlacedRotation[] = [];
  for (let at = 0; at < t.rows; at++) {
    if (!isPairAt(t, at)) continue;
    const value = pairValue(t, at);
    const rotation = rotationOnto({ re: 0, im: value.im }, t.entry(at + 1, at));
    rotateRows(t, at, at + 1, rotation, at);
    rotateColumns(t, at, at + 1, rotation, 0, at + 2);
    t.set(at, at, value);
    t.set(at + 1, at, 0);
    t.set(at + 1, at + 1, conjugate(value));
    rotations.push({ at, rotation });
  }
  return rotations;
}
