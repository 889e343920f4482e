// Solves with sparse factors.
import { clone, combine, copy } from '../../../kernel/blas';
import { allocate, Block } from '../../../kernel/block';
import { kernel, reserve, withScratch } from '../../../kernel/scratch';
import type { Operand } from '../../../tensor/input';
import { multiplyBlock } from '../../../tensor/mode-product';
import { conjugateOperand, transposeOperand } from '../../../tensor/operand';
import type { SparseMatrix } from '../../../tensor/sparse';
import type { Factorization } from '../system';
import type { Panels } from './multifrontal';

/** Right-hand sides that pass through the factors together. */
const BATCH = 16;

/** Multiplies row i of A by the double at `factors + i`. */
function scaleRows(factors: number, a: Block): void {
  const { heap } = kernel;
  for (let j = 0; j < a.cols; j++) {
    const column = a.re + j * a.colStride;
    for (let i = 0; i < a.rows; i++) heap[column + i] *= heap[factors + i];
  }
}

/** The factors of D·S, where D is diagonal and real. */
export class SparseFactors implements Factorization {
  private readonly tallest: number;

  /** `scaling` is the sign that is all of D for Cholesky factors; for LU, `rowScales` is where D is in scratch memory. */
  constructor(
    private readonly factors: readonly Panels[],
    private readonly isComplex: boolean,
    private readonly scaling: { sign: number } | { rowScales: number },
  ) {
    this.tallest = factors.reduce((most, { rows }) => Math.max(most, rows), 0);
  }

  solve(b: Block, adjoint: boolean = false): void {
    if (b.rows === 0) return;
    for (let left = 0; left < b.cols; left += BATCH) {
      withScratch(() => this.solveBatch(b.colRange(left, Math.min(b.cols, left + BATCH)), adjoint));
    }
  }

  private solveBatch(b: Block, adjoint: boolean): void {
    const { factors, scaling } = this;
    const isCholesky = 'sign' in scaling;
    // S⁻ᴴ·B is the conjugate of S⁻ᵀ·B̄, and Sᵀ has the same panels in each other's roles.
    const transposed = adjoint && !isCholesky;
    const given = transposed ? b.conj : b;
    // Imaginary parts are further columns, which real factors treat like any others.
    const vectors = b.isComplex ? 2 * b.cols : b.cols;
    const count = this.isComplex ? b.cols : vectors;
    const y = allocate(b.rows, vectors);
    const x = isCholesky ? y : allocate(b.rows, vectors);
    const step = y.colStride;
    const likeB = (a: Block): Block =>
      b.isComplex ? new Block(a.re, a.re + b.cols * step, b.rows, b.cols, 1, step, 1) : a;
    const work = reserve(this.tallest * vectors);
    const { substituteDown, substituteUp } = kernel.routines;
    const imSign = isCholesky ? -1 : 1;

    combine(isCholesky ? scaling.sign : 1, given, 0, likeB(y));
    if (!isCholesky && !transposed) scaleRows(scaling.rowScales, y);
    for (const { rows, pivots, plane, lower, upper, rowLabels, colLabels } of factors) {
      if (transposed) substituteDown(rows, pivots, upper, plane, colLabels, count, y.re, step, work);
      else substituteDown(rows, pivots, lower, plane, rowLabels, count, y.re, step, work);
    }
    for (let s = factors.length - 1; s >= 0; s--) {
      const { rows, pivots, plane, lower, upper, rowLabels, colLabels } = factors[s];
      if (transposed)
        substituteUp(rows, pivots, lower, plane, imSign, colLabels, rowLabels, count, y.re, x.re, step, work);
      else substituteUp(rows, pivots, upper, plane, imSign, rowLabels, colLabels, count, y.re, x.re, step, work);
    }
    if (!isCholesky && transposed) scaleRows(scaling.rowScales, x);
    copy(likeB(x), given);
  }
}

/** Adds a step of iterative refinement, which wins back the digits that growth in the factors of S has cost. */
export function withRefinement(factors: Factorization, s: SparseMatrix): Factorization {
  let adjointOfS: Operand | undefined;
  const solve = (b: Block, adjoint: boolean = false): void =>
    withScratch(() => {
      const x = clone(b);
      factors.solve(x, adjoint);
      if (adjoint) adjointOfS ??= conjugateOperand(transposeOperand(s));
      const product = allocate(b.rows, b.cols, b.isComplex);
      multiplyBlock((adjoint && adjointOfS) || s, x, product);
      combine(-1, product, 1, b);
      factors.solve(b, adjoint);
      combine(1, x, 1, b);
    });
  return { solve };
}
