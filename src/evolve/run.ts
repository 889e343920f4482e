// A whole run in time: passes on finer and finer meshes, until two of them bound the error.
import { EPSILON } from '../core/floats';
import { addScaled } from '../tensor/arithmetic';
import { frobeniusNorm } from '../tensor/norms';
import { copyTensor, type Tensor } from '../tensor/tensor';
import type { Flow } from './flow';
import { checkBlowUp, instability } from './instability';
import { type Mesh, march, type Pass } from './march';
import { type Schedule, timeSlack } from './schedule';

/** A finished or stopped run. */
export interface Run extends Pass {
  /** The largest relative error that the steps leave in a snapshot; undefined if nothing estimated it. */
  readonly error: number | undefined;
  /** Why `tol` was missed, unless it was met or the user stopped the run. */
  readonly shortfall?: string;
}

/** What a caller that also refines space adds to the schedule. */
export interface RunSettings {
  /** The error at which refinement stops, given the snapshots so far; `tol` by default. */
  readonly aim?: (states: readonly Tensor[]) => number;
  /** A step that was about right for a similar problem. */
  readonly hint?: number;
  /** Shared by the runs of one call, so that progress keeps counting. */
  readonly tally?: Tally;
}

/** The steps of all passes, and the latest error estimate. */
export interface Tally {
  steps: number;
  error: number;
}

/** A snapshot that has decayed below this share of the largest is judged against that share, and not against itself. */
const FAINTEST = 1e-3;

const FIRST_STEPS = 8;

/** By default a pass may take about this many updates of an entry, and between these numbers of steps. */
const WORK = 2 ** 28;
const STEP_RANGE = [2 ** 12, 2 ** 19] as const;

const SAFETY = 1.5;

/** The largest of some distances, each as a share of its snapshot's size. */
export function worstShare(distances: readonly number[], sizes: readonly number[]): number {
  const floor = FAINTEST * sizes.reduce((most, size) => Math.max(most, size), 0);
  return distances.reduce((worst, gap, i) => Math.max(worst, gap && Math.min(1, gap / Math.max(sizes[i], floor))), 0);
}

function gapBetween({ norm = frobeniusNorm, peak }: Flow, coarse: Pass, fine: Pass): number {
  const distances = fine.states.map((state, i) => {
    const difference = copyTensor(state);
    addScaled(-1, coarse.states[i], difference);
    return norm(difference);
  });
  const sizes = fine.states.map((state) => norm(state));
  return worstShare(distances, [...sizes, peak?.() ?? 0]);
}

function ringingOf({ norm = frobeniusNorm, mayRing, peak }: Flow, { ringing, states }: Pass): number {
  const sizes = mayRing ? states.map((state) => norm(state)) : [];
  return mayRing ? worstShare(ringing, [...sizes, peak?.() ?? 0]) : 0;
}

const roundingOf = ({ steps, ownError }: Pass): number => ownError + 4 * EPSILON * Math.sqrt(steps);

function unseenIn({ unseen, norm = frobeniusNorm }: Flow, { mesh, states }: Pass): number {
  const lost = unseen?.(mesh.dt / mesh.parts);
  if (!lost) return 0;
  const sizes = states.map((state) => norm(state));
  return worstShare(
    sizes.map((_, i) => (i === 0 ? 0 : lost)),
    sizes,
  );
}

const missed = (error: number, { steps }: Pass, tol: number, cause: string): string =>
  `the estimated error is ${error.toExponential(1)} with ${steps} steps, above ${tol}: ${cause}`;

/** A run that is as good as it will get. */
function judged(pass: Pass, error: number | undefined, { tol }: Schedule, cause?: string): Run {
  if (cause === undefined || error === undefined || error <= tol) return { ...pass, error };
  return { ...pass, error, shortfall: missed(error, pass, tol, cause) };
}

/** The user's steps. A second pass with each cut in two estimates their error. */
function runGiven(flow: Flow, schedule: Schedule, first: Pass, passOn: (mesh: Mesh) => Pass): Run {
  const cure = schedule.given?.name === 'dt' ? 'lower dt or raise tol' : 'raise steps or tol';
  const cause = schedule.hasTol ? cure : undefined;
  if (first.end === 'stopped') return judged(first, undefined, schedule);
  if (flow.order === Infinity) return judged(first, roundingOf(first), schedule, cause);
  if (!schedule.check && !schedule.hasTol) return judged(first, undefined, schedule);
  const second = passOn({ dt: first.mesh.dt, parts: 2 });
  if (second.end === 'stopped') return judged({ ...first, end: 'stopped' }, undefined, schedule);
  // Halving removes half the error at the first order, which is all that rough data may allow any method.
  const hidden = (): number => ringingOf(flow, second) + unseenIn(flow, first);
  const error = second.end === 'unstable' ? 1 : 2 * gapBetween(flow, first, second) + hidden();
  return judged(first, Math.min(1, error + roundingOf(first)), schedule, cause);
}

/** The order that two successive gaps show, within what can be believed. With one gap, only the first is assumed. */
function observedOrder(order: number, passes: readonly Pass[], gaps: readonly number[]): number {
  if (gaps.length < 2) return Math.min(order, 1);
  const [coarse, middle] = passes.slice(-3).map(({ mesh }) => mesh.parts);
  const seen = Math.log(gaps[gaps.length - 2] / gaps[gaps.length - 1]) / Math.log(middle / coarse);
  return seen > 0.5 ? Math.min(order, seen) : 0.5;
}

