// LAPACK's factorizations, in the conventions of their counterparts in linalg/. Each gives undefined, with its input
// unchanged, on another backend, below its crossover, or if its iteration fails; the counterpart then does the work.
import type { Complex } from '../../core/complex';
import { timesPowerOfTwo } from '../../core/floats';
import { clearBelow, copy, moderate } from '../blas';
import { allocate, type Block } from '../block';
import { currentEngine, withScratch } from '../scratch';
import { INTEGER_WORK, inPlace, lapack, packed, packedCopy, REAL_WORK, spare, workLike } from './blas-call';
import { crossovers } from './blas-engine';

function suits(a: Block, least: readonly number[]): boolean {
  return Math.min(a.rows, a.cols) >= least[a.isComplex ? 1 : 0] && currentEngine().blas !== undefined;
}

const prefix = (a: Block): 'd' | 'z' => (a.isComplex ? 'z' : 'd');

/** Lets `compute` fill blocks like these as LAPACK stores them, and copies them over if it returns 0. */
function fill(targets: readonly Block[], compute: (stored: Block[]) => number): boolean {
  return withScratch(() => {
    const stored = targets.map(({ rows, cols, isComplex }) => packed(rows, cols, isComplex));
    if (compute(stored) !== 0) return false;
    for (const [i, target] of targets.entries()) copy(stored[i], target);
    return true;
  });
}

/** Overwrites A with its Schur form, and returns Q. */
export function nativeSchur(a: Block): Block | undefined {
  if (!suits(a, crossovers.schur)) return undefined;
  const n = a.rows;
  const q = allocate(n, n, a.isComplex);
  const done = fill([a, q], ([t, basis]) => {
    copy(a, t);
    const unsorted = ['V', 'N', null, n, t, 0];
    return a.isComplex
      ? lapack('zgees', ...unsorted, spare(2 * n), basis, workLike(a), spare(n), null)
      : lapack('dgees', ...unsorted, spare(n), spare(n), basis, REAL_WORK, null);
  });
  // LAPACK's changes of sign leave −0 between the blocks.
  for (let i = 1; i < n; i++) if (done && a.at(i, i - 1) === 0) a.set(i, i - 1, 0);
  return done ? q : undefined;
}

/** Overwrites S and T with their generalized Schur form. */
export function nativeQz(s: Block, t: Block): { s: Block; t: Block; q: Block; z: Block } | undefined {
  if (!suits(s, crossovers.qz)) return undefined;
  const n = s.rows;
  const [q, z] = [allocate(n, n, s.isComplex), allocate(n, n, s.isComplex)];
  const done = fill([s, t, q, z], ([a, b, left, right]) => {
    copy(s, a);
    copy(t, b);
    const unsorted = ['V', 'V', 'N', null, n, a, b, 0];
    // Some releases read the eigenvalues before writing them, so they start as zeros.
    const [alpha, alphaImag, beta] = [0, 1, 2].map(() => new Float64Array(2 * n));
    return s.isComplex
      ? lapack('zgges3', ...unsorted, alpha, beta, left, right, workLike(s), spare(8 * n), null)
      : lapack('dgges3', ...unsorted, alpha, alphaImag, beta, left, right, REAL_WORK, null);
  });
  return done ? { s, t, q, z } : undefined;
}

/** The ascending eigenvalues and, if wanted, the eigenvectors of Hermitian A, from its lower triangle. */
export function nativeEigen(a: Block, wantVectors: boolean): { values: Float64Array; vectors?: Block } | undefined {
  if (!suits(a, crossovers.eigen)) return undefined;
  const n = a.rows;
  const found = new Float64Array(n);
  const vectors = wantVectors ? allocate(n, n, a.isComplex) : undefined;
  return withScratch(() => {
    const stored = packedCopy(a);
    clearBelow(stored.t);
    const exponent = moderate(stored);
    const common = [wantVectors ? 'V' : 'N', 'L', n, stored, found, workLike(a)];
    const info = a.isComplex
      ? lapack('zheevd', ...common, REAL_WORK, INTEGER_WORK)
      : lapack('dsyevd', ...common, INTEGER_WORK);
    if (info !== 0) return undefined;
    if (vectors) copy(stored, vectors);
    return { values: found.map((x) => timesPowerOfTwo(x, -exponent)), ...(vectors && { vectors }) };
  });
}

/** The descending singular values of A, which is not wide, and unless `width` is 0 that many columns of U, and V. */
export function nativeSvd(a: Block, width: number): { values: Float64Array; u?: Block; v?: Block } | undefined {
  if (!suits(a, crossovers.svd)) return undefined;
  const { rows, cols, isComplex } = a;
  const values = new Float64Array(cols);
  const u = allocate(width && rows, width, isComplex);
  const v = allocate(width && cols, width && cols, isComplex);
  const done = fill([u, v.h], ([left, right]) => {
    const job = width === 0 ? 'N' : width === cols ? 'S' : 'A';
    const realWork = isComplex ? [spare(cols * (width ? Math.max(5 * cols + 7, 2 * (rows + cols) + 1) : 7))] : [];
    const work = [workLike(a), ...realWork, new Int32Array(8 * cols)];
    return lapack(`${prefix(a)}gesdd`, job, rows, cols, packedCopy(a), values, left, right, ...work);
  });
  return done ? { values, ...(width > 0 && { u, v }) } : undefined;
}

/** Overwrites a real A with L and U, and returns the row exchanges. LAPACK picks complex pivots by |re| + |im|, which is unsafe. */
export function nativeLu(a: Block): number[] | undefined {
  if (a.isComplex || !suits(a, crossovers.lu)) return undefined;
  const pivots = new Int32Array(Math.min(a.rows, a.cols));
  inPlace(a, (stored) => lapack('dgetrf2', a.rows, a.cols, stored, pivots));
  return Array.from(pivots, (row) => row - 1);
}

/** Overwrites A with R, and returns Q as reflectors. */
export function nativeQr(a: Block): { v: Block; taus: Complex[] } | undefined {
  if (!suits(a, crossovers.qr)) return undefined;
  const count = Math.min(a.rows, a.cols);
  const factors = new Float64Array(2 * count);
  const v = allocate(a.rows, count, a.isComplex);
  inPlace(a, (stored) => lapack(`${prefix(a)}geqrf`, a.rows, a.cols, stored, factors, workLike(a)));
  copy(a.colRange(0, count), v);
  clearBelow(v.t);
  clearBelow(a);
  const taus: Complex[] = [];
  for (let j = 0; j < count; j++) {
    v.set(j, j, 1);
    taus.push(a.isComplex ? { re: factors[2 * j], im: factors[2 * j + 1] } : { re: factors[j], im: 0 });
  }
  return { v, taus };
}

/** Overwrites the lower triangle of Hermitian A with L, and returns how many columns succeeded. */
export function nativeCholesky(a: Block): number | undefined {
  if (!suits(a, crossovers.cholesky)) return undefined;
  const failedAt = inPlace(a, (stored) => lapack(`${prefix(a)}potrf`, 'L', a.rows, stored));
  // OpenBLAS takes a pivot that overflow has made NaN for a positive one.
  let done = 0;
  while (done < (failedAt ? failedAt - 1 : a.rows) && a.at(done, done) > 0) done++;
  return done;
}
