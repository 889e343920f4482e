import type { KrylovSolution } from '../krylov/solve';
import type { TensorInput } from '../tensor/input';
import { steinOperator } from '../tensor/operators/sylvester';
import { readMatrixModes, readModes } from './arguments';
import { readSettings, solveDirect } from './direct/driver';
import { productOverModes } from './equation';
import { asksForKrylov, type IterativeOptions, solveIteratively } from './iterative';
import type { DirectOptions, Solution } from './solution';

/**
 * Solves X − AXB = C, for A m×m and B n×n, either of which may be singular. There is one solution when no eigenvalues of
 * A and B multiply to one. Costs O(m³ + n³).
 * Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function solveStein<Check extends boolean = true>(
  A: TensorInput,
  B: TensorInput,
  C: TensorInput,
  options: DirectOptions<Check> = {},
): Solution<Check> {
  const settings = readSettings(options);
  return solveDirect(
    { statement: 'X − AXB = C', modes: readMatrixModes(A, B), ...productOverModes(2) },
    C,
    'C',
    settings,
  );
}

/**
 * Solves X − X ×₀ A₀ ×₁ A₁ … = F for a tensor of any order; for two modes that is X − A₀XA₁ᵀ = F. There is one solution
 * when no eigenvalues, one of each Aₖ, multiply to one. Costs O(Σₖ nₖ³) and O(d·Σₖ nₖ) per entry. Throws as `solveStein` does.
 */
export function solveTensorStein<Check extends boolean = true>(
  As: readonly TensorInput[],
  F: TensorInput,
  options?: DirectOptions<Check>,
): Solution<Check>;
/** Solves X − X ×₀ A₀ ×₁ A₁ … = F by a Krylov method. Costs and throws as the solver of that name does. */
export function solveTensorStein(As: readonly TensorInput[], F: TensorInput, options: IterativeOptions): KrylovSolution;
export function solveTensorStein(
  As: readonly TensorInput[],
  F: TensorInput,
  options: DirectOptions | IterativeOptions = {},
): Solution<boolean> | KrylovSolution {
  if (asksForKrylov(options)) return solveIteratively(steinOperator(As), F, options);
  const settings = readSettings(options);
  const modes = readModes(As);
  return solveDirect(
    { statement: 'X − X ×₀ A₀ ×₁ A₁ … = F', modes, ...productOverModes(modes.length) },
    F,
    'F',
    settings,
  );
}
