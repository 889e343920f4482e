// exp(t·L)·v for a linear system, once or as a flow.

import type { Scalar } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { assign } from '../../krylov/vectors';
import type { Tensor } from '../../tensor/tensor';
import type { Flow } from '../flow';
import { recent } from '../steppers/caches';
import { normIn } from '../steppers/watch';
import type { LinearSystem } from '../system';
import { DEFAULT_TOL, type Exponential, type ExponentialSettings, Propagator } from './propagator';

export { EXPONENTIAL_METHODS, type ExponentialMethod } from './choice';
export type { Exponential, ExponentialSettings };

/** A flow keeps the work tensors of this many lengths of step. */
const KEPT_LENGTHS = 2;

function finished(result: Exponential): Exponential {
  if (result.end !== 'exhausted') return result;
  const cause = `method '${result.method}' would need too many products for an operator this stiff`;
  throw new KronsolveError('NO_CONVERGENCE', `${cause}; shorten the time, or use another method`);
}

/**
 * exp(t·L)·v in a new tensor, for any real or complex t: a Hermitian L with t = −i·τ is a Schrödinger step. The caller
 * judges `error`. Throws `OPTION` for an unsuitable method, or bounds that 'chebyshev' finds wrong; `NOT_FINITE` on overflow;
 * `NO_CONVERGENCE` past `maxProducts`; and `TOO_LARGE`.
 */
export function exponential(
  system: LinearSystem,
  v: Tensor,
  t: Scalar,
  settings: ExponentialSettings = {},
): Exponential {
  return finished(new Propagator(system, t, v.imag !== undefined, settings).run(v));
}

/** Settings of `exponentialFlow`. */
export interface ExponentialFlowSettings extends ExponentialSettings {
  /** The length of the run, among whose steps `tol` is shared. Without it, each step may use all of `tol`. */
  readonly duration?: number | undefined;
  /** Told of each step, for counting its products. */
  readonly onStep?: ((result: Exponential) => void) | undefined;
}

/**
 * The flow of y′ = L·y, judged in the system's norm, whose invariant is that norm if L is skew. The norm may not grow unless
 * `growthRate` or the bounds say so. Spread it to change a field. Its steps throw as `exponential` does.
 */
export function exponentialFlow(system: LinearSystem, settings: ExponentialFlowSettings = {}): Flow {
  const { tol = DEFAULT_TOL, duration, onStep } = settings;
  const growthRate = settings.growthRate ?? (system.symmetry === 'hermitian' ? system.bounds?.[1] : undefined) ?? 0;
  const settingsFor = (dt: number): ExponentialSettings => ({
    ...settings,
    growthRate: dt > 0 ? growthRate : undefined,
    tol: tol * Math.abs(dt / (duration ?? dt)),
  });
  const [forReal, forComplex] = [false, true].map((isComplex) =>
    recent(KEPT_LENGTHS, (dt) => new Propagator(system, dt, isComplex, settingsFor(dt))),
  );
  const norm = normIn(system);
  return {
    order: Infinity,
    step: (state, _, dt) => {
      const result = finished((state.imag ? forComplex : forReal)(dt).run(state));
      assign(state, result.x);
      onStep?.(result);
      return result.error;
    },
    norm,
    ceiling: (size, _, dt) => size * Math.exp(Math.max(0, growthRate) * dt),
    ...(system.symmetry === 'skew' && { invariant: { name: 'norm', of: norm } }),
  };
}
