import { gemm, identity, product, scale, zeros } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import {
  appendReflector,
  extendFactor,
  newReflectors,
  type Reflectors,
  reflectBlock,
  reflectorProduct,
} from '../householder';

/**
 * Reduces columns `start` to `end`. With Y = A·V·T, the panel's reflectors turn A into (I − V·T·Vᴴ)ᴴ·(A − Y·Vᴴ), as in
 * Quintana-Ortí and van de Geijn, "Improving the performance of reduction to Hessenberg form".
 */
function reducePanel(a: Block, start: number, end: number, q: Reflectors): void {
  const n = a.rows;
  const width = end - start;
  const lower = a.rowRange(start + 1);
  const vectors = q.v.sub(start, n - 1, start, end);
  const t = zeros(width, width, a.isComplex);
  const y = allocate(lower.rows, width, a.isComplex);
  for (let j = 0; j < width; j++) {
    const column = lower.col(start + j);
    const [earlierV, earlierY] = [vectors.colRange(0, j), y.colRange(0, j)];
    if (j > 0) {
      gemm(-1, earlierY, earlierV.row(j - 1).h, 1, column);
      reflectBlock(earlierV, t.square(0, j).h, column);
    }
    const { v, tau } = appendReflector(q, column.rowRange(j));
    const overlaps = product(earlierV.rowRange(j).h, v);
    gemm(1, lower.colRange(start + j + 1), v, 0, y.col(j));
    gemm(-1, earlierY, overlaps, 1, y.col(j));
    scale(tau, y.col(j));
    extendFactor(t, j, tau, overlaps);
  }
  reflectBlock(vectors, t.h, a.sub(0, start + 1, start + 1, n).h);
  const trailing = lower.colRange(end);
  gemm(-1, y, vectors.rowRange(width - 1).h, 1, trailing);
  reflectBlock(vectors, t.h, trailing);
}

/** Overwrites A, which has contiguous columns, with the Hessenberg matrix Qᴴ·A·Q. Returns Q if wanted. */
export function reduceToHessenberg(a: Block, wantQ: boolean): Block | undefined {
  const n = a.rows;
  if (n < 2 || (n <= tuning.smallHessenberg && !a.isComplex)) {
    const q = wantQ ? identity(n, n, a.isComplex) : undefined;
    kernel.routines.smallHessenberg(n, a.re, q ? q.re : -1, a.colStride);
    return q;
  }
  const reflectors = newReflectors(n - 1, n - 1, a.isComplex);
  for (let start = 0; start < n - 1; start += tuning.reflectorBlock) {
    withScratch(() => reducePanel(a, start, Math.min(n - 1, start + tuning.reflectorBlock), reflectors));
  }
  return wantQ ? reflectorProduct(reflectors, n) : undefined;
}
