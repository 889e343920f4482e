// Iterative refinement.
import { EPSILON } from '../../core/floats';
import { addScaled } from '../../tensor/arithmetic';
import { type KroneckerSum, normBound, residualOf } from '../../tensor/kronecker-sum';
import { frobeniusNorm } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { preciseResidual } from './precise-residual';
import type { LinearMap } from './solver';

/** Backward errors, in units of ε‖L‖‖X‖: below the first there is nothing to gain, above the second a method has failed. */
const GOOD = 4;
export const ACCEPTABLE = 20;
const MOST_STEPS = 10;

/** An answer with its residual F − L(x). */
export interface Checked {
  readonly x: Tensor;
  readonly residual: Tensor;
  readonly misfit: number;
  /** Whether the backward error is at rounding level. */
  readonly acceptable: boolean;
}

/** Improves x until its backward error is at rounding level, which after a stable method it is from the start. */
export function refineBackward(sum: KroneckerSum, solve: LinearMap, first: Tensor, f: Tensor): Checked {
  const unit = EPSILON * normBound(sum);
  const measure = (x: Tensor): Checked & { ratio: number } => {
    const residual = residualOf(sum, x, f);
    const misfit = frobeniusNorm(residual);
    const ratio = misfit / (unit * frobeniusNorm(x));
    return { x, residual, misfit, ratio, acceptable: ratio <= ACCEPTABLE };
  };
  let best = measure(first);
  for (let step = 0; step < MOST_STEPS && best.ratio > GOOD; step++) {
    const x = solve(best.residual);
    addScaled(1, best.x, x);
    const next = measure(x);
    if (!(next.misfit < best.misfit / 2)) break;
    best = next;
  }
  return best;
}

/** Improves x in place from extra-precise residuals, which regains digits that ill conditioning took. */
export function refineForward(sum: KroneckerSum, solve: LinearMap, x: Tensor, f: Tensor): void {
  let previous = Infinity;
  for (let step = 0; step < MOST_STEPS && previous > EPSILON * frobeniusNorm(x); step++) {
    const correction = solve(preciseResidual(sum, x, f));
    const size = frobeniusNorm(correction);
    if (!(size < previous / 2)) break;
    addScaled(1, correction, x);
    previous = size;
  }
}
