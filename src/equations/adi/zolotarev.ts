// The best ADI shifts for AX − XBᵀ = F when the spectra lie in two intervals or two disks. J steps leave the error
// r(A)·X·r(Bᵀ)⁻¹ with r(z) = ∏ (z − pⱼ)/(z − qⱼ), and Zolotarev found the r that is least on one set against the other.
import { type Complex, minus, modulus, plus, scaled } from '../../core/complex';
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';

/** The real numbers from `[0]` to `[1]`. */
export type Interval = readonly [number, number];

/** A disk in the complex plane. */
export interface Disk {
  readonly center: Complex;
  readonly radius: number;
}

/** One ADI step: the zero p lies by the spectrum of A, the pole q by that of B. */
export interface ShiftPair {
  readonly p: Complex;
  readonly q: Complex;
}

/** An elliptic modulus k with its complement √(1 − k²). Neither can be had from the other when that is near 1. */
interface Modulus {
  readonly k: number;
  readonly complement: number;
}

/** The interval of −A. */
export const negated = ([lo, hi]: Interval): Interval => [0 - hi, 0 - lo];

/** An interval as messages write it. */
export const describeInterval = ([lo, hi]: Interval): string => `[${describeScalar(lo)}, ${describeScalar(hi)}]`;

/** A disk as messages write it. */
export const describeDisk = ({ center, radius }: Disk): string =>
  `the disk of radius ${describeScalar(radius)} about ${describeScalar(center)}`;

/** (a − b)/(c − d), also where a difference overflows. */
function differenceRatio(a: number, b: number, c: number, d: number): number {
  return Number.isFinite(a - b) && Number.isFinite(c - d) ? (a - b) / (c - d) : (a / 2 - b / 2) / (c / 2 - d / 2);
}

/** The α − 1 for which a Möbius map takes [−α, −1] and [1, α] to the two intervals. */
function standardWidth(first: Interval, second: Interval): number {
  const [[a, b], [c, d]] = first[0] < second[0] ? [first, second] : [second, first];
  const both = (): string => `the intervals ${describeInterval(first)} and ${describeInterval(second)}`;
  if (!(b < c)) throw new KronsolveError('OPTION', `${both()} overlap, so no shifts separate them`);
  const [left, right] = [differenceRatio(b, a, c, b), differenceRatio(d, c, c, b)];
  if (!(left + right < 1e306)) throw new KronsolveError('SINGULAR', `${both()} touch, to working precision`);
  // The cross-ratio of the four ends, less one.
  const excess = left * (right / (left + right + 1));
  return 2 * excess + 2 * Math.sqrt(excess) * Math.sqrt(1 + excess);
}

function modulusOf(width: number): Modulus {
  return { k: (Math.sqrt(width) * Math.sqrt(width + 2)) / (1 + width), complement: 1 / (1 + width) };
}

/** The arithmetic-geometric mean of 1 and x. */
function agm(x: number): number {
  if (x === 0) return 0;
  let [a, b] = [1, x];
  while (Math.abs(a - b) > 4 * EPSILON * a) [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
  return a;
}

/** Jacobi's functions at `part`/`whole` of the quarter period, by Landen's descent, in a form that never subtracts. */
function jacobi(part: number, whole: number, { k, complement }: Modulus): { sn: number; cn: number; dn: number } {
  if (k * k < EPSILON) {
    const quarter = Math.PI / (2 * whole);
    return { sn: Math.sin(part * quarter), cn: Math.sin((whole - part) * quarter), dn: 1 };
  }
  const shortfall = (2 * complement) / (1 + complement);
  const next = shortfall < 0.5 ? 1 - shortfall : (k / (1 + complement)) ** 2;
  const { sn, cn, dn } = jacobi(part, whole, { k: next, complement: (2 * Math.sqrt(complement)) / (1 + complement) });
  const divisor = 1 + next * sn * sn;
  return { sn: ((1 + next) * sn) / divisor, cn: (cn * dn) / divisor, dn: (shortfall + next * cn * cn) / divisor };
}

/** The logarithm of what each step gains; infinite if an interval is a point. */
function intervalDecay(a: Interval, b: Interval): number {
  const { k, complement } = modulusOf(standardWidth(a, b));
  return (2 * Math.PI * agm(complement)) / agm(k);
}

/** A sharp bound on the relative error after `steps` steps, for normal matrices. Throws unless the intervals are apart. */
export function intervalError(a: Interval, b: Interval, steps: number): number {
  return steps === 0 ? 1 : Math.min(1, 4 * Math.exp(-steps * intervalDecay(a, b)));
}

/** The fewest steps, at least one, for which `intervalError` is at most tol > 0. */
export function intervalSteps(a: Interval, b: Interval, tol: number): number {
  return Math.max(1, Math.ceil((Math.log(4) - Math.log(tol)) / intervalDecay(a, b)));
}

/** The best `steps` shifts, from the far ends of the intervals to the near ones. Either interval may be the left one. */
export function intervalShifts(a: Interval, b: Interval, steps: number): ShiftPair[] {
  const width = standardWidth(a, b);
  const elliptic = modulusOf(width);
  const [[farA, nearA], [nearB, farB]] = a[0] < b[0] ? [a, b] : [a.slice().reverse(), b.slice().reverse()];
  const stretch = (width + 2) / (width + 1);
  return Array.from({ length: steps }, (_, j) => {
    const { sn, cn, dn } = jacobi(2 * j + 1, 2 * steps, elliptic);
    const standard = (1 + width) * dn;
    // These two add up to 1, but either can be tiny.
    const outer = stretch * ((width + 2) / (standard + 1)) * cn * (cn / (dn + elliptic.complement));
    const inner = (2 * stretch * sn * sn) / (1 + dn) / (standard + 1);
    const place = (near: number, far: number, opposite: number): Complex => {
      const share = outer / (1 + inner * differenceRatio(far, near, near, opposite));
      return { re: near + (share * far - share * near), im: 0 };
    };
    return { p: place(nearA, farA, nearB), q: place(nearB, farB, nearA) };
  });
}

/**
 * The one pair to repeat for two disks. Each step divides the error by `rate`, which is above 1, and infinite if a disk
 * is a point. Throws unless the disks are apart.
 */
export function diskShifts(a: Disk, b: Disk): { pair: ShiftPair; rate: number } {
  const half = minus(scaled(b.center, 0.5), scaled(a.center, 0.5));
  const reach = modulus(half);
  // Lengths are in units of the distance between the centres.
  const [r, s] = [a.radius / 2 / reach, b.radius / 2 / reach];
  const gap = (reach - a.radius / 2 - b.radius / 2) / reach;
  if (!(gap > 0)) {
    throw new KronsolveError('OPTION', `${describeDisk(a)} and ${describeDisk(b)} overlap, so no shifts separate them`);
  }
  // The shifts mirror each other in both circles. Each lies `far` from the other disk's centre.
  const root = Math.sqrt(gap * (1 + r + s) * (gap + 2 * r) * (gap + 2 * s));
  const [farA, farB] = [(gap * (gap + 2 * s) + root) / 2 + r, (gap * (gap + 2 * r) + root) / 2 + s];
  const p = plus(a.center, scaled(half, 2 * r * (r / farA)));
  const q = minus(b.center, scaled(half, 2 * s * (s / farB)));
  return { pair: { p, q }, rate: (farA / r) * (farB / s) };
}

/** The fewest steps, at least one, that bring the error for two disks to tol > 0. */
export function diskSteps(a: Disk, b: Disk, tol: number): number {
  return Math.max(1, Math.ceil(-Math.log(tol) / Math.log(diskShifts(a, b).rate)));
}
