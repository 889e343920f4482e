// A product of a thousand cores leaves the range of doubles at once, so magnitudes travel apart, as exact powers of two.
import { moderatingExponent } from '../core/floats';
import { checkOverflow } from '../tensor/entries';
import { largestEntry, rescale } from '../tensor/norms';
import { copyTensor, planesOf, type Tensor } from '../tensor/tensor';

/** value·2^exponent. */
export interface Scaled<T = number> {
  readonly value: T;
  readonly exponent: number;
}

/** Numbers between 2^±SAFE have full precision, and room for sums. */
const SAFE = 1000;
/** One array takes a whole scale while its largest entry stays between 2^±HELD. */
const HELD = 600;

/** An e with `magnitude` ≤ 2ᵉ, the least one within the safe range, so that 2⁻ᵉ is finite. It is −∞ for 0. */
export function exponentOf(magnitude: number): number {
  return magnitude === 0 ? -Infinity : Math.max(-SAFE, Math.ceil(Math.log2(magnitude)));
}

/** The greatest of some exponents; 0 if all belong to zeros. */
export function topExponent(exponents: Float64Array): number {
  const top = exponents.reduce((most, exponent) => Math.max(most, exponent), -Infinity);
  return top === -Infinity ? 0 : top;
}

/** x at a moderate size. The value is x itself if it has one. */
export function splitScale(x: Tensor): Scaled<Tensor> & { readonly isZero: boolean } {
  const largest = largestEntry(x);
  const shift = moderatingExponent(largest);
  return { value: shift === 0 ? x : rescale(copyTensor(x), shift), exponent: -shift, isZero: largest === 0 };
}

/** The exponents of the smallest nonzero entry and of the largest; both 0 if there is none. */
export function exponentRange(x: Tensor): { low: number; high: number } {
  let smallest = Infinity;
  let largest = 0;
  for (const plane of planesOf(x)) {
    for (let i = 0; i < plane.length; i++) {
      const size = Math.abs(plane[i]);
      if (size > largest) largest = size;
      if (size < smallest && size > 0) smallest = size;
    }
  }
  return largest === 0 ? { low: 0, high: 0 } : { low: exponentOf(smallest), high: exponentOf(largest) };
}

/** How far the array's entries can move in the direction of `exponent`, with all of them in the safe range. */
function roomIn(x: Tensor, exponent: number): number {
  const { low, high } = exponentRange(x);
  return Math.max(0, exponent > 0 ? SAFE - high : SAFE + low);
}

/** Whether `spread` can give the arrays this exponent and lose no entry. The safe range has a margin for small ones. */
export function canHold(arrays: readonly Tensor[], exponent: number): boolean {
  const amount = Math.abs(exponent);
  return amount <= 20 || arrays.reduce((room, array) => room + roomIn(array, exponent), 0) >= amount;
}

/** Adds `amount` to the shares, as evenly as their upper limits allow. Returns what does not fit. */
function shareOut(amount: number, limits: readonly number[], shares: number[]): number {
  const room = (k: number): number => Math.max(0, limits[k] - shares[k]);
  const tightestFirst = limits.map((_, k) => k).sort((j, k) => room(j) - room(k));
  return tightestFirst.reduce((left, k, done) => {
    const share = Math.min(room(k), Math.ceil(left / (limits.length - done)));
    shares[k] += share;
    return left - share;
  }, amount);
}

/**
 * Multiplies the product of some arrays by 2^exponent, in place: all in array `holder` if it has room, else evenly.
 * Throws `NOT_FINITE` if they cannot hold it.
 */
export function spread(arrays: Tensor[], exponent: number, holder: number = 0): Tensor[] {
  const { low, high } = exponentRange(arrays[holder]);
  const shares = arrays.map(() => 0);
  let left = Math.abs(exponent);
  if (left > 0 && (Math.abs(high + exponent) > HELD || low + exponent < -SAFE)) {
    const ranges = arrays.map(exponentRange);
    const lossless = arrays.map((array) => roomIn(array, exponent));
    const keepingTheLargest = ranges.map((range) => (exponent > 0 ? 1023 - range.high : SAFE + range.high));
    left = shareOut(shareOut(left, lossless, shares), keepingTheLargest, shares);
  }
  shares[holder] += left;
  return arrays.map((array, k) => checkOverflow(rescale(array, Math.sign(exponent) * shares[k])));
}

/** `spread` where all arrays but `holder` are orthonormal. They stay so unless the scale is extreme. */
export function restoreScale(arrays: Tensor[], exponent: number, holder: number): Tensor[] {
  if (Math.abs(exponent) > HELD) return spread(arrays, exponent, holder);
  rescale(arrays[holder], exponent);
  return arrays;
}
