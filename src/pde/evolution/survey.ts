// Whether a function of space changes in time, and how quickly.
import { EPSILON } from '../../core/floats';
import type { Flow } from '../../evolve/flow';
import { timeSlack } from '../../evolve/schedule';
import type { Interval } from '../../spectral/axis';
import type { Extent } from '../box';
import type { Source } from '../sampling';

/** A function of (x, y, …, t). */
type Varying = (...point: number[]) => number;

/** A potential, a source or boundary data, and how it changes in time. */
export interface Surveyed {
  /** The potential at one time, as data of space alone. */
  readonly at: (t: number) => Source;
  readonly isStatic: boolean;
  /** The longest step that can follow it, if it is not static. */
  readonly firstStep?: number;
  /** The times at which it, its slope or its curvature jumps, ascending. See `following`. */
  readonly jumps: readonly number[];
  /** The time at which it is furthest from its first values, if it is not static. */
  readonly strongest?: number;
}

/** The potential at one point, as a function of time. */
type Trace = (t: number) => number;

/** The points in space and time that are probed, and the spacing of the differences there, as a share of the run. */
const CLOUD = 2 ** 15;
const SPACING = 2 ** -13;

/** The radians of the quickest change that a first step may span, and the fewest first steps. */
const FIRST_ANGLE = 1.5;
const FIRST_STEPS = 8;

/** Three halvings shrink a fourth difference 4096-fold where a function is smooth, and at most 64-fold at a break. */
const SMOOTH_DECAY = 500;

/** A function of space and time, held at one time. */
export function frozen(formula: Varying, t: number, dimension: number): Varying {
  const direct = [
    (x: number) => formula(x, t),
    (x: number, y: number) => formula(x, y, t),
    (x: number, y: number, z: number) => formula(x, y, z, t),
  ];
  return direct[dimension - 1] ?? ((...point) => formula(...point, t));
}

/** Point i of a sequence that fills the box evenly, and an unbounded axis over several scales. */
function scatter(box: readonly Extent[]): (i: number) => number[] {
  let root = 2;
  for (let pass = 0; pass < 40; pass++) root = (1 + root) ** (1 / (box.length + 1));
  const strides = box.map((_, k) => root ** -(k + 1));
  return (i) =>
    box.map(({ interval: [a, b], open }, k) => {
      const s = (0.5 + i * strides[k]) % 1;
      if (!open) return a + (b - a) * s;
      if (open === 'both') return Math.sinh(12 * s - 6) / 4;
      return open === 'upper' ? a + Math.sinh(6 * s) / 4 : b - Math.sinh(6 * s) / 4;
    });
}

/** The sizes of the second and fourth differences about t. What rounding can explain counts as 0. */
function differences(trace: Trace, t: number, h: number): { second: number; fourth: number } {
  const [a, b, c, d, e] = [trace(t - 2 * h), trace(t - h), trace(t), trace(t + h), trace(t + 2 * h)];
  const slope = Math.min(Math.abs(b - a), Math.abs(e - d)) / h;
  const noise = 256 * EPSILON * (Math.max(Math.abs(a), Math.abs(c), Math.abs(e)) + slope * Math.abs(t));
  const [left, middle, right] = [a - 2 * b + c, b - 2 * c + d, c - 2 * d + e];
  const fourth = Math.abs(left - 2 * middle + right);
  if (!Number.isFinite(fourth)) return { second: 0, fourth: 0 };
  return { second: Math.max(Math.abs(left), Math.abs(middle), Math.abs(right)), fourth: fourth > noise ? fourth : 0 };
}

/** Closes in on the roughest time near t. Undefined if the trace turns out to be smooth there. */
function findBreak(trace: Trace, t: number, h: number, run: Interval): number | undefined {
  const sizes: number[] = [];
  let centre = t;
  const finest = 4 * EPSILON * Math.max(Math.abs(run[0]), Math.abs(run[1]));
  for (let spacing = h / 2; spacing > finest; spacing /= 2) {
    const inside = (time: number): number => Math.min(run[1] - 2 * spacing, Math.max(run[0] + 2 * spacing, time));
    const centres = [-4, -3, -2, -1, 0, 1, 2, 3, 4].map((k) => inside(centre + k * spacing));
    const fourths = centres.map((time) => differences(trace, time, spacing).fourth);
    const largest = Math.max(...fourths);
    if (largest === 0) break;
    centre = centres[fourths.indexOf(largest)];
    sizes.push(largest);
  }
  const last = sizes.length - 1;
  return last >= 3 && sizes[last - 3] < SMOOTH_DECAY * sizes[last] ? centre : undefined;
}

