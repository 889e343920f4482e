// One pass of substeps from time 0 to 1. The state keeps norm 1 and its size is a logarithm, so nothing leaves the range.
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import type { Moment, Stepper } from './stepper';

/** Thrown from a product to end a pass where it stands. */
export class Interruption extends Error {
  constructor(readonly reason: 'stopped' | 'exhausted') {
    super(reason);
  }
}

/** A state of norm 1, and the number of its moment. */
export interface Stop {
  readonly state: Tensor;
  readonly moment: number;
}

/** What a pass leaves. If it was interrupted, its last stop is where that happened. */
export interface Substeps {
  readonly moments: readonly Moment[];
  readonly stops: readonly Stop[];
  readonly count: number;
  readonly end: 'finished' | Interruption['reason'];
}

/** A logarithmic change of size that takes any double out of range. */
export const OUT_OF_RANGE = 1500;

/** The error for a result beyond the largest double. */
export class Overflow extends KronsolveError {
  constructor() {
    super('NOT_FINITE', 'exp(t·A)·v overflows double precision; check the signs of t and A, or shorten t');
  }
}

/** Runs work on checked matrices, in which only an overflow can leave what is not finite. */
export function namingOverflow<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof KronsolveError && error.code === 'NOT_FINITE' ? new Overflow() : error;
  }
}

/** Steps a copy of `start` through the ascending `times`. A solution that has left the range of doubles is not followed. */
export function takeSubsteps(
  step: Stepper,
  start: Tensor,
  times: readonly number[],
  rate: number,
  observe: (latest: Moment, count: number) => void,
): Substeps {
  const state = copyTensor(start);
  const moments: Moment[] = [{ time: 0, logSize: 0, truncation: 0, rounding: EPSILON }];
  const stops: Stop[] = [];
  let [now, count] = [moments[0], 0];
  const ended = (end: Substeps['end']): Substeps => ({ moments, stops, count, end });
  try {
    for (const [k, time] of times.entries()) {
      while (now.time < time) {
        const span = time - now.time;
        const isGone = Math.abs(now.logSize) > OUT_OF_RANGE;
        const taken = isGone ? [{ time: span, logSize: 0, truncation: 0, rounding: 0 }] : step(state, span, rate);
        for (const moment of taken) {
          const reached = moment.time >= span * (1 - 4 * EPSILON) ? time : now.time + moment.time;
          const rounding = moment.rounding + (4 * EPSILON) / taken.length;
          moments.push({
            time: reached,
            logSize: now.logSize + moment.logSize,
            truncation: moment.truncation,
            rounding,
          });
        }
        now = moments[moments.length - 1];
        observe(now, ++count);
      }
      stops.push({ state: k === times.length - 1 ? state : copyTensor(state), moment: moments.length - 1 });
    }
  } catch (error) {
    if (!(error instanceof Interruption)) throw error;
    if (stops[stops.length - 1]?.moment !== moments.length - 1) stops.push({ state, moment: moments.length - 1 });
    return ended(error.reason);
  }
  return ended('finished');
}
