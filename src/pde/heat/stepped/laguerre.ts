// A rational approximation of the exponential with one real pole, after Nørsett, "Restricted Padé approximations to the
// exponential function". With W = (1 − γz)⁻¹, an implicit Euler step of γ·dt, exp(z) = Σₙ Lₙ(1/γ)·W·(1 − W)ⁿ in
// Laguerre's polynomials. Data that are polynomials in time go through the same formula, as more unknowns of one
// autonomous system; so a stiff problem keeps the whole order (Brenner, Crouzeix and Thomée, "Single step methods for
// inhomogeneous linear differential equations in Banach space").
import { gaussRule } from '../../../spectral/quadrature';

const STAGES = 8;

/** γ. With eight stages, it makes the largest error on any decaying mode about the least, 0.024. */
export const POLE = 0.165;

/** The times in a step at which data are read. Their polynomial limits the order to this. */
export const RATIONAL_ORDER = 6;

const sampleTimes = (): number[] => [...gaussRule(RATIONAL_ORDER).nodes].map((t) => (1 + t) / 2);

/** Shares of a step. None is an end, at which data may jump. */
export const SAMPLE_TIMES = /* @__PURE__ */ sampleTimes();

export interface Stage {
  /** What the result of this Euler step counts for in that of the whole step. */
  readonly weight: number;
  /** The data of this Euler step, as multiples of those at the `SAMPLE_TIMES`. */
  readonly mix: readonly number[];
  /** Their sum, exactly: what data that stay constant are multiplied by. */
  readonly steady: number;
}

/** The coefficients, by rising power, of the polynomial that is 1 at sample i and 0 at the others. */
function cardinal(i: number): number[] {
  let poly = [1];
  for (const t of SAMPLE_TIMES.filter((_, j) => j !== i)) {
    const lower = [0, ...poly];
    poly = [...poly, 0].map((c, k) => (lower[k] - t * c) / (SAMPLE_TIMES[i] - t));
  }
  return poly;
}

/** W·g = g + γ·(W·g)′, from the highest power down. */
function eulerStep(poly: readonly number[]): number[] {
  const stepped = [...poly];
  for (let k = poly.length - 2; k >= 0; k--) stepped[k] += POLE * (k + 1) * stepped[k + 1];
  return stepped;
}

/** Stage n takes an Euler step from (1 − W)ⁿ·u. */
export function rationalStages(): Stage[] {
  let polys = SAMPLE_TIMES.map((_, i) => cardinal(i));
  let [before, weight] = [0, 1];
  return Array.from({ length: STAGES }, (_, n) => {
    const stepped = polys.map(eulerStep);
    const stage = { weight, mix: stepped.map(([atStart]) => atStart), steady: Number(n === 0) };
    polys = polys.map((poly, i) => poly.map((c, k) => c - stepped[i][k]));
    [before, weight] = [weight, ((2 * n + 1 - 1 / POLE) * weight - n * before) / (n + 1)];
    return stage;
  });
}
