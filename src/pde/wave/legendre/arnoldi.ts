// Steps for y″ + B·y′ + A·y = F(t) by one Krylov exponential each. A few more unknowns, the powers of the time within the
// step, carry F; see Al-Mohy and Higham, "Computing the action of the matrix exponential".
import { exponential } from '../../../evolve/exponential';
import type { Flow } from '../../../evolve/flow';
import type { LinearSystem } from '../../../evolve/system';
import { addMultiple, assign } from '../../../krylov/vectors';
import { frobeniusNorm } from '../../../tensor/norms';
import type { Action } from '../../../tensor/operator';
import { Tensor, zeroTensor } from '../../../tensor/tensor';
import { halvesOf } from '../state';
import type { Dynamics } from './integrators';
import { loadDerivatives, orderFor } from './interpolation';

/** Errors are controlled in the energy, and a share of that norm may be a larger share of u. */
const SHARE_OF_TOL = 1e-2;

/** The system of a state followed by unit·sᵐ/m! for each term of the load, where s goes from 0 to 1 in the step. */
function withLoad(free: LinearSystem, weigh: Action, terms: readonly Tensor[], unit: number, dt: number): LinearSystem {
  const size = 2 * terms[0].data.length;
  const stateIn = ({ data }: Tensor): Tensor => new Tensor(free.shape, data.subarray(0, size));
  const apply: Action = (x, slope) => {
    free.apply(stateIn(x), stateIn(slope));
    const [, acceleration] = halvesOf(stateIn(slope));
    for (const [m, term] of terms.entries()) {
      addMultiple(acceleration, x.data[size + m] / unit / dt, term);
      slope.data[size + m] = m && x.data[size + m - 1] / dt;
    }
  };
  const mass: Action = (x, image) => {
    weigh(stateIn(x), stateIn(image));
    image.data.set(x.data.subarray(size), size);
  };
  return { ...free, shape: [size + terms.length], apply, mass };
}

/** `free` is the system of first order without F. The inner product is that of the energy, in which no free wave grows. */
export function arnoldiFlow({ operator, load, isStatic, duration, tol }: Dynamics, free: LinearSystem): Flow {
  const rate = Math.max(operator.medium.growth, 1 / duration);
  const mass: Action = (state, image) => {
    const [[y, velocity], [force, momentum]] = [halvesOf(state), halvesOf(image)];
    operator.stiffness(y, force);
    addMultiple(force, 2 * rate ** 2, y);
    assign(momentum, velocity);
  };
  const derivativesOf = loadDerivatives(load, isStatic);
  const step: Flow['step'] = (state, t, dt) => {
    const terms = derivativesOf(halvesOf(state)[0], t, dt);
    const unit = Math.hypot(...terms.map((term) => frobeniusNorm(term)));
    const system = unit > 0 ? withLoad(free, mass, terms, unit, dt) : { ...free, mass };
    const start = zeroTensor(system.shape);
    start.data.set(state.data);
    if (unit > 0) start.data[state.data.length] = unit;
    const growthRate = unit > 0 ? rate + 1.5 / dt : rate;
    const { x, error } = exponential(system, start, dt, {
      method: 'arnoldi',
      tol: (SHARE_OF_TOL * tol * dt) / duration,
      growthRate,
    });
    state.data.set(x.data.subarray(0, state.data.length));
    return error;
  };
  return { order: orderFor(isStatic), step };
}
