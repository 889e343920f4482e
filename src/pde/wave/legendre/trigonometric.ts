// Steps for y″ + A·y = F(t) that are exact for free waves and for a steady F, and stable at any length.
import { EPSILON } from '../../../core/floats';
import type { Flow } from '../../../evolve/flow';
import { workTensors } from '../../../evolve/steppers/caches';
import { addMultiple, assign } from '../../../krylov/vectors';
import { checkOverflow } from '../../../tensor/entries';
import type { Action } from '../../../tensor/operator';
import { halvesOf } from '../state';
import { loadDerivatives, orderFor } from './interpolation';
import type { Propagator } from './propagators';
import type { Load } from './sources';

/** What a trigonometric step is made of. */
export interface Oscillator {
  readonly stiffness: Action;
  readonly load: Load | undefined;
  readonly isStatic: boolean;
  readonly propagator: Propagator;
  /** Longer steps are cut into parts. */
  readonly longest: number;
  /** The error of one part, as a share of the state. */
  readonly rounding: (dt: number) => number;
}

/** Throws `NOT_FINITE` if the solution outgrows double precision. */
export function trigonometricFlow({ stiffness, load, isStatic, propagator, longest, rounding }: Oscillator): Flow {
  const derivativesOf = loadDerivatives(load, isStatic);
  const work = workTensors(1);
  const advance: Flow['step'] = (state, t, dt) => {
    const [y, velocity] = halvesOf(state);
    // dt^(m+1) times the derivatives of F − A·y, with y held as it is.
    const pushes = derivativesOf(y, t, dt);
    const [force] = work(y);
    stiffness(y, force);
    addMultiple(pushes[0], -dt, force);
    const [last, mean] = propagator(dt, [velocity, ...pushes]);
    addMultiple(y, dt, mean);
    assign(velocity, last);
    checkOverflow(state, 'u');
    return undefined;
  };
  return {
    order: orderFor(isStatic),
    step(state, t, dt) {
      const parts = Math.max(1, Math.ceil(dt / longest - 1e-9));
      for (let part = 0; part < parts; part++) advance(state, t + (part * dt) / parts, dt / parts);
      return parts * (16 * EPSILON + rounding(dt / parts));
    },
  };
}
