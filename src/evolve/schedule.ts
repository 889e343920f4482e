// The options of everything that steps in time.
import { KronsolveError } from '../core/errors';
import { type Progress, readIterationOptions } from '../core/iteration';
import { finiteNumber, flag, integer, rejectOption } from '../core/options';
import type { Interval } from '../spectral/axis';
import { isList } from '../tensor/shape';

/** The state of a run after one step. `iteration` counts the steps of all passes, and `residual` is the latest error estimate. */
export interface SteppingProgress extends Progress {
  /** How far this pass has come. */
  time: number;
  /** The largest relative change so far of what the equation keeps, if it keeps anything. */
  drift: number | undefined;
}

/** How a run is cut into steps, and what is kept of it. */
export interface SteppingOptions {
  /** The number of equal steps. Without it or `dt`, steps are refined until `tol` is met. */
  readonly steps?: number;
  /** The length of a step. The last may be shorter. */
  readonly dt?: number;
  /** The times at which to keep the state, or into how many equal parts they cut the run. Both ends are always kept. */
  readonly snapshots?: number | ArrayLike<number>;
  /** The relative error to reach. Given steps are held to it only if it is given. */
  readonly tol?: number;
  /** The most steps that refinement may give to one pass. */
  readonly maxIterations?: number;
  /** Called after each step. Returning `false` stops the run, which then returns what it has. */
  readonly onProgress?: (progress: SteppingProgress) => unknown;
  /** Return the result that `NO_CONVERGENCE` would carry, with `converged: false`. An unstable run is never returned. */
  readonly allowUnconverged?: boolean;
  /** With given steps, `false` skips the second pass that estimates their error. */
  readonly check?: boolean;
}

/** The keys of `SteppingOptions`, for `checkKeys`. */
export const STEPPING_KEYS: readonly string[] = [
  'steps',
  'dt',
  'snapshots',
  'tol',
  'maxIterations',
  'onProgress',
  'allowUnconverged',
  'check',
];

/** Checked `SteppingOptions`. */
export interface Schedule {
  /** Ascending, from the first time to the last. */
  readonly times: readonly number[];
  /** The user's step, and the option that gave it. */
  readonly given?: { readonly dt: number; readonly name: 'steps' | 'dt' };
  readonly tol: number;
  readonly hasTol: boolean;
  readonly maxSteps: number | undefined;
  readonly onProgress: (progress: SteppingProgress) => unknown;
  readonly allowUnconverged: boolean;
  readonly check: boolean;
}

/** Keeps rates, and products of rates and times, far inside the range of doubles. */
const DURATION_RANGE = 1e100;

/** A shorter run, as a share of its times, has too few doubles in it to hold the nodes apart. */
const SHORTEST_RUN = 1e-10;

/** More steps would take hours on the smallest problem, and lose their accuracy to rounding. */
const MOST_STEPS = 1e8;

const MOST_SNAPSHOTS = 1e6;

/** Checks `time`, which is T or [t0, t1]. */
export function readTime(time: unknown): Interval {
  const isPair = isList(time) && time.length === 2;
  if (!isPair && typeof time !== 'number') rejectOption('time', 'the last time, or [first, last]', time);
  const [start, end] = isPair
    ? [0, 1].map((k) => finiteNumber(time[k], `time[${k}]`))
    : [0, finiteNumber(time, 'time')];
  if (!(start < end)) throw new KronsolveError('OPTION', `time must run forward, but goes from ${start} to ${end}`);
  const duration = end - start;
  if (duration > DURATION_RANGE || duration < Math.max(1 / DURATION_RANGE, SHORTEST_RUN * Math.abs(start))) {
    throw new KronsolveError(
      'NOT_FINITE',
      `time from ${start} to ${end} is beyond double precision; shift or scale it`,
    );
  }
  return [start, end];
}

/** Times closer than this are one time, apart only by rounding. */
export const timeSlack = ([start, end]: Interval): number =>
  1e-12 * (end - start) + 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));

/** Checks `snapshots`. The times ascend, and include both ends of the run. */
export function readSnapshots(snapshots: unknown, run: Interval): number[] {
  const [start, end] = run;
  if (!isList(snapshots)) {
    if (typeof snapshots !== 'number') rejectOption('snapshots', 'a count or a list of times', snapshots);
    const parts = integer(snapshots, 'snapshots', 1, MOST_SNAPSHOTS);
    return Array.from({ length: parts + 1 }, (_, i) => (i === parts ? end : start + ((end - start) * i) / parts));
  }
  integer(snapshots.length, 'the length of snapshots', 0, MOST_SNAPSHOTS);
  const slack = timeSlack(run);
  const asked = Array.from(snapshots, (value, i) => {
    const t = finiteNumber(value, `snapshots[${i}]`);
    return t >= start - slack && t <= end + slack ? t : rejectOption(`snapshots[${i}]`, `in [${start}, ${end}]`, t);
  });
  const inner = asked.filter((t) => t > start + slack && t < end - slack).sort((a, b) => a - b);
  return [start, ...inner.filter((t, i) => i === 0 || t > inner[i - 1] + slack), end];
}

function readStep({ steps, dt }: SteppingOptions, [start, end]: Interval): Schedule['given'] {
  if (steps !== undefined && dt !== undefined) throw new KronsolveError('OPTION', 'give steps or dt, not both');
  if (steps !== undefined) return { dt: (end - start) / integer(steps, 'steps', 1, MOST_STEPS), name: 'steps' };
  if (dt === undefined) return undefined;
  const least = (end - start) / MOST_STEPS;
  if (!(finiteNumber(dt, 'dt') >= least)) rejectOption('dt', `at least ${least} for a run of this length`, dt);
  return { dt: Math.min(dt, end - start), name: 'dt' };
}

/** Checks the shared options; the caller checks the keys. Throws `OPTION` and `NOT_FINITE`. */
export function readSchedule(time: unknown, options: SteppingOptions, defaultTol: number = 1e-6): Schedule {
  const run = readTime(time);
  const { tol, maxIterations, onProgress, allowUnconverged } = readIterationOptions<SteppingProgress>(options, {
    tol: defaultTol,
    maxIterations: 1,
  });
  return {
    times: readSnapshots(options.snapshots ?? 1, run),
    given: readStep(options, run),
    tol,
    hasTol: options.tol !== undefined,
    maxSteps: options.maxIterations === undefined ? undefined : maxIterations,
    onProgress,
    allowUnconverged,
    check: flag(options.check, 'check', true),
  };
}

/** The first and the last of some ascending times. */
export const runOf = ({ times }: Pick<Schedule, 'times'>): Interval => [times[0], times[times.length - 1]];

/** From the first of some ascending times to the last. */
export const durationOf = ({ times }: Pick<Schedule, 'times'>): number => times[times.length - 1] - times[0];
