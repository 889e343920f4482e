// Correctly rounded conversion of decimal digits to a double.

const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const LOWER_E = 0x65;
const LOWER_CASE_BIT = 0x20;

/** The most digits that a double holds exactly, whatever they are. */
const EXACT_DIGITS = 15;
/** A whole number from here up has all the digits that a double holds exactly. */
const FULL_HEAD = 10 ** (EXACT_DIGITS - 1);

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
function decimalToDouble(head: number, tail: number, tailDigits: number, exponent: number): number {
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

function byteAt(bytes: Uint8Array, at: number): number {
  return at < bytes.length ? bytes[at] : 0;
}

/**
 * Reads a number such as `-1.5e3` at the cursor, without making a string, and moves the cursor past it. `mark` is the
 * byte between whole part and fraction. NaN for anything unusual, which is left to `parseDecimal`.
 */
export function readDecimal(bytes: Uint8Array, cursor: { at: number }, mark: number = POINT): number {
  const sign = byteAt(bytes, cursor.at);
  const start = sign === MINUS || sign === PLUS ? cursor.at + 1 : cursor.at;
  let at = start;
  let point = -1;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  for (let byte = byteAt(bytes, at); ; byte = byteAt(bytes, ++at)) {
    if (byte < ZERO || byte > NINE) {
      if (byte !== mark || point >= 0) break;
      point = at;
    } else if (head < FULL_HEAD) {
      head = head * 10 + (byte - ZERO);
    } else {
      tail = tail * 10 + (byte - ZERO);
      tailDigits++;
    }
  }
  let wellFormed = at - start > (point < 0 ? 0 : 1);
  let exponent = point < 0 ? 0 : point + 1 - at;
  if ((byteAt(bytes, at) | LOWER_CASE_BIT) === LOWER_E) {
    const powerSign = byteAt(bytes, ++at);
    if (powerSign === MINUS || powerSign === PLUS) at++;
    const powerStart = at;
    let power = 0;
    for (let byte = byteAt(bytes, at); byte >= ZERO && byte <= NINE; byte = byteAt(bytes, ++at)) {
      power = power * 10 + (byte - ZERO);
    }
    wellFormed &&= at > powerStart;
    exponent += powerSign === MINUS ? -power : power;
  }
  cursor.at = at;
  const value = wellFormed ? decimalToDouble(head, tail, tailDigits, exponent) : Number.NaN;
  return sign === MINUS ? -value : value;
}

/** The text with hyphens for typographic minus signs and for the dashes that word processors put in their place. */
export function withPlainMinus(text: string): string {
  return text.replace(/[\u2010-\u2013\u2212\uff0d]/g, '-');
}

/** Any decimal number, also Fortran's `1.0D+00`. Infinite if it overflows, and NaN if the text is no number. */
export function parseDecimal(text: string): number {
  const plain = withPlainMinus(text).replace(/d/i, 'e');
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
}

/** Whether the text is NaN or an infinity. */
export function spellsNonFinite(text: string): boolean {
  return /^[+-]?(nan|inf|infinity|∞)$/i.test(withPlainMinus(text));
}
