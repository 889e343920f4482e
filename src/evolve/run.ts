// A whole run in time: passes on finer and finer meshes, until two of them bound the error.
import { describeCount } from '../core/describe';
import { EPSILON } from '../core/floats';
import { addScaled } from '../tensor/arithmetic';
import { frobeniusNorm } from '../tensor/norms';
import { copyTensor, type Tensor } from '../tensor/tensor';
import type { Flow } from './flow';
import { checkBlowUp, instability } from './instability';
import { march, type Pass } from './march';
import { type Mesh, rescaled } from './mesh';
import { durationOf, type Schedule } from './schedule';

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
  /** The error to go on to if the aim is out of reach. The run then still has a shortfall. */
  readonly accepted?: number;
  /** The mesh that served a similar problem. */
  readonly hint?: Mesh;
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

const LONGEST_LEAP = 8;

/** Two passes show no order, so it takes three to arrive at a mesh. */
const HINT_FACTOR = 4;

/** From this share of the most steps on, an order that stays low is taken to last. */
const COSTLY = 1 / 64;

/** The largest of some distances, each as a share of its snapshot's size. */
export function worstShare(distances: readonly number[], sizes: readonly number[]): number {
  const floor = FAINTEST * sizes.reduce((most, size) => Math.max(most, size), 0);
  return distances.reduce((worst, gap, i) => Math.max(worst, gap && Math.min(1, gap / Math.max(sizes[i], floor))), 0);
}

