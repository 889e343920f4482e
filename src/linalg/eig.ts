import { type Complex, conjugate, minus, modulus, over, scaled } from '../core/complex';
import { EPSILON } from '../core/floats';
import { checkKeys, flag } from '../core/options';
import { clone, combine, copy, frobenius, gemm, identity, maxAbs, moderate, product, scale } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { inverseRotation, rotateRows } from '../kernel/rotation';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import { loadColumns } from '../tensor/transfer';
import { balance } from './balance';
import { loadSquare, storeResult, storeValues } from './boundary';
import type { EigenResult } from './eigh';
import { schurEigenvalues, splitPairs } from './schur/blocks';
import { reduceToHessenberg } from './schur/hessenberg';
import { iterateToSchur } from './schur/iteration';
import { factorSchur } from './schur/schur';

/** The unit upper triangular X with T·X = X·diag(T), up to the scale of its columns, a band of rows at a time. */
function triangularEigenvectors(t: Block): Block {
  const n = t.rows;
  const x = identity(n, n, t.isComplex);
  // A repeated eigenvalue is moved by a rounding error, which keeps the residual small.
  const least = Math.max(1e-100, EPSILON * EPSILON * maxAbs(t));
  for (let bottom = n; bottom > 0; bottom -= tuning.substitutionBlock) {
    const top = Math.max(0, bottom - tuning.substitutionBlock);
    gemm(-1, t.sub(top, bottom, bottom, n), x.square(bottom), 0, x.sub(top, bottom, bottom, n));
    for (let j = top + 1; j < n; j++) {
      const value = t.entry(j, j);
      const smallest = Math.max(least, EPSILON * modulus(value));
      for (let i = Math.min(j, bottom - 1); i >= top; i--) {
        const gap = minus(t.entry(i, i), value);
        if (i < j) x.set(i, j, over(x.entry(i, j), modulus(gap) < smallest ? { re: smallest, im: 0 } : gap));
        const size = modulus(x.entry(i, j));
        if (size > 1e100) scale(1 / size, x.col(j));
        combine(scaled(x.entry(i, j), -1), t.sub(top, i, i, i + 1), 1, x.sub(top, i, j, j + 1));
      }
    }
  }
  return x;
}

/** Scales a vector to length 1, with its largest entry real and positive. */
function normalize(v: Block): void {
  let largest = 0;
  for (let i = 1, size = modulus(v.entry(0, 0)); i < v.rows; i++) {
    const here = modulus(v.entry(i, 0));
    if (here > size) [largest, size] = [i, here];
  }
  const pivot = v.entry(largest, 0);
  scale(scaled(conjugate(pivot), 1 / modulus(pivot)), v);
  v.set(largest, 0, modulus(pivot));
  scale(1 / frobenius(v), v);
}

/**
 * The eigenvalues and eigenvectors of D·A·D⁻¹, for a moderate A with contiguous columns, which is destroyed.
 * For real A, real eigenvalues have real vectors and conjugate ones conjugate vectors.
 */
export function generalEigen(a: Block, d?: Float64Array): { values: Complex[]; vectors: Block } {
  const q = factorSchur(a);
  const values = schurEigenvalues(a);
  const hasPairs = !a.isComplex && values.some(({ im }) => im !== 0);
  const t = hasPairs ? clone(a, true) : a;
  const rotations = splitPairs(t);
  const x = triangularEigenvectors(t);
  for (const { at, rotation } of rotations) rotateRows(x, at, at + 1, inverseRotation(rotation), at);
  for (let j = 0; j < x.cols; j++) scale(1 / maxAbs(x.col(j)), x.col(j));
  const vectors = product(q, x);
  if (d) for (let i = 0; i < d.length; i++) scale(d[i], vectors.row(i));
  for (const [j, { im }] of values.entries()) {
    const v = vectors.col(j);
    if (hasPairs && im < 0) copy(vectors.col(j - 1).conj, v);
    else normalize(v);
    if (!hasPairs || im !== 0) continue;
    scale(0, v.imag);
    normalize(v);
  }
  return { values, vectors };
}

function eigenpairs(a: Block, d?: Float64Array): EigenResult {
  const exponent = moderate(a);
  const { values, vectors } = generalEigen(a, d);
  return { values: storeValues(values, a.isComplex, -exponent), vectors: storeResult(vectors) };
}

/** Undefined if A needs no balancing, or if undoing it magnifies the vectors' errors, as it can for a nearly reducible A. */
function balancedEigenpairs(a: Block): EigenResult | undefined {
  const balanced = clone(a);
  const d = balance(balanced);
  if (d.every((factor) => factor === 1)) return undefined;
  const found = withScratch(() => eigenpairs(balanced, d));
  const vectors = loadColumns(found.vectors);
  const values = loadColumns(found.values);
  const misfit = product(a, vectors);
  for (let j = 0; j < a.rows; j++) combine(scaled(values.entry(j, 0), -1), vectors.col(j), 1, misfit.col(j));
  return frobenius(misfit) <= 10 * a.rows * EPSILON * frobenius(a) ? found : undefined;
}

/** Settings of `eig`. */
export interface EigOptions {
  /** `false` computes the eigenvalues alone. */
  vectors?: boolean;
  /** `false` skips the diagonal scaling that helps badly scaled matrices. */
  balance?: boolean;
}

/**
 * The eigenvalues and right eigenvectors of a square matrix, in no order but with conjugate pairs adjacent. The results
 * are real if A and all its eigenvalues are. A defective A has nearly parallel vectors: prefer `schur` for it.
 * Costs about 20n³ flops. Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function eig(A: TensorInput, options?: EigOptions & { vectors?: true }): EigenResult;
export function eig(A: TensorInput, options: EigOptions): { values: Tensor; vectors?: Tensor };
export function eig(A: TensorInput, options: EigOptions = {}): { values: Tensor; vectors?: Tensor } {
  checkKeys(options, ['vectors', 'balance']);
  const wantVectors = flag(options.vectors, 'vectors', true);
  const wantBalance = flag(options.balance, 'balance', true);
  return withScratch(() => {
    const a = loadSquare(A, wantVectors ? 12 : 3);
    if (wantVectors) return (wantBalance && withScratch(() => balancedEigenpairs(a))) || eigenpairs(a);
    if (wantBalance) balance(a);
    const exponent = moderate(a);
    reduceToHessenberg(a, false);
    iterateToSchur(a, undefined);
    return { values: storeValues(schurEigenvalues(a), a.isComplex, -exponent) };
  });
}
