import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';

/** How a dense equation is solved. */
export type DirectMethod = 'schur' | 'eigen' | 'kronecker';

/** Settings of one solve. */
export interface SolveOptions<Check extends boolean = boolean> {
  /** `false` skips the residual. Singular equations are refused all the same. */
  check?: Check;
  /** `true` refines x from extra-precise residuals, which regains up to six digits lost to ill conditioning. */
  refine?: boolean;
  /** `true` adds `separation`, `condition` and `errorBound` to the result, for the price of about 20 solves with the factors. */
  estimate?: boolean;
}

/** Settings of the direct solvers. */
export interface DirectOptions<Check extends boolean = boolean> extends SolveOptions<Check> {
  /** `'auto'`, the default, takes the fastest method that is safe for the coefficients. */
  method?: 'auto' | DirectMethod;
  /** `false` forbids the diagonal scaling that badly scaled coefficients otherwise get. */
  balance?: boolean;
}

/** How far an answer can be trusted. Norms of L are 2-norms of its Kronecker matrix. */
export interface Trust {
  /** An estimate of 1/‖L⁻¹‖, the least ‖L(X)‖/‖X‖: how far L is from singular. */
  separation: number;
  /** An estimate of ‖L‖·‖L⁻¹‖. */
  condition: number;
  /** A bound on ‖x − X‖/‖X‖ for the exact X, that allows for the rounding of the data. Infinite if no digit is sure. */
  errorBound: number;
}

/** The answer to L(X) = F. The estimates are there with `estimate: true`. */
export interface Solution<Check extends boolean = true> extends Partial<Trust> {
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
