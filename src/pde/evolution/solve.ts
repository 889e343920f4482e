// What all solvers that step a PDE in time share: their options, the verdict on a solution, and the result.
import { unconverged } from '../../core/iteration';
import { replay } from '../../evolve/replay';
import { faintness } from '../../evolve/run';
import { STEPPING_KEYS, type SteppingOptions } from '../../evolve/schedule';
import type { Tensor } from '../../tensor/tensor';
import { readSizes } from '../box';
import { type Evolution, type Fields, gridLadder } from './discretization';
import { type EvolvingField, type Snapshot, SnapshotField } from './field';
import { ACCEPTED, type Level, type Outcome, onGivenGrid, refineSpace } from './refine';

export { costlyFrom, type Discretization, type Evolution, gridLadder, type Ladder } from './discretization';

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
  /** False if the run was stopped, or ended short of `tol`, or without one of 1e-3. A given `n` is not held to `tol`. */
  readonly converged: boolean;
  readonly warnings: readonly string[];
}

export type EvolutionResult<F extends Fields, Method extends string> = EvolutionReport<Method> & {
  readonly [Name in keyof F]: EvolvingField<F[Name]>;
};

interface Verdict {
  readonly isShort: boolean;
  readonly warning?: string;
}

/** Without `tol`, a refinement that fell short of its aim may still do. */
function verdictOn<F extends Fields>({ schedule }: Evolution<F, string>, { shortfall, left }: Outcome<F>): Verdict {
  if (shortfall === undefined) return { isShort: false };
  if (schedule.hasTol || left > ACCEPTED) return { isShort: true };
  const reached = `refinement stopped at an error of ${left.toExponential(1)}`;
  const warning = `u converges slowly, as it does where it is not smooth or the run is long, so ${reached}; give tol to insist on less`;
  return { isShort: false, warning };
}

function resultOf<F extends Fields, Method extends string>(
  { method, dimension, ladder: { describe } = gridLadder(dimension) }: Evolution<F, Method>,
  { n, grid, run, spaceError }: Level<F>,
  { isShort, warning }: Verdict,
): EvolutionResult<F, Method> {
  const stateAt = replay(grid.flow, run);
  const fields = Object.entries<(state: Tensor) => Snapshot>(grid.views).map(([name, view]) => [
    name,
    new SnapshotField(run.times, (time) => view(stateAt(time))),
  ]);
  const warnings = [...(grid.warnings ?? [])];
  if (warning) warnings.push(warning);
  if (spaceError >= 0.1) warnings.push(`u may have no correct digit: ${describe(n)} is too small`);
  if ((run.error ?? 0) >= 0.1) warnings.push('u may have no correct digit: the steps are too long');
  const total = (run.error ?? 0) + spaceError;
  if (total < 0.1) warnings.push(...faintness(grid.flow, run, total, 'u'));
  const report: EvolutionReport<Method> = {
    method,
    times: [...run.times],
    n: [...n],
    steps: run.steps,
    residual: run.error,
    errorEstimate: run.error === undefined ? undefined : Math.min(1, total),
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
  const outcome =
    n === undefined ? refineSpace(evolution, maxN) : onGivenGrid(evolution, readSizes(n, evolution.dimension, 1));
  const verdict = verdictOn(evolution, outcome);
  const result = resultOf(evolution, outcome.level, verdict);
  return verdict.isShort ? unconverged(result, `${outcome.shortfall}`, evolution.schedule, 'solution') : result;
}
