// What is known beforehand when both coefficients are normal: how far the equation is from singular, and the best shifts.
import { type Complex, conjugate, modulus, plus, scaled } from '../../core/complex';
import { EPSILON } from '../../core/floats';
import { rejectIntervals } from './diagnosis';
import type { Enclosure } from './enclosure';
import { isLyapunov, type Problem, type Shifts, stability } from './problem';
import {
  type Disk,
  diskShifts,
  diskSteps,
  type Interval,
  intervalError,
  intervalShifts,
  intervalSteps,
  negated,
} from './zolotarev';

/** Disks that need more steps than this fit the spectra badly, and adaptive shifts do better. */
const MOST_DISK_STEPS = 60;

/** Shifts that multiply both the error and the residual by at most `bound`. */
export interface Schedule {
  readonly shifts: readonly Shifts[];
  readonly bound: number;
}

/** Bounds on |φ(λ, μ)| over the spectra, and what follows from them. */
export interface Theory {
  readonly gap: number;
  readonly reach: number;
  /** Without mass matrices the eigenvectors are orthogonal, so that `gap` and `reach` bound the operator itself. */
  readonly boundsError: boolean;
  /** About the most that rounding in the shifted solves adds to the relative error. */
  readonly rounding: number;
  /** The part of that which all shifts share, and which comparing runs therefore cannot show. */
  readonly bias: number;
  /** For each side, a move of its shifts that costs little, yet changes how they round. */
  readonly nudges: readonly number[];
  /** Zolotarev's shifts for this tolerance, or the best `most` of them. Undefined if the enclosures suit none. */
  schedule(tol: number, most: number, nudge: number): Schedule | undefined;
}

const isReal = ({ imag }: Enclosure): boolean => imag[0] === 0 && imag[1] === 0;
const real = (re: number): Complex => ({ re, im: 0 });
const farthest = ([lo, hi]: Interval): number => Math.max(Math.abs(lo), Math.abs(hi));
const nearest = ([lo, hi]: Interval): number => Math.max(0, lo, -hi);
const ascending = (x: number, y: number): Interval => (x < y ? [x, y] : [y, x]);

function diskAround({ real, imag, disk }: Enclosure): Disk {
  const center = { re: real[0] / 2 + real[1] / 2, im: imag[0] / 2 + imag[1] / 2 };
  return disk ?? { center, radius: Math.hypot(real[1] - center.re, imag[1] - center.im) };
}

function spectralRadius(enclosure: Enclosure): number {
  const { center, radius } = diskAround(enclosure);
  return Math.min(modulus(center) + radius, Math.hypot(farthest(enclosure.real), farthest(enclosure.imag)));
}

function mirrored({ imag, disk, ...rest }: Enclosure): Enclosure {
  return { ...rest, imag: negated(imag), ...(disk && { disk: { ...disk, center: conjugate(disk.center) } }) };
}

const diskGap = (a: Disk, b: Disk): number => modulus(plus(a.center, b.center)) - a.radius - b.radius;

/** The least |λ + μ|, or no more than 0. */
function sumGap(a: Enclosure, b: Enclosure): number {
  const apart = (part: 'real' | 'imag'): number => nearest([a[part][0] + b[part][0], a[part][1] + b[part][1]]);
  const ofBoxes = Math.hypot(apart('real'), apart('imag'));
  return isReal(a) && isReal(b) ? ofBoxes : Math.max(ofBoxes, diskGap(diskAround(a), diskAround(b)));
}

/** The least |1 − λμ|, or no more than 0. */
function productGap(a: Enclosure, b: Enclosure): number {
  if (!isReal(a) || !isReal(b)) return 1 - spectralRadius(a) * spectralRadius(b);
  const corners = a.real.flatMap((x) => b.real.map((y) => 1 - x * y));
  return nearest([Math.min(...corners), Math.max(...corners)]);
}

/** Intervals of u and v for which φ(λ, μ) is a multiple of u − v, and the way back from u and v to λ and μ. */
interface Chart {
  readonly u: Interval;
  readonly v: Interval;
  back(u: number, v: number): [number, number];
}

function productChart(a: Interval, b: Interval): Chart {
  if (nearest(b) > 0) return { u: a, v: ascending(1 / b[0], 1 / b[1]), back: (u, v) => [u, 1 / v] };
  if (nearest(a) > 0) return { u: ascending(1 / a[0], 1 / a[1]), v: b, back: (u, v) => [1 / u, v] };
  // Both reciprocals pass through infinity, so send a point between λ and 1/μ there instead.
  const width = farthest(a) || 1 / (farthest(b) || 1);
  const s = a[1] + Math.min(width, (1 / Math.abs(b[1]) - a[1]) / 2);
  return {
    u: ascending(a[0] / (s - a[0]), a[1] / (s - a[1])),
    v: ascending(1 / (s * b[0] - 1), 1 / (s * b[1] - 1)),
    back: (u, v) => [(s * u) / (1 + u), (1 + 1 / v) / s],
  };
}

