// What a Krylov method supplies to the shared loop.
import { type Complex, modulus } from '../core/complex';
import type { Tensor } from '../tensor/tensor';
import type { System } from './system';

/** The names of the Krylov solvers. */
export const KRYLOV_METHODS = ['cg', 'gmres', 'qgmres', 'tlb', 'tbicor', 'tcors'] as const;

/** The name of a Krylov solver. */
export type KrylovMethod = (typeof KRYLOV_METHODS)[number];

/** Why a cycle cannot go on: its basis is used up, a divisor vanished, or the method does not suit the equation. */
export type Ending = 'restart' | 'breakdown' | { readonly unsuitable: string };

/** Yields ‖r − B(u)‖, as the recurrence has it, after each step. */
export type Steps = Generator<number, Ending, void>;

/** A method at work on one system. It allocates its tensors once, for all cycles. */
export interface Iteration {
  /** One cycle on B(u) = r, from u = 0. It may overwrite r, whose norm is 1. `isRetry` follows a cycle that failed. */
  steps(r: Tensor, isRetry: boolean): Steps;
  /** u after the latest step. */
  correction(): Tensor;
  /** A reason for failure that the method can establish. */
  diagnose?(): string | undefined;
}

/** A Krylov method. */
export interface Method {
  readonly name: KrylovMethod;
  readonly needsAdjoint?: boolean;
  /** The tracked residual never rises, so the latest iterate is the best. */
  readonly isMonotone?: boolean;
  /** Each step lowers the error in some norm, so a residual that rests is a weak sign of a stall. */
  readonly lowersError?: boolean;
  /** The method solves L(u) = r and applies the preconditioner itself. */
  readonly preconditionsItself?: boolean;
  /** What to try when it fails, apart from a preconditioner. */
  readonly advice?: string;
  prepare(system: System): Iteration;
}

/** Whether a quotient is neither zero, infinite nor NaN. */
export const isUsable = (z: Complex): boolean => modulus(z) > 0 && modulus(z) < Infinity;

/** Whether this ratio of successive inner products shows that the newer one is only rounding error. */
export const hasCollapsed = (ratio: Complex): boolean => !isUsable(ratio) || modulus(ratio) < 1e-13;
