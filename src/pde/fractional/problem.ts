// What users give to the fractional solvers and get from them.
import type { TensorInput } from '../../tensor/input';
import type { Tensor } from '../../tensor/tensor';
import type { Boundary, Domain, Formula } from '../box';
import type { SpectralOptions, SpectralResult } from '../series/resolution';

export type FractionalMethod = 'direct' | 'extension';

/** The operator (−Δ)^s on a box, and how it is discretized. */
export interface FractionalOperator<Check extends boolean = boolean> extends SpectralOptions {
  /** One `[a, b]` per axis. It fixes the dimension. */
  readonly domain: Domain;
  /** The power, between 0 and 1. */
  readonly s: number;
  /** Its kinds choose the eigenfunctions, and its data are extended harmonically. Zero Dirichlet data by default. */
  readonly boundary?: Boundary;
  /** `'auto'` is `'direct'`. */
  readonly method?: 'auto' | FractionalMethod;
  /** `false` skips the residual. */
  readonly check?: Check;
}

/** (−Δ)^s u = f on a box. */
export interface FractionalProblem<Check extends boolean = boolean> extends FractionalOperator<Check> {
  /** A number, a function (x, y, …), or values on the grid, dense or of low rank; 0 by default. */
  readonly f?: Formula | TensorInput;
}

export type FractionalResult<Check extends boolean = true, Values = Tensor> = SpectralResult<
  FractionalMethod,
  Check,
  Values
>;
