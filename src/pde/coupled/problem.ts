// What users give to `solveCoupled` and get from it.
import type { SolveOptions } from '../../equations/solution';
import type { TensorInput } from '../../tensor/input';
import type { Boundary, Domain, Formula } from '../box';
import type { SpectralField } from '../field';
import type { SpectralOptions, SpectralResult } from '../series/resolution';

export type CoupledMethod = 'full' | 'partial';

/** A real m×m matrix, whose entries may be functions (x, y, …). One number or function stands for that multiple of I. */
export type CouplingMatrix = Formula | readonly (readonly Formula[])[] | TensorInput;

/** One right side per field: a number, a function (x, y, …), or values on the grid. */
export type CoupledSources = readonly (Formula | TensorInput)[];

/** A·u − Σₖ Bₖ·∂²u/∂xₖ² = f for m fields on a box. A and the Bₖ may vary along one axis. */
export interface CoupledProblem<Check extends boolean = boolean> extends SpectralOptions {
  /** One `[a, b]` per axis. It fixes the dimension. */
  readonly domain: Domain;
  /** A, whose entry [r][s] multiplies field s in equation r; 0 by default. */
  readonly reaction?: CouplingMatrix;
  /** One B for all axes, or a list with one per axis; I by default. */
  readonly diffusion?: CouplingMatrix | readonly CouplingMatrix[];
  /** Zero by default. */
  readonly f?: CoupledSources;
  /** One boundary for all fields, or a list with one per field; zero Dirichlet data by default. */
  readonly boundary?: Boundary | readonly Boundary[];
  /** `'auto'` diagonalizes all axes if it can, and otherwise all but the one where conditions differ or coefficients vary. */
  readonly method?: 'auto' | CoupledMethod;
  /** `false` skips the residual. */
  readonly check?: Check;
}

/** The result of `solveCoupled`. Its residual and error estimate are those of all fields together. */
export interface CoupledResult<Check extends boolean = true> extends Omit<SpectralResult<CoupledMethod, Check>, 'u'> {
  readonly u: readonly SpectralField[];
  /** How many independent solutions the problem has with zero data. If any, u is the solution of least norm. */
  readonly nullity: number;
}

/** A coupled system, prepared for many right-hand sides. */
export interface CoupledPlan<Usual extends boolean = true> {
  /** The nodes along each axis, at which values of f are expected. Empty if each solve finds its own n. */
  readonly grid: readonly Float64Array[];
  readonly method: CoupledMethod;
  /** Solves for this f, or without one for the problem's own. Throws as `solveCoupled` does. */
  solve<Check extends boolean = Usual>(f?: CoupledSources, options?: SolveOptions<Check>): CoupledResult<Check>;
}
