// The residual of the discrete equations on all slabs, from the coefficients of u and without the modes.
import type { TimeScheme } from '../../spectral/time-scheme';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { addModeProduct, multiplyMode, multiplyModes } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { zeroTensor } from '../../tensor/tensor';
import { addWeakLaplacian } from '../galerkin/boundary';
import { sizeOf } from '../series/expansion';
import type { HeatLevel } from './level';

/** Each slab's equations are scaled by its length. The right side is f, and u for what the state and the sides bring in. */
export function heatResidual({ run: { space, setup }, slabs }: HeatLevel, scheme: TimeScheme): number {
  const last = space.axes.length;
  const tests = [...space.axes.map((axis) => axis.tests()), scheme.tests()];
  const unit = scheme.basis([0, 1]);
  const derivative = multiplyMode(unit.evaluation(unit.nodes(), 1), unit.analysis(), 0);
  const stiffness = setup.diffusion * Math.max(...space.axes.map((axis) => Math.abs(axis.modes().values[1] ?? 0)));
  let [left, whole] = [0, 0];
  for (const slab of slabs) {
    const [u, time] = [slab.coefficients, slab.bases[last]];
    const length = time.interval[1] - time.interval[0];
    const { f, sides: given } = space.data(time);
    // Zero data on a Robin side still give it a term.
    const sides = given.length > 0 ? given : space.sides(time).sides;
    const laplacian = zeroTensor(u.shape);
    addWeakLaplacian(u, space.axes, sides, laplacian);
    const defect = scaledCopy(length, f.coefficients);
    addScaled(length * setup.diffusion, laplacian, defect);
    addScaled(-length * setup.reaction, u, defect);
    addModeProduct(-1, u, derivative, last, defect);
    left = Math.hypot(left, frobeniusNorm(multiplyModes(defect, tests)));
    whole = Math.hypot(whole, length * sizeOf(f), (1 + length * (stiffness + Math.abs(setup.reaction))) * sizeOf(slab));
  }
  return whole === 0 ? 0 : left / whole;
}
