// Finding where the data of a problem lie along its unbounded axes, and whether they decay there.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { largestIn } from '../../core/floats';
import { type Interval, isOpenEnd } from '../../spectral/axis';
import { fromReference } from '../../spectral/basis';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Datum, Extent } from '../box';
import { type Grid, sampleFormula } from '../sampling';

/** Where one coordinate of a datum ranges. It may be held at a point. */
export type Range = Pick<Extent, 'interval' | 'open'>;

/** A datum and the ranges of its coordinates. Those of the box come first. */
export interface Spread {
  readonly datum: Datum;
  readonly ranges: readonly Range[];
}

/** A datum along one axis, through about its highest point. */
export interface Profile {
  readonly points: Float64Array;
  /** At those points, scaled to a height of 1. */
  readonly values: Float64Array;
  /** The unscaled values at other points. */
  at(points: Float64Array): Float64Array;
}

/** Distances from the finite end, or from 0, are tried from 1/FARTHEST to FARTHEST. */
const FARTHEST = 1e12;

/** The points of a first look at all coordinates together, and of a line along one. */
const OVERVIEW = 2 ** 16;
const LINE = 2 ** 14;

/** Data count as decaying if they are below this share of their height over the last tenth of the distances. */
const DECAYED = 1e-6;

const evenly = (count: number): Float64Array => new Float64Array(count).map((_, i) => (2 * i + 1) / count - 1);

/** The finite end of a half line, or 0. */
export const anchorOf = ({ interval, open }: Range): number =>
  open === 'both' ? 0 : interval[open === 'upper' ? 0 : 1];

function pointsAlong(range: Range, count: number): Float64Array {
  const { interval, open } = range;
  if (!open)
    return evenly(interval[0] === interval[1] ? 1 : Math.min(count, 256)).map((t) => fromReference(t, interval));
  const steps = Math.max(2, open === 'both' ? Math.floor(count / 2) : count);
  const distances = new Float64Array(steps).map((_, i) => FARTHEST ** ((2 * i) / (steps - 1) - 1));
  const anchor = anchorOf(range);
  const below = open === 'upper' ? [] : distances.map((distance) => anchor - distance).reverse();
  const above = open === 'lower' ? [] : distances.map((distance) => anchor + distance);
  return Float64Array.from([...below, ...above]);
}

/** Far out, a formula that decays may well give ∞·0. What is wrong at the solver's own nodes is reported there. */
function sampleLeniently({ formula, name }: Datum, grid: Grid): Tensor {
  if (typeof formula === 'number') return sampleFormula({ formula, name }, grid);
  const lenient = (...point: number[]): number => {
    const value = formula(...point);
    if (Number.isFinite(value)) return value;
    return value === Infinity || value === -Infinity ? Math.sign(value) * Number.MAX_VALUE : 0;
  };
  return sampleFormula({ formula: lenient, name }, grid);
}

function pointAt(grid: Grid, { shape }: Tensor, at: number): number[] {
  return grid.map((points, k) => points[Math.floor(at / countEntries(shape, k + 1)) % shape[k]]);
}

function highest(grid: Grid, values: Tensor): { point: number[]; height: number } {
  const height = largestIn(values.data);
  const at = values.data.findIndex((value) => Math.abs(value) === height);
  return { point: pointAt(grid, values, at), height };
}

function checkDecay({ datum, ranges }: Spread, grid: Grid, values: Tensor, height: number): void {
  for (const [k, range] of ranges.entries()) {
    if (!range.open) continue;
    const isFar = Array.from(grid[k], (x) => Math.abs(x - anchorOf(range)) > FARTHEST / 10);
    const stride = countEntries(values.shape, k + 1);
    const at = values.data.findIndex(
      (value, i) => isFar[Math.floor(i / stride) % isFar.length] && Math.abs(value) > DECAYED * height,
    );
    if (at < 0) continue;
    const value = values.data[at];
    const shown = Math.abs(value) === Number.MAX_VALUE ? 'infinite' : describeScalar(value);
    throw new KronsolveError(
      'OPTION',
      `${datum.name} must decay along the unbounded axis ${k}, but is ${shown} at ` +
        `(${pointAt(grid, values, at).map(describeScalar).join(', ')}); solve for u less its value at infinity`,
    );
  }
}

/** Adds even points across the bulk of a datum, since far from the anchor the others are too coarse to give its width. */
function withCloserLook(points: Float64Array, values: Float64Array): Float64Array {
  const floor = DECAYED * largestIn(values);
  const bulk = [...values.keys()].filter((i) => Math.abs(values[i]) > floor);
  if (bulk.length === 0) return points;
  const around: Interval = [
    points[Math.max(0, bulk[0] - 1)],
    points[Math.min(points.length - 1, bulk[bulk.length - 1] + 1)],
  ];
  return Float64Array.from([...points, ...evenly(LINE / 16).map((t) => fromReference(t, around))]).sort();
}

/** The profiles of a datum along its open axes; none if it is zero wherever tried. Throws `OPTION` unless it decays. */
function profilesOf(spread: Spread): (Profile | undefined)[] {
  const { datum, ranges } = spread;
  const dimension = ranges.filter(({ interval: [a, b] }) => a < b).length;
  const overview = ranges.map((range) => pointsAlong(range, Math.min(LINE, Math.floor(OVERVIEW ** (1 / dimension)))));
  const seen = sampleLeniently(datum, overview);
  let peak = highest(overview, seen);
  if (peak.height === 0) return [];
  const lines = ranges.map((range) => pointsAlong(range, LINE));
  const along = (k: number, points: Float64Array = lines[k]): { grid: Grid; values: Tensor } => {
    const grid = peak.point.map((x, j) => (j === k ? points : Float64Array.of(x)));
    return { grid, values: sampleLeniently(datum, grid) };
  };
  // The overview may have caught only the foot of a hill, so climb it one coordinate at a time.
  for (const k of dimension > 1 ? ranges.keys() : []) {
    const { grid, values } = along(k);
    const found = highest(grid, values);
    if (found.height > peak.height) peak = found;
  }
  checkDecay(spread, overview, seen, peak.height);
  return ranges.map(({ open }, k) => {
    if (!open) return undefined;
    const at = (points: Float64Array): Float64Array => along(k, points).values.data;
    const points = withCloserLook(lines[k], at(lines[k]));
    const values = at(points);
    const height = largestIn(values);
    return height > 0 ? { points, values: values.map((value) => value / height), at } : undefined;
  });
}

/** The boundary data of a box, each on its side. `later` are the ranges of further coordinates, such as time. */
export function sideSpreads(box: readonly Extent[], later: readonly Range[] = []): Spread[] {
  return box.flatMap(({ interval, open, data }, mode) =>
    data.flatMap((datum, side) => {
      const held: Interval = [interval[side], interval[side]];
      const ranges = [...box.map((extent, k) => (k === mode ? { interval: held } : extent)), ...later];
      return isOpenEnd({ interval, open }, side) ? [] : [{ datum, ranges }];
    }),
  );
}

/** For each axis, the profiles of the data along it, if it is unbounded. Throws `OPTION` for data that do not decay. */
export function survey(box: readonly Extent[], spreads: readonly Spread[]): Profile[][] {
  const relevant = spreads.filter(({ datum, ranges }) => datum.formula !== 0 && ranges.some(({ open }) => open));
  const profiles = relevant.map(profilesOf);
  return box.map((_, k) => profiles.flatMap((own) => own[k] ?? []));
}
