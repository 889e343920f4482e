// Closing in on the places where a function of one variable, or one of its first derivatives, jumps.
import { EPSILON } from '../core/floats';
import type { Interval } from '../spectral/axis';

/** One number that changes whenever the data do. */
export type Trace = (t: number) => number;

/** The sizes of the second, fourth and sixth differences. On smooth data each is (rate·spacing)² times the one before. */
export type Differences = readonly [number, number, number];

/** A window has this many cells, and one more sample. */
export const WINDOW = 6;

export const FLAT: Differences = [0, 0, 0];

/** At a break, sixth differences are no smaller than fourth ones, at any spacing. Below this share, the data are resolved. */
const RESOLVED = 1 / 4;

/** What fades into noise within fewer halvings is too faint to matter. */
const LEAST_HALVINGS = 3;

/** How well a trace is known. */
export interface Precision {
  /** Differences up to this are noise. */
  readonly noise: number;
  /** The rounding error of its argument. */
  readonly jitter: number;
}

export const larger = (a: Differences, b: Differences): Differences =>
  a[0] >= b[0] && a[1] >= b[1] && a[2] >= b[2] ? a : [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.max(a[2], b[2])];

const secondAt = (values: readonly number[], k: number): number => values[k - 1] - 2 * values[k] + values[k + 1];

/** Of the window that begins at `values[first]`. What noise or rounding can explain counts as 0. */
export function differencesOf(
  values: readonly number[],
  first: number,
  spacing: number,
  { noise, jitter }: Precision,
): Differences {
  const a = secondAt(values, first + 1);
  const b = secondAt(values, first + 2);
  const c = secondAt(values, first + 3);
  const d = secondAt(values, first + 4);
  const e = secondAt(values, first + 5);
  const left = a - 2 * b + c;
  const middle = b - 2 * c + d;
  const right = c - 2 * d + e;
  const sixth = Math.abs(left - 2 * middle + right);
  if (!Number.isFinite(sixth)) return FLAT;
  const last = first + WINDOW;
  const rise = Math.min(Math.abs(values[first + 1] - values[first]), Math.abs(values[last] - values[last - 1]));
  const size = Math.max(Math.abs(values[first]), Math.abs(values[first + WINDOW / 2]), Math.abs(values[last]));
  const floor = Math.max(noise, 1024 * (EPSILON * size + (jitter * rise) / spacing));
  const fourth = Math.max(Math.abs(left), Math.abs(middle), Math.abs(right));
  return [Math.max(Math.abs(b), Math.abs(c), Math.abs(d)), fourth > floor ? fourth : 0, sixth > floor ? sixth : 0];
}

/** The samples of the window that spans an interval. */
export function windowOf(trace: Trace, [from, to]: Interval): number[] {
  const values: number[] = [];
  for (let k = 0; k < WINDOW; k++) values.push(trace(from + k * ((to - from) / WINDOW)));
  values.push(trace(to));
  return values;
}

/** A short interval that holds a break; or the differences of a smooth trace, as they would be at the spacing `unit`. */
export type Finding = { readonly around: Interval } | { readonly smooth: Differences };

/** Halves a window about its roughest part, until the trace is resolved there or cannot be. Six samples for each halving. */
export function closeIn(trace: Trace, window: Interval, unit: number, precision: Precision): Finding {
  let from = window[0];
  let spacing = (window[1] - from) / WINDOW;
  let values = windowOf(trace, window);
  let sizes = differencesOf(values, 0, spacing, precision);
  for (let halvings = 0; sizes[2] > RESOLVED * sizes[1]; halvings++) {
    const around: Interval = [from, from + WINDOW * spacing];
    if (spacing <= 8 * precision.jitter) return { around };
    spacing /= 2;
    const finer = values.flatMap((value, k) => (k < WINDOW ? [value, trace(from + (2 * k + 1) * spacing)] : value));
    const all = values.map((_, k) => differencesOf(finer, k, spacing, precision));
    const roughest = all.reduce((best, own, k) => (own[2] > all[best][2] ? k : best), 0);
    sizes = all[roughest];
    if (sizes[2] === 0) return halvings >= LEAST_HALVINGS ? { around } : { smooth: FLAT };
    [from, values] = [from + roughest * spacing, finer.slice(roughest, roughest + WINDOW + 1)];
  }
  const ratio = (unit * unit) / (spacing * spacing);
  return { smooth: [sizes[0] * ratio, sizes[1] * ratio * ratio, sizes[2] * ratio * ratio * ratio] };
}
