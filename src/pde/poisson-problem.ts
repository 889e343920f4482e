// What users give to `solvePoisson` and get from it, and what its methods have in common.
import { KronsolveError } from '../core/errors';
import type { SolveOptions } from '../equations/solution';
import type { LowRank } from '../lowrank/format';
import type { Parts } from '../lowrank/parts';
import type { TensorTrain } from '../lowrank/train';
import type { TuckerTensor } from '../lowrank/tucker';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import type { Boundary, Domain, Extent, Formula } from './box';
import type { Field, SpectralField } from './field';
import type { Scales } from './open/placement';
import type { Source } from './sampling';
import type { SpectralOptions, SpectralReport } from './series/resolution';

export type PoissonMethod = 'finite-difference' | 'spectral' | 'ultraspherical';

/** −Δu + shift·u = f on a box. */
export interface PoissonProblem<Check extends boolean = boolean> extends SpectralOptions {
  /** One `[a, b]` per axis. It fixes the dimension. Ends may be infinite. */
  readonly domain: Domain;
  /** A number, a function (x, y, …), or values on the grid, dense or of low rank; 0 by default. */
  readonly f?: Formula | TensorInput;
  /** The unknowns per axis: one number, or one for each axis. Values of f imply it; a spectral method can find it. */
  readonly n?: number | readonly number[];
  /** Zero Dirichlet data all round by default. */
  readonly boundary?: Boundary;
  /** The inverse length on which the functions of an unbounded axis vary: one number, or one per axis. Fitted by default. */
  readonly scale?: number | readonly (number | null)[];
  /** Of either sign; 0 by default. */
  readonly shift?: number;
  /**
   * `'auto'` is finite differences for f given as values, and spectral for a number or a function. `'ultraspherical'` is
   * the spectral method in low-rank form, which `'spectral'` itself takes for a low-rank f.
   */
  readonly method?: 'auto' | PoissonMethod;
  /** The relative error at which refinement stops, or that is allowed in a low-rank u (there 1e-10 by default). */
  readonly tol?: number;
  /** The largest rank allowed in u. Only for a low-rank f or the ultraspherical method. */
  readonly maxRank?: number;
  /** `false` skips the residual. */
  readonly check?: Check;
}

/** How u is stored for a low-rank f. An f of unchecked type counts as dense. */
export type ValuesFor<F> = 0 extends 1 & F
  ? Tensor
  : [F] extends [never]
    ? Tensor
    : F extends TuckerTensor
      ? TuckerTensor
      : TensorTrain;

/** How the ultraspherical method stores u. */
export type CompressedValuesFor<F> = ValuesFor<F> extends Tensor ? TensorTrain : ValuesFor<F>;

export interface PoissonResult<Check extends boolean = true, Values = Tensor> {
  readonly u: Field<Values>;
  /** ‖F − A·u‖ / ‖F‖ for the discrete equations, boundary data included; undefined with `check: false`. */
  readonly residual: Check extends false ? undefined : number;
  readonly method: PoissonMethod;
  /** The constant taken from f to make a pure Neumann or periodic problem solvable on the grid; 0 for other problems. */
  readonly imbalance: number;
  /** What in the data costs accuracy, such as Dirichlet values that clash at a corner. Usually empty. */
  readonly warnings: readonly string[];
}

/** The result of a spectral method, which also knows its resolution and its error. */
export interface SpectralPoissonResult<Check extends boolean = true, Values = Tensor>
  extends PoissonResult<Check, Values>,
    SpectralReport {
  readonly u: SpectralField<Values>;
}

/** A Poisson problem, prepared for many right-hand sides. */
export interface PoissonPlan<Usual extends boolean = true, Own = Tensor> {
  /** The nodes along each axis, at which values of f are expected. Empty if each solve finds its own n. */
  readonly grid: readonly Float64Array[];
  readonly method: PoissonMethod;
  /** Solves for a low-rank f. Throws as `solvePoisson` does. */
  solve<Check extends boolean = Usual, F extends LowRank = never>(
    f: F,
    options?: SolveOptions<Check>,
  ): PoissonResult<Check, ValuesFor<F>>;
  /** Solves for the problem's own f. */
  solve<Check extends boolean = Usual>(f?: undefined, options?: SolveOptions<Check>): PoissonResult<Check, Own>;
  /** Solves for this f, or without one for the problem's own. Throws as `solvePoisson` does. */
  solve<Check extends boolean = Usual>(f?: Formula | TensorInput, options?: SolveOptions<Check>): PoissonResult<Check>;
}

/** A plan for a spectral method. u is stored as `Own` for the problem's own f, and as `Other` for an f not of low rank. */
export interface SpectralPoissonPlan<Usual extends boolean = true, Own = Tensor, Other = Tensor>
  extends Pick<PoissonPlan, 'grid' | 'method'> {
  /** Solves for a low-rank f. Throws as `solvePoisson` does. */
  solve<Check extends boolean = Usual, F extends LowRank = never>(
    f: F,
    options?: SolveOptions<Check>,
  ): SpectralPoissonResult<Check, ValuesFor<F> extends Tensor ? Other : ValuesFor<F>>;
  /** Solves for the problem's own f. */
  solve<Check extends boolean = Usual>(f?: undefined, options?: SolveOptions<Check>): SpectralPoissonResult<Check, Own>;
  /** Solves for this f, or without one for the problem's own. Throws as `solvePoisson` does. */
  solve<Check extends boolean = Usual>(
    f?: Formula | TensorInput,
    options?: SolveOptions<Check>,
  ): SpectralPoissonResult<Check, Other>;
}

export type AnyPoissonResult = PoissonResult<boolean, Tensor | LowRank>;

/** A problem whose equation is checked. Each method reads its own options from `problem`. */
export interface PoissonSetup {
  readonly problem: PoissonProblem;
  readonly box: readonly Extent[];
  readonly scales: Scales;
  readonly shift: number;
  readonly f: Source | Parts;
}

/** A method with its work done as far as f does not enter. */
export interface PreparedPoisson<F = Source | Parts> {
  grid(): Float64Array[];
  solve(f: F, check: boolean): AnyPoissonResult;
}

/** For a solve that gives a dense u. */
export function rejectMaxRank({ maxRank = Infinity }: { readonly maxRank?: number }): void {
  if (maxRank === Infinity) return;
  const message =
    "maxRank needs a low-rank f, such as cp, toTT or crossTT make, or method: 'ultraspherical'; otherwise u is dense";
  throw new KronsolveError('OPTION', message);
}
