import type { TensorInput } from '../tensor/input';
import type { CoefficientInput } from './adi/arguments';
import type { LowRankSolution } from './adi/low-rank';
import { STEIN } from './adi/problem';
import { type FactoredMatrix, type LowRankSylvesterOptions, solveTwoSided } from './low-rank-sylvester';

/**
 * Solves X − AXB = UVᵀ for X = left·rightᵀ, by factored ADI. A or B may be singular. A circle must separate the eigenvalues
 * of A from the reciprocals of those of B, as it does if ρ(A)·ρ(B) < 1. Costs and throws as `solveLowRankSylvester` does.
 */
export function solveLowRankStein(
  A: CoefficientInput,
  B: CoefficientInput,
  U: TensorInput,
  V: TensorInput,
  options: LowRankSylvesterOptions = {},
): LowRankSolution<FactoredMatrix> {
  return solveTwoSided(STEIN, [A, B, U, V], options);
}
