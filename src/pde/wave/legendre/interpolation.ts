// The load within one step, as a polynomial in time. Exponential steps are exact for that.
import { workTensors } from '../../../evolve/steppers/caches';
import { addMultiple, clear } from '../../../krylov/vectors';
import { gaussRule } from '../../../spectral/quadrature';
import type { Tensor } from '../../../tensor/tensor';
import type { Load } from './sources';

/** An F that changes is interpolated at this many times of a step, which is the order of the steps. */
const SAMPLES = 6;

/** The number of terms of the polynomial. */
export const termsFor = (isStatic: boolean): number => (isStatic ? 1 : SAMPLES);

export const orderFor = (isStatic: boolean): number => (isStatic ? Infinity : SAMPLES);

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

/** Term m is dt^(m+1) times derivative m of the polynomial at t, in the shape of `like`. The next call overwrites them. */
export function loadDerivatives(
  load: Load | undefined,
  isStatic: boolean,
): (like: Tensor, t: number, dt: number) => readonly Tensor[] {
  const nodes = Array.from(gaussRule(termsFor(isStatic)).nodes, (t) => (1 + t) / 2);
  const derivatives = lagrangeDerivatives(nodes);
  const work = workTensors(nodes.length);
  return (like, t, dt) => {
    const terms = work(like);
    for (const term of terms) clear(term);
    for (let i = 0; load && i < nodes.length; i++) {
      const sample = load(t + nodes[i] * dt);
      for (const [m, term] of terms.entries()) addMultiple(term, dt * derivatives[i][m], sample);
    }
    return terms;
  };
}
