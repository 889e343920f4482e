// Correctly rounded conversion of decimal digits to a double, without making a string.

/** The most digits that a double holds exactly, whatever they are. */
export const EXACT_DIGITS = 15;

/** Within this range of exponents no partial product below overflows or underflows. */
const MAX_EXPONENT = 250;
const MAX_EXACT_POWER = 22;
/** A bound, with room to spare, on the relative error of the products in two doubles. */
const UNCERTAINTY = 2 ** -95;

/** 10ᵉ as a rounded value and the remainder, at index 2(e + MAX_EXPONENT); zero until first needed. */
const powers = new Float64Array(4 * MAX_EXPONENT + 2);

function storePower(exponent: number, slot: number): void {
  const shift = exponent < 0 ? 1000n : 0n;
  const magnitude = 10n ** BigInt(Math.abs(exponent));
  const scaled = exponent < 0 ? (1n << shift) / magnitude : magnitude;
  const unit = Number(1n << shift);
  powers[slot] = Number(scaled) / unit;
  powers[slot + 1] = Number(scaled - BigInt(Number(scaled))) / unit;
}

/** Where `powers` holds 10ᵉ. */
function powerSlot(exponent: number): number {
  const slot = 2 * (exponent + MAX_EXPONENT);
  if (powers[slot] === 0) storePower(exponent, slot);
  return slot;
}

/** The leading 26 bits of x. */
function upperHalf(x: number): number {
  const spread = 134217729 * x;
  return spread - (spread - x);
}

/** What rounding dropped from a·b, exactly (Dekker's product). */
function productError(a: number, b: number): number {
  const a1 = upperHalf(a);
  const b1 = upperHalf(b);
  return a1 * b1 - a * b + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

/**
 * The double nearest to (head · 10^tailDigits + tail) · 10^exponent, where head and tail have up to 15 digits each.
 * NaN in the rare cases that need more precision or range: the caller then converts the text itself.
 */
export function decimalToDouble(head: number, tail: number, tailDigits: number, exponent: number): number {
  if (tailDigits === 0 && Math.abs(exponent) <= MAX_EXACT_POWER) {
    // Both operands are exact, so the one rounding is the right one.
    return exponent < 0 ? head / powers[powerSlot(-exponent)] : head * powers[powerSlot(exponent)];
  }
  if (tailDigits > EXACT_DIGITS || Math.abs(exponent) > MAX_EXPONENT) return Number.NaN;
  const shift = powers[powerSlot(tailDigits)];
  const shifted = head * shift;
  const digits = shifted + tail;
  const digitsError = shifted - digits + tail + productError(head, shift);
  const slot = powerSlot(exponent);
  const product = digits * powers[slot];
  const error = productError(digits, powers[slot]) + (digits * powers[slot + 1] + digitsError * powers[slot]);
  const below = product + (error - product * UNCERTAINTY);
  return below === product + (error + product * UNCERTAINTY) ? below : Number.NaN;
}
