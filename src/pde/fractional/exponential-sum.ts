// λ⁻ˢ as a short sum of exponentials, each of which splits over the axes of a box.
import { gamma } from '../../core/gamma';
import type { Range } from './eigenspace';

/** weight·exp(−rate·λ). */
export interface Exponential {
  readonly weight: number;
  readonly rate: number;
}

/**
 * Terms whose sum is λ⁻ˢ within the relative error `tol` on a range, for 0 < s < 1, by falling rate. They are the
 * trapezoidal rule on Γ(s)·λ⁻ˢ = ∫ exp(s·y − λ·eʸ) dy. Its endless tail of small rates is nearly linear in λ, so one
 * term with the same weight and slope replaces it, and a small s needs no more terms than a large one. Up to s = 2,
 * a loose `tol` is still about met.
 */
export function exponentialSum(s: number, [least, greatest]: Range, tol: number): Exponential[] {
  const digits = Math.log(40 / tol);
  const step = Math.PI ** 2 / digits;
  const fastest = digits / least;
  const slowest = tol ** (1 / (2 + s)) / greatest;
  const count = Math.ceil((Math.log(fastest) - Math.log(slowest)) / step);
  const scale = step / gamma(s);
  const terms = Array.from({ length: count }, (_, j) => {
    const rate = fastest * Math.exp(-j * step);
    return { weight: scale * rate ** s, rate };
  });
  const { weight, rate } = terms[count - 1];
  // The tail's weights, and their products with the rates, are geometric series.
  const [mass, moment] = [s, s + 1].map((power) => 1 / Math.expm1(power * step));
  return [...terms, { weight: weight * mass, rate: rate * (moment / mass) }];
}
