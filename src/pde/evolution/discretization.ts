// What a solver that steps a PDE in time hands to `solveEvolution`.
import type { Flow } from '../../evolve/flow';
import type { Run } from '../../evolve/run';
import type { Schedule } from '../../evolve/schedule';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { type Caps, firstSizes, grownSizes } from '../series/resolution';
import type { Data } from './features';
import type { Snapshot } from './field';

/** The fields of a problem at one time, by the names under which users get them. */
export type Fields = { readonly u: Snapshot } & Readonly<Record<string, Snapshot>>;

/** A problem on one grid. */
export interface Discretization<F extends Fields> {
  readonly flow: Flow;
  readonly start: Tensor;
  /** For each field, how a state shows it. What a view returns must not share the state's memory with users. */
  readonly views: { readonly [Name in keyof F]: (state: Tensor) => F[Name] };
  /** For each axis, the relative error that its resolution leaves in these snapshots, that of the data included. */
  readonly errors: (states: readonly Tensor[]) => number[];
  /** The relative distance from the snapshots of a coarser grid, where u cannot be sampled on that grid. */
  readonly change?: (states: readonly Tensor[], coarse: readonly Tensor[], coarseSizes: readonly number[]) => number;
  readonly warnings?: readonly string[];
  /** The solver's own fields of the result, which `NO_CONVERGENCE` then carries too. */
  readonly report?: (run: Run) => object;
}

/** The sizes that refinement steps through. They may have entries beyond those of the axes, as `errors` then has. */
export interface Ladder {
  readonly first: (caps: Caps) => number[];
  /** The sizes with the chosen entries grown; or why there are none, if it is not the caps. */
  readonly next: (
    n: readonly number[],
    growing: readonly boolean[],
    factor: number,
    caps: Caps,
    errors: readonly number[],
  ) => number[] | string | undefined;
  readonly describe: (n: readonly number[]) => string;
}

/** Each axis grows by itself, within the caps. */
export const gridLadder = (dimension: number): Ladder => ({
  first: (caps) => firstSizes({ dimension, caps }),
  next: grownSizes,
  describe: (n) => `n = ${n.join('×')}`,
});

/** A problem on any grid. */
export interface Evolution<F extends Fields, Method extends string> {
  readonly method: Method;
  readonly dimension: number;
  readonly schedule: Schedule;
  /** The sizes that data given as values on the grid fix. */
  readonly impliedSizes?: readonly number[];
  readonly caps: Caps;
  /** By default each axis grows by itself, within the caps. */
  readonly ladder?: Ladder;
  /** The work of a run on a grid, where 1 is about a second's. By default it goes by the unknowns. */
  readonly cost?: (n: readonly number[]) => number;
  /** Without them, refinement cannot tell rough data from narrow ones, and gives up only at the caps. */
  readonly data?: Data;
  readonly discretize: (n: readonly number[]) => Discretization<F>;
}

/** A `cost` that reaches 1 at this many unknowns. */
export const costlyFrom =
  (unknowns: number) =>
  (n: readonly number[]): number =>
    countEntries(n) / unknowns;
