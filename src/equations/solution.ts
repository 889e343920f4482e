import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';

/** How a dense equation is solved. */
export type DirectMethod = 'schur' | 'eigen' | 'kronecker';

/** Settings of one solve. */
export interface SolveOptions<Check extends boolean = boolean> {
  /** `false` skips the residual. Singular equations are refused all the same. */
  check?: Check;
}

/** Settings of the direct solvers. */
export interface DirectOptions<Check extends boolean = boolean> extends SolveOptions<Check> {
  /** `'auto'`, the default, takes the fastest method that is safe for the coefficients. */
  method?: 'auto' | DirectMethod;
}

/** The answer to L(X) = F. */
export interface Solution<Check extends boolean = true> {
  x: Tensor;
  /** ‖F − L(x)‖ / ‖F‖ in the Frobenius norm, and 0 for F = 0. Absent with `check: false`. */
  residual: Check extends false ? undefined : number;
  method: DirectMethod;
}

/** An equation factored once, for any number of right-hand sides. It holds copies of the coefficients. */
export interface Plan<Usual extends boolean = true> {
  /** Of the right-hand side and of the solution. */
  readonly shape: readonly number[];
  readonly method: DirectMethod;
  /** Costs O(Σₖ nₖ) flops per entry. Throws `SHAPE` and `NOT_FINITE`. */
  solve<Check extends boolean = Usual>(F: TensorInput, options?: SolveOptions<Check>): Solution<Check>;
}
