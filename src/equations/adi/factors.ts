// Matrices in factored form: their norms, singular values and residuals, none of which needs the matrix itself.
import { EPSILON } from '../../core/floats';
import { clone, frobenius, gemm, moderate, product, scale } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { factorSvd } from '../../linalg/svd/svd';
import type { Tensor } from '../../tensor/tensor';
import { type Columns, loadBlock, mixInPlace, storeBlock, triangleOf } from './columns';
import { isLyapunov, type Problem } from './problem';

/** `[left, right]` for left·rightᵀ, or `[Z]` for ZZᴴ. */
export type Factors = readonly Columns[];

export const rankOf = (x: Factors): number => x[0].length;

/** The terms from `start` to `end`, in the same memory. */
export const termsOf = (x: Factors, start: number, end?: number): Factors => x.map((side) => side.slice(start, end));

/** The terms of all the parts, in the same memory. */
export const sumOf = (parts: readonly Factors[]): Factors => parts[0].map((_, k) => parts.flatMap((part) => part[k]));

/** Small factors of a matrix with the same singular values. */
function triangles(x: Factors): [Block, Block] {
  const [left, right = left.conj] = x.map(triangleOf);
  return [left, right];
}

/** The Frobenius norm. */
export function factoredNorm(x: Factors): number {
  return factoredDistance(x, termsOf(x, 0, 0));
}

/** ‖x − y‖, to the rounding of ‖x‖ and not of its square. */
export function factoredDistance(x: Factors, y: Factors): number {
  if (rankOf(x) + rankOf(y) === 0) return 0;
  return withScratch(() => {
    const [left, right] = triangles(sumOf([x, y]));
    const signed = clone(right);
    scale(-1, signed.colRange(rankOf(x)));
    return frobenius(product(left, signed.t));
  });
}

/** The singular values of a factored matrix, and the means to reorder its terms by them. */
interface Decomposition {
  readonly values: Float64Array;
  /** How many of them are more than rounding. */
  readonly significant: number;
  /** For each side, the T that makes side·T the leading `rank` terms of the SVD. */
  mixers(rank: number): Block[];
}

const countAbove = (values: Float64Array, noise: number): number => values.filter((value) => value > noise).length;

function decomposeGramian(z: Columns): Decomposition {
  const r = clone(triangleOf(z));
  const exponent = moderate(r);
  const { values, v } = factorSvd(r, 'thin');
  const squares = values.map((value) => (value * 2 ** -exponent) ** 2);
  // Z holds the square roots of these values, so they mean something far below ε. The roots are compared, since with
  // a mass matrix the squares can leave the range of doubles while Z is well inside it.
  const significant = countAbove(values, values[0] * EPSILON ** 0.75);
  return { values: squares, significant, mixers: (rank) => [(v as Block).colRange(0, rank)] };
}

/** With Rₗ·Rᵣᵀ = UΣVᴴ, the new factors are left·Rᵣᵀ·V·Σ^−½ and right·Rₗᵀ·Ū·Σ^−½, so neither Q is needed. */
function decomposeProduct(x: Factors): Decomposition {
  const [left, right] = triangles(x);
  const core = product(left, right.t);
  const exponent = moderate(core);
  const { values: found, u, v } = factorSvd(core, 'thin');
  const values = found.map((value) => value * 2 ** -exponent);
  const mixers = (rank: number): Block[] =>
    [product(right.t, (v as Block).colRange(0, rank)), product(left.t, (u as Block).conj.colRange(0, rank))].map(
      (mixer) => {
        for (let j = 0; j < rank; j++) scale(1 / Math.sqrt(values[j]), mixer.col(j));
        return mixer;
      },
    );
  return { values, significant: countAbove(values, (EPSILON / 4) * frobenius(left) * frobenius(right)), mixers };
}

/** A matrix as the terms of its SVD. */
export interface Compressed {
  readonly x: Factors;
  /** All singular values, those of dropped terms too. */
  readonly values: Float64Array;
  /** The vectors of each side that x no longer needs. */
  readonly spare: Tensor[][];
}

/** Overwrites x with the terms of its SVD: as many as `wanted` asks for, given the singular values, but none that is rounding. */
export function compress(x: Factors, wanted: (values: Float64Array) => number = ({ length }) => length): Compressed {
  if (rankOf(x) === 0) return { x, values: new Float64Array(0), spare: x.map(() => []) };
  return withScratch(() => {
    const { values, significant, mixers } = x.length === 1 ? decomposeGramian(x[0]) : decomposeProduct(x);
    const rank = Math.min(wanted(values), significant);
    if (rank > 0) for (const [k, mixer] of mixers(rank).entries()) mixInPlace(x[k], mixer);
    return { x: termsOf(x, 0, rank), values, spare: x.map((side) => side.slice(rank)) };
  });
}

/** The images of the columns under a product, one at a time. */
function imagesOf(columns: Columns, multiply: (x: Block, y: Block) => void, spare: Tensor[]): Tensor[] {
  return columns.flatMap((column) =>
    withScratch(() => {
      const x = loadBlock([column]);
      const y = allocate(x.rows, 1, x.isComplex);
      multiply(x, y);
      return storeBlock(y, spare);
    }),
  );
}

/** The true ‖F − L(y)‖ for each y made of the leading 0, 1, … terms of x, all from one QR factorization a side. */
export function residualsByRank(problem: Problem, f: Factors, { x, spare }: Compressed): number[] {
  const [given, rank] = [rankOf(f), rankOf(x)];
  const stacked = problem.sides.map((side, k) => [
    ...f[k],
    ...(side.hasMass ? imagesOf(x[k], (from, to) => side.multiplyMass(from, to), spare[k]) : x[k]),
    ...imagesOf(x[k], (from, to) => side.multiply(from, to), spare[k]),
  ]);
  return withScratch(() => {
    const [left, right] = triangles(stacked);
    const misfit = product(left.colRange(0, given), right.colRange(0, given).t);
    if (isLyapunov(problem)) scale(problem.kind.stableSign, misfit);
    const norms = [frobenius(misfit)];
    for (let j = given; j < given + rank; j++) {
      for (const [sign, p, q] of problem.kind.terms)
        gemm(-sign, left.col(j + p * rank), right.col(j + q * rank).t, 1, misfit);
      norms.push(frobenius(misfit));
    }
    return norms;
  });
}