/** Says so if a snapshot is faint enough for `error`, which is a share of a larger one, to leave it no digit. */
export function faintness(
  { norm = frobeniusNorm }: Flow,
  { states, times }: Pass,
  error: number,
  name: string,
): string[] {
  const sizes = states.map((state) => norm(state));
  const noise = error * FAINTEST * sizes.reduce((most, size) => Math.max(most, size), 0);
  const first = sizes.findIndex((size, i) => i > 0 && size > 0 && size < 10 * noise);
  return first < 0 ? [] : [`${name} at time ${times[first]} is too small beside its peak to be sure of any digit`];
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

/** Names a `tol` that leaves room for this error and one like it, unless it leaves no digit. */
export function raiseTol(error: number): string {
  const unit = 10 ** Math.floor(Math.log10(2.5 * error));
  const tol = Math.ceil((2.5 * error) / unit) * unit;
  return tol < 1 ? `raise tol to ${tol.toExponential(0)}` : 'raise tol';
}

/** A run that is as good as it will get. `cause` words why that may be short of `tol`, given how to raise it. */
function judged(pass: Pass, error: number | undefined, { tol }: Schedule, cause?: (raise: string) => string): Run {
  if (cause === undefined || error === undefined || error <= tol) return { ...pass, error };
  const missed = `the estimated error is ${error.toExponential(1)} with ${describeCount(pass.steps, 'step')}, above ${tol}`;
  return { ...pass, error, shortfall: `${missed}: ${cause(raiseTol(error))}` };
}

const byRounding = (raise: string): string => `rounding allows no better; ${raise}`;

/** The user's steps. A second pass estimates their error: it cuts each in two, and follows the pulses that they pass over. */
function runGiven(flow: Flow, schedule: Schedule, first: Pass, passOn: (mesh: Mesh) => Pass): Run {
  const cure = schedule.given?.name === 'dt' ? 'lower dt or raise tol' : 'raise steps or tol';
  const cause = schedule.hasTol ? () => cure : undefined;
  if (first.end === 'stopped') return judged(first, undefined, schedule);
  if (flow.order === Infinity) return judged(first, roundingOf(first), schedule, cause);
  if (!schedule.check && !schedule.hasTol) return judged(first, undefined, schedule);
  const second = passOn({ dt: first.mesh.dt, parts: 2, pace: 1 });
  if (second.end === 'stopped') return judged({ ...first, end: 'stopped' }, undefined, schedule);
  // Halving removes half the error at the first order, which is all that rough data may allow any method.
  const hidden = (): number => ringingOf(flow, second) + unseenIn(flow, first);
  const error = second.end === 'unstable' ? 1 : 2 * gapBetween(flow, first, second) + hidden();
  return judged(first, Math.min(1, error + roundingOf(first)), schedule, cause);
}

/** The distance of a pass from the one before, how many times finer it is, and the order that had shown by then. */
interface Comparison {
  readonly gap: number;
  readonly factor: number;
  readonly order: number;
}

/** The order that two successive gaps show, within what can be believed. What a leap lost of it was lost in its last halving. */
function observedOrder(order: number, before: Comparison, gap: number): number {
  const [bits, halvings] = [Math.log2(before.gap / gap), Math.log2(before.factor)];
  const seen = Math.min(bits / halvings, bits - before.order * (halvings - 1));
  return seen > 0.5 ? Math.min(order, seen) : 0.5;
}

/** The factor for the next pass, if the error must fall `excess` times. */
const leapFor = (excess: number, order: number): number =>
  Math.max(2, Math.min(LONGEST_LEAP, Math.ceil(1.1 * excess ** (1 / order))));

interface Refinement extends Required<Pick<RunSettings, 'aim' | 'accepted' | 'tally'>> {
  readonly passOn: (mesh: Mesh) => Pass;
  readonly maxSteps: number;
  readonly duration: number;
}

/** The first pass from `pass` on that is stable; or the last that was allowed. */
function stablePass(flow: Flow, first: Pass, { passOn, maxSteps, duration }: Refinement): Pass {
  let pass = first;
  for (const failed: Pass[] = []; pass.end === 'unstable'; ) {
    failed.push(pass);
    if (flow.mayBlowUp) checkBlowUp(failed);
    const mesh = rescaled(pass.mesh, 1 / 2);
    if (duration / mesh.dt > maxSteps) break;
    pass = passOn(mesh);
  }
  return pass;
}

/** Shorter steps until the error meets the aim. Returns an unstable pass if no allowed step is stable. */
function runRefined(flow: Flow, schedule: Schedule, first: Pass, refinement: Refinement): Run {
  const { aim, accepted, passOn, maxSteps, tally } = refinement;
  let pass = stablePass(flow, first, refinement);
  if (pass.end !== 'finished') return judged(pass, undefined, schedule);
  if (flow.order === Infinity) return judged(pass, roundingOf(pass), schedule, byRounding);
  const byCap = (raise: string): string => `more than ${maxSteps} would be needed; ${raise}, or maxIterations`;
  let before: Comparison | undefined;
  let error: number | undefined;
  for (let factor = 2; ; ) {
    const next = passOn({ ...pass.mesh, parts: factor * pass.mesh.parts });
    if (next.end === 'stopped') return judged({ ...pass, end: 'stopped' }, error, schedule);
    if (next.end === 'unstable') return runRefined(flow, schedule, next, refinement);
    const gap = gapBetween(flow, pass, next);
    pass = next;
    const order = before ? observedOrder(flow.order, before, gap) : Math.min(flow.order, 1);
    const [hidden, rounding] = [ringingOf(flow, pass) + unseenIn(flow, pass), roundingOf(pass)];
    const errorAfter = (fall: number): number =>
      Math.min(1, (gap > 0.1 ? gap : (SAFETY * gap) / (fall - 1)) + hidden + rounding);
    // A part of the first order may lie beneath the error that has shown, so the last pass gets credit for no more.
    error = tally.error = errorAfter(factor ** Math.min(order, 1));
    let wanted = aim(pass.states);
    if (error <= wanted) return judged(pass, error, schedule);
    if (gap + hidden <= 10 * rounding) return judged(pass, error, schedule, byRounding);

    // Only an order that has been seen is worth a leap, or a refusal. A low one may still rise while passes are cheap.
    const likely = errorAfter(factor ** order);
    const seen = pass.steps >= COSTLY * maxSteps ? Math.max(order, before?.order ?? flow.order) : flow.order;
    const hoped = Math.min(flow.order, 1.25 * seen);
    const room = Math.floor(maxSteps / pass.steps);
    const isBeyond = (target: number): boolean =>
      room < 2 || (before !== undefined && gap < 1e-2 && (likely / target) ** (1 / hoped) > 4 * room);
    if (isBeyond(wanted)) {
      if (error <= accepted || isBeyond(accepted)) return judged(pass, error, schedule, byCap);
      wanted = accepted;
    }
    const leap = before && gap <= 0.1 ? leapFor(likely / wanted, flow.order) : 2;
    before = { gap, factor, order: before ? order : flow.order };
    factor = Math.min(room, leap);
  }
}

/** Runs a flow from `start`, which is kept as the first snapshot. Throws `NO_CONVERGENCE` for unstable steps, and `TOO_LARGE`. */
export function runFlow(flow: Flow, start: Tensor, schedule: Schedule, settings: RunSettings = {}): Run {
  const { times, given } = schedule;
  const { aim = () => schedule.tol, accepted = 0, hint, tally = { steps: 0, error: 1 } } = settings;
  const duration = durationOf(schedule);
  const affordable = Math.min(STEP_RANGE[1], Math.max(STEP_RANGE[0], Math.floor(WORK / start.data.length)));
  const maxSteps = schedule.maxSteps ?? Math.max(affordable, 4 * times.length);
  const passOn = (mesh: Mesh): Pass =>
    march(flow, start, times, mesh, (time, drift) =>
      schedule.onProgress({ iteration: ++tally.steps, residual: tally.error, time, drift }),
    );
  const hinted = hint ? rescaled(hint, HINT_FACTOR) : { dt: Infinity, pace: 1 };
  const longest = Math.min(flow.stableStep ?? Infinity, flow.firstStep ?? duration / FIRST_STEPS, hinted.dt);
  const count = Math.max(1, Math.min(Math.ceil(duration / longest - 1e-9), maxSteps));
  const first = passOn(
    given ? { dt: given.dt, parts: 1 } : { dt: duration / count, parts: 1, pace: Math.min(1, hinted.pace) },
  );
  if (given && first.end !== 'unstable') return runGiven(flow, schedule, first, passOn);
  const refinement = { aim, accepted, passOn, maxSteps, duration, tally };
  const run = given ? undefined : runRefined(flow, schedule, first, refinement);
  if (!run || run.end === 'unstable') throw instability(flow, start, times, run ?? first);
  return run;
}
