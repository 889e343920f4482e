// The search of a problem's data for jumps and pulses in time, and what steps make of them.
import { EPSILON } from '../core/floats';
import type { Interval } from '../spectral/axis';
import {
  closeIn,
  type Differences,
  differencesOf,
  FLAT,
  larger,
  type Precision,
  type Trace,
  WINDOW,
  windowOf,
} from './breaks';
import type { Flow, Pulse } from './flow';
import { timeSlack } from './schedule';

/** How data change over a run. */
export interface Timing {
  /** The times at which the data or one of their first derivatives jump, ascending. */
  readonly jumps: readonly number[];
  /** Where they change quickly. */
  readonly pulses: readonly Pulse[];
  /** The longest step that can follow them outside the pulses. */
  readonly firstStep: number;
}

/** That of data that do not change. */
export const STEADY: Timing = { jumps: [], pulses: [], firstStep: Infinity };

/** How closely a search looks: the samples of a trace are 1/`cells` of the run apart, and `perCell` windows begin in each cell. */
export interface Density {
  readonly cells: number;
  readonly perCell: number;
}

/** The radians of the quickest change that a first step may span, and the fewest first steps. */
const FIRST_ANGLE = 1.5;
const FIRST_STEPS = 8;

/** Rates are gathered in this many parts of the run. Data are quick there if a step may span no more than `QUICK` parts. */
const BINS = 1024;
const QUICK = 16;

/** The shortest step of a pulse, in cells. */
const SHORTEST = 1 / 64;

/** Noise is taken to be between these shares of the largest value. The second is that of single precision. */
const NOISE = [1e-12, 1e-5] as const;

/** Below this, doubles lose digits and smooth tails turn into stairs. */
const TINY = 1e-290;

const MOST_JUMPS = 4096;

/** A search, with times as shares of the run. */
class Search {
  readonly count: number;
  readonly precision: Precision;
  /** They ascend, but for those of one window. */
  readonly breaks: Interval[] = [];

  constructor(
    readonly traceOf: (window: number) => Trace,
    readonly density: Density,
    jitter: number,
  ) {
    this.count = (density.cells - WINDOW) * density.perCell + 1;
    this.precision = { noise: this.#noise(jitter), jitter };
  }

  window(i: number): Interval {
    const { cells, perCell } = this.density;
    return [i / perCell / cells, (i / perCell + WINDOW) / cells];
  }

  /** Data with more breaks than samples, or than this, are noise or as good as noise. */
  get isSwamped(): boolean {
    return this.breaks.length > Math.min(MOST_JUMPS, this.density.cells);
  }

  /** Noise shows even in the quietest tenth of the windows. */
  #noise(jitter: number): number {
    const sixths: number[] = [];
    let largest = 0;
    for (let i = 0; i < this.count; i += Math.ceil(this.count / BINS)) {
      const values = windowOf(this.traceOf(i), this.window(i));
      largest = Math.max(largest, ...values.filter(Number.isFinite).map(Math.abs));
      sixths.push(differencesOf(values, 0, 1 / this.density.cells, { noise: 0, jitter })[2]);
    }
    const quiet = Float64Array.from(sixths).sort()[Math.floor(sixths.length / 10)];
    return Math.max(TINY, NOISE[0] * largest, Math.min(NOISE[1] * largest, 100 * quiet));
  }

  /** Notes the breaks of an interval, and returns the differences between them. `known` are those found in it before. */
  inspect(trace: Trace, [from, to]: Interval, known: readonly Interval[]): Differences {
    if (to - from <= 64 * this.precision.jitter || this.isSwamped) return FLAT;
    let around = known.find(([a, b]) => a < to && b > from);
    if (!around) {
      const found = closeIn(trace, [from, to], 1 / this.density.cells, this.precision);
      if ('smooth' in found) return found.smooth;
      around = found.around;
      // At an end lies a break that is known, or one that another window has inside it.
      if (Math.min(around[0] - from, to - around[1]) < (around[1] - around[0]) / (2 * WINDOW)) return FLAT;
      this.breaks.push(around);
    }
    return larger(this.inspect(trace, [from, around[0]], known), this.inspect(trace, [around[1], to], known));
  }

  /** The largest differences in each part of the run. */
  sweep(): Differences[] {
    const bins = new Array<Differences>(BINS).fill(FLAT);
    for (let i = 0, first = 0; i < this.count; i++) {
      const window = this.window(i);
      while (first < this.breaks.length && this.breaks[first][1] <= window[0]) first++;
      const found = this.inspect(this.traceOf(i), window, this.breaks.slice(first));
      for (let bin = Math.floor(window[0] * BINS); bin < window[1] * BINS; bin++) bins[bin] = larger(bins[bin], found);
    }
    return bins;
  }
}

