// The Frobenius error of an interpolant x, by importance sampling. Half the samples are uniform, to find what x
// lacks. Half follow x², since in many dimensions uniform ones never reach a peak that holds all of the norm.
// An entry is then drawn with a chance in proportion to rms² + x², and its squared error is divided by that.
import { frobeniusNorm } from '../../tensor/norms';
import { drawPoints, entryAt, fibresThrough } from './entries';
import type { Point, Source } from './source';
import type { Interpolant } from './sweep';

/** Entries of each of the two kinds. */
const ENTRIES = 256;
/** Points of each kind through which all fibres are compared: these see a fault confined to one index of a mode. */
const CROSSINGS = 4;
/** The worst samples of each check, which every later one repeats. */
const KEPT = 8;

/** An entry of f, and the part of all samples that it was. With a share of 0 it stands for itself alone. */
export interface Sample {
  readonly point: Point;
  readonly value: number;
  readonly share: number;
}

/** A sample with its term of the squared relative error. */
interface Scored extends Sample {
  readonly error: number;
}

const totalError = (samples: readonly Scored[]): number => samples.reduce((sum, { error }) => sum + error, 0);
const worstFirst = (samples: Scored[]): Scored[] => samples.sort((a, b) => b.error - a.error);

/** The squared error of one entry, relative to its chance of being drawn. It stays finite. */
function discrepancy(value: number, approximation: number, rms: number): number {
  const scale = Math.max(Math.hypot(rms / 2, approximation / 2), Number.MIN_VALUE);
  const ratio = Math.abs(value / 2 - approximation / 2) / scale;
  return ratio < 1e100 ? ratio * ratio : 1e200;
}

/** The squared error as the fibres through these points see it, and the worst entry of each. */
function checkFibres(source: Source, x: Interpolant, rms: number, points: Point[]): { total: number; worst: Scored[] } {
  const worst: Scored[] = [];
  let total = 0;
  for (const crossing of points) {
    fibresThrough(x, crossing).forEach((fibre, k) => {
      const mode = x.modes[k];
      const point = [...crossing];
      const height = fibre.reduce((most, entry) => Math.max(most, Math.abs(entry)), rms || Number.MIN_VALUE);
      const chances = fibre.map((entry) => (rms / height) ** 2 + (entry / height) ** 2 || Number.MIN_VALUE);
      const sum = chances.reduce((a, b) => a + b) * points.length * x.modes.length;
      let found: Scored | undefined;
      for (let i = 0; i < fibre.length; i++) {
        point[mode] = i;
        const value = source.at(point);
        const share = (2 * chances[i]) / sum;
        const error = share * discrepancy(value, fibre[i], rms);
        total += error;
        if (error > (found?.error ?? 0)) found = { point: [...point], value, share, error };
      }
      if (found) worst.push(found);
    });
  }
  return { total, worst };
}

/** The largest among random entries and those of the main diagonal, which holds two corners and the centre. */
export function probe(source: Source): Sample[] {
  const steps = Math.min(ENTRIES, Math.max(...source.shape));
  const points = [
    ...Array.from({ length: 4 * ENTRIES }, () => source.randomPoint()),
    ...Array.from({ length: steps + 1 }, (_, s) => source.shape.map((size) => Math.round(((size - 1) * s) / steps))),
  ];
  const distinct = new Map(points.map((point) => [point.join(), point]));
  const samples = Array.from(distinct.values(), (point) => ({ point, value: source.at(point), share: 0 }));
  return samples.sort((a, b) => Math.abs(b.value) - Math.abs(a.value)).slice(0, ENTRIES);
}

/**
 * Estimates ‖f − x‖ / ‖f‖ from fresh entries, from fresh fibres, and from the `witnesses` against earlier interpolants,
 * so that a rare feature, once seen, is not lost by luck. Returns the largest of the three, and the new witnesses,
 * worst first. `effort` multiplies the number of samples.
 */
export function check(
  source: Source,
  x: Interpolant,
  witnesses: readonly Sample[],
  effort: number,
): { estimate: number; witnesses: Sample[] } {
  const logNorm = Math.log2(frobeniusNorm(x.cores[x.cores.length - 1])) + x.exponent;
  const rms = Math.min(Number.MAX_VALUE, 2 ** (logNorm - source.logCount(x.modes) / 2));
  const score = ({ point, value, share }: Sample): Scored => {
    const entry = entryAt(x, point);
    const own = value === entry ? 0 : 4 ** Math.min(300, Math.log2(Math.abs(value - entry)) - logNorm);
    return { point, value, share, error: Math.max(own, share * discrepancy(value, entry, rms)) };
  };
  const drawn = drawPoints(x, effort * (ENTRIES + CROSSINGS), source.random);
  const points = drawn.flatMap((point) => [point, source.randomPoint()]);
  const fibres = checkFibres(source, x, rms, points.splice(0, 2 * effort * CROSSINGS));
  const entries = points.map((point) => score({ point, value: source.at(point), share: 2 / points.length }));
  const old = witnesses.map(score);
  const error = Math.sqrt(Math.max(totalError(entries), fibres.total, totalError(old)));
  const fresh = worstFirst([...entries, ...fibres.worst]).slice(0, KEPT);
  // So far it is relative to ‖x‖, which is far below ‖f‖ while x lacks most of f.
  return { estimate: error / Math.hypot(1, error), witnesses: worstFirst([...old, ...fresh]) };
}
