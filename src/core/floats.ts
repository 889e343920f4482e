/** The spacing of doubles at 1. */
export const EPSILON = Number.EPSILON;

/** The smallest double with full precision. */
export const SMALLEST_NORMAL = 2.2250738585072014e-308;

/** Whether a magnitude needs no scaling; see `moderatingExponent`. */
export const isModerate = (magnitude: number): boolean => magnitude > 1e-20 && magnitude < 1e20;

/** The power of two that brings `magnitude` nearest to 1; 1 if it is zero or too small for that. */
export const normalizingFactor = (magnitude: number): number =>
  magnitude > 1e-300 ? 2 ** -Math.round(Math.log2(magnitude)) : 1;

/**
 * The exponent e for which `magnitude · 2ᵉ` is near 1, or 0 when `magnitude` is moderate already.
 * Products of a few moderate numbers neither overflow nor underflow, and scaling by 2ᵉ is exact.
 */
export function moderatingExponent(magnitude: number): number {
  if (!(magnitude > 0) || isModerate(magnitude)) return 0;
  // A norm of finite data can overflow, and callers step through the exponent, so it must stay finite.
  return -Math.round(Math.log2(Math.min(magnitude, Number.MAX_VALUE)));
}

/** `x · 2ᵉ`, also where 2ᵉ itself is out of range. */
export function timesPowerOfTwo(x: number, exponent: number): number {
  if (!(Math.abs(exponent) > 1000)) return exponent === 0 ? x : x * 2 ** exponent;
  if (x === 0 || !Number.isFinite(x)) return x;
  const step = Math.sign(exponent) * 1000;
  return timesPowerOfTwo(x * 2 ** step, exponent - step);
}

/** The largest magnitude in a list. */
export function largestIn(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > largest) largest = size;
  }
  return largest;
}

/** The least and the greatest entry. */
export function rangeOf(values: Float64Array): [least: number, greatest: number] {
  let [least, greatest] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > greatest) greatest = values[i];
  }
  return [least, greatest];
}

/** k!, for a small whole k. */
export const factorial = (k: number): number => (k > 1 ? k * factorial(k - 1) : 1);
