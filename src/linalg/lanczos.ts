// Lanczos's three-term recurrence for a Hermitian B, or for B·x = θ·S·x with S positive definite.
import { EPSILON } from '../core/floats';
import { combine, copy, dot, frobenius, scale } from '../kernel/blas';
import { allocate, type Block } from '../kernel/block';

/** One more row of the tridiagonal matrix VᴴBV. */
export interface LanczosStep {
  /** The newest column of V, where VᴴSV = I until some Ritz value converges. The next step overwrites it. */
  readonly vector: Block;
  readonly diagonal: number;
  /** The entry that joins this row to the one before; 0 in the first. */
  readonly link: number;
}

/**
 * Runs from the column `start`, which it overwrites, and ends when the Krylov space is invariant. `multiply` is y ← B·x
 * and `solve` is x ← S⁻¹·x; with it, the first vector lies along S⁻¹·start. Returns false if S proves indefinite or a
 * number overflows. Takes two more columns of the caller's scratch memory, or three with `solve`.
 */
export function* lanczos(
  start: Block,
  multiply: (x: Block, y: Block) => void,
  solve?: (x: Block) => void,
): Generator<LanczosStep, boolean> {
  const column = (): Block => allocate(start.rows, 1, start.isComplex);
  // These three are S times the Lanczos vectors, so that no product with S is needed.
  let [previous, current, next] = [column(), start, column()];
  const solved = solve && column();
  for (let first = true, removed = 0; ; first = false) {
    let length = frobenius(current);
    if (!Number.isFinite(length)) return false;
    if (length <= 8 * EPSILON * removed || 1 / length === Number.POSITIVE_INFINITY) return true;
    scale(1 / length, current);
    let weight = 1;
    if (solve && solved) {
      copy(current, solved);
      solve(solved);
      weight = Math.sqrt(dot(current, solved).re);
      if (!(weight > 0 && Number.isFinite(weight))) return false;
      scale(1 / weight, current);
      scale(1 / weight, solved);
      length *= weight;
    }
    const vector = solved ?? current;
    multiply(vector, next);
    if (!first) combine(-length, previous, 1, next);
    const diagonal = dot(vector, next).re;
    if (!Number.isFinite(diagonal)) return false;
    yield { vector, diagonal, link: first ? 0 : length };
    combine(-diagonal, current, 1, next);
    removed = Math.max(Math.abs(diagonal), first ? 0 : length) / weight;
    [previous, current, next] = [current, next, previous];
  }
}