/** The longest step, in cells, that follows data with these differences. */
function stepFor([second, fourth, sixth]: Differences): number {
  const ratio = Math.max(second && fourth / second, fourth && sixth / fourth);
  return Math.max(SHORTEST, FIRST_ANGLE / Math.sqrt(ratio));
}

/** The stretches of bins in which the data are quick, with short gaps closed. */
function quickStretches(bins: readonly Differences[], cellsPerBin: number): Interval[] {
  const isQuick = (own: Differences): boolean => stepFor(own) < QUICK * cellsPerBin;
  const stretches: [number, number][] = [];
  for (const [bin, own] of bins.entries()) {
    if (!isQuick(own)) continue;
    const last = stretches.at(-1);
    if (last && bin - last[1] < QUICK) last[1] = bin + 1;
    else stretches.push([bin, bin + 1]);
  }
  // Slow data seem quick where a derivative passes through 0, but not beside their surroundings.
  return stretches.filter(([from, to]) => isQuick(bins.slice(Math.max(0, from - QUICK), to + QUICK).reduce(larger)));
}

/**
 * Searches a run window by window. Each may look at a trace of its own, such as another point of a box, but every
 * `perCell`-th should look at the same. What falls between the samples is not seen.
 */
export function searchTraces(traceOf: (window: number) => Trace, run: Interval, density: Density): Timing {
  const [start, end] = run;
  const duration = end - start;
  const timeAt = (share: number): number => (share >= 1 ? end : start + share * duration);
  const byShare = (window: number): Trace => {
    const trace = traceOf(window);
    return (share) => trace(timeAt(share));
  };
  const search = new Search(byShare, density, (EPSILON * Math.max(Math.abs(start), Math.abs(end))) / duration);
  const bins = search.sweep();
  const cell = duration / density.cells;
  if (search.isSwamped) return { ...STEADY, firstStep: cell };
  const pulses = quickStretches(bins, density.cells / BINS).map(([from, to]): Pulse => {
    const step = cell * stepFor(bins.slice(from, to).reduce(larger));
    bins.fill(FLAT, from, to);
    return { from: timeAt(from / BINS), to: timeAt(to / BINS), step };
  });
  const jumps = search.breaks.map(([a, b]) => timeAt((a + b) / 2)).sort((a, b) => a - b);
  const firstStep = Math.min(duration / FIRST_STEPS, cell * stepFor(bins.reduce(larger)));
  // Data that are quick for most of the run are best served by steps of one length.
  const long = pulses.find(({ from, to }) => to - from > duration / 2);
  return { jumps, pulses, firstStep: Math.min(firstStep, long?.step ?? Infinity) };
}

/** The search of one trace whose samples are costly: 1025 of them, and a few hundred for each break. */
export function searchTrace(trace: Trace, run: Interval): Timing {
  const known = new Map<number, number>();
  const remembered: Trace = (t) => {
    const value = known.get(t) ?? trace(t);
    known.set(t, value);
    return value;
  };
  return searchTraces(() => remembered, run, { cells: BINS, perCell: 1 });
}

/** That of several data at once. */
export const jointTiming = (all: readonly Timing[]): Timing => ({
  jumps: [...new Set(all.flatMap(({ jumps }) => jumps))].sort((a, b) => a - b),
  pulses: all.flatMap(({ pulses }) => pulses),
  firstStep: Math.min(...all.map(({ firstStep }) => firstStep)),
});

/** The flow, with steps that end at the jumps of its data and are short enough for them in between. */
export function following(flow: Flow, { jumps, pulses, firstStep }: Timing): Flow {
  if (firstStep === Infinity) return flow;
  // A step of the eighth order reads the data at 18 times.
  const reach = flow.order === 8 ? 4 : 1;
  return {
    ...flow,
    breaks: jumps,
    pulses: pulses.map((pulse) => ({ ...pulse, step: reach * pulse.step })),
    firstStep: Math.min(reach * firstStep, flow.firstStep ?? Infinity),
  };
}

/** The middles of the shortest pulses and pieces between jumps, which evenly spread times may miss. */
export function briefMoments({ jumps, pulses }: Timing, [start, end]: Interval, most: number): number[] {
  const pieces = [start, ...jumps].map((from, i) => ({ from, to: jumps[i] ?? end }));
  const shortest = [...pieces, ...pulses].sort((a, b) => a.to - a.from - (b.to - b.from)).slice(0, most);
  return shortest.map(({ from, to }) => (from + to) / 2);
}

/** For a method that reads the data at the ends of a step: the time moved inside the step, if a jump may lie there. */
export function oneSided(
  { jumps }: Pick<Timing, 'jumps'>,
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
