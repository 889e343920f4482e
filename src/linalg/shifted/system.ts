// The matrices αA + βM of one pencil, for methods that solve with many of them.
import type { Scalar } from '../../core/complex';
import type { Block } from '../../kernel/block';

/** A factored square matrix. It lives in scratch memory, until the enclosing `withScratch` ends. */
export interface Factorization {
  /** B ← S⁻¹·B, or S⁻ᴴ·B. B has any strides, and must be complex if S is. */
  solve(b: Block, adjoint?: boolean): void;
}

/** A square A and its mass matrix M, which is the identity unless `hasMass`. It holds no scratch memory. */
export interface ShiftedSystem {
  readonly size: number;
  readonly structure: 'diagonal' | 'banded' | 'sparse' | 'dense' | 'callback';
  readonly hasMass: boolean;
  readonly isComplex: boolean;
  /** Whether both A and M are, up to the rounding of their entries. */
  readonly isHermitian: boolean;
  /**
   * Whether solves and products keep their relative accuracy however ill conditioned A is, as they do for diagonal
   * and for real, diagonally dominant tridiagonal matrices, at shifts outside the spectrum. Otherwise they are
   * backward stable.
   */
  readonly keepsDigits: boolean;
  /** Y ← A·X. Y must not overlap X, and must be complex if A or X is. */
  multiply(x: Block, y: Block): void;
  /** Y ← M·X, likewise. */
  multiplyMass(x: Block, y: Block): void;
  /** Factors αA + βM. Undefined if a pivot is zero or not finite. */
  factor(alpha: Scalar, beta: Scalar): Factorization | undefined;
  /** The same for a Hermitian pencil, but undefined unless αA + βM is positive definite. Callbacks cannot tell. */
  readonly factorDefinite?: (alpha: number, beta: number) => Factorization | undefined;
}

/** How the pencils of one structure are factored. */
export type Solver = Required<Pick<ShiftedSystem, 'factor' | 'factorDefinite'>>;
