// The one form in which exponentials and steppers see a linear system.
import type { Scalar } from '../core/complex';
import type { Action } from '../tensor/operator';

/** Of an operator in its system's inner product. A skew-Hermitian one keeps the norm. */
export type Symmetry = 'hermitian' | 'skew' | 'none';

/** y′ = L·y. With a mass matrix, L is M⁻¹A and the inner product is ⟨x, M·y⟩. */
export interface LinearSystem {
  readonly shape: readonly number[];
  /** If so, the actions need complex tensors. Otherwise they take either kind. */
  readonly isComplex: boolean;
  /** y ← L·x. */
  readonly apply: Action;
  /** y ← M·x; absent for the identity. */
  readonly mass?: Action;
  readonly symmetry: Symmetry;
  /** An interval that holds the eigenvalues of a Hermitian L, or the imaginary parts of those of a skew one. */
  readonly bounds?: readonly [number, number];
  /** Factors once for y ← (I − shift·L)⁻¹·x. A complex shift needs complex tensors. Throws `SINGULAR`. */
  readonly resolvent?: (shift: Scalar) => Action;
}
