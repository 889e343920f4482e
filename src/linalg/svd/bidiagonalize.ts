import { copy, gemm, product, scale, zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { appendReflector, newReflectors, type Reflectors } from '../householder';

/** A = left·B·rightᴴ, where B is real with diagonal d and superdiagonal e. */
export interface Bidiagonal {
  readonly d: Float64Array;
  readonly e: Float64Array;
  readonly left: Reflectors;
  readonly right: Reflectors;
}

/**
 * Reduces the first `width` rows and columns. Each reflector changes A by a rank-one term; the terms are collected as
 * A − X·Yᴴ, and reach the rest of A in one product.
 */
function reducePanel(a: Block, width: number, left: Reflectors, right: Reflectors): void {
  const { rows, cols } = a;
  const x = zeros(rows, 2 * width, a.isComplex);
  const y = zeros(cols, 2 * width, a.isComplex);

  /** Reflects the first column of the current matrix M − P·Qᴴ, and stores the change as column `done` of P and Q. */
  const reflect = (m: Block, p: Block, q: Block, done: number, reflectors: Reflectors): void => {
    const [earlierP, earlierQ] = [p.colRange(0, done), q.colRange(0, done)];
    gemm(-1, earlierP, earlierQ.row(0).h, 1, m.col(0));
    const { v, tau } = appendReflector(reflectors, m.col(0));
    const change = q.sub(1, q.rows, done, done + 1);
    gemm(1, m.colRange(1).h, v, 0, change);
    gemm(-1, earlierQ.rowRange(1), product(earlierP.h, v), 1, change);
    scale(tau, change);
    copy(v, p.col(done));
  };

  for (let j = 0; j < width; j++) {
    reflect(a.sub(j, rows, j, cols), x.rowRange(j), y.rowRange(j), 2 * j, left);
    if (j + 1 < cols) reflect(a.sub(j, rows, j + 1, cols).h, y.rowRange(j + 1), x.rowRange(j), 2 * j + 1, right);
  }
  gemm(-1, x.rowRange(width), y.rowRange(width).h, 1, a.sub(width, rows, width, cols));
}

/** Reduces A, which has at least one column and no more columns than rows, destroying it. */
export function bidiagonalize(a: Block): Bidiagonal {
  const { rows, cols } = a;
  const left = newReflectors(rows, cols, a.isComplex);
  const right = newReflectors(cols - 1, cols - 1, a.isComplex);
  for (let start = 0; start < cols; start += tuning.reflectorBlock) {
    const width = Math.min(tuning.reflectorBlock, cols - start);
    withScratch(() => reducePanel(a.sub(start, rows, start, cols), width, left, right));
  }
  const d = new Float64Array(cols).map((_, i) => a.at(i, i));
  return { d, e: new Float64Array(cols - 1).map((_, i) => a.at(i, i + 1)), left, right };
}
