// What a function of −Δ needs to know of a domain at one resolution.
import type { Basis } from '../../spectral/basis';
import type { Tensor } from '../../tensor/tensor';
import type { Source } from '../sampling';
import type { Influence } from '../series/accuracy';
import type { Expansion } from '../series/expansion';

/** The least and the greatest positive eigenvalue. */
export type Range = readonly [least: number, greatest: number];

/** An input of a problem before it is known how much it matters. */
export type Interpolated = Omit<Influence, 'gain'> & { readonly expansion: Expansion };

/** The function that has the boundary data and whose Laplacian is the constant `flux`. */
export interface Lifting<Stored = Tensor> {
  /** Undefined if all boundary data are zero. */
  readonly coefficients: Stored | undefined;
  /** ∮∂u/∂n per unit volume on a floating domain, where the function has zero mean; 0 on any other. */
  readonly flux: number;
  /** The boundary data, with what a unit of each does to the function. */
  readonly inputs: readonly Influence[];
  /** The same, with what a unit of each adds to `flux`. */
  readonly fluxInputs: readonly Influence[];
  readonly warnings: readonly string[];
}

export const NO_LIFTING: Lifting<never> = {
  coefficients: undefined,
  flux: 0,
  inputs: [],
  fluxInputs: [],
  warnings: [],
};

/** The eigenfunctions of −Δ under the homogeneous conditions. Coefficients and modes are orthonormal under the mean. */
export interface Eigenspace {
  readonly bases: readonly Basis[];
  /** Whether the first mode is the constant, with the eigenvalue 0. */
  readonly isFloating: boolean;
  readonly range: Range;
  /** One for each modal coefficient. */
  readonly eigenvalues: Float64Array;
  readonly lifting: Lifting;
  /** Throws as `expand` does. */
  expand(source: Source, name: string): Interpolated;
  /** The modal coefficients of a function's projection, in a new tensor. */
  toModes(coefficients: Tensor): Tensor;
  fromModes(modal: Tensor): Tensor;
}

/** λ⁻ˢ, or a method's approximation of it, for λ in a range. */
export type InversePower = (lambda: number) => number;
