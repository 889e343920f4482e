// Small coefficients in Schur form, and Kronecker sums of two of them.
import { type Complex, minus } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { clone, copy, gemm, zeros } from '../../kernel/blas';
import { Block } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import { factorCholesky } from '../../linalg/cholesky';
import { factorSchur } from '../../linalg/schur/schur';
import { factorSvd } from '../../linalg/svd/svd';
import { solveTriangular } from '../../linalg/triangular';
import { Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { substituteMatrix } from '../direct/matrix-substitution';
import { entryOf } from '../direct/spectrum';
import type { Resolvent } from './basis';

/** A complex upper triangular matrix, or a real positive diagonal one. */
export interface Triangle {
  /** The diagonal. */
  readonly values: Tensor;
  /** Undefined for a diagonal matrix. */
  readonly t?: Tensor | undefined;
}

/** The 1×1 zero, which adds nothing to a Kronecker sum. */
export const NO_MODE: Triangle = { values: new Tensor([1], new Float64Array(1)) };

export const orderOf = ({ values }: Triangle): number => values.data.length;

export const eigenvaluesOf = ({ values }: Triangle): Complex[] => Array.from(values.data, (_, i) => entryOf(values, i));

/** The Schur form of H. */
export function triangularize(h: Block): { triangle: Triangle; vectors: Block } {
  const t = clone(h, true);
  const vectors = factorSchur(t);
  return { triangle: { values: storeMatrix(t.diagonal, [t.rows]), t: storeMatrix(t) }, vectors };
}

/** The Cholesky factor of the lower triangle of H, in its place. */
export function choleskyFactor(h: Block): Block {
  if (factorCholesky(h) < h.rows) {
    const causes = 'it is singular to working precision, or the spectra that were given miss an eigenvalue';
    throw new KronsolveError('SINGULAR', `Σₖ X ×ₖ Aₖ = F is not definite: ${causes}`);
  }
  for (let j = 1; j < h.cols; j++) copy(zeros(j, 1), h.sub(0, j, j, j + 1));
  return h;
}

/**
 * The eigenvalues and eigenvectors of C⁻¹·H·C⁻ᴴ for positive definite H, which is destroyed. The bases here run from
 * smooth to rough, so H is graded, and the singular values of its Cholesky factor lose half the digits that `eigh` would.
 */
export function diagonalize(h: Block, c?: Block): { triangle: Triangle; vectors: Block } {
  const factor = choleskyFactor(h);
  if (c) solveTriangular(c, 'lower', factor);
  const { values, u } = factorSvd(factor, 'thin');
  const squares = values.map((value) => value * value);
  return { triangle: { values: new Tensor([squares.length], squares) }, vectors: u as Block };
}

/** M = S ⊗ I + I ⊗ T, on columns that hold a matrix by rows. */
export interface PairSum extends Resolvent {
  /** Y ← M·X. */
  multiply(x: Block, y: Block): void;
}

function diagonalSum(s: Float64Array, t: Float64Array): PairSum {
  const weigh = (x: Block, weight: (sum: number) => number): void => {
    const weights = new Float64Array(x.rows);
    for (let i = 0, at = 0; i < s.length; i++) for (let j = 0; j < t.length; j++) weights[at++] = weight(s[i] + t[j]);
    const { heap } = kernel;
    for (const plane of x.isComplex ? [x.real, x.imag] : [x]) {
      for (let j = 0; j < x.cols; j++) {
        for (let i = 0, at = plane.index(0, j); i < x.rows; i++, at += x.rowStride) heap[at] *= weights[i];
      }
    }
  };
  return {
    isComplex: false,
    solve: (q, b) => weigh(b, (sum) => 1 / (sum - q.re)),
    multiplyMass: copy,
    multiply(x, y) {
      copy(x, y);
      weigh(y, (sum) => sum);
    },
  };
}

function loadTriangle({ values, t }: Triangle): Block {
  if (t) return loadColumns(t, true);
  const matrix = zeros(values.data.length, values.data.length, true);
  copy(loadMatrix(values), matrix.diagonal);
  return matrix;
}

function triangularSum(s: Block, t: Block): PairSum {
  const asMatrix = (x: Block, j: number): Block => {
    const { re, im, rowStride, imSign } = x.col(j);
    return new Block(re, im, t.rows, s.rows, rowStride, rowStride * t.rows, imSign);
  };
  const solve = (q: Complex, b: Block): void => {
    const shifted = clone(t);
    for (let i = 0; i < t.rows; i++) shifted.set(i, i, minus(t.entry(i, i), q));
    for (let j = 0; j < b.cols; j++) {
      withScratch(() => {
        const x = clone(asMatrix(b, j));
        substituteMatrix({ p: shifted, q: undefined }, { p: undefined, q: s }, x);
        copy(x, asMatrix(b, j));
      });
    }
  };
  const multiply = (x: Block, y: Block): void => {
    for (let j = 0; j < x.cols; j++) {
      gemm(1, t, asMatrix(x, j), 0, asMatrix(y, j));
      gemm(1, asMatrix(x, j), s.t, 1, asMatrix(y, j));
    }
  };
  return { isComplex: true, solve, multiply, multiplyMass: copy };
}

/** The sum of two triangles. It lives until the enclosing `withScratch` ends; unless `complex`, shifts must be real. */
export function pairSum(s: Triangle, t: Triangle, complex: boolean): PairSum {
  return complex ? triangularSum(loadTriangle(s), loadTriangle(t)) : diagonalSum(s.values.data, t.values.data);
}
