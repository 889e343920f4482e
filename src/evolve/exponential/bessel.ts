// The Chebyshev coefficients of an exponential, by Miller's backward recurrence for the Bessel functions Iₖ.
import { type Complex, modulus, ONE, over, plus, scaled, times, ZERO } from '../../core/complex';

/** About the degree at which the coefficients of exp(w·x) on [−1, 1] have fallen by the factor exp(−digits). */
export function degreeFor(w: Complex, digits: number): number {
  const size = modulus(w);
  const ofWaves = size + digits ** (2 / 3) * Math.cbrt(size) + digits / Math.log(Math.E + digits / size);
  // Near k = 0 they fall as exp(−k²·Re(1/w)/2).
  const ofDecay = size * Math.sqrt((2 * digits) / Math.abs(w.re)) + digits;
  return Math.ceil(Math.min(ofDecay, ofWaves));
}

/** The cₖ of exp(w·x − |Re w|) = Σ cₖ·Tₖ(x), down to about 10⁻²⁵ and to at least `least` terms. */
export function exponentialCoefficients(w: Complex, least: number): Complex[] {
  const count = Math.max(least, degreeFor(w, 60)) + 8;
  const sign = w.re < 0 ? -1 : 1;
  const z = scaled(w, sign);
  // The ratios Iₖ/Iₖ₋₁ = z/(2k + z·Iₖ₊₁/Iₖ) cannot overflow, as the values can.
  const values = new Array<Complex>(count + 1).fill(ZERO);
  for (let k = count - 1; k > 0; k--) {
    const { re, im } = times(z, values[k + 1]);
    values[k] = over(z, { re: 2 * k + re || k * Number.EPSILON, im });
  }
  values[0] = ONE;
  for (let k = 1; k < count; k++) values[k] = times(values[k], values[k - 1]);
  // I₀ + 2·Σ Iₖ = exp(z).
  const sum = values.reduceRight((total, value, k) => plus(total, scaled(value, k === 0 ? 1 : 2)), ZERO);
  const unit = over({ re: Math.cos(z.im), im: Math.sin(z.im) }, sum);
  return values.slice(0, count).map((value, k) => scaled(times(value, unit), k === 0 ? 1 : k % 2 ? 2 * sign : 2));
}
