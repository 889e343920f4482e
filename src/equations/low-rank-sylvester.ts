import { KronsolveError } from '../core/errors';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import type { CoefficientInput } from './adi/arguments';
import { readSides } from './adi/arguments';
import {
  type LowRankMethod,
  type LowRankOptions,
  type LowRankSolution,
  readLowRankSettings,
  solveLowRank,
} from './adi/low-rank';
import { type Kind, problemOf, SYLVESTER } from './adi/problem';
import { readFactor } from './arguments';

/** The matrix left·rightᵀ, without conjugation. */
export interface FactoredMatrix {
  /** m×k. */
  left: Tensor;
  /** n×k. */
  right: Tensor;
}

/** Settings of the low-rank Sylvester and Stein solvers. */
export interface LowRankSylvesterOptions extends LowRankOptions {
  /** `'auto'`, the default, chooses from the coefficients' structure and the singular values of UVᵀ. */
  method?: 'auto' | LowRankMethod;
}

/** Solves an equation in which A multiplies X from the left and B from the right, for the right-hand side UVᵀ. */
export function solveTwoSided(
  kind: Kind,
  [A, B, U, V]: readonly unknown[],
  options: LowRankSylvesterOptions,
): LowRankSolution<FactoredMatrix> {
  const settings = readLowRankSettings(options, ['fadi', 'fi-adi', 'diagonal']);
  const sides = readSides(A, B, options.spectra);
  const factors = [readFactor(U, 'U', sides[0].size, 'A'), readFactor(V, 'V', sides[1].size, 'B')];
  const [first, second] = factors.map(({ shape }) => shape[1]);
  if (first !== second && sides.every(({ size }) => size > 0))
    throw new KronsolveError(
      'SHAPE',
      `U and V must have as many columns as each other, but have ${first} and ${second}`,
    );
  const problem = problemOf(kind, sides, factors, options.spectra);
  return solveLowRank(problem, factors, settings, ([left, right]) => ({ left, right }));
}

/**
 * Solves AX + XB = UVᵀ for X = left·rightᵀ, by factored ADI. A line must separate the eigenvalues of A from those of −B.
 * A step costs a factorization of each shifted coefficient and a solve for each column of U and V. Throws `OPTION` for
 * spectra that overlap, `NO_CONVERGENCE` with the cause of a missed `tol`, `SINGULAR`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveLowRankSylvester(
  A: CoefficientInput,
  B: CoefficientInput,
  U: TensorInput,
  V: TensorInput,
  options: LowRankSylvesterOptions = {},
): LowRankSolution<FactoredMatrix> {
  return solveTwoSided(SYLVESTER, [A, B, U, V], options);
}
