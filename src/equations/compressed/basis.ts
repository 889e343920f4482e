// "Half" of factored ADI: the column space of the solution of M·X + X·Nᵀ = B·Vᵀ, which needs nothing of N but shifts.

import { type Complex, minus } from '../../core/complex';
import { describeCount } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { clone, combine, copy, frobenius, gemm, product } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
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

/** Orthonormal columns that grow block by block. They live until the enclosing `withScratch` ends. */
class GrowingBasis {
  private readonly room: Block;
  private count = 0;

  constructor(rows: number, most: number, complex: boolean) {
    this.room = allocate(rows, Math.min(rows, most, Math.ceil(MOST_ENTRIES / rows / (complex ? 2 : 1))), complex);
  }

  get columns(): Block {
    return this.room.colRange(0, this.count);
  }

  get isFull(): boolean {
    return this.count === this.room.rows;
  }

  /** Adds the directions of Z/size that are missed by more than `threshold`, or by more than rounding errors. */
  add(z: Block, size: number, threshold: number): void {
    withScratch(() => {
      const { room, count } = this;
      const w = allocate(z.rows, z.cols, room.isComplex);
      combine(1 / size, z, 0, w);
      const found = newDirections(this.columns, w, Math.max(8 * EPSILON, threshold));
      if (count + found.cols > room.cols) {
        const need = `the solution needs a basis of over ${describeCount(room.cols, 'column')} of length ${room.rows}`;
        throw new KronsolveError('TOO_LARGE', `${need}, which is above 1 GiB; round F to lower ranks, or raise tol`);
      }
      copy(found, room.colRange(count, count + found.cols));
      this.count += found.cols;
    });
  }
}

/**
 * An orthonormal basis of the blocks Zⱼ for Hermitian M and real shifts, in the order of the shifts. A block's share of the
 * solution is about its own size, so directions below `cut` times the largest block are left out.
 */
export function fadiBasis(system: Resolvent, b: Block, shifts: readonly ShiftPair[], cut: number): Block {
  const basis = new GrowingBasis(b.rows, b.cols * shifts.length, b.isComplex || system.isComplex);
  let largest = 0;
  forEachFadiBlock(system, b, shifts, (z) => {
    const size = frobenius(z);
    if (!(size > 0)) return false;
    largest = Math.max(largest, size);
    basis.add(z, size, (cut * largest) / size);
    return !basis.isFull;
  });
  return basis.columns;
}

/**
 * The same space for any M, by the rational Arnoldi process: each solve starts from the newest orthonormal columns, since
 * far from normal the blocks Zⱼ soon become dependent. A `real` basis takes both parts of each complex block.
 */
export function arnoldiBasis(system: Resolvent, b: Block, shifts: readonly ShiftPair[], real: boolean): Block {
  const basis = new GrowingBasis(b.rows, (real ? 2 : 1) * b.cols * shifts.length, !real);
  let newest: Block | undefined;
  for (const { q } of shifts) {
    const known = basis.columns.cols;
    withScratch(() => {
      const z = allocate(b.rows, (newest ?? b).cols, !real || system.isComplex || q.im !== 0);
      if (newest) system.multiplyMass(newest, z);
      else copy(b, z);
      system.solve(q, z);
      const size = frobenius(z);
      for (const part of real && z.isComplex ? [z.real, z.imag] : [z]) basis.add(part, size, 0);
    });
    const { columns } = basis;
    if (basis.isFull || columns.cols === known) break;
    newest = columns.colRange(Math.max(known, columns.cols - (newest ?? b).cols));
  }
  return basis.columns;
}
