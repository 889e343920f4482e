import { choice } from '../core/options';
import type { KrylovSolution } from '../krylov/solve';
import type { CpTensor } from '../lowrank/cp';
import { isLowRank, type LowRank } from '../lowrank/format';
import type { TensorTrain } from '../lowrank/train';
import type { TuckerTensor } from '../lowrank/tucker';
import type { TensorInput } from '../tensor/input';
import { sylvesterOperator } from '../tensor/operators/sylvester';
import type { CoefficientInput } from './adi/arguments';
import { type AdiOptions, type AdiSolution, solveDenseByAdi } from './adi/dense';
import { readMatrixModes, type Statement, tensorSylvesterStatement } from './arguments';
import { type CompressedOptions, type CompressedSolution, solveCompressed } from './compressed/driver';
import { METHODS, planDirect, readSettings, solveDirect } from './direct/driver';
import { sumOverModes } from './equation';
import { asksForKrylov, type IterativeOptions, solveIteratively } from './iterative';
import type { DirectOptions, Plan, Solution } from './solution';

/** Settings of the tensor Sylvester solver. */
export interface TensorSylvesterOptions<Check extends boolean = boolean> extends DirectOptions<Check> {
  /** A matrix Mⱼ for each mode, or null for the identity. Term k then has Mⱼ in every mode j ≠ k. */
  mass?: readonly (TensorInput | null | undefined)[] | undefined;
}

/** What `method` may be in `solveSylvester`; the first is the default. */
export const SYLVESTER_METHODS = [...METHODS, 'adi'] as const;

function matrixEquation(A: unknown, B: unknown): Statement {
  return { statement: 'AX + XB = C', modes: readMatrixModes(A, B), ...sumOverModes(2) };
}

/**
 * Solves AX + XB = C, for A m×m and B n×n. There is one solution when no eigenvalues of A and B sum to zero.
 * Costs O(m³ + n³). Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function solveSylvester<Check extends boolean = true>(
  A: TensorInput,
  B: TensorInput,
  C: TensorInput,
  options?: DirectOptions<Check>,
): Solution<Check>;
/**
 * Solves AX + XB = C by ADI, which keeps the structure of A and B. A line must separate the eigenvalues of A from those
 * of −B. A step costs O(m·n) for banded coefficients. Throws as `solveLowRankSylvester` does.
 */
export function solveSylvester(
  A: CoefficientInput,
  B: CoefficientInput,
  C: TensorInput,
  options: AdiOptions,
): AdiSolution;
export function solveSylvester(
  A: unknown,
  B: unknown,
  C: unknown,
  options: DirectOptions | AdiOptions = {},
): Solution<boolean> | AdiSolution {
  if (options?.method === 'adi') return solveDenseByAdi(A, B, C, options);
  choice(options?.method, 'method', SYLVESTER_METHODS);
  return solveDirect(matrixEquation(A, B), C, 'C', readSettings(options));
}

/** Factors AX + XB once, in O(m³ + n³), for many right-hand sides. Throws as `solveSylvester` does. */
export function planSylvester<Check extends boolean = true>(
  A: TensorInput,
  B: TensorInput,
  options: DirectOptions<Check> = {},
): Plan<Check> {
  return planDirect(matrixEquation(A, B), 'C', readSettings(options));
}

/**
 * Solves Σₖ X ×ₖ Aₖ = F without expanding F: a Tucker tensor gives a Tucker tensor, and a train or CP tensor a train.
 * A line must separate 0 from the sums of eigenvalues, one of each Aₖ. With J ≈ ln κ·ln(1/tol)/π² shifts and ranks r it
 * costs J shifted solves and O(n·J²r²) per mode. Throws `OPTION` if the spectra overlap and `SINGULAR` if they touch,
 * `NO_CONVERGENCE` for a missed `tol` or `maxRank`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveTensorSylvester<X extends LowRank, Check extends boolean = true>(
  As: readonly CoefficientInput[],
  F: X,
  options?: CompressedOptions<Check>,
): CompressedSolution<X extends CpTensor | TensorTrain ? TensorTrain : TuckerTensor, Check>;
/**
 * Solves Σₖ X ×ₖ Aₖ = F for a tensor of any order; for two modes that is A₀X + XA₁ᵀ = F. There is one solution when no
 * eigenvalues, one of each Aₖ, sum to zero. Costs O(Σₖ nₖ³) and O(Σₖ nₖ) per entry.
 * Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function solveTensorSylvester<Check extends boolean = true>(
  As: readonly TensorInput[],
  F: TensorInput,
  options?: TensorSylvesterOptions<Check>,
): Solution<Check>;
/**
 * Solves Σₖ X ×ₖ Aₖ = F by a Krylov method, which factors nothing and keeps banded and sparse coefficients as they are.
 * Costs and throws as the solver of that name does.
 */
export function solveTensorSylvester(
  As: readonly TensorInput[],
  F: TensorInput,
  options: IterativeOptions & Pick<TensorSylvesterOptions, 'mass'>,
): KrylovSolution;
export function solveTensorSylvester(
  As: unknown,
  F: unknown,
  options: TensorSylvesterOptions | CompressedOptions | (IterativeOptions & Pick<TensorSylvesterOptions, 'mass'>) = {},
): Solution<boolean> | KrylovSolution | CompressedSolution<LowRank, boolean> {
  if (isLowRank(F)) return solveCompressed(As, F, options as CompressedOptions);
  if (asksForKrylov(options)) {
    const { mass, ...rest } = options;
    return solveIteratively(sylvesterOperator(As as TensorInput[], { mass }), F, rest);
  }
  const settings = readSettings(options as TensorSylvesterOptions, ['mass']);
  return solveDirect(tensorSylvesterStatement(As, options.mass), F, 'F', settings);
}

/** Factors Σₖ X ×ₖ Aₖ once, for many right-hand sides. Throws as `solveTensorSylvester` does. */
export function planTensorSylvester<Check extends boolean = true>(
  As: readonly TensorInput[],
  options: TensorSylvesterOptions<Check> = {},
): Plan<Check> {
  const settings = readSettings(options, ['mass']);
  return planDirect(tensorSylvesterStatement(As, options.mass), 'F', settings);
}
