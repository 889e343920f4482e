// The methods by name, and the automatic choice among them.
import { scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { degreeFor } from './bessel';
import { type Bounds, ritzRange } from './bounds';
import { chebyshevStepper } from './chebyshev';
import { polynomialStepper } from './polynomial';
import { rationalStepper } from './rational';
import type { Problem, Stepper } from './stepper';

/** The first is the default. */
export const EXPONENTIAL_METHODS = ['auto', 'lanczos', 'chebyshev', 'arnoldi', 'rational'] as const;

export type ExponentialMethod = Exclude<(typeof EXPONENTIAL_METHODS)[number], 'auto'>;

/** Which method, and how large its spaces are. */
export interface MethodSettings {
  readonly method?: ExponentialMethod | 'auto' | undefined;
  /** The most dimensions of a Krylov space, at least 4; a longer time is cut into substeps. */
  readonly dimension?: number | undefined;
  /** One step with exactly this many dimensions or Chebyshev terms. Its error is estimated, but not controlled. */
  readonly degree?: number | undefined;
  /** Whether the system's bounds may be far too wide, so that it pays to narrow them. */
  readonly hasLooseBounds?: boolean | undefined;
  /** As how many products 'auto' counts the rational method; by default it is never chosen. */
  readonly rationalCost?: number | undefined;
}

/** A stepper, and the method that took its latest step. */
export interface Choice {
  readonly step: Stepper;
  readonly method: ExponentialMethod;
}

/** With fewer products to go, a change of method cannot pay. */
const WORTH_CHANGING = 120;

/** A Lanczos step costs about this many terms of a series. */
const LANCZOS_COST = 1.5;

function stepperOf(problem: Problem, method: ExponentialMethod, settings: MethodSettings, isAsked: boolean): Stepper {
  const { symmetry, resolvent } = problem.system;
  if ((method === 'lanczos' || method === 'chebyshev') && symmetry === 'none') {
    const message = `method '${method}' needs a Hermitian or skew-Hermitian operator`;
    throw new KronsolveError('OPTION', `${message}; use 'arnoldi' or 'rational'`);
  }
  if (method === 'rational' && !resolvent) {
    const message = "method 'rational' needs shifted solves, which this operator does not have";
    throw new KronsolveError('OPTION', `${message}; use another method`);
  }
  if (method === 'rational') return rationalStepper(problem, settings);
  if (method !== 'chebyshev') return polynomialStepper(problem, method, settings);
  return chebyshevStepper(problem, { trustBounds: isAsked && !settings.hasLooseBounds, degree: settings.degree });
}

/** Begins with a Krylov method, which profits from smooth data, and leaves it if its steps prove short. */
function automatic(problem: Problem, settings: MethodSettings): Choice {
  const { system, factor } = problem;
  const first: ExponentialMethod = system.symmetry === 'none' ? 'arnoldi' : 'lanczos';
  let range: Bounds | undefined = settings.hasLooseBounds ? undefined : system.bounds;
  let [method, step]: [ExponentialMethod, Stepper] = [first, stepperOf(problem, first, settings, false)];
  let pace = Infinity;

  const cheapest = (span: number, rate: number): ExponentialMethod => {
    const krylov = ((settings.dimension ?? 48) * span) / pace;
    if (krylov < WORTH_CHANGING) return first;
    let series = Infinity;
    if (first === 'lanczos') {
      range ??= ritzRange(problem, false).range;
      series = degreeFor(scaled(factor, (span * (range[1] - range[0])) / 2), 1 - Math.log(rate)) / LANCZOS_COST;
    }
    const mayDecay = first === 'arnoldi' || Math.abs(factor.im) < Math.abs(factor.re);
    const rational = system.resolvent && mayDecay ? (settings.rationalCost ?? Infinity) : Infinity;
    return rational < Math.min(krylov, series) ? 'rational' : series < krylov ? 'chebyshev' : first;
  };

  return {
    get method(): ExponentialMethod {
      return method;
    },
    step: (state, span, rate) => {
      const best = method === first ? cheapest(span, rate) : method;
      if (best !== method) [method, step] = [best, stepperOf(problem, best, settings, false)];
      const moments = step(state, span, rate);
      const { time } = moments[moments.length - 1];
      pace = time < span ? time : Infinity;
      return moments;
    },
  };
}

/** Throws `OPTION` if the method does not suit the system. */
export function chooseStepper(problem: Problem, settings: MethodSettings): Choice {
  const { method = 'auto' } = settings;
  if (method === 'auto') return automatic(problem, settings);
  return { method, step: stepperOf(problem, method, settings, true) };
}
