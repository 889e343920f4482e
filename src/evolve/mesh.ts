// Where the steps of a pass begin and end.
import type { Flow } from './flow';
import { runOf, timeSlack } from './schedule';

/** Strides of `dt` from the first time, broken at snapshots, breaks and pulses, and each then cut into equal `parts`. */
export interface Mesh {
  readonly dt: number;
  readonly parts: number;
  /** Strides in a pulse are at most this many times its step. Without it, pulses are not heeded. */
  readonly pace?: number;
}

/** Equal steps from one time to another. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly count: number;
  /** Whole steps have one length to the last digit, for the caches of flows. */
  readonly length: number;
  readonly isSnapshot: boolean;
}

/** The mesh whose whole strides are `factor` times the steps of this one. */
export const rescaled = ({ dt, parts, pace = 1 }: Mesh, factor: number): Required<Mesh> => ({
  dt: (factor * dt) / parts,
  parts: 1,
  pace: (factor * pace) / parts,
});

/** The steps of a pass, from the snapshot numbered `first` on. */
export function* stretchesOf(
  { dt, parts, pace = Infinity }: Mesh,
  times: readonly number[],
  { breaks = [], pulses = [] }: Pick<Flow, 'breaks' | 'pulses'>,
  first: number = 0,
): Generator<Stretch> {
  const [start] = times;
  const slack = timeSlack(runOf({ times }));
  const heeded = pulses.filter(({ step }) => pace * step < dt);
  const stops = [...breaks, ...heeded.flatMap(({ from, to }) => [from, to])].sort((a, b) => a - b);
  let from = times[first];
  for (let whole = Math.floor((from + slack - start) / dt) + 1, next = first + 1, at = 0; next < times.length; ) {
    while (at < stops.length && stops[at] <= from + slack) at++;
    const boundary = start + whole * dt;
    const stop = at < stops.length && stops[at] < boundary - slack ? stops[at] : boundary;
    const isSnapshot = times[next] <= stop + slack;
    const to = isSnapshot ? times[next++] : stop;
    const span = Math.abs(to - from - dt) <= slack ? dt : to - from;
    const middle = from + span / 2;
    const stridesIn = (most: number, pulse: (typeof pulses)[number]): number =>
      pulse.from < middle && middle < pulse.to ? Math.max(most, Math.ceil(span / (pace * pulse.step))) : most;
    const count = parts * heeded.reduce(stridesIn, 1);
    yield { from, to, count, length: span / count, isSnapshot };
    if (to >= boundary - slack) whole++;
    from = to;
  }
}

/** The start and length of each step, and whether a snapshot follows. */
export function* stepsOf(stretches: Iterable<Stretch>): Generator<[number, number, boolean]> {
  for (const { from, count, length, isSnapshot } of stretches) {
    for (let i = 0; i < count; i++) yield [from + i * length, length, isSnapshot && i === count - 1];
  }
}
