// Arithmetic on blocks. Real and complex operands mix freely, so one algorithm above this file serves both;
// a target must be complex if anything that flows into it is.
import { type Complex, imagPart, realPart, type Scalar } from '../core/complex';
import { moderatingExponent } from '../core/floats';
import { allocate, type Block } from './block';
import { currentEngine, kernel, withScratch } from './scratch';
import { shareRange } from './threads';
import { tuning } from './tuning';

function combinePlanes(alpha: number, a: Block, aPlane: number, beta: number, b: Block, bPlane: number): void {
  if (alpha === 0 && beta === 1) return;
  const { rows, cols, rowStride, colStride } = b;
  kernel.routines.combine(rows, cols, alpha, aPlane, a.rowStride, a.colStride, beta, bPlane, rowStride, colStride);
}

/** B ← alpha·A + beta·B. With beta = 0 the old B is not read. A must not overlap B. */
export function combine(alpha: Scalar, a: Block, beta: number, b: Block): void {
  const re = realPart(alpha);
  combinePlanes(re, a, a.re, beta, b, b.re);
  if (!b.isComplex) return;
  const im = imagPart(alpha);
  combinePlanes(im * b.imSign, a, a.re, beta, b, b.im);
  if (!a.isComplex) return;
  combinePlanes(-im * a.imSign, a, a.im, 1, b, b.re);
  combinePlanes(re * a.imSign * b.imSign, a, a.im, 1, b, b.im);
}

/** B ← A. */
export function copy(a: Block, b: Block): void {
  combine(1, a, 0, b);
}

/** A copy of A with contiguous columns. */
export function clone(a: Block, complex: boolean = a.isComplex): Block {
  const b = allocate(a.rows, a.cols, complex);
  copy(a, b);
  return b;
}

/** A ← alpha·A. */
export function scale(alpha: Scalar, a: Block): void {
  if (imagPart(alpha) !== 0) {
    withScratch(() => combine(alpha, clone(a), 0, a));
    return;
  }
  combinePlanes(0, a, a.re, realPart(alpha), a, a.re);
  if (a.isComplex) combinePlanes(0, a, a.im, realPart(alpha), a, a.im);
}

/** A ← 2ᵉ·A, also where 2ᵉ itself is out of range. */
export function scaleByPowerOfTwo(exponent: number, a: Block): void {
  // Beyond 2^±2200 every double has overflowed or vanished, and an infinite exponent would never be used up.
  for (let left = Math.max(-2200, Math.min(2200, exponent)); Math.abs(left) > 0; ) {
    const step = Math.max(-1000, Math.min(1000, left));
    scale(2 ** step, a);
    left -= step;
  }
}

/** Scales A by the power of two that brings it to a moderate size, and returns the exponent. */
export function moderate(a: Block): number {
  const exponent = moderatingExponent(maxAbs(a));
  scaleByPowerOfTwo(exponent, a);
  return exponent;
}

/** Zeroes `count` doubles from `at`. */
export function clear(at: number, count: number): void {
  kernel.routines.combine(count, 1, 0, at, 1, 0, 0, at, 1, 0);
}

/** A block of zeros. */
export function zeros(rows: number, cols: number, complex: boolean = false): Block {
  const a = allocate(rows, cols, complex);
  scale(0, a);
  return a;
}

/** A block with ones on the diagonal and zeros elsewhere. */
export function identity(rows: number, cols: number = rows, complex: boolean = false): Block {
  const a = zeros(rows, cols, complex);
  for (let i = 0; i < Math.min(rows, cols); i++) a.set(i, i, 1);
  return a;
}

/** Zeroes the entries more than `subdiagonals` below the diagonal. */
export function clearBelow(a: Block, subdiagonals: number = 0): void {
  for (let j = 0; j < Math.min(a.cols, a.rows - subdiagonals - 1); j++) {
    scale(0, a.sub(j + subdiagonals + 1, a.rows, j, j + 1));
  }
}

function multiplyPlanes(
  alpha: number,
  a: Block,
  aPlane: number,
  b: Block,
  bPlane: number,
  beta: number,
  c: Block,
  cPlane: number,
): void {
  kernel.routines.gemm(
    c.rows,
    c.cols,
    a.cols,
    alpha,
    aPlane,
    a.rowStride,
    a.colStride,
    bPlane,
    b.rowStride,
    b.colStride,
    beta,
    cPlane,
    c.rowStride,
    c.colStride,
  );
}

function multiplyHere(alpha: number, a: Block, b: Block, beta: number, c: Block): void {
  multiplyPlanes(alpha, a, a.re, b, b.re, beta, c, c.re);
  if (a.isComplex && b.isComplex) multiplyPlanes(-alpha * a.imSign * b.imSign, a, a.im, b, b.im, 1, c, c.re);
  if (!c.isComplex) return;
  if (a.isComplex) multiplyPlanes(alpha * a.imSign * c.imSign, a, a.im, b, b.re, beta, c, c.im);
  else combinePlanes(0, c, c.im, beta, c, c.im);
  if (b.isComplex) multiplyPlanes(alpha * b.imSign * c.imSign, a, a.re, b, b.im, 1, c, c.im);
}

