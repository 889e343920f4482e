// The Chebyshev series of the exponential, for Hermitian and skew operators: four work tensors, and no inner products.
import { type Complex, modulus, scaled, times } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { addMultiple, assign, combine, combineThree, scale } from '../../krylov/vectors';
import type { Tensor } from '../../tensor/tensor';
import { exponentialCoefficients } from './bessel';
import { type Bounds, handyBounds, missedSpectrum, ritzRange } from './bounds';
import type { Moment, Problem, Stepper } from './stepper';

/** ‖Tₖ·v‖ ≤ ‖v‖ if the bounds hold, and it soon grows past this if they do not. */
const ESCAPED = 1.01;
const WATCH_EVERY = 8;

/** A series that grows or decays is summed this far at least. Then an eigenvalue that escapes unseen does no harm either. */
const LONGEST_TAIL = 1e-9;

/** The most by which a sum may fall below its terms, since it loses as many digits. */
const LOSS_RANGE = [30, 1e5];

/** Steps are no longer than this phase, which costs under 5% more products, or this decay. They bound the list of coefficients. */
const LONGEST = { phase: 5000, decay: 1e9 };

const MOST_WIDENINGS = 12;

/** A sum, in units of the exponential's greatest value on the interval. */
interface Sum {
  readonly size: number;
  readonly tail: number;
  readonly degree: number;
}

/** The three-term recurrence. For L = i·H it runs on iᵏ·Tₖ(H)·v, which keeps real waves real. */
class Series {
  readonly total: Tensor;
  private readonly work: Tensor[];

  constructor(private readonly problem: Problem) {
    [this.total, ...this.work] = [0, 1, 2, 3].map(problem.vector);
  }

  /** Sums until the tail is within `allowed` of the sum, or to `terms`. Undefined if the spectrum leaves centre ± radius. */
  sum(v: Tensor, centre: number, radius: number, z: Complex, allowed: number, terms?: number): Sum | undefined {
    const { problem, total } = this;
    const isSkew = problem.system.symmetry === 'skew';
    const coefficients = exponentialCoefficients(scaled(z, radius), terms ?? 0);
    const tails = new Float64Array(coefficients.length);
    for (let k = tails.length - 2; k >= 0; k--) tails[k] = tails[k + 1] + modulus(coefficients[k + 1]);
    const shift = isSkew ? { re: 0, im: -centre / radius } : { re: -centre / radius, im: 0 };
    let turn = { re: Math.cos(z.im * centre), im: Math.sin(z.im * centre) };
    let [previous, current, next] = this.work;
    assign(current, v);
    scale(total, times(turn, coefficients[0]), v);
    for (let k = 1, size = 1; ; k++) {
      problem.apply(current, next);
      if (k === 1) combine(next, 1 / radius, next, shift, current);
      else combineThree(next, 2 / radius, next, scaled(shift, 2), current, isSkew ? 1 : -1, previous);
      if (isSkew) turn = { re: turn.im, im: -turn.re };
      addMultiple(total, times(turn, coefficients[k]), next);
      const isDone = (): boolean => (terms ? k + 1 >= terms : tails[k] <= Math.max(allowed * size, EPSILON / 8));
      if ((k === 1 || k % WATCH_EVERY === 0 || isDone()) && problem.norm(next) > ESCAPED) return undefined;
      if (isDone()) size = problem.norm(total);
      if (isDone()) return { size, tail: tails[k], degree: k };
      [previous, current, next] = [current, next, previous];
    }
  }
}

/** How the series is summed. */
export interface ChebyshevSettings {
  /** Whether the system's bounds are to be used as they are, and their failure is an error. Otherwise they are narrowed. */
  readonly trustBounds: boolean;
  /** The number of terms, with no control of the error. */
  readonly degree?: number | undefined;
}

/** Steps by the series. Estimated bounds are widened when they prove too narrow. Throws `OPTION` if trusted ones do. */
export function chebyshevStepper(problem: Problem, { trustBounds, degree }: ChebyshevSettings): Stepper {
  const { factor, system, isComplex } = problem;
  const series = new Series(problem);
  const trusted = trustBounds ? system.bounds : undefined;
  let [bounds, margin, widenings, longest] = [trusted ?? handyBounds(problem), 0, 0, Infinity];
  // Known bounds are often tight at the end that matters, so a long search waits until a sum has lost digits.
  let isSharp = !system.bounds;

  const estimate = (): Bounds => {
    const [least, greatest] = system.bounds ?? [-Infinity, Infinity];
    const found = ritzRange(problem, isSharp);
    margin = found.margin;
    const [low, high] = found.range;
    return [Math.min(low, Math.max(least, low - margin)), Math.max(high, Math.min(greatest, high + margin))];
  };

  const widen = ([least, greatest]: Bounds): Bounds => {
    if (trusted) throw missedSpectrum(trusted);
    if (++widenings > MOST_WIDENINGS) {
      throw new KronsolveError('OPTION', "no interval holds the operator's spectrum; use method 'arnoldi'");
    }
    if (margin === 0) return estimate();
    margin *= 4;
    return [least - margin, greatest + margin];
  };

  return (state, span, rate): Moment[] => {
    for (bounds ??= estimate(); ; ) {
      // The eigenvalues of a real skew operator come in conjugate pairs.
      const isPaired = system.symmetry === 'skew' && !isComplex;
      const centre = isPaired ? 0 : bounds[0] / 2 + bounds[1] / 2;
      const radius = Math.max(
        bounds[1] - centre,
        centre - bounds[0],
        1e-6 * Math.abs(centre),
        1e-150 / modulus(factor),
      );
      const room = Math.min(LONGEST.phase / Math.abs(factor.im), LONGEST.decay / Math.abs(factor.re)) / radius;
      const length = degree ? span : span / Math.max(1, Math.ceil(span / Math.min(longest, room)));
      const z = scaled(factor, length);
      const allowed = z.re === 0 ? rate * length : Math.min(rate * length, LONGEST_TAIL);
      const sum = series.sum(state, centre, radius, z, allowed, degree);
      if (!sum) {
        bounds = widen(bounds);
        continue;
      }
      const noise = EPSILON * (2 * Math.sqrt(sum.degree) + modulus(z) * (radius + Math.abs(centre)));
      const bearable = Math.log(Math.min(LOSS_RANGE[1], Math.max(LOSS_RANGE[0], (rate * length) / noise)));
      const loss = -Math.log(Math.max(sum.size, EPSILON));
      if (loss > bearable && !trusted && !isSharp) {
        isSharp = true;
        bounds = estimate();
        continue;
      }
      longest = loss > 0.1 ? (0.8 * length * bearable) / loss : Infinity;
      if (loss > bearable && !degree) continue;
      scale(state, 1 / (sum.size || 1), series.total);
      const logSize = Math.log(sum.size) + z.re * centre + Math.abs(z.re) * radius;
      return [{ time: length, logSize, truncation: sum.tail / sum.size, rounding: noise / sum.size }];
    }
  };
}