/** Shorter steps until the error meets the aim. Returns an unstable pass if no allowed step is stable. */
function runRefined(flow: Flow, schedule: Schedule, first: Pass, passOn: (mesh: Mesh) => Pass, own: Refinement): Run {
  const { aim, maxSteps, tally } = own;
  let pass = first;
  for (const failed: Pass[] = []; pass.end === 'unstable'; ) {
    failed.push(pass);
    if (flow.mayBlowUp) checkBlowUp(failed);
    const dt = pass.mesh.dt / 2;
    if (own.duration / dt > maxSteps) return { ...pass, error: undefined };
    pass = passOn({ dt, parts: 1 });
  }
  if (pass.end === 'stopped') return judged(pass, undefined, schedule);
  if (flow.order === Infinity) return judged(pass, roundingOf(pass), schedule, 'rounding allows no better; raise tol');
  const passes = [pass];
  const gaps: number[] = [];
  let error: number | undefined;
  for (let factor = 2; ; ) {
    const next = passOn({ dt: pass.mesh.dt, parts: factor * pass.mesh.parts });
    if (next.end === 'stopped') return judged({ ...pass, end: 'stopped' }, error, schedule);
    if (next.end === 'unstable') return runRefined(flow, schedule, { ...next, mesh: flatten(next.mesh) }, passOn, own);
    gaps.push(gapBetween(flow, pass, next));
    passes.push(next);
    pass = next;
    const order = observedOrder(flow.order, passes, gaps);
    const gap = gaps[gaps.length - 1];
    const hidden = ringingOf(flow, pass) + unseenIn(flow, pass);
    const truncation = gap > 0.1 ? gap : (SAFETY * gap) / (factor ** order - 1);
    error = tally.error = Math.min(1, truncation + hidden + roundingOf(pass));
    const wanted = aim(pass.states);
    if (error <= wanted) return judged(pass, error, schedule);
    if (gap + hidden <= 10 * roundingOf(pass))
      return judged(pass, error, schedule, 'rounding allows no better; raise tol');
    // Only an order that has been seen is worth a leap, or a refusal.
    const needed = gaps.length < 2 ? 2 : (error / wanted) ** (1 / flow.order);
    const room = Math.floor(maxSteps / pass.steps);
    if (room < 2 || (gap < 1e-2 && needed > 4 * room)) {
      return judged(pass, error, schedule, `more than ${maxSteps} would be needed; raise tol or maxIterations`);
    }
    factor = Math.min(room, gap > 0.1 ? 2 : Math.min(8, Math.max(2, Math.ceil(1.1 * needed))));
    passes.splice(0, passes.length - 2);
  }
}

const flatten = ({ dt, parts }: Mesh): Mesh => ({ dt: dt / parts, parts: 1 });

interface Refinement {
  readonly aim: (states: readonly Tensor[]) => number;
  readonly maxSteps: number;
  readonly duration: number;
  readonly tally: Tally;
}

/** Runs a flow from `start`, which is kept as the first snapshot. Throws `NO_CONVERGENCE` for unstable steps, and `TOO_LARGE`. */
export function runFlow(flow: Flow, start: Tensor, schedule: Schedule, settings: RunSettings = {}): Run {
  const { times, given } = schedule;
  const { aim = () => schedule.tol, hint = Infinity, tally = { steps: 0, error: 1 } } = settings;
  const duration = times[times.length - 1] - times[0];
  const affordable = Math.min(STEP_RANGE[1], Math.max(STEP_RANGE[0], Math.floor(WORK / start.data.length)));
  const maxSteps = schedule.maxSteps ?? Math.max(affordable, 4 * times.length);
  const passOn = (mesh: Mesh): Pass =>
    march(flow, start, times, mesh, (time, drift) =>
      schedule.onProgress({ iteration: ++tally.steps, residual: tally.error, time, drift }),
    );
  const longest = Math.min(flow.stableStep ?? Infinity, flow.firstStep ?? duration / FIRST_STEPS, hint);
  const count = Math.max(1, Math.min(Math.ceil(duration / longest), maxSteps));
  const first = passOn({ dt: given?.dt ?? duration / count, parts: 1 });
  if (given && first.end !== 'unstable') return runGiven(flow, schedule, first, passOn);
  const run = given ? undefined : runRefined(flow, schedule, first, passOn, { aim, maxSteps, duration, tally });
  if (!run || run.end === 'unstable') throw instability(flow, start, times, run ?? first);
  return run;
}

/** The state at any time of a run. Between snapshots it steps on from the one before, or from the last time asked for. */
export function replay(flow: Flow, { times, states, mesh }: Pass): (time: number) => Tensor {
  const slack = timeSlack([times[0], times[times.length - 1]]);
  let latest = { time: times[0], state: states[0] };
  const stepOn = (from: typeof latest, time: number, dt: number): typeof latest => {
    const pass = march(flow, from.state, [from.time, time], { dt, parts: 1 });
    if (pass.end === 'unstable') throw instability(flow, from.state, [from.time, time], pass);
    return { time, state: pass.states[1] };
  };
  return (time) => {
    let [low, high] = [0, times.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (times[middle] <= time + slack) low = middle;
      else high = middle - 1;
    }
    const from = latest.time > times[low] && latest.time <= time ? latest : { time: times[low], state: states[low] };
    if (time - from.time <= slack) return from.state;
    const { dt } = flatten(mesh);
    const origin = flow.breaks?.reduce((last, jump) => (jump < time - slack ? jump : last), times[0]) ?? times[0];
    const inLayer = flow.layerSteps ? Math.min(dt, (time - origin) / flow.layerSteps) : dt;
    latest = stepOn(inLayer < dt && origin > from.time + slack ? stepOn(from, origin, dt) : from, time, inLayer);
    return latest.state;
  };
}
