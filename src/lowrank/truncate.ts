// How many singular values to keep, and what `tol`, `maxRank` and `ranks` mean together.
import { describeScalar } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';
import { checkKeys, finiteNumber, integer, rejectOption } from '../core/options';
import { frobeniusNorm } from '../tensor/norms';
import { isList } from '../tensor/shape';
import { Tensor } from '../tensor/tensor';
import { leadingBasis } from './basis';

/** The fewest of the descending singular values whose discarded tail has a 2-norm of at most `delta`. It can be 0. */
export function keptCount(singularValues: Float64Array, delta: number): number {
  let count = singularValues.length;
  for (let tail = 0; count > 0; count--) {
    tail = Math.hypot(tail, singularValues[count - 1]);
    if (tail > delta) break;
  }
  return count;
}

/** How far to compress. With neither field, the result is exact to rounding. */
export interface RoundOptions {
  /** The largest relative error in the Frobenius norm. */
  tol?: number;
  /** The largest rank. Alone it asks for truncation; if it keeps `tol` from being met, that is an error. */
  maxRank?: number;
}

/** How far to compress into the Tucker format. */
export interface TuckerOptions extends RoundOptions {
  /** The largest rank of each mode: a `maxRank` per mode. */
  ranks?: ArrayLike<number>;
  /** `'hooi'` iterates from the result of the default, `'hosvd'`, to a smaller error at the same ranks. */
  method?: 'hosvd' | 'hooi';
}

/** Checked options. */
export interface Target {
  readonly tol: number | undefined;
  /** Infinity if none was given. */
  readonly maxRank: number;
  readonly ranks?: readonly number[] | undefined;
}

/** Checks `tol` and `maxRank`, and `ranks` if the number of modes is given. `more` are keys that the caller reads. */
export function readTarget(options: TuckerOptions, modes?: number, more: readonly string[] = []): Target {
  checkKeys(options, ['tol', 'maxRank', ...(modes === undefined ? [] : ['ranks']), ...more]);
  const { tol, maxRank = Infinity, ranks } = options;
  if (tol !== undefined && !(finiteNumber(tol, 'tol') > 0 && tol < 1)) rejectOption('tol', 'above 0 and below 1', tol);
  if (ranks !== undefined && !(isList(ranks) && ranks.length === modes)) {
    rejectOption('ranks', `a list of ${modes} integers, one per mode`, ranks);
  }
  return {
    tol,
    maxRank: maxRank === Infinity ? maxRank : integer(maxRank, 'maxRank', 1),
    ranks: ranks && Array.from(ranks, (rank, k) => integer(rank, `ranks[${k}]`, 1)),
  };
}

const lengthOf = (values: Float64Array): number => frobeniusNorm(new Tensor([values.length], values));

/** How many singular values of a matrix with this many entries are more than the rounding errors of a chain of cuts. */
function aboveNoise(values: Float64Array, entries: number, cuts: number): number {
  const unit = EPSILON * lengthOf(values);
  const usual = 16 * Math.sqrt(cuts + 3) * unit;
  // Long sums of equal terms err by more. That much is cut only below a clear gap, never from values that decay.
  const worst = usual + Math.sqrt(entries) * unit;
  const count = keptCount(values, worst);
  return values[count - 1] > 1e4 * worst ? count : keptCount(values, usual);
}

/** A series of cuts by orthogonal projections, whose squared errors add up. Each gets an equal share of `tol`. */
export class Truncation {
  /** The relative error so far. */
  error = 0;
  /** Whether a limit on the ranks has overruled the tolerance. */
  wasLimited = false;

  /** Without `tol`, only what rounding errors have added is cut. */
  constructor(
    private readonly cuts: number,
    private readonly tol: number | undefined,
    private readonly limitAt: (cut: number) => number = () => Infinity,
  ) {}

  /** The leading left singular vectors of the mode-k unfolding of x, as many as this cut keeps. */
  basis(x: Tensor, k: number, cut: number): Tensor {
    return leadingBasis(x, k, (values) => this.keep(values, x.data.length, cut));
  }

  private keep(values: Float64Array, entries: number, cut: number): number {
    const { tol, cuts } = this;
    const whole = lengthOf(values);
    if (whole === 0) return 1;
    const wanted = tol
      ? Math.max(1, keptCount(values, (tol * whole) / Math.sqrt(cuts)))
      : aboveNoise(values, entries, cuts);
    const count = Math.min(wanted, this.limitAt(cut));
    this.wasLimited ||= count < wanted;
    const lost = lengthOf(values.subarray(count)) / whole;
    this.error = Math.hypot(this.error, lost * Math.sqrt(Math.max(0, 1 - this.error ** 2)));
    return count;
  }
}

/** The error for a `tol` that the limits on the ranks put out of reach. `needed` are ranks that do meet it. */
export function rankConflict(
  target: Target,
  needed: readonly number[],
  error: number,
  result: unknown,
): KronsolveError {
  const { tol, maxRank, ranks } = target;
  const limits = [ranks && `ranks [${ranks.join(', ')}]`, maxRank < Infinity && `maxRank ${maxRank}`].filter(Boolean);
  const need = ranks ? `ranks [${needed.join(', ')}]` : `rank ${needed.reduce((a, b) => Math.max(a, b))}`;
  const reached = describeScalar(Number(error.toPrecision(2)));
  return new KronsolveError(
    'NO_CONVERGENCE',
    `tol ${tol} needs ${need}, but with ${limits.join(' and ')} the relative error is ${reached}; ` +
      'that tensor is in error.result, and leaving out tol returns it',
    { result },
  );
}

/** Runs a compression of this many cuts as `target` asks. Throws `NO_CONVERGENCE` if its parts conflict. */
export function compress<T extends { readonly ranks: readonly number[] }>(
  target: Target,
  cuts: number,
  run: (truncation: Truncation) => T,
): T {
  const { tol, maxRank, ranks } = target;
  const limitAt = (cut: number): number => Math.min(maxRank, ranks?.[cut] ?? Infinity);
  const asked = new Truncation(cuts, tol, limitAt);
  const result = run(asked);
  if (tol === undefined || !asked.wasLimited || asked.error <= tol) return result;
  // The cuts that are below their limits may make up for the others by giving up their shares.
  const tightest = new Truncation(cuts, undefined, limitAt);
  const best = run(tightest);
  if (tightest.error <= tol) return best;
  throw rankConflict(target, run(new Truncation(cuts, tol)).ranks, tightest.error, best);
}
