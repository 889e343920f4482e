// Steps for y″ + A·y = F(t) that are exact for free waves and for a steady F, and stable at any length.
import { EPSILON } from '../../../core/floats';
import type { Flow } from '../../../evolve/flow';
import { workTensors } from '../../../evolve/steppers/caches';
import { addMultiple, assign, clear, scale } from '../../../krylov/vectors';
import { gaussRule } from '../../../spectral/quadrature';
import { checkOverflow } from '../../../tensor/entries';
import type { Action } from '../../../tensor/operator';
import { halvesOf } from './operator';
import type { Propagator } from './propagators';
import type { Load } from './sources';

/** An F that changes is interpolated at this many times of a step, which is the order of the steps. */
const SAMPLES = 6;

/** The number of terms that a propagator is given. */
export const termsFor = (isStatic: boolean): number => 1 + (isStatic ? 1 : SAMPLES);

/** For each node, the derivatives at 0 of its Lagrange polynomial. */
function lagrangeDerivatives(nodes: readonly number[]): number[][] {
  return nodes.map((own) => {
    const p = nodes.map((_, m) => Number(m === 0));
    for (const node of nodes.filter((other) => other !== own)) {
      for (let m = p.length - 1; m >= 0; m--) p[m] = ((m && m * p[m - 1]) - node * p[m]) / (own - node);
    }
    return p;
  });
}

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
  const nodes = Array.from(gaussRule(termsFor(isStatic) - 1).nodes, (t) => (1 + t) / 2);
  const derivatives = lagrangeDerivatives(nodes);
  const work = workTensors(nodes.length);
  const advance: Flow['step'] = (state, t, dt) => {
    const [y, velocity] = halvesOf(state);
    // dt^(m+1) times the derivatives of F − A·y, with y held as it is.
    const pushes = work(y);
    for (const push of pushes) clear(push);
    stiffness(y, pushes[0]);
    scale(pushes[0], -dt, pushes[0]);
    for (let i = 0; load && i < nodes.length; i++) {
      const sample = load(t + nodes[i] * dt);
      for (const [m, push] of pushes.entries()) addMultiple(push, dt * derivatives[i][m], sample);
    }
    const [last, mean] = propagator(dt, [velocity, ...pushes]);
    addMultiple(y, dt, mean);
    assign(velocity, last);
    checkOverflow(state, 'u');
    return undefined;
  };
  return {
    order: isStatic ? Infinity : SAMPLES,
    step(state, t, dt) {
      const parts = Math.max(1, Math.ceil(dt / longest - 1e-9));
      for (let part = 0; part < parts; part++) advance(state, t + (part * dt) / parts, dt / parts);
      return parts * (16 * EPSILON + rounding(dt / parts));
    },
  };
}
