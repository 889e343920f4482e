// "Half" of factored ADI: the column space of the solution of M·X + X·Nᵀ = B·Vᵀ, which needs nothing of N but shifts.
import { type Complex, minus } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { clone, combine, copy, frobenius, gemm, product, scale } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { checkScratch, withScratch } from '../../kernel/scratch';
import { reflectorProduct } from '../../linalg/householder';
import { factorQr } from '../../linalg/qr';
import { factorSvd } from '../../linalg/svd/svd';
import type { ShiftPair } from '../adi/zolotarev';

/** A matrix M, or a pencil (M, E), as the fADI recurrence uses it. */
export interface Resolvent {
  readonly isComplex: boolean;
  /** B ← (M − q·E)⁻¹·B. */
  solve(q: Complex, b: Block): void;
  /** Y ← E·X. */
  multiplyMass(x: Block, y: Block): void;
}

/** Hands `visit` each block Zⱼ of the fADI recurrence from B, until it returns false. */
export function forEachFadiBlock(
  system: Resolvent,
  b: Block,
  shifts: readonly ShiftPair[],
  visit: (z: Block, j: number) => boolean,
): void {
  withScratch(() => {
    const complex = b.isComplex || system.isComplex || shifts.some(({ p, q }) => p.im !== 0 || q.im !== 0);
    const [z, step] = [clone(b, complex), allocate(b.rows, b.cols, complex)];
    for (const [j, { q }] of shifts.entries()) {
      if (j > 0) system.multiplyMass(z, step);
      withScratch(() => system.solve(q, j > 0 ? step : z));
      if (j > 0) combine(minus(q, shifts[j - 1].p), step, 1, z);
      if (!withScratch(() => visit(z, j))) return;
    }
  });
}

function removeSpan(basis: Block, w: Block): void {
  withScratch(() => gemm(-1, basis, product(basis.h, w), 1, w));
}

/**
 * Orthonormal columns for the part of W, which is destroyed, that the basis misses by more than `threshold`.
 * What is kept is orthogonalized again after it has been normalized, so its smallness costs no orthogonality.
 */
function newDirections(basis: Block, w: Block, threshold: number): Block {
  removeSpan(basis, w);
  if (!(frobenius(w) > threshold)) return w.colRange(0, 0);
  const { values, u } = factorSvd(w, 'thin');
  const count = Math.min(values.filter((value) => value > threshold).length, basis.rows - basis.cols);
  const kept = (u as Block).colRange(0, count);
  removeSpan(basis, kept);
  removeSpan(basis, kept);
  return reflectorProduct(factorQr(kept), kept.rows, count);
}

/** A basis may take this many doubles. */
const MOST_ENTRIES = 2 ** 27;

/**
 * An orthonormal basis of the blocks Zⱼ, in the order of the shifts. Directions below `cut` times the largest block are
 * left out, which is safe for Hermitian M; with 0 only dependent ones are. A `real` basis spans both parts of each block.
 */
export function fadiBasis(
  system: Resolvent,
  b: Block,
  shifts: readonly ShiftPair[],
  cut: number,
  real: boolean,
): Block {
  const { rows } = b;
  const room = Math.min(rows, 2 * b.cols * shifts.length, Math.max(2 * b.cols, Math.floor(MOST_ENTRIES / rows)));
  const basis = allocate(rows, room, !real);
  let [count, largest] = [0, 0];
  forEachFadiBlock(system, b, shifts, (z) => {
    const size = frobenius(z);
    if (!(size > 0 && size < Infinity)) return false;
    largest = Math.max(largest, size);
    for (const part of real && z.isComplex ? [z.real, z.imag] : [z]) {
      const w = clone(part, !real);
      scale(1 / size, w);
      const threshold = count === 0 ? 8 * EPSILON : Math.max(8 * EPSILON, (cut * largest) / size);
      const found = newDirections(basis.colRange(0, count), w, threshold);
      if (count + found.cols > room) checkScratch(Infinity, `a basis of over ${room} columns of length ${rows}`);
      copy(found, basis.colRange(count, count + found.cols));
      count += found.cols;
    }
    return count < rows;
  });
  return basis.colRange(0, count);
}
