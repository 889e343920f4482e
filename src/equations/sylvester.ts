import type { TensorInput } from '../tensor/input';
import { transpose } from '../tensor/unfold';
import { checkModeList, readCoefficient } from './arguments';
import { planDirect, solveDirect } from './direct/driver';
import { type Equation, sumOverModes } from './equation';
import type { DirectOptions, Plan, Solution } from './solution';

function matrixEquation(A: unknown, B: unknown): Equation {
  const modes = [
    { name: 'A', a: readCoefficient(A, 'A') },
    { name: 'B', a: transpose(readCoefficient(B, 'B')) },
  ];
  return { statement: 'AX + XB = C', modes, ...sumOverModes(2) };
}

function tensorEquation(As: unknown): Equation {
  checkModeList(As, 'As');
  const modes = Array.from(As, (A, k) => ({ name: `As[${k}]`, a: readCoefficient(A, `As[${k}]`) }));
  return { statement: 'Σₖ X ×ₖ Aₖ = F', modes, ...sumOverModes(modes.length) };
}

/**
 * Solves AX + XB = C, for A m×m and B n×n. There is one solution when no eigenvalues of A and B sum to zero.
 * Costs O(m³ + n³). Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function solveSylvester<Check extends boolean = true>(
  A: TensorInput,
  B: TensorInput,
  C: TensorInput,
  options: DirectOptions<Check> = {},
): Solution<Check> {
  return solveDirect(matrixEquation(A, B), C, 'C', options);
}

/** Factors AX + XB once, in O(m³ + n³), for many right-hand sides. Throws as `solveSylvester` does. */
export function planSylvester<Check extends boolean = true>(
  A: TensorInput,
  B: TensorInput,
  options: DirectOptions<Check> = {},
): Plan<Check> {
  return planDirect(matrixEquation(A, B), 'C', options);
}

/**
 * Solves Σₖ X ×ₖ Aₖ = F for a tensor of any order; for two modes that is A₀X + XA₁ᵀ = F. There is one solution when no
 * eigenvalues, one of each Aₖ, sum to zero. Costs O(Σₖ nₖ³) and O(Σₖ nₖ) per entry.
 * Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function solveTensorSylvester<Check extends boolean = true>(
  As: readonly TensorInput[],
  F: TensorInput,
  options: DirectOptions<Check> = {},
): Solution<Check> {
  return solveDirect(tensorEquation(As), F, 'F', options);
}

/** Factors Σₖ X ×ₖ Aₖ once, for many right-hand sides. Throws as `solveTensorSylvester` does. */
export function planTensorSylvester<Check extends boolean = true>(
  As: readonly TensorInput[],
  options: DirectOptions<Check> = {},
): Plan<Check> {
  return planDirect(tensorEquation(As), 'F', options);
}
