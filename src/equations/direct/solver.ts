import { KronsolveError } from '../../core/errors';
import type { KroneckerSum } from '../../tensor/kronecker-sum';
import type { Tensor } from '../../tensor/tensor';
import type { Equation } from '../equation';
import type { DirectMethod } from '../solution';

/** A linear map on tensors. It leaves its argument alone and returns a new tensor. */
export type LinearMap = (x: Tensor) => Tensor;

/** A moderate equation, factored, and found not to be singular. */
export interface Solver {
  readonly method: DirectMethod;
  /** Whether its backward error is small for every input. If not, each answer must be checked and refined. */
  readonly stable: boolean;
  /** L⁻¹. */
  readonly solve: LinearMap;
  /** L⁻ᴴ. */
  readonly solveAdjoint: LinearMap;
}

/** The user's L, as the moderate map 2ᵉ·L with its solver. */
export interface Factored {
  readonly sum: KroneckerSum;
  readonly exponent: number;
  readonly solver: Solver;
  /** A plainer solver, made on first use, for when refinement cannot repair an unstable one's answer. */
  readonly fallback?: (() => Solver) | undefined;
}

export function singularError({ statement }: Equation, cause: string): KronsolveError {
  return new KronsolveError('SINGULAR', `${statement} is singular to working precision: ${cause}`);
}