function intervalSchedule(problem: Problem, a: Interval, b: Interval, tol: number, most: number): Schedule {
  const { u, v, back }: Chart =
    problem.kind.time === 'discrete' ? productChart(a, b) : { u: a, v: negated(b), back: (p, q) => [p, -q] };
  const steps = Math.min(most, intervalSteps(u, v, tol));
  const shifts = intervalShifts(u, v, steps).map(({ p, q }): Shifts => {
    const [first, second] = back(p.re, q.re);
    return [real(first), real(isLyapunov(problem) ? first : second)];
  });
  return { shifts, bound: intervalError(u, v, steps) };
}

function diskSchedule(problem: Problem, a: Disk, b: Disk, tol: number, most: number): Schedule | undefined {
  const opposite = { center: scaled(b.center, -1), radius: b.radius };
  const offAxis = !problem.isComplex && (a.center.im !== 0 || b.center.im !== 0);
  if (offAxis || !(diskGap(a, b) > 0) || diskSteps(a, opposite, tol) > MOST_DISK_STEPS) return undefined;
  const steps = Math.min(most, diskSteps(a, opposite, tol));
  const { pair, rate } = diskShifts(a, opposite);
  const shifts: Shifts = [pair.p, isLyapunov(problem) ? conjugate(pair.p) : scaled(pair.q, -1)];
  return { shifts: new Array(steps).fill(shifts), bound: rate ** -steps };
}

/** The condition number that matters for solves that keep their digits: only the shifts' own rounding is magnified. */
function shiftCondition(a: Enclosure, b: Enclosure, gap: number): number {
  return (nearest(a.real) + nearest(b.real)) / gap;
}

/** Undefined unless both coefficients are normal, with enclosures that are apart. Throws if real spectra are not. */
export function findTheory(problem: Problem, sharp: boolean = false): Theory | undefined {
  const { kind, sides } = problem;
  const a = sides[0].enclosure(sharp);
  if (!a?.isNormal) return undefined;
  const b = isLyapunov(problem) ? mirrored(a) : sides[1].enclosure(sharp);
  if (!b?.isNormal) return undefined;
  const isSum = kind.time === 'continuous';
  const radii = [a, b].map(spectralRadius);
  const reach = isSum ? radii[0] + radii[1] : 1 + radii[0] * radii[1];
  const gap = isSum ? sumGap(a, b) : productGap(a, b);
  const onAxis = isReal(a) && isReal(b);
  const keepsDigits = isSum && onAxis && sides.every((side) => side.keepsDigits);
  const condition = keepsDigits ? shiftCondition(a, b, gap) : reach / gap;
  const isUnstable = isLyapunov(problem) && !(stability(kind, diskAround(a).center) > 0);
  if (isUnstable || !(gap > 0 && EPSILON * condition < 0.5 && reach / gap < 1e300)) {
    if (!onAxis) return undefined;
    return sharp ? rejectIntervals(problem, a, b) : findTheory(problem, true);
  }
  const length = Math.max(...sides.map(({ size }) => size));
  const nudges = radii.map((radius) => radius * (gap / reach / 64));
  return {
    gap,
    reach,
    boundsError: !sides.some(({ hasMass }) => hasMass),
    rounding: EPSILON * (condition + 10 + Math.sqrt(length)),
    // 1 − (1 − δ)(1 − δ′) always loses its δ·δ′ once that is below ε.
    bias: isSum || gap > 8 * Math.sqrt(EPSILON) ? 0 : Math.min(gap, EPSILON / gap) / 2,
    nudges,
    schedule(tol, most, nudge) {
      const [x, y] = nudges.map((unit) => nudge * unit);
      if (onAxis)
        return intervalSchedule(problem, [a.real[0] - x, a.real[1] + x], [b.real[0] - y, b.real[1] + y], tol, most);
      const [first, second] = [diskAround(a), diskAround(b)];
      const disks = [
        { ...first, radius: first.radius + x },
        { ...second, radius: second.radius + y },
      ];
      return isSum ? diskSchedule(problem, disks[0], disks[1], tol, most) : undefined;
    },
  };
}
