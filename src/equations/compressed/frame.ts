// Σₖ X ×ₖ Aₖ keeps its solution, but for a factor, when all Aₖ are multiplied by one number and moved by offsets that
// sum to zero. If a line separates the origin from the sums of eigenvalues, that puts every mode in the right half-plane.
import { type Complex, minus, modulus, ONE, scaled, times } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON, timesPowerOfTwo } from '../../core/floats';
import type { Coefficient } from '../adi/coefficient';
import { type Enclosure, overlapError } from '../adi/enclosure';
import { type Disk, describeInterval, type Interval, negated } from '../adi/zolotarev';
import { entryOf } from '../direct/spectrum';
import type { Region } from './regions';
import { type WholeForm, wholeForm } from './whole-form';

/** Mode k is solved as 2^exponent·turn·Aₖ − offset·Mₖ. */
export interface Frame {
  readonly turn: Complex;
  readonly exponent: number;
  readonly modes: readonly FramedMode[];
  /** Whether every mode is Hermitian positive definite in this frame. */
  readonly isDefinite: boolean;
  /** Whether all coefficients are normal, or Hermitian with a definite mass: then ADI's theory bounds the error. */
  readonly isNormal: boolean;
  /** The largest sum of eigenvalues over the distance of the sums from the imaginary axis. */
  readonly condition: number;
}

export interface FramedMode {
  readonly coefficient: Coefficient;
  readonly offset: number;
  readonly region: Region;
  /** There if only the eigenvalues are known to be separated, so that projecting the mode is unsafe. */
  readonly whole?: WholeForm | undefined;
}

/** A convex set that holds a mode's eigenvalues: within the hull of the points, and within the disk if there is one. */
interface Outline {
  readonly points: readonly Complex[];
  readonly disk?: Disk | undefined;
  readonly whole?: WholeForm;
}

const ADVICE = "method: 'schur' solves the equation densely and compresses the answer";

function boxOutline({ real, imag, disk }: Enclosure): Outline {
  return { points: real.flatMap((re) => imag.map((im) => ({ re, im }))), disk };
}

const reachOf = ({ points }: Outline): number => points.reduce((most, z) => Math.max(most, modulus(z)), 0);

/** The least real part of the outline after it is turned. */
function leftEnd({ points, disk }: Outline, turn: Complex): number {
  const least = points.reduce((end, z) => Math.min(end, times(turn, z).re), Infinity);
  return disk ? Math.max(least, times(turn, disk.center).re - disk.radius) : least;
}

const gapAt = (outlines: readonly Outline[], turn: Complex): number =>
  outlines.reduce((sum, outline) => sum + leftEnd(outline, turn), 0);

/** The turn that leaves the widest gap. Spectra of real or Hermitian matrices are mirrored, so for them it is ±1. */
function bestTurn(outlines: readonly Outline[], isMirrored: boolean): Complex {
  let best = gapAt(outlines, ONE) > 0 ? ONE : { re: -1, im: 0 };
  for (const span of isMirrored ? [] : [Math.PI, Math.PI / 32, Math.PI / 1024]) {
    const around = best;
    for (let step = -32; step <= 32; step++) {
      const turn = times(around, { re: Math.cos((span * step) / 32), im: Math.sin((span * step) / 32) });
      if (gapAt(outlines, turn) > gapAt(outlines, best)) best = turn;
    }
  }
  return best;
}

function frameAround(coefficients: readonly Coefficient[], outlines: readonly Outline[]): Frame | undefined {
  const isMirrored = coefficients.every(({ isComplex, isHermitian }) => !isComplex || isHermitian);
  const turn = bestTurn(outlines, isMirrored);
  const gap = gapAt(outlines, turn);
  const reach = outlines.reduce((sum, outline) => sum + reachOf(outline), 0);
  const isComputed = outlines.some(({ whole }) => whole);
  if (!(gap > (isComputed ? 64 * EPSILON * reach : 0))) return undefined;
  const exponent = Math.max(-1000, Math.min(1000, -Math.round(Math.log2(reach))));
  const share = timesPowerOfTwo(gap / outlines.length, exponent);
  const modes = outlines.map((outline, k): FramedMode => {
    const offset = timesPowerOfTwo(leftEnd(outline, turn), exponent) - share;
    const moved = (z: Complex): Complex => minus(scaled(times(turn, z), 2 ** exponent), { re: offset, im: 0 });
    const { points, disk, whole } = outline;
    const region: Region = {
      real: [share, Math.max(share, reachOf({ points: points.map(moved) }))],
      disk:
        disk && coefficients[k].enclosure()?.isNormal
          ? { center: moved(disk.center), radius: disk.radius * 2 ** exponent }
          : undefined,
    };
    return { coefficient: coefficients[k], offset, region, whole };
  });
  const isDefinite = !isComputed && coefficients.every(({ isHermitian }) => isHermitian);
  const isNormal = isDefinite || coefficients.every((one) => !one.hasMass && one.enclosure()?.isNormal);
  return { turn, exponent, modes, isDefinite, isNormal, condition: reach / gap };
}

function realRange(outlines: readonly Outline[]): Interval {
  return [gapAt(outlines, ONE), -gapAt(outlines, { re: -1, im: 0 })];
}

function overlap(coefficients: readonly Coefficient[], outlines: readonly Outline[]): KronsolveError {
  const last = coefficients.length - 1;
  const others =
    last === 0 ? 'the number 0' : last === 1 ? '−As[1]' : `−(As[1] ⊕ ${last > 2 ? '… ⊕ ' : ''}As[${last}])`;
  if (coefficients.every(({ isHermitian }) => isHermitian) && !outlines.some(({ whole }) => whole)) {
    const first = { name: 'As[0]', range: realRange(outlines.slice(0, 1)) };
    return overlapError(first, { name: others, range: negated(realRange(outlines.slice(1))) }, ADVICE);
  }
  const large = coefficients.find((one, k) => !one.isHermitian && !outlines[k].whole);
  const doubt = large
    ? ` (${large.name} is too large for its eigenvalues, so its field of values stands for them)`
    : '';
  const sums = `the sums of eigenvalues surround or touch 0, with real parts in ${describeInterval(realRange(outlines))}`;
  return new KronsolveError('OPTION', `the spectra of As[0] and ${others} overlap: ${sums}${doubt}; ${ADVICE}`);
}

/** The mode's eigenvalues themselves, where its enclosure may be much larger and they can be afforded. */
function tightOutline(coefficient: Coefficient): Outline {
  const enclosure = coefficient.enclosure(true);
  const whole = enclosure && coefficient.isHermitian ? undefined : wholeForm(coefficient, ADVICE);
  if (whole) return { points: Array.from(whole.values.data, (_, i) => entryOf(whole.values, i)), whole };
  if (enclosure) return boxOutline(enclosure);
  const cause = 'it is large, and is a callback that is not symmetric or has a mass that is not positive definite';
  throw new KronsolveError('OPTION', `the spectrum of ${coefficient.name} cannot be found: ${cause}; pass spectra`);
}

/** Throws `OPTION` if the spectra overlap, or `SINGULAR` if they touch. */
export function findFrame(coefficients: readonly Coefficient[]): Frame {
  const enclosures = coefficients.flatMap((coefficient) => coefficient.enclosure() ?? []);
  const quick = enclosures.length === coefficients.length && frameAround(coefficients, enclosures.map(boxOutline));
  if (quick) return quick;
  const outlines = coefficients.map(tightOutline);
  const frame = frameAround(coefficients, outlines);
  if (frame) return frame;
  throw overlap(coefficients, outlines);
}