/** The breaks of a potential, and its quickest rate between them: fourth differences are (rate·h)² times the second. */
function timeScales(traceOf: (i: number) => Trace, run: Interval): Pick<Surveyed, 'firstStep' | 'jumps'> {
  const duration = run[1] - run[0];
  const h = SPACING * duration;
  const jumps: number[] = [];
  let [mostSecond, mostFourth] = [0, 0];
  for (let i = 0; i < CLOUD; i++) {
    const trace = traceOf(i);
    const t = run[0] + 2 * h + ((duration - 4 * h) * (i + 0.5)) / CLOUD;
    if (jumps.slice(-4).some((jump) => Math.abs(jump - t) <= 2 * h)) continue;
    const { second, fourth } = differences(trace, t, h);
    const jump = fourth > second / 4 ? findBreak(trace, t, h, run) : undefined;
    if (jump !== undefined) jumps.push(jump);
    else [mostSecond, mostFourth] = [Math.max(mostSecond, second), Math.max(mostFourth, fourth)];
  }
  const quickest = mostFourth > 0 ? FIRST_ANGLE * h * Math.sqrt(mostSecond / mostFourth) : Infinity;
  return { firstStep: Math.min(duration / FIRST_STEPS, quickest), jumps: jumps.sort((a, b) => a - b) };
}

/** Probes a potential all over the box and the run. */
export function surveySource(source: Source, box: readonly Extent[], run: Interval): Surveyed {
  if (typeof source !== 'function') return { at: () => source, isStatic: true, jumps: [] };
  const at = (t: number): Source => frozen(source, t, box.length);
  const pointOf = scatter(box);
  const traceOf = (i: number): Trace => {
    const point = pointOf(i);
    return (t) => source(...point, t);
  };
  const [start, end] = run;
  let [largest, strongest] = [0, start];
  for (let i = 0; i < CLOUD; i++) {
    const trace = traceOf(i);
    const t = start + ((end - start) * (i + 0.5)) / CLOUD;
    const [now, before] = [trace(t), trace(start)];
    // A value that has stopped being a number is a change too, which the run will then come upon and refuse.
    const change = Object.is(now, before) ? 0 : Math.abs(now - before) || Number.MIN_VALUE;
    if (change > largest) [largest, strongest] = [change, t];
  }
  return largest === 0
    ? { at, isStatic: true, jumps: [] }
    : { at, isStatic: false, strongest, ...timeScales(traceOf, run) };
}

/** The flow with its steps cut at the potential's jumps, across which no method keeps its order, and a first step to suit it. */
export function following(flow: Flow, { isStatic, firstStep = Infinity, jumps }: Omit<Surveyed, 'at'>): Flow {
  if (isStatic) return flow;
  const step: Flow['step'] = (state, t, dt) => {
    const ends = [...jumps.filter((jump) => jump > t && jump < t + dt), t + dt];
    if (ends.length === 1) return flow.step(state, t, dt);
    return ends.reduce((error, to, i) => {
      const from = i === 0 ? t : ends[i - 1];
      return to > from ? error + (flow.step(state, from, to - from) ?? 0) : error;
    }, 0);
  };
  // A step of the eighth order reads the potential at 18 times.
  const reach = flow.order === 8 ? 4 : 1;
  return { ...flow, step, firstStep: Math.min(reach * firstStep, flow.firstStep ?? Infinity) };
}

/** For a method that reads the potential at the ends of a step: the time moved inside the step, if a jump may lie there. */
export function oneSided(
  { jumps }: Pick<Surveyed, 'jumps'>,
  run: Interval,
): (time: number, t: number, dt: number) => number {
  const margin = 4 * timeSlack(run);
  // Times are sorted into bins as wide as the margin, so that many jumps cost no more than one.
  const binOf = (time: number): number => Math.floor((time - run[0]) / margin);
  const near = new Set([...run, ...jumps].flatMap((edge) => [-1, 0, 1].map((k) => binOf(edge) + k)));
  return (time, t, dt) => {
    if (!near.has(binOf(time))) return time;
    const inset = Math.min(2 * margin, dt / 2);
    return Math.min(t + dt - inset, Math.max(t + inset, time));
  };
}
