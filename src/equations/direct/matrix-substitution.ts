// Back-substitution for P₁·X·Q₁ᵀ + P₂·X·Q₂ᵀ = F with upper triangular P and Q, which covers the Sylvester, Stein and
// generalized equations. Halving recursively, as in Jonsson and Kågström, "Recursive blocked algorithms for solving
// triangular systems", puts the cubic work in matrix products; keeping Wₜ = Pₜ·X makes it mn(m + n) flops for each.
import { gemm, splitPoint, zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { kernel } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { isPairAt } from '../../linalg/schur/blocks';

/** P·X·Qᵀ. A factor left undefined is the identity. */
export interface MatrixTerm {
  readonly p: Block | undefined;
  readonly q: Block | undefined;
}

/** Where to halve a range without cutting a 2×2 block. */
function cutPoint(start: number, end: number, first: Block | undefined, second: Block | undefined): number {
  const middle = start + splitPoint(end - start);
  return (first && isPairAt(first, middle - 1)) || (second && isPairAt(second, middle - 1)) ? middle + 1 : middle;
}

const cornerOf = (t: Block | undefined, i: number): number => (t ? t.index(i, i) : -1);
const planeOf = (t: Block | undefined): number => (t ? t.im - t.re : 0);

/** Overwrites F with X. All blocks come from `allocate`; either all are complex, or all are real and may have 2×2 blocks. */
export function substituteMatrix(first: MatrixTerm, second: MatrixTerm, x: Block): void {
  const terms = [first, second].map(({ p, q }) => ({ p, q, w: p ? zeros(x.rows, x.cols, x.isComplex) : x }));
  const [p, q] = [first.p ?? second.p, first.q ?? second.q];

  const solveLeaf = (top: number, bottom: number, left: number, right: number): void => {
    const solve = x.isComplex ? kernel.routines.substituteComplex : kernel.routines.substitute;
    solve(
      bottom - top,
      right - left,
      x.index(top, left),
      terms[0].w.index(top, left),
      terms[1].w.index(top, left),
      x.colStride,
      cornerOf(first.p, top),
      cornerOf(second.p, top),
      p?.colStride ?? 0,
      cornerOf(first.q, left),
      cornerOf(second.q, left),
      q?.colStride ?? 0,
      planeOf(x),
      planeOf(p),
      planeOf(q),
    );
  };

  const solveRows = (top: number, bottom: number, left: number, right: number): void => {
    if (bottom - top <= tuning.substitutionBlock) {
      solveLeaf(top, bottom, left, right);
      return;
    }
    const cut = cutPoint(top, bottom, first.p, second.p);
    solveRows(cut, bottom, left, right);
    for (const { p, w } of terms) {
      if (p) gemm(1, p.sub(top, cut, cut, bottom), x.sub(cut, bottom, left, right), 1, w.sub(top, cut, left, right));
    }
    solveRows(top, cut, left, right);
  };

  const solveColumns = (left: number, right: number): void => {
    if (right - left <= tuning.substitutionBlock) {
      solveRows(0, x.rows, left, right);
      return;
    }
    const cut = cutPoint(left, right, first.q, second.q);
    solveColumns(cut, right);
    for (const { q, w } of terms)
      if (q) gemm(-1, w.colRange(cut, right), q.sub(left, cut, cut, right).t, 1, x.colRange(left, cut));
    solveColumns(left, cut);
  };

  solveColumns(0, x.cols);
}
