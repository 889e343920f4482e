// What users give to the fractional solvers and get from them.
import type { SolveOptions } from '../../equations/solution';
import type { LowRank } from '../../lowrank/format';
import type { TensorInput } from '../../tensor/input';
import type { Tensor } from '../../tensor/tensor';
import type { Boundary, Domain, Formula, Side } from '../box';
import type { DiskDomain } from '../disk/disk';
import type { DiskField } from '../disk/disk-field';
import type { SpectralField } from '../field';
import type { ValuesFor } from '../poisson-problem';
import type { SpectralOptions, SpectralResult } from '../series/resolution';

export type FractionalMethod = 'direct' | 'extension';

/** The discretization of the coordinate z that the extension adds. */
export interface ExtensionOptions {
  /** The upper ends of its pieces, ascending; the last is where U is set to zero. By default they are graded to reach 1e-13. */
  readonly breaks?: readonly number[];
  /** The Chebyshev polynomials per piece; 28 by default. */
  readonly n?: number;
}

/** The operator (−Δ)^s, and how it is discretized. On a disk, `n` counts unknowns in the radius and in the angle. */
export interface FractionalOperator<Check extends boolean = boolean, Where extends Domain | DiskDomain = Domain>
  extends SpectralOptions {
  /** One `[a, b]` per axis, or `{ disk: { center, radius } }`. */
  readonly domain: Where;
  /** The power, between 0 and 1. */
  readonly s: number;
  /** Its kinds choose the eigenfunctions, and its data are extended harmonically. Zero Dirichlet data by default. */
  readonly boundary?: Where extends DiskDomain ? Formula | Side : Boundary;
  /** `'auto'` is `'direct'`, which raises the eigenvalues to the power. `'extension'` solves a local problem in one more dimension. */
  readonly method?: 'auto' | FractionalMethod;
  /** Only for that method. */
  readonly extension?: ExtensionOptions;
  /** `false` skips the residual. */
  readonly check?: Check;
}

/** (−Δ)^s u = f. */
export interface FractionalProblem<Check extends boolean = boolean, Where extends Domain | DiskDomain = Domain>
  extends FractionalOperator<Check, Where> {
  /** A number, a function (x, y, …), or values on the grid, dense or of low rank; 0 by default. */
  readonly f?: Formula | TensorInput;
}

/** The least ‖u − target‖² + alpha·‖control‖² such that (−Δ)^s u = control. */
export interface FractionalControlProblem<Check extends boolean = boolean, Where extends Domain | DiskDomain = Domain>
  extends FractionalOperator<Check, Where> {
  /** A number, a function (x, y, …), or values on the grid. */
  readonly target: Formula | TensorInput;
  /** The price of the control, above 0. */
  readonly alpha: number;
}

/** The kind of field that lives on a domain. */
export type FieldOn<Where> = 0 extends 1 & Where ? SpectralField : Where extends DiskDomain ? DiskField : SpectralField;

export interface FractionalResult<Check extends boolean = true, U = SpectralField>
  extends Omit<SpectralResult<FractionalMethod, Check>, 'u'> {
  readonly u: U;
}

/** The result for a low-rank f on a box. */
export interface LowRankFractionalResult<Check extends boolean = true, Values = LowRank>
  extends FractionalResult<Check, SpectralField<Values>> {
  /** The number of exponentials whose sum stood in for λ⁻ˢ. */
  readonly terms: number;
}

/** `errorEstimate` covers both fields, and `residual` is that of u + alpha·(−Δ)^s control = target. */
export interface FractionalControlResult<Check extends boolean = true, U = SpectralField>
  extends FractionalResult<Check, U> {
  readonly control: U;
}

/** A fractional operator, prepared for many right-hand sides. */
export interface FractionalPlan<Usual extends boolean = true, U = SpectralField<Tensor>> {
  /** The nodes along each axis, at which values of f are expected; radii and angles on a disk. Empty without `n`. */
  readonly grid: readonly Float64Array[];
  readonly method: FractionalMethod;
  /** Solves for a low-rank f on a box. Throws as `solveFractional` does. */
  solve<Check extends boolean = Usual, F extends LowRank = never>(
    f: F & (U extends DiskField ? never : unknown),
    options?: SolveOptions<Check>,
  ): LowRankFractionalResult<Check, ValuesFor<F>>;
  /** Solves for this f. Throws as `solveFractional` does. */
  solve<Check extends boolean = Usual>(
    f: Formula | TensorInput,
    options?: SolveOptions<Check>,
  ): FractionalResult<Check, U>;
}
