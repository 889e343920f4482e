// Back-substitution for a sum of Kronecker products of upper triangular matrices, of any order. Each index of the first
// mode leaves an equation of the same kind in the other modes, down to a matrix equation in the last two. After Chen and
// Kressner, "Recursive blocked algorithms for linear systems with Kronecker product structure".
import { type Complex, plus, times } from '../../core/complex';
import { combine, splitPoint, zeros } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { leadingRange } from '../../tensor/arithmetic';
import { streamModeProduct } from '../../tensor/mode-product';
import { copyTensor, reshape, type Tensor, zeroTensor } from '../../tensor/tensor';
import { loadRows, storeRows } from '../../tensor/transfer';
import { type MatrixTerm, substituteMatrix } from './matrix-substitution';

/** weight · X ×₀ factors[0] ×₁ factors[1] …; an undefined factor is the identity. */
export interface TriangularTerm {
  readonly weight: Complex;
  readonly factors: readonly (Block | undefined)[];
}

const isOne = ({ re, im }: Complex): boolean => re === 1 && im === 0;

/** The terms that share each distinct factor of mode k. */
function groupByFactor(terms: readonly TriangularTerm[], k: number): [Block | undefined, TriangularTerm[]][] {
  const distinct = [...new Set(terms.map(({ factors }) => factors[k]))];
  return distinct.map((factor) => [factor, terms.filter(({ factors }) => factors[k] === factor)]);
}

/** Σ weight·factor over the terms, in mode k of size n; undefined if that is the identity. */
function sumFactors(terms: readonly TriangularTerm[], k: number, n: number, complex: boolean): Block | undefined {
  if (terms.length === 1 && isOne(terms[0].weight)) return terms[0].factors[k];
  const sum = zeros(n, n, complex);
  for (const { weight, factors } of terms) {
    const factor = factors[k];
    if (factor) combine(weight, factor, 1, sum);
    else for (let i = 0; i < n; i++) sum.set(i, i, plus(sum.entry(i, i), weight));
  }
  return sum;
}

/** x has one or two modes left. Its rows are contiguous, so the matrix solver sees its transpose. */
function solveLastModes(terms: readonly TriangularTerm[], x: Tensor): void {
  const last = terms[0].factors.length - 1;
  const complex = x.imag !== undefined;
  const block = allocate(x.shape[x.shape.length - 1], x.shape.length > 1 ? x.shape[0] : 1, complex);
  const [first, second = { p: undefined, q: zeros(block.cols, block.cols, complex) }] = groupByFactor(terms, last).map(
    ([p, group]): MatrixTerm => ({ p, q: sumFactors(group, last - 1, block.cols, complex) }),
  );
  loadRows(x, 0, block.rows, block.t);
  substituteMatrix(first, second, block);
  storeRows(block.t, x, 0, block.rows);
}

/** target ← target + the terms applied to a slice, in the modes after k. The slice's first mode has size 1. */
function addLaterModes(terms: readonly TriangularTerm[], k: number, slice: Tensor, target: Tensor): void {
  for (const { weight, factors } of terms) {
    const partial = copyTensor(slice);
    for (const [j, factor] of factors.entries())
      if (factor && j > k) streamModeProduct(1, partial, factor, j - k, 0, partial);
    const scalar = allocate(1, 1, slice.imag !== undefined);
    scalar.set(0, 0, weight);
    streamModeProduct(1, partial, scalar, 0, 1, target);
  }
}

/** Solves in place for the modes from k on, which are x's. */
function solveFromMode(terms: readonly TriangularTerm[], k: number, x: Tensor): void {
  if (x.shape.length <= 2) {
    withScratch(() => solveLastModes(terms, x));
    return;
  }
  // A solved slice reaches the earlier ones through each factor of this mode, after passing the later modes once.
  const couplings = groupByFactor(terms, k).flatMap(([factor, group]) => {
    if (!factor) return [];
    const plain =
      group.length === 1 && isOne(group[0].weight) && group[0].factors.every((other, j) => j <= k || !other);
    return [{ factor, group, passed: plain ? x : zeroTensor(x.shape, x.imag !== undefined) }];
  });

  const solveSlice = (i: number): void => {
    const slice = leadingRange(x, i, i + 1);
    const reduced = terms.map(({ weight, factors }) => ({
      factors,
      weight: factors[k] ? times(weight, factors[k].entry(i, i)) : weight,
    }));
    solveFromMode(reduced, k + 1, reshape(slice, x.shape.slice(1)));
    for (const { group, passed } of couplings) {
      if (passed !== x && i > 0) withScratch(() => addLaterModes(group, k, slice, leadingRange(passed, i, i + 1)));
    }
  };

  const solveRange = (start: number, end: number): void => {
    if (end - start === 1) {
      solveSlice(start);
      return;
    }
    const cut = start + splitPoint(end - start);
    solveRange(cut, end);
    for (const { factor, passed } of couplings) {
      streamModeProduct(
        -1,
        leadingRange(passed, cut, end),
        factor.sub(start, cut, cut, end),
        0,
        1,
        leadingRange(x, start, cut),
      );
    }
    solveRange(start, cut);
  };

  solveRange(0, x.shape[0]);
}

/**
 * Overwrites F with X. Each mode has at most two distinct factors, which come from `allocate` and are complex exactly
 * when F is. Only the last two modes of a real equation may have 2×2 blocks.
 */
export function substituteTensor(terms: readonly TriangularTerm[], x: Tensor): void {
  solveFromMode(terms, 0, x);
}
