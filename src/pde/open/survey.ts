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
import { meanOver, NEGLIGIBLE } from './fit';
import { highest, highestAt, indexNear, type Look, localPeaks, type Peak, pointAt, uphill } from './peaks';

/** Where one coordinate of a datum ranges. It may be held at a point. */
export type Range = Pick<Extent, 'interval' | 'open'>;

/** A datum and the ranges of its coordinates. Those of the box come first. */
export interface Spread {
  readonly datum: Datum;
  readonly ranges: readonly Range[];
}

/** A datum along one axis, through about the top of one of its hills. */
export interface Profile {
  readonly points: Float64Array;
  /** At those points, scaled to a height of 1. */
  readonly values: Float64Array;
  /** The height of the hill as a share of that of the datum. */
  readonly weight: number;
  /** The unscaled values at other points. */
  at(points: Float64Array): Float64Array;
}

/** The profiles through one peak, for each open axis. */
type Hill = readonly (Profile | undefined)[];

/** Distances from the finite end, or from 0, are tried from 1/FARTHEST to FARTHEST. */
const FARTHEST = 1e12;

/** The points of a first look at all coordinates together, and of a line along one. */
const OVERVIEW = 2 ** 16;
const LINE = 2 ** 14;

/** The points of a second look, around the first hill: in all, and per axis. Mean distances from its centre set the steps. */
const AROUND = 2 ** 18;
const MOST_AROUND = 256;
const STEP_PER_WIDTH = 8;

/** A peak is another hill if it is this many times higher than the known profiles are there. */
const APART = 100;
const MOST_CLIMBS = 16;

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

/** A datum along one axis through a point. */
function lineThrough(datum: Datum, point: readonly number[], k: number, points: Float64Array): Float64Array {
  const grid = point.map((x, j) => (j === k ? points : Float64Array.of(x)));
  return sampleLeniently(datum, grid).data;
}

/** A look may have caught only the foot of a hill. This climbs it one coordinate at a time, to where `top` points. */
function climb(datum: Datum, lines: Grid, start: Peak, top: (values: Float64Array, from: number) => number): Peak {
  return lines.reduce((peak, line, k) => {
    const values = lineThrough(datum, peak.point, k, line);
    const at = top(values, indexNear(line, peak.point[k]));
    const height = Math.abs(values[at]);
    return height > peak.height ? { point: peak.point.map((x, j) => (j === k ? line[at] : x)), height } : peak;
  }, start);
}

/** The profiles through a peak along the open axes. `tallest` is the height of the whole datum. */
function profilesThrough({ datum, ranges }: Spread, lines: Grid, peak: Peak, tallest: number): Hill {
  return ranges.map(({ open }, k) => {
    if (!open) return undefined;
    const at = (points: Float64Array): Float64Array => lineThrough(datum, peak.point, k, points);
    const points = withCloserLook(lines[k], at(lines[k]));
    const values = at(points);
    const height = largestIn(values);
    const weight = Math.min(1, peak.height / tallest);
    return height > 0 ? { points, values: values.map((value) => value / height), weight, at } : undefined;
  });
}

/** Points about a hill, or else about the origin, in steps that begin at its width and grow slowly. */
function surroundings({ ranges }: Spread, hill: Hill, dimension: number): Grid {
  const count = Math.min(MOST_AROUND, Math.floor(AROUND ** (1 / dimension)));
  const stretch = Math.asinh(count);
  return ranges.map((range, k) => {
    if (!range.open) return pointsAlong(range, count);
    const profile = hill[k];
    const centre = profile ? meanOver(profile, (x) => x) : anchorOf(range);
    const width = profile ? meanOver(profile, (x) => Math.abs(x - centre)) : 1;
    const points = evenly(count).map((t) => centre + STEP_PER_WIDTH * width * Math.sinh(stretch * t));
    return points.filter((x) =>
      range.open === 'upper' ? x > anchorOf(range) : range.open === 'both' || x < anchorOf(range),
    );
  });
}

/** Whether along some open axis a peak stands out from all the hills. `tallest` is the height of weight 1. */
function standsApart({ point, height }: Peak, hills: readonly Hill[], tallest: number): boolean {
  const shades = (k: number, profile?: Profile): boolean =>
    !profile ||
    APART * tallest * profile.weight * Math.abs(profile.values[indexNear(profile.points, point[k])]) >= height;
  return point.some((_, k) => !hills.some((hill) => shades(k, hill[k])));
}

/** The profiles of each hill of a datum; none if it is zero wherever tried. Throws `OPTION` unless it decays. */
function hillsOf(spread: Spread): Hill[] {
  const { datum, ranges } = spread;
  const dimension = ranges.filter(({ interval: [a, b] }) => a < b).length;
  const look = (grid: Grid): Look => ({ grid, values: sampleLeniently(datum, grid) });
  const count = Math.min(LINE, Math.floor(OVERVIEW ** (1 / dimension)));
  const overview = look(ranges.map((range) => pointsAlong(range, count)));
  const lines = ranges.map((range) => pointsAlong(range, LINE));
  let first = highest(overview);
  if (first.height === 0 && dimension > 1) first = highest(look(surroundings(spread, [], dimension)));
  if (first.height === 0) return [];
  if (dimension > 1) first = climb(datum, lines, first, highestAt);
  checkDecay(spread, overview.grid, overview.values, first.height);
  const hills = [profilesThrough(spread, lines, first, first.height)];
  if (dimension === 1) return hills;

  // The lines through one hill pass the others by.
  const feet = [overview, look(surroundings(spread, hills[0], dimension))].flatMap(localPeaks);
  let climbs = 0;
  for (const foot of feet.sort((a, b) => b.height - a.height)) {
    if (!standsApart(foot, hills, first.height)) continue;
    const peak = climb(datum, lines, foot, uphill);
    const isNew = peak.height > NEGLIGIBLE * first.height && standsApart(peak, hills, first.height);
    if (isNew) hills.push(profilesThrough(spread, lines, peak, first.height));
    if (++climbs === MOST_CLIMBS) break;
  }
  return hills;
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
  const profiles = relevant.flatMap(hillsOf);
  return box.map((_, k) => profiles.flatMap((own) => own[k] ?? []));
}
