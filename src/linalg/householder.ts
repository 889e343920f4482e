// Householder reflectors H = I − tau·v·vᴴ, and products of them in the compact form I − V·T·Vᴴ of
// Schreiber and Van Loan, "A storage-efficient WY representation for products of Householder transformations".
import { type Complex, conjugate, ONE, over, scaled, ZERO } from '../core/complex';
import { combine, frobenius, gemm, identity, product, scale, zeros } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';

/** The product H₀·H₁·… of reflectors, where column j of `v` is zero above row j. */
export interface Reflectors {
  readonly v: Block;
  readonly taus: Complex[];
}

/** Room for `count` reflectors of length `rows`. */
export function newReflectors(rows: number, count: number, complex: boolean): Reflectors {
  return { v: zeros(rows, count, complex), taus: [] };
}

/**
 * Appends the reflector with Hᴴ·x = (beta, 0, …), beta real, and overwrites the column x with that.
 * x is as long as the new reflector's nonzero part. Returns its vector and its tau.
 */
export function appendReflector({ v: vectors, taus }: Reflectors, x: Block): { v: Block; tau: Complex } {
  const j = taus.length;
  const v = vectors.sub(j, vectors.rows, j, j + 1);
  const first = x.entry(0, 0);
  const rest = frobenius(x.rowRange(1));
  let tau = ZERO;
  let beta = first.re;
  // What lies below this is far beneath the rounding level of a moderate matrix, and unsafe to divide by.
  if (rest + Math.abs(first.im) > 1e-290) {
    beta = (first.re < 0 ? 1 : -1) * Math.hypot(first.re, first.im, rest);
    tau = { re: (beta - first.re) / beta, im: -first.im / beta };
    combine(over(ONE, { re: first.re - beta, im: first.im }), x, 0, v);
  }
  v.set(0, 0, 1);
  scale(0, x);
  x.set(0, 0, beta);
  taus.push(tau);
  return { v, tau };
}

/** C ← Hᴴ·C for one reflector. */
export function reflectLeft(v: Block, tau: Complex, c: Block): void {
  withScratch(() => {
    const sums = product(v.h, c);
    scale(conjugate(tau), sums);
    gemm(-1, v, sums, 1, c);
  });
}

/** Fills column j of the triangular factor T, given the products Vᴴvⱼ with the earlier vectors. */
export function extendFactor(t: Block, j: number, tau: Complex, overlaps: Block): void {
  const column = t.sub(0, j, j, j + 1);
  gemm(1, t.square(0, j), overlaps, 0, column);
  scale(scaled(tau, -1), column);
  t.set(j, j, tau);
}

/** The T with H₀·H₁·… = I − V·T·Vᴴ. */
export function triangularFactor(v: Block, taus: readonly Complex[]): Block {
  const t = zeros(v.cols, v.cols, v.isComplex);
  const overlaps = product(v.h, v);
  for (let j = 0; j < v.cols; j++) extendFactor(t, j, taus[j], overlaps.sub(0, j, j, j + 1));
  return t;
}

/** C ← (I − V·T·Vᴴ)·C. For the adjoint pass Tᴴ. */
export function reflectBlock(v: Block, t: Block, c: Block): void {
  withScratch(() => gemm(-1, v, product(t, product(v.h, c)), 1, c));
}

/** Applies the reflectors block by block, to the part of C that `target` picks for a block starting at `start`. */
function applyInBlocks({ v, taus }: Reflectors, adjoint: boolean, target: (start: number) => Block): void {
  const size = tuning.reflectorBlock * (v.rows > 8 * tuning.reflectorBlock ? 2 : 1);
  const count = Math.ceil(taus.length / size);
  for (let step = 0; step < count; step++) {
    const start = size * (adjoint ? step : count - 1 - step);
    const end = Math.min(taus.length, start + size);
    withScratch(() => {
      const vectors = v.sub(start, v.rows, start, end);
      const t = triangularFactor(vectors, taus.slice(start, end));
      reflectBlock(vectors, adjoint ? t.h : t, target(start));
    });
  }
}

/** C ← Q·C, or Qᴴ·C, where Q is the reflectors' product. It acts on the last rows of a C taller than they are. */
export function applyReflectors(reflectors: Reflectors, c: Block, adjoint: boolean = false): void {
  applyInBlocks(reflectors, adjoint, (start) => c.rowRange(c.rows - reflectors.v.rows + start));
}

/** The first `cols` columns of the reflectors' product, bordered by the identity to have `rows` rows. */
export function reflectorProduct(reflectors: Reflectors, rows: number, cols: number = rows): Block {
  const q = identity(rows, cols, reflectors.v.isComplex);
  const border = rows - reflectors.v.rows;
  applyInBlocks(reflectors, false, (start) => q.sub(border + start, rows, border + start, cols));
  return q;
}
