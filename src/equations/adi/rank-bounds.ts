// How well the solution of a Sylvester tensor equation compresses, after Shi, "Tensor Computations with Dimensionality
// Manipulations". Each unfolding solves a matrix equation, where J steps of ADI leave J times the rank of the right side.
import { plus, scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { readIterationOptions } from '../../core/iteration';
import { checkKeys, choice, integer, rejectOption } from '../../core/options';
import { countEntries, isList, readShape } from '../../tensor/shape';
import { asDisk, overlapError, penetration } from './enclosure';
import { listSpectra, readSpectrum, type Spectrum } from './given-spectra';
import { type Disk, diskSteps, type Interval, intervalSteps, negated } from './zolotarev';

/** The equation Σₖ X ×ₖ Aₖ = F, as far as the ranks of X depend on it. */
export interface RankProblem {
  /** The shape of X. */
  shape: ArrayLike<number>;
  /** Where the eigenvalues of each Aₖ lie. The matrices must be normal. */
  spectra: readonly Spectrum[];
  /** The relative error allowed, in the Frobenius norm. Default 1e-10. */
  tol?: number;
  /** The ranks of F in `format`, or one number for all of them, such as its count of CP terms. Default 1. */
  ranks?: number | ArrayLike<number>;
  /** Default `'tt'`. */
  format?: 'tt' | 'tucker';
}

/** Ranks that suffice, and the count of numbers that a tensor with those ranks stores. */
export interface RankBounds {
  ranks: number[];
  stored: number;
}

type Range = Interval | Disk;

/** The set of all sums of one point from each range. */
function sumOf(ranges: readonly Range[]): Range {
  return ranges.reduce((a, b): Range => {
    if (!('radius' in a || 'radius' in b)) return [a[0] + b[0], a[1] + b[1]];
    const [first, second] = [asDisk(a), asDisk(b)];
    return { center: plus(first.center, second.center), radius: first.radius + second.radius };
  });
}

/** The ADI steps for the unfolding whose rows are the modes that `isRow` picks. */
function unfoldingSteps(ranges: readonly Range[], isRow: (mode: number) => boolean, name: string, tol: number): number {
  const [rows, rest] = [true, false].map((side) => sumOf(ranges.filter((_, k) => isRow(k) === side)));
  const cols = 'radius' in rest ? { ...rest, center: scaled(rest.center, -1) } : negated(rest);
  if (Number.isNaN(penetration(rows, cols))) {
    throw new KronsolveError('NOT_FINITE', 'the sum of spectra overflows double precision; scale them all alike');
  }
  if ('radius' in rows || 'radius' in cols) {
    if (penetration(rows, cols) < 0) return diskSteps(asDisk(rows), asDisk(cols), tol);
  } else if (rows[1] < cols[0] || cols[1] < rows[0]) return intervalSteps(rows, cols, tol);
  const advice = 'nothing then bounds the ranks but the shape';
  throw overlapError({ name, range: rows }, { name: 'minus the other modes', range: cols }, advice);
}

function readRanks(ranks: unknown, count: number): number[] {
  if (typeof ranks === 'number') return new Array(count).fill(integer(ranks, 'ranks', 1));
  if (!isList(ranks) || ranks.length !== count) rejectOption('ranks', `a number or a list of ${count}`, ranks);
  return Array.from(ranks, (rank, k) => integer(rank, `ranks[${k}]`, 1));
}

function trainBounds(shape: readonly number[], inner: readonly number[]): RankBounds {
  // A rank is at most its neighbour times the size between them.
  const ranks = [1, ...inner, 1];
  for (let k = 1; k < shape.length; k++) ranks[k] = Math.min(ranks[k], ranks[k - 1] * shape[k - 1]);
  for (let k = shape.length - 1; k > 0; k--) ranks[k] = Math.min(ranks[k], ranks[k + 1] * shape[k]);
  return { ranks: ranks.slice(1, -1), stored: shape.reduce((sum, n, k) => sum + ranks[k] * n * ranks[k + 1], 0) };
}

function tuckerBounds(shape: readonly number[], bounds: readonly number[]): RankBounds {
  const capped = bounds.map((rank, k) => Math.min(rank, shape[k]));
  const ranks = capped.map((rank, k) => Math.min(rank, countEntries(capped, 0, k) * countEntries(capped, k + 1)));
  return { ranks, stored: shape.reduce((sum, n, k) => sum + n * ranks[k], countEntries(ranks)) };
}

/**
 * TT or Tucker ranks at which the solution of Σₖ X ×ₖ Aₖ = F can be stored to within `tol`, from the spectra of normal Aₖ
 * alone. Costs O(d²). Throws `OPTION` for a bad field or if sums of the spectra overlap, and `SINGULAR` if they touch.
 */
export function rankBounds(problem: RankProblem): RankBounds {
  checkKeys(problem, ['shape', 'spectra', 'tol', 'ranks', 'format'], 'problem');
  const shape = readShape(problem.shape, 'shape');
  const order = shape.length;
  if (order === 0 || shape.includes(0))
    throw new KronsolveError('SHAPE', 'shape must list one or more sizes, none of them 0');
  const isTrain = choice(problem.format, 'format', ['tt', 'tucker']) === 'tt';
  const ranges = Array.from(listSpectra(problem.spectra, order), (spectrum, k) =>
    readSpectrum(spectrum, `spectra[${k}]`),
  );
  const tol = readIterationOptions(problem, { tol: 1e-10, maxIterations: 1 }).tol / Math.sqrt(order);
  const bounds = readRanks(problem.ranks ?? 1, isTrain ? order - 1 : order).map((rank, k) => {
    if (order === 1) return 1;
    const name = isTrain && k > 0 ? `modes 0 to ${k}` : `mode ${k}`;
    return rank * unfoldingSteps(ranges, (mode) => (isTrain ? mode <= k : mode === k), name, tol);
  });
  return isTrain ? trainBounds(shape, bounds) : tuckerBounds(shape, bounds);
}