/** C ← alpha·A·B + beta·C. With beta = 0 the old C is not read. C must not overlap A or B. */
export function gemm(alpha: number, a: Block, b: Block, beta: number, c: Block): void {
  const { rows, cols } = c;
  // A product with a vector is bound by memory, and takes as long as one with about four.
  const flops = 2 * Math.max(4, rows) * Math.max(4, cols) * a.cols * (c.isComplex ? 4 : 1);
  // OpenBLAS divides a product among its own threads.
  if (flops < tuning.leastSharedFlops || (currentEngine().blas && rows > 1 && cols > 1))
    multiplyHere(alpha, a, b, beta, c);
  else if (cols >= rows)
    shareRange(flops, cols, 8, (from, to) => multiplyHere(alpha, a, b.colRange(from, to), beta, c.colRange(from, to)));
  else
    shareRange(flops, rows, 8, (from, to) => multiplyHere(alpha, a.rowRange(from, to), b, beta, c.rowRange(from, to)));
}

/** C ← C + alpha·A·B on and below the diagonal, at half the cost. Entries above it may change too. */
export function gemmLower(alpha: number, a: Block, b: Block, c: Block): void {
  const n = c.rows;
  if (n <= tuning.reflectorBlock) {
    gemm(alpha, a, b, 1, c);
    return;
  }
  const half = splitPoint(n);
  gemmLower(alpha, a.rowRange(0, half), b.colRange(0, half), c.square(0, half));
  gemm(alpha, a.rowRange(half), b.colRange(0, half), 1, c.sub(half, n, 0, half));
  gemmLower(alpha, a.rowRange(half), b.colRange(half), c.square(half));
}

/** Where a recursive algorithm halves n ≥ 2: on the edge of a register tile if possible. */
export function splitPoint(n: number): number {
  return n < 8 ? n >> 1 : 4 * ((n + 4) >> 3);
}

/** y ← A·x for Hermitian A, of which only the lower triangle is read. Columns must be contiguous, and all of one kind. */
export function hermitianProduct(a: Block, x: Block, y: Block): void {
  const add = (alpha: number, plane: number, mirror: number, from: number, to: number): void =>
    kernel.routines.symv(a.rows, alpha, plane, a.colStride, mirror, from, to);
  scale(0, y);
  add(1, a.re, 1, x.re, y.re);
  if (!a.isComplex) return;
  add(-1, a.im, -1, x.im, y.re);
  add(1, a.re, 1, x.im, y.im);
  add(1, a.im, -1, x.re, y.im);
}

/** A·B in a new block. */
export function product(a: Block, b: Block): Block {
  const c = allocate(a.rows, b.cols, a.isComplex || b.isComplex);
  gemm(1, a, b, 0, c);
  return c;
}

/** A ← A·U for square U. For U·A, pass both transposed. */
export function multiplyInPlace(a: Block, u: Block): void {
  if (a.rows === 0) return;
  withScratch(() => gemm(1, a.rowStride === 1 ? clone(a) : clone(a.t).t, u, 0, a));
}

/** xᴴy for two columns. */
export function dot(x: Block, y: Block): Complex {
  const planes = (p: number, q: number): number => kernel.routines.dot(x.rows, p, x.rowStride, q, y.rowStride);
  let re = planes(x.re, y.re);
  let im = 0;
  if (x.isComplex) im -= x.imSign * planes(x.im, y.re);
  if (y.isComplex) im += y.imSign * planes(x.re, y.im);
  if (x.isComplex && y.isComplex) re += x.imSign * y.imSign * planes(x.im, y.im);
  return { re, im };
}

/** Folds `measure` over the vectors of A, in both planes, taking them in the direction that is contiguous. */
function measureVectors(a: Block, measure: 'length' | 'maxAbs', join: (x: number, y: number) => number): number {
  const { rows, cols, rowStride, colStride } = a.cols > 1 && (a.rows === 1 || a.colStride === 1) ? a.t : a;
  const gapless = rowStride === 1 && colStride === rows;
  let total = 0;
  for (let j = 0; j < (gapless ? 1 : cols); j++) {
    const count = gapless ? rows * cols : rows;
    const size = kernel.routines[measure](count, a.re + j * colStride, rowStride);
    total = total === 0 ? size : join(total, size);
    if (a.isComplex) total = join(total, kernel.routines[measure](count, a.im + j * colStride, rowStride));
  }
  return total;
}

/** The Frobenius norm, free of overflow and underflow. */
export function frobenius(a: Block): number {
  return measureVectors(a, 'length', Math.hypot);
}

/** The largest magnitude of a real or imaginary part. */
export function maxAbs(a: Block): number {
  return measureVectors(a, 'maxAbs', Math.max);
}

/** Exchanges columns i and j. For rows, pass the transpose. */
export function swapColumns(a: Block, i: number, j: number): void {
  if (i === j) return;
  const { rows, rowStride, colStride } = a;
  kernel.routines.swap(rows, a.re + i * colStride, rowStride, a.re + j * colStride, rowStride);
  if (a.isComplex) kernel.routines.swap(rows, a.im + i * colStride, rowStride, a.im + j * colStride, rowStride);
}
