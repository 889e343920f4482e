// The methods by name, and the automatic choice among them.
import { scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { addMultiple } from '../../krylov/vectors';
import { innerProduct } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import { degreeFor } from './bessel';
import { type Bounds, handyBounds, ritzRange } from './bounds';
import { chebyshevStepper } from './chebyshev';
import { polynomialStepper, SMALL } from './polynomial';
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

/** About the products of a Krylov step that falls short of its span. */
const KRYLOV_STEP = 48;

/** A Lanczos step costs about this many terms of a series. */
const LANCZOS_COST = 1.5;

/** The standard deviation of a rough state's eigenvalues, as a share of the spectrum's width. */
const ROUGH = 0.05;

const krylovFor = ({ system }: Problem): ExponentialMethod => (system.symmetry === 'none' ? 'arnoldi' : 'lanczos');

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

/** Whether a state of norm 1 is spread over the spectrum, which the series then serves as well as Lanczos could. One product. */
function isRough(problem: Problem, state: Tensor, [least, greatest]: Bounds): boolean {
  const image = problem.vector();
  problem.apply(state, image);
  addMultiple(image, scaled(innerProduct(problem.weigh(state), image), -1), state);
  return problem.norm(image) > ROUGH * (greatest - least);
}

/** Begins with a Krylov method, which profits from smooth data, and leaves it if its steps prove short. */
function automatic(problem: Problem, settings: MethodSettings): Choice {
  const { system, factor } = problem;
  const first = krylovFor(problem);
  let range: Bounds | undefined = settings.hasLooseBounds ? handyBounds(problem) : system.bounds;
  const steppers = new Map<ExponentialMethod, Stepper>();
  // The length of each method's last step that fell short of its span.
  const pace = { lanczos: Infinity, arnoldi: Infinity, chebyshev: Infinity, rational: Infinity };
  let method: ExponentialMethod = first;

  const termsFor = ([least, greatest]: Bounds, span: number, rate: number): number =>
    degreeFor(scaled(factor, (span * (greatest - least)) / 2), 1 - Math.log(rate));

  const suitsSeries = (state: Tensor, span: number, rate: number): boolean => {
    const bounds = first === 'lanczos' && countEntries(system.shape) > SMALL ? handyBounds(problem) : undefined;
    return bounds !== undefined && termsFor(bounds, span, rate) > KRYLOV_STEP && isRough(problem, state, bounds);
  };

  const cheapest = (span: number, rate: number): ExponentialMethod => {
    const krylov = (KRYLOV_STEP * span) / pace[first];
    if (krylov < WORTH_CHANGING) return first;
    let series = Infinity;
    if (first === 'lanczos') {
      range ??= ritzRange(problem, false).range;
      series = termsFor(range, span, rate) / LANCZOS_COST;
    }
    // Shifted solves gain nothing on waves, which a general operator may prove to have.
    const mayDecay = first === 'arnoldi' || Math.abs(factor.im) < Math.abs(factor.re);
    const rationalSteps = Math.max(first === 'arnoldi' ? 3 : 1, span / pace.rational);
    const rational = system.resolvent && mayDecay ? rationalSteps * (settings.rationalCost ?? Infinity) : Infinity;
    return rational < Math.min(krylov, series) ? 'rational' : series < krylov ? 'chebyshev' : first;
  };

  return {
    get method(): ExponentialMethod {
      return method;
    },
    step: (state, span, rate) => {
      if (steppers.size === 0 && suitsSeries(state, span, rate)) method = 'chebyshev';
      const isSettled = method === 'chebyshev' || (method === 'rational' && pace.rational === Infinity);
      if (!isSettled) method = cheapest(span, rate);
      const step = steppers.get(method) ?? stepperOf(problem, method, settings, false);
      steppers.set(method, step);
      const moments = step(state, span, rate);
      const { time } = moments[moments.length - 1];
      if (time < span) pace[method] = time;
      return moments;
    },
  };
}

/** Throws `OPTION` if the method does not suit the system. */
export function chooseStepper(problem: Problem, settings: MethodSettings): Choice {
  const { method = 'auto' } = settings;
  if (method === 'auto' && !settings.degree) return automatic(problem, settings);
  if (method === 'auto') return chooseStepper(problem, { ...settings, method: krylovFor(problem) });
  return { method, step: stepperOf(problem, method, settings, true) };
}
