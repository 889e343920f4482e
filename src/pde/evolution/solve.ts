// What all solvers that step a PDE in time share: refinement in space, the error estimate and the result.
import { KronsolveError } from '../../core/errors';
import { integer } from '../../core/options';
import type { Flow } from '../../evolve/flow';
import { replay } from '../../evolve/replay';
import { type Run, runFlow, worstShare } from '../../evolve/run';
import { type Schedule, STEPPING_KEYS, type SteppingOptions } from '../../evolve/schedule';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { readSizes } from '../box';
import { type Caps, firstSizes, grownSizes } from '../series/resolution';
import { type EvolvingField, type Snapshot, SnapshotField } from './field';

/** How a problem is resolved in space and time. */
export interface EvolutionOptions extends SteppingOptions {
  /** The last time, from 0; or the first and the last. */
  readonly time: number | readonly number[];
  /** The unknowns per axis: one number, or one for each axis. Without it, each axis is refined until `tol` is met. */
  readonly n?: number | readonly number[];
  /** The most unknowns per axis that refinement may try. It replaces the default cap. */
  readonly maxN?: number;
}

/** The keys of `EvolutionOptions`, for `checkKeys`. */
export const EVOLUTION_KEYS: readonly string[] = ['time', 'n', 'maxN', ...STEPPING_KEYS];

/** What every solver that steps in time reports beside its fields. */
export interface EvolutionReport<Method extends string = string> {
  readonly method: Method;
  /** The times of the snapshots. If the run was stopped, the last is where that happened. */
  readonly times: readonly number[];
  readonly n: readonly number[];
  /** The steps of the pass that gave u. */
  readonly steps: number;
  /** The relative error that the steps leave in the equations on the grid; undefined if `check: false` or a stop skipped it. */
  readonly residual: number | undefined;
  /** `residual` and the error of the grid together: the largest of a snapshot, relative to its root mean square. */
  readonly errorEstimate: number | undefined;
  /** What the equation keeps, if anything. */
  readonly invariant: 'norm' | 'energy' | 'integral' | undefined;
  /** The largest relative change of the invariant. */
  readonly drift: number | undefined;
  /** False if the run was stopped, or ended short of `tol`. A given `n` is not held to `tol`. */
  readonly converged: boolean;
  readonly warnings: readonly string[];
}

/** The fields of a problem at one time, by the names under which users get them. */
type Fields = { readonly u: Snapshot } & Readonly<Record<string, Snapshot>>;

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
  /** Without `tol`, an error that falls slowly past this many unknowns is returned with a warning. */
  readonly settling?: number;
  readonly discretize: (n: readonly number[]) => Discretization<F>;
}

export type EvolutionResult<F extends Fields, Method extends string> = EvolutionReport<Method> & {
  readonly [Name in keyof F]: EvolvingField<F[Name]>;
};

interface Level<F extends Fields> {
  readonly n: readonly number[];
  readonly grid: Discretization<F>;
  readonly run: Run;
  readonly errors: readonly number[];
  /** The error of the grid, by its own account and by the change from the grid before. */
  readonly spaceError: number;
  /** Whether refinement ended here by `settling`. */
  readonly isSettled?: boolean;
}

const ACCEPTED = 1e-2;

const GROWTH = 1.5;

/** A first grid that looks resolved is confirmed by a second one, with other nodes. */
const CONFIRMING_GROWTH = 1.125;

/** The error of the worst axis spills into the others, so those that are far better wait. */
const SPILL = 1e-2;

/** An error that falls by less than this from one grid to the next is that of a u which is not smooth. */
const SLOW_FALL = 10;

function changeFrom<F extends Fields>(coarse: Level<F>, grid: Discretization<F>, { states }: Run): number {
  if (grid.change) return grid.change(states, coarse.run.states, coarse.n);
  const sizes: number[] = [];
  const distances = states.map((state, i) => {
    const before = coarse.grid.views.u(coarse.run.states[i]);
    const now = grid.views.u(state).sample(before.grid);
    sizes.push(frobeniusNorm(now));
    addScaled(-1, before.values, now);
    return frobeniusNorm(now);
  });
  return worstShare(distances, sizes);
}

/** If the coarser grid understated its error, this one is taken to do so by the same factor. */
function spaceErrorOf<F extends Fields>(grid: Discretization<F>, run: Run, own: number, coarse?: Level<F>): number {
  if (!coarse || run.end === 'stopped') return own;
  const change = changeFrom(coarse, grid, run) - (run.error ?? 0) - (coarse.run.error ?? 0);
  const claimed = Math.hypot(...coarse.errors);
  if (change <= claimed) return own;
  return own >= claimed ? Math.max(own, change) : (own * change) / claimed;
}

