// What becomes of the errors of substeps. One made at time s grows by ‖exp((1 − s)·t·L)‖, which may be far more than the
// solution does: over the hump of a non-normal L, or where the solution decays faster than the slowest mode.
import type { Moment } from './stepper';

/** The logarithms of the growth over a time: of the worst error, and of a random one. */
export interface Growth {
  readonly worst: (time: number) => number;
  readonly typical: (time: number) => number;
}

/** Relative errors. */
export interface Errors {
  readonly truncation: number;
  readonly rounding: number;
}

/** Growth by at most exp(rate·time). */
export function boundedGrowth(rate: number): Growth {
  const bound = (time: number): number => (time > 0 ? rate * time : 0);
  return { worst: bound, typical: bound };
}

/** The growth that a random start showed. It holds about 1/√entries of the direction that grows most. */
export function observedGrowth(moments: readonly Moment[], entries: number, bound: Growth): Growth {
  const typical = (time: number): number => {
    let [low, high] = [0, moments.length - 1];
    if (time >= moments[high].time) return moments[high].logSize;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (moments[middle].time <= time) low = middle;
      else high = middle;
    }
    const [before, after] = [moments[low], moments[high]];
    return before.logSize + ((after.logSize - before.logSize) * (time - before.time)) / (after.time - before.time);
  };
  const hidden = Math.log(4 * Math.sqrt(entries));
  return { typical, worst: (time) => Math.min(bound.worst(time), typical(time) + hidden) };
}

/** The errors of a solution at its moment number `last`. */
export function errorsAt(moments: readonly Moment[], last: number, growth: Growth): Errors {
  const end = moments[last];
  let [truncation, rounding] = [0, 0];
  for (let i = 0; i <= last; i++) {
    const moment = moments[i];
    const [left, fall] = [Math.max(0, end.time - moment.time), moment.logSize - end.logSize];
    const gain = (logGrowth: number): number => Math.exp(Math.min(600, Math.max(0, fall + logGrowth)));
    truncation += moment.truncation * gain(growth.worst(left));
    rounding += moment.rounding * gain(growth.typical(left));
  }
  return { truncation, rounding };
}
