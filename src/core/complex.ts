/** A complex number. */
export interface Complex {
  readonly re: number;
  readonly im: number;
}

/** A real or complex number. */
export type Scalar = number | Complex;

export const ZERO: Complex = { re: 0, im: 0 };
export const ONE: Complex = { re: 1, im: 0 };

export const realPart = (z: Scalar): number => (typeof z === 'number' ? z : z.re);
export const imagPart = (z: Scalar): number => (typeof z === 'number' ? 0 : z.im);
export const plus = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const minus = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const scaled = (a: Complex, factor: number): Complex => ({ re: a.re * factor, im: a.im * factor });
export const conjugate = (a: Complex): Complex => ({ re: a.re, im: -a.im });

export function modulus({ re, im }: Complex): number {
  if (im === 0) return Math.abs(re);
  // Math.hypot is safe at any scale, and many times slower.
  const squares = re * re + im * im;
  return squares > 1e-280 && squares < 1e300 ? Math.sqrt(squares) : Math.hypot(re, im);
}

export function times(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** a / b, right at any scale. */
export function over(a: Complex, b: Complex): Complex {
  // The formula adds the two parts of each number, which can overflow in the top binade.
  const huge = Math.abs(a.re) + Math.abs(a.im) + Math.abs(b.re) + Math.abs(b.im) > Number.MAX_VALUE;
  return huge ? smithQuotient(scaled(a, 0.5), scaled(b, 0.5)) : smithQuotient(a, b);
}

/** a / b by Smith's formula, which never squares b. */
function smithQuotient(a: Complex, b: Complex): Complex {
  if (Math.abs(b.re) >= Math.abs(b.im)) {
    const ratio = b.im / b.re;
    const divisor = b.re + b.im * ratio;
    return { re: (a.re + a.im * ratio) / divisor, im: (a.im - a.re * ratio) / divisor };
  }
  const ratio = b.re / b.im;
  const divisor = b.re * ratio + b.im;
  return { re: (a.re * ratio + a.im) / divisor, im: (a.im * ratio - a.re) / divisor };
}

/** The square root with real part at least 0. */
export function squareRoot(z: Complex): Complex {
  const larger = Math.sqrt((modulus(z) + Math.abs(z.re)) / 2);
  if (larger === 0) return ZERO;
  const smaller = Math.abs(z.im) / (2 * larger);
  const sign = z.im < 0 ? -1 : 1;
  return z.re >= 0 ? { re: larger, im: sign * smaller } : { re: smaller, im: sign * larger };
}
