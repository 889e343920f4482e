// Whether a function of space changes in time, and how quickly.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import type { Trace } from '../../evolve/breaks';
import { type Density, STEADY, searchTraces, type Timing } from '../../evolve/timing';
import type { Interval } from '../../spectral/axis';
import type { Extent } from '../box';
import type { Source } from '../sampling';

/** A function of (x, y, …, t). */
type Varying = (...point: number[]) => number;

/** A potential, a source or boundary data, and how it changes in time. */
export interface Surveyed extends Timing {
  /** It at one time, as data of space alone. */
  readonly at: (t: number) => Source;
  readonly isStatic: boolean;
  /** The time at which it is furthest from its first values, if it is not static. */
  readonly strongest?: number;
}

const DENSITY: Density = { cells: 2 ** 13, perCell: 4 };

/** The points in space and time that are probed for any change. */
const CLOUD = 2 ** 15;
const STATIC_CLOUD = 2 ** 13;

/** A function of space and time at one point. A spread call costs several times a direct one. */
function traceAt(formula: Varying, point: readonly number[]): Trace {
  const [x, y, z] = point;
  if (point.length === 1) return (t) => formula(x, t);
  if (point.length === 2) return (t) => formula(x, y, t);
  return point.length === 3 ? (t) => formula(x, y, z, t) : (t) => formula(...point, t);
}

/** A function of space and time, held at one time. */
export function frozen(formula: Varying, t: number, dimension: number): Varying {
  const direct = [
    (x: number) => formula(x, t),
    (x: number, y: number) => formula(x, y, t),
    (x: number, y: number, z: number) => formula(x, y, z, t),
  ];
  return direct[dimension - 1] ?? ((...point) => formula(...point, t));
}

/** The box flattened onto one side of axis k. */
export const faceOf = (box: readonly Extent[], k: number, side: number): Extent[] =>
  box.map((own, j) => (j === k ? { ...own, interval: [own.interval[side], own.interval[side]] } : own));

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

/** Probes a function all over the box and the run. One that is brief and also confined to a small spot may pass for static. */
export function surveySource(source: Source, box: readonly Extent[], run: Interval): Surveyed {
  if (typeof source !== 'function') return { ...STEADY, at: () => source, isStatic: true };
  const at = (t: number): Source => frozen(source, t, box.length);
  const pointOf = scatter(box);
  const traceOf = (i: number): Trace => traceAt(source, pointOf(i));
  const [start, end] = run;
  let [largest, strongest, witness] = [0, start, 0];
  for (let i = 0; i < CLOUD; i++) {
    const trace = traceOf(i);
    const t = start + ((end - start) * (i + 0.5)) / CLOUD;
    const [now, before] = [trace(t), trace(start)];
    // A value that has stopped being a number is a change too, which the run will then come upon and refuse.
    const change = now === before || Object.is(now, before) ? 0 : Math.abs(now - before) || Number.MIN_VALUE;
    if (change > largest) [largest, strongest, witness] = [change, t, i];
  }
  if (largest === 0) return { ...STEADY, at, isStatic: true };
  // The point that changes most is followed all through the run, since few others may fall on a small source.
  const followed = traceOf(witness);
  const timing = searchTraces((i) => (i % DENSITY.perCell === 0 ? followed : traceOf(i)), run, DENSITY);
  return { ...timing, at, isStatic: false, strongest };
}

/** A time at which a function that is used without one would give another value. */
function timeOfChange(formula: Varying, box: readonly Extent[], [start, end]: Interval): number | undefined {
  const pointOf = scatter(box);
  for (let i = 0; i <= STATIC_CLOUD; i++) {
    const point = pointOf(i);
    const [trace, used] = [traceAt(formula, point), formula(...point)];
    const t = start + ((end - start) * i) / STATIC_CLOUD;
    // A function of all its arguments, such as `Math.hypot`, changes with any further one, even one that is no number.
    if (!Object.is(trace(t), used)) return Object.is(trace(undefined as never), used) ? t : undefined;
  }
  return undefined;
}

/** Throws `OPTION` for a coefficient that reads t, which it will never be given. `advice` says what to do instead. */
export function checkStatic(
  inputs: readonly { readonly source: Source; readonly name: string }[],
  box: readonly Extent[],
  run: Interval,
  advice: string = 'solve up to each change, and go on from the state there',
): void {
  for (const { source, name } of new Set(inputs)) {
    let t: number | undefined;
    try {
      if (typeof source === 'function') t = timeOfChange(source, box, run);
    } catch {
      // It takes no further argument. Any other fault will show again when it is sampled.
    }
    if (t === undefined) continue;
    const found = `its value changes with an argument after the coordinates, as at t = ${describeScalar(t)}`;
    throw new KronsolveError('OPTION', `${name} cannot depend on time, but ${found}; ${advice}`);
  }
}
