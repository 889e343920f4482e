// Where the eigenvalues of a sum of modes lie, and the shifts that separate one such sum from the other modes.
// All regions here are in the right half-plane; `frame.ts` turns and moves the coefficients so that they are.
import { type Complex, minus, modulus, plus, scaled } from '../../core/complex';
import { type Disk, diskShifts, type Interval, intervalShifts, intervalSteps, type ShiftPair } from '../adi/zolotarev';

export interface Region {
  /** Bounds on the real parts. */
  readonly real: Interval;
  /** A disk around the eigenvalues of a normal matrix. */
  readonly disk?: Disk | undefined;
  /** A sample of the eigenvalues, where some are known. */
  readonly points?: readonly Complex[] | undefined;
}

/** How hard one pass tries. */
export interface Effort {
  /** The error that the shifts would leave if the coefficients were normal. */
  readonly tol: number;
  /** Turns the number of steps that theory asks for into the number to take. */
  readonly steps: (enough: number) => number;
  /** Directions smaller than this, relative to the solution, stay out of the bases. */
  readonly cut: number;
}

const MOST_POINTS = 400;

/** One point from each cell of a grid that is as fine, beside the distance to the imaginary axis, as the limit allows. */
function thinned(points: readonly Complex[]): readonly Complex[] {
  let kept = points;
  for (let fineness = 16; kept.length > MOST_POINTS; fineness /= 1.5) {
    const cells = new Map<string, Complex>();
    for (const z of kept) {
      const damping = Math.max(Math.abs(z.re), 1e-8 * Math.abs(z.im), Number.MIN_VALUE);
      cells.set(`${Math.round(fineness * Math.log(damping))} ${Math.round((fineness * z.im) / damping)}`, z);
    }
    kept = [...cells.values()];
  }
  return kept;
}

/** The region of a Kronecker sum. */
export function sumOfRegions(a: Region, b: Region): Region {
  const others = b.points;
  return {
    real: [a.real[0] + b.real[0], a.real[1] + b.real[1]],
    disk: a.disk && b.disk && { center: plus(a.disk.center, b.disk.center), radius: a.disk.radius + b.disk.radius },
    points: a.points && others && thinned(thinned(a.points).flatMap((z) => thinned(others).map((w) => plus(z, w)))),
  };
}

export function unionOfRegions(a: Region, b: Region): Region {
  return {
    real: [Math.min(a.real[0], b.real[0]), Math.max(a.real[1], b.real[1])],
    points: a.points && b.points && [...a.points, ...b.points],
  };
}

const ORIGIN: Region = { real: [0, 0], disk: { center: { re: 0, im: 0 }, radius: 0 }, points: [{ re: 0, im: 0 }] };

/** Entry k is the sum of the first k regions. */
export function runningSums(regions: readonly Region[]): Region[] {
  const sums = [ORIGIN];
  for (const [k, region] of regions.entries()) sums.push(sumOfRegions(sums[k], region));
  return sums;
}

/** Entry k is the sum of the regions after k. */
export function laterSums(regions: readonly Region[]): Region[] {
  return runningSums(regions.slice(1).reverse()).reverse();
}

/**
 * Adds up to `count` pairs, each at the points where the error function of the shifts so far is worst: the generalized
 * Leja points of Bagby, "On interpolation by rational functions". They find complex spectra that real shifts miss.
 */
function withGreedyShifts(
  given: readonly ShiftPair[],
  zeros: readonly Complex[],
  poles: readonly Complex[],
  count: number,
): ShiftPair[] {
  const points = [...zeros, ...poles];
  const logarithms = new Float64Array(points.length);
  const account = ({ p, q }: ShiftPair): void => {
    const distance = (z: Complex, w: Complex): number => Math.log(modulus(minus(z, w)) + 1e-15 * modulus(z) + 1e-300);
    for (const [i, z] of points.entries()) logarithms[i] += distance(z, p) - distance(z, q);
  };
  const shifts = [...given];
  shifts.forEach(account);
  for (let added = 0; added < count; added++) {
    let [largest, least] = [0, zeros.length];
    for (let i = 0; i < zeros.length; i++) if (logarithms[i] > logarithms[largest]) largest = i;
    for (let i = zeros.length; i < points.length; i++) if (logarithms[i] < logarithms[least]) least = i;
    const pair = { p: points[largest], q: points[least] };
    shifts.push(pair);
    account(pair);
  }
  return shifts;
}

function repeatedDiskShifts(own: Disk, rest: Disk, { tol, steps }: Effort): ShiftPair[] | undefined {
  if (!(modulus(plus(own.center, rest.center)) > (own.radius + rest.radius) * (1 + 1e-3))) return undefined;
  const { pair, rate } = diskShifts(own, { center: scaled(rest.center, -1), radius: rest.radius });
  return new Array<ShiftPair>(steps(Math.max(1, Math.ceil(-Math.log(tol) / Math.log(rate))))).fill(pair);
}

const isReal = ({ re, im }: Complex): boolean => Math.abs(im) <= 1e-3 * Math.abs(re);

/** Shifts for M·X + X·Nᵀ = F, where M has the region `own` and N the region `rest`. The smallest come first. */
export function shiftsBetween(own: Region, rest: Region, effort: Effort): ShiftPair[] {
  const onDisks = own.disk && rest.disk && repeatedDiskShifts(own.disk, rest.disk, effort);
  if (onDisks) return onDisks;
  const mirrored: Interval = [-rest.real[1], -rest.real[0]];
  const steps = effort.steps(intervalSteps(own.real, mirrored, effort.tol));
  const isPlain = !own.points || !rest.points || (own.points.every(isReal) && rest.points.every(isReal));
  const onAxis = intervalShifts(own.real, mirrored, isPlain ? steps : Math.ceil(0.4 * steps));
  onAxis.sort((a, b) => b.q.re - a.q.re);
  if (isPlain) return onAxis;
  const poles = rest.points.map((z) => scaled(z, -1));
  return withGreedyShifts(onAxis, thinned(own.points), poles, steps - onAxis.length);
}
