// How quickly a source or an operator changes, from a few hundred samples: each may cost as much as a step.
import type { Interval } from '../../spectral/axis';
import { timeSlack } from '../schedule';

/** One number that changes whenever the data do. */
export type Trace = (t: number) => number;

export interface Survey {
  /** The longest step that passes over no pulse. */
  readonly firstStep: number;
  /** The times at which the data or their slope jump. */
  readonly jumps: readonly number[];
}

/** A jump is a change of more than `noise` within `width`. */
interface Sharpness {
  readonly width: number;
  readonly noise: number;
}

const INTERVALS = 1024;
const LONGEST_STRIDE = INTERVALS / 8;

/** Changes below this share of the largest sample may be rounding. */
const NOISE = 1e-11;

/** A kink is placed to about this share of the run, which leaves an error of its square. */
const KINK_WIDTH = 2 ** -23;

/** Halving the spacing lowers differences of this order 64-fold where it resolves the data, so a smooth signal hides no faint pulse. */
const ORDER = 6;

/** The sizes of the differences of every `stride`-th sample. */
function differences(samples: Float64Array, stride: number): Float64Array {
  let row = samples.filter((_, i) => i % stride === 0);
  for (let k = 0; k < ORDER; k++) row = row.slice(1).map((value, i) => value - row[i]);
  return row.map(Math.abs);
}

/** The longest stride down from which each halving lowers the differences everywhere, as it does once nothing is passed over. */
function longestStride(samples: Float64Array, noise: number): number {
  let stride = 1;
  for (let fine = differences(samples, stride); stride < LONGEST_STRIDE; stride *= 2) {
    const coarse = differences(samples, 2 * stride);
    const overlapping = (i: number): Float64Array =>
      coarse.subarray(Math.max(0, (i >> 1) - ORDER), ((i + ORDER) >> 1) + 1);
    if (fine.some((size, i) => size > noise && size > Math.max(...overlapping(i)) / 4)) break;
    fine = coarse;
  }
  return stride;
}

/** Halves an interval towards its less even side, after taking out the slope around it. Undefined if the change fades. */
function findJump(trace: Trace, [from, to]: Interval, slope: number, { width, noise }: Sharpness): number | undefined {
  const level: Trace = (t) => trace(t) - slope * (t - from);
  let [low, high, left, right] = [from, to, level(from), level(to)];
  const least = Math.max(noise, Math.abs(right - left) / 8);
  while (high - low > width) {
    const middle = (low + high) / 2;
    const value = level(middle);
    if (Math.abs(value - left) > Math.abs(right - value)) [high, right] = [middle, value];
    else [low, left] = [middle, value];
    if (Math.abs(right - left) <= least) return undefined;
  }
  return high;
}

const timeOf = ([start, end]: Interval, i: number): number =>
  i === INTERVALS ? end : start + (i * (end - start)) / INTERVALS;

const sampled = (trace: Trace, run: Interval): Float64Array =>
  Float64Array.from({ length: INTERVALS + 1 }, (_, i) => trace(timeOf(run, i)));

/** Finds the jumps of a trace, and takes them out of its samples: steps will end there, so they need not be shorter. */
function removeJumps(trace: Trace, samples: Float64Array, run: Interval, sharpness: Sharpness): number[] {
  const rises = samples.slice(1).map((value, i) => value - samples[i]);
  const jumps: number[] = [];
  for (const [i, rise] of rises.entries()) {
    // Where the data are smooth, a rise is near the median of the five around it.
    const first = Math.max(0, Math.min(INTERVALS - 5, i - 2));
    const near = rises.slice(first, first + 5).sort();
    const excess = Math.abs(rise - near[2]);
    if (excess <= sharpness.noise || excess <= 3 * Math.min(near[2] - near[1], near[3] - near[2])) continue;
    const [from, to] = [timeOf(run, i), timeOf(run, i + 1)];
    const jump = findJump(trace, [from, to], near[2] / (to - from), sharpness);
    if (jump === undefined) continue;
    jumps.push(jump);
    const height = trace(jump) - trace(Math.max(from, jump - sharpness.width));
    for (let j = i + 1; j <= INTERVALS; j++) samples[j] -= height;
  }
  return jumps;
}

/** The jumps of a trace's slope. */
function findKinks(trace: Trace, [start, end]: Interval, noise: number): number[] {
  const reach = Math.max(KINK_WIDTH * (end - start), timeSlack([start, end]));
  const rise: Trace = (t) => trace(Math.min(end, t + reach)) - trace(Math.max(start, t - reach));
  const inner: Interval = [start + reach, end - reach];
  return removeJumps(rise, sampled(rise, inner), inner, { width: 4 * reach, noise: noise / 100 });
}

/** Samples a trace all over the run. A pulse that falls between two of the 1025 samples is not seen. */
export function surveyTrace(trace: Trace, run: Interval): Survey {
  const samples = sampled(trace, run);
  const noise = NOISE * Math.max(...samples.map(Math.abs));
  const jumps = removeJumps(trace, samples, run, { width: timeSlack(run) / 2, noise });
  const stride = longestStride(samples, 100 * noise);
  if (stride === 1) jumps.push(...findKinks(trace, run, noise));
  return { firstStep: (stride * (run[1] - run[0])) / INTERVALS, jumps };
}