function refineSpace<F extends Fields>(
  { dimension, schedule, discretize, settling, ladder = gridLadder(dimension) }: Evolution<F, string>,
  caps: Caps,
): { level: Level<F>; shortfall?: string } {
  const tally = { steps: 0, error: 1 };
  // Without tol, the user's steps set the accuracy, and space need only match it.
  const aimOf = ({ error = 0 }: Run): number =>
    Math.max(schedule.tol / 2, schedule.given && !schedule.hasTol ? Math.min(error, 1e-2) : 0);
  let previous: Level<F> | undefined;
  for (let n = ladder.first(caps); ; ) {
    const grid = discretize(n);
    // Steps need be little better than a grid that will be left anyway. No better, and their own error would pass for its.
    const aim = (states: readonly Tensor[]): number => Math.max(schedule.tol, Math.hypot(...grid.errors(states))) / 2;
    const hint = previous?.run.mesh;
    const run = runFlow(grid.flow, grid.start, schedule, { aim, hint, tally });
    if (run.end === 'stopped' && previous) {
      return { level: { ...previous, run: { ...previous.run, end: 'stopped' } } };
    }
    const errors = grid.errors(run.states);
    const own = Math.hypot(...errors);
    const level = { n, grid, run, errors, spaceError: Math.min(1, spaceErrorOf(grid, run, own, previous)) };
    const isResolved = level.spaceError <= aimOf(run);
    if (run.end === 'stopped' || (isResolved && previous) || (run.shortfall && own < (run.error ?? 0)))
      return { level };
    const floor = own <= aimOf(run) ? -1 : Math.max(aimOf(run) / dimension, SPILL * Math.max(...errors));
    const growing = errors.map((error) => error > floor);
    const next = ladder.next(n, growing, isResolved ? CONFIRMING_GROWTH : GROWTH, caps, errors);
    if (settling && previous && !schedule.hasTol && !isResolved && level.spaceError <= ACCEPTED) {
      const isSlow = SLOW_FALL * level.spaceError > previous.spaceError && countEntries(n) >= settling;
      if (isSlow || !Array.isArray(next)) return { level: { ...level, isSettled: true } };
    }
    if (!Array.isArray(next)) {
      if (isResolved) return { level };
      const missed = `the estimated error is ${level.spaceError.toExponential(1)} at ${ladder.describe(n)}, above ${schedule.tol}`;
      const cause =
        'refinement reached its cap, as it does on rough data and short waves; raise tol or maxN, or give n';
      return { level, shortfall: `${missed}: ${next ?? cause}` };
    }
    [previous, n] = [level, next];
  }
}

function onGivenGrid<F extends Fields>({ schedule, discretize }: Evolution<F, string>, n: readonly number[]): Level<F> {
  const grid = discretize(n);
  const run = runFlow(grid.flow, grid.start, schedule);
  const errors = grid.errors(run.states);
  return { n, grid, run, errors, spaceError: Math.min(1, Math.hypot(...errors)) };
}

function resultOf<F extends Fields, Method extends string>(
  { n, grid, run, spaceError, isSettled }: Level<F>,
  method: Method,
  isShort: boolean,
  { describe }: Ladder,
): EvolutionResult<F, Method> {
  const stateAt = replay(grid.flow, run);
  const fields = Object.entries<(state: Tensor) => Snapshot>(grid.views).map(([name, view]) => [
    name,
    new SnapshotField(run.times, (time) => view(stateAt(time))),
  ]);
  const warnings = [...(grid.warnings ?? [])];
  if (isSettled) {
    const reached = `refinement stopped at an error of ${spaceError.toExponential(1)}`;
    warnings.push(`u converges slowly, as it does where it is not smooth, so ${reached}; give tol to insist on less`);
  }
  if (spaceError >= 0.1) warnings.push(`u may have no correct digit: ${describe(n)} is too small`);
  if ((run.error ?? 0) >= 0.1) warnings.push('u may have no correct digit: the steps are too long');
  const report: EvolutionReport<Method> = {
    method,
    times: [...run.times],
    n: [...n],
    steps: run.steps,
    residual: run.error,
    errorEstimate: run.error === undefined ? undefined : Math.min(1, run.error + spaceError),
    invariant: grid.flow.invariant?.name,
    drift: run.drift,
    converged: run.end === 'finished' && !isShort,
    warnings,
  };
  return { ...Object.fromEntries(fields), ...report, ...grid.report?.(run) };
}

/** Solves on the given grid, or on growing ones until `tol` is met. Throws `NO_CONVERGENCE`, `OPTION`, `SHAPE`, `TOO_LARGE`. */
export function solveEvolution<F extends Fields, Method extends string>(
  evolution: Evolution<F, Method>,
  { n = evolution.impliedSizes, maxN }: Pick<EvolutionOptions, 'n' | 'maxN'>,
): EvolutionResult<F, Method> {
  const { caps, dimension, method, schedule } = evolution;
  const lifted =
    maxN === undefined ? caps : { ...caps, perAxis: integer(maxN, 'maxN', 1, caps.largest), total: 2 ** 26 };
  const { level, shortfall = level.run.shortfall } =
    n === undefined
      ? refineSpace(evolution, lifted)
      : { level: onGivenGrid(evolution, readSizes(n, dimension, 1)), shortfall: undefined };
  const result = resultOf(level, method, shortfall !== undefined, evolution.ladder ?? gridLadder(dimension));
  if (shortfall === undefined || schedule.allowUnconverged) return result;
  const advice = 'the solution is in error.result, and allowUnconverged: true returns it';
  throw new KronsolveError('NO_CONVERGENCE', `${shortfall}; ${advice}`, { result });
}
