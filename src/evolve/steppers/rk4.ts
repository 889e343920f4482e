// y′ = L(t)·y + g(t) by the classical Runge–Kutta method.
import { addMultiple, combine, combineThree } from '../../krylov/vectors';
import type { Tensor } from '../../tensor/tensor';
import type { Flow } from '../flow';
import type { LinearSystem } from '../system';
import { workTensors } from './caches';
import { type Forcing, type StepperOptions, type Traits, type VaryingSystem, watched } from './watch';

/** Just inside the region of stability on both axes, which it leaves at 2.785 and 2.828. */
const REACH = 2.7;

function stepOf(systemAt: VaryingSystem, forcing: Forcing | undefined): Flow['step'] {
  const work = workTensors(forcing ? 4 : 3);
  return (y, t, dt) => {
    const [slope, stage, sum, source] = work(y);
    const enter = (time: number): LinearSystem => {
      forcing?.(time, source);
      return systemAt(time);
    };
    const differentiate = ({ apply }: LinearSystem, x: Tensor, into: Tensor): void => {
      apply(x, into);
      if (forcing) addMultiple(into, 1, source);
    };
    differentiate(enter(t), y, sum);
    combine(stage, 1, y, dt / 2, sum);
    const middle = enter(t + dt / 2);
    for (const reach of [dt / 2, dt]) {
      differentiate(middle, stage, slope);
      addMultiple(sum, 2, slope);
      combine(stage, 1, y, reach, slope);
    }
    differentiate(enter(t + dt), stage, slope);
    combineThree(y, 1, y, dt / 6, sum, dt / 6, slope);
    return undefined;
  };
}

/** RK4 for an L that depends on time. Order 4, four products a step. */
export function varyingRk4(systemAt: VaryingSystem, traits: Traits, options: StepperOptions = {}): Flow {
  return watched({ order: 4, isAStable: false, stepWith: (forcing) => stepOf(systemAt, forcing) }, traits, options);
}

/** RK4: order 4, four products a step, stable up to about dt·‖L‖ = 2.8. `bounds` give it a `stableStep`. */
export function rk4(system: LinearSystem, options: StepperOptions = {}): Flow {
  const flow = varyingRk4(() => system, system, options);
  const radius = Math.max(0, ...(system.bounds ?? []).map(Math.abs));
  return radius > 0 ? { ...flow, stableStep: REACH / radius } : flow;
}
