// y′ = A·y + B·y + g(t) from the exact flows of the two parts: Strang's splitting, and its composition of order 8.
import { addMultiple } from '../../krylov/vectors';
import type { Tensor } from '../../tensor/tensor';
import type { Flow } from '../flow';
import { workTensors } from './caches';
import { type Forcing, type StepperOptions, type Traits, watched } from './watch';

/** state ← exp(dt·A(t))·state, with the coefficients held at the time t. At order 8, dt may be negative. */
export type ExactFlow = (state: Tensor, t: number, dt: number) => unknown;

export interface SplittingOptions extends StepperOptions, Partial<Traits> {}

/** The first nine of the 17 symmetric shares of a step, from Kahan and Li. All their partial sums lie in [0, 1]. */
const HALF_OF_EIGHTH = [
  0.13020248308889007, 0.5611629817751084, -0.3894749626448473, 0.1588419065551556, -0.39590389413323757,
  0.1845396409783157, 0.25837438768632204, 0.2950117236093103, -0.6055085338300346,
];

/** No part is asked for more lengths than this in a step of one length. */
export const MOST_LENGTHS = HALF_OF_EIGHTH.length;

function stepOf(outer: ExactFlow, inner: ExactFlow, shares: readonly number[], forcing?: Forcing): Flow['step'] {
  const work = workTensors(1);
  const push = (y: Tensor, dt: number): void => {
    if (forcing) addMultiple(y, dt, work(y)[0]);
  };
  return (y, t, dt) => {
    let done = 0;
    // The half steps of the outer part on both sides of a joint are at one time, and are taken as one.
    for (let j = 0; j <= shares.length; j++) {
      const [before, after] = [shares[j - 1] ?? 0, shares[j] ?? 0];
      const time = t + (after ? done : 1) * dt;
      forcing?.(time, work(y)[0]);
      if (before) push(y, (before * dt) / 2);
      outer(y, time, ((before + after) * dt) / 2);
      if (!after) break;
      push(y, (after * dt) / 2);
      inner(y, time + (after * dt) / 2, after * dt);
      done += after;
    }
    return undefined;
  };
}

/**
 * Half a step of `outer`, a step of `inner` and half a step of `outer`; at order 8, 17 of those. Some of these run
 * backward, which rules out stiff diffusion. With `symmetry: 'skew'` the norm is the flow's invariant.
 */
export function splitting(outer: ExactFlow, inner: ExactFlow, order: 2 | 8, options: SplittingOptions = {}): Flow {
  const shares = order === 2 ? [1] : [...HALF_OF_EIGHTH, ...HALF_OF_EIGHTH.slice(0, -1).reverse()];
  const stepWith = (forcing: Forcing | undefined): Flow['step'] => stepOf(outer, inner, shares, forcing);
  return watched({ order, isAStable: false, stepWith }, { symmetry: 'none', ...options }, options);
}
