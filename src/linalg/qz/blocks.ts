// The 2×2 blocks of a real generalized Schur form.
import type { Complex } from '../../core/complex';
import { clone, identity, moderate, scaleByPowerOfTwo } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { rotateColumns, rotateRows, rotationOnto } from '../../kernel/rotation';
import { withScratch } from '../../kernel/scratch';
import { isPairAt, type PlacedRotation } from '../schur/blocks';
import { iterateQz } from './iteration';
import type { PencilForm } from './pencil';

/** The triangular form of the blocks at k. Iterating, unlike a formula for the eigenvalues, is stable for any T. */
function triangularPair(s: Block, t: Block, k: number): PencilForm {
  const [q, z] = [identity(2, 2, true), identity(2, 2, true)];
  const pair = { s: clone(s.square(k, k + 2), true), t: clone(t.square(k, k + 2), true), q, z };
  const exponents = [moderate(pair.s), moderate(pair.t)];
  iterateQz(pair);
  scaleByPowerOfTwo(-exponents[0], pair.s);
  scaleByPowerOfTwo(-exponents[1], pair.t);
  return pair;
}

/** The diagonals that S and T have once they are triangular. The eigenvalues are alpha/beta. */
export function pencilDiagonals(s: Block, t: Block): { alpha: Complex[]; beta: Complex[] } {
  const alpha: Complex[] = [];
  const beta: Complex[] = [];
  for (let k = 0; k < s.rows; k = alpha.length) {
    withScratch(() => {
      const block = isPairAt(s, k) ? triangularPair(s, t, k) : { s: s.square(k, k + 1), t: t.square(k, k + 1) };
      for (let i = 0; i < block.s.rows; i++) {
        alpha.push(block.s.entry(i, i));
        beta.push(block.t.entry(i, i));
      }
    });
  }
  return { alpha, beta };
}

/** Makes complex copies of a real form triangular, (S, T) ← G·(S, T)·Hᴴ, and returns the rotations of G and H. */
export function splitPencilPairs(s: Block, t: Block): { left: PlacedRotation[]; right: PlacedRotation[] } {
  const left: PlacedRotation[] = [];
  const right: PlacedRotation[] = [];
  for (let at = 0; at < s.rows; at++) {
    if (!isPairAt(s, at)) continue;
    const [ofRows, ofColumns] = withScratch(() => {
      const { q, z } = triangularPair(s, t, at);
      return [q, z].map((basis) => rotationOnto(basis.entry(0, 0), basis.entry(1, 0)));
    });
    for (const matrix of [s, t]) {
      rotateRows(matrix, at, at + 1, ofRows, at);
      rotateColumns(matrix, at, at + 1, ofColumns, 0, at + 2);
      matrix.set(at + 1, at, 0);
    }
    left.push({ at, rotation: ofRows });
    right.push({ at, rotation: ofColumns });
  }
  return { left, right };
}
