// The least ‖u − target‖² + α·‖q‖² with (−Δ)^s u = q, at one resolution. Each mode has its own minimum:
// u = target / (1 + α·λ²ˢ) and q = λˢ·u.
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { frobeniusNorm } from '../../tensor/norms';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import type { Source } from '../sampling';
import { roundingError } from '../series/accuracy';
import type { Eigenspace, InversePower } from './eigenspace';
import { type FractionalLevel, filtered, lifted, type Power, relativeGap } from './power';

/** `fields` are the state and the control, the latter scaled to count as much as the former. */
export interface ControlLevel extends FractionalLevel {
  readonly control: Tensor;
}

/** The modes of the control, and of the state less the lifting, that bring the latter near `wanted`. */
function optimum(space: Eigenspace, wanted: Tensor, alpha: number, inverse: InversePower): [Tensor, Tensor] {
  const control = filtered(space, wanted, (lambda) => {
    const response = inverse(lambda);
    return 1 / (response + alpha / response);
  });
  const state = filtered(space, control, inverse);
  if (space.isFloating) {
    // The constant in u is free, and that in q must carry off what flows in through the boundary.
    state.data[0] = wanted.data[0];
    control.data[0] = -space.lifting.flux;
  }
  return [state, control];
}

/** Throws `NOT_FINITE` on overflow. */
export function solveControl(
  space: Eigenspace,
  { s, approximate }: Power,
  alpha: number,
  source: Source,
): ControlLevel {
  const { bases, lifting, range } = space;
  const target = space.expand(source, 'target');
  const lessLifting = (x: Tensor): Tensor => {
    const rest = copyTensor(x);
    if (lifting.coefficients) addScaled(-1, lifting.coefficients, rest);
    return space.toModes(rest);
  };
  const wanted = lessLifting(target.expansion.coefficients);
  const exact = optimum(space, wanted, alpha, (lambda) => lambda ** -s);
  const standIn = approximate(range);
  const [state, effort] = standIn ? optimum(space, wanted, alpha, standIn) : exact;
  const u = lifted(space, state);
  const control = checkOverflow(space.fromModes(effort), 'the control');

  const [stateSize, controlSize] = [u, control].map(frobeniusNorm);
  const least = range[0] ** s;
  // A control that is all rounding, as for a target that the lifting meets, must not be magnified.
  const weight = controlSize > stateSize * least ? stateSize / controlSize : 1 / least;
  const size = Math.hypot(stateSize, weight * controlSize);
  const stateGain = space.isFloating ? 1 : 1 / (1 + alpha * least ** 2);
  const peak = Math.max(least, Math.min(range[1] ** s, alpha ** -0.5));
  const gain = Math.max(stateGain, weight / (1 / peak + alpha * peak));
  const inputs = [
    { ...target, gain },
    ...lifting.inputs.map((side) => ({ ...side, gain: side.gain * Math.max(1, gain) })),
  ];
  const methodError = standIn
    ? Math.hypot(relativeGap(exact[0], state, size), weight * relativeGap(exact[1], effort, size))
    : 0;

  // The condition for a minimum: u + α·(−Δ)^s q = target.
  const residual = (): number => {
    const image = filtered(space, space.toModes(control), (lambda) => alpha * lambda ** s);
    addScaled(1, lessLifting(u), image);
    return relativeGap(image, wanted, Math.hypot(frobeniusNorm(wanted), stateSize));
  };
  return {
    fields: [u, scaledCopy(weight, control)].map((coefficients) => ({ bases, coefficients })),
    control,
    inputs,
    noise: (size === 0 ? 0 : roundingError(inputs, size)) + methodError,
    methodError,
    warnings: lifting.warnings,
    residual,
  };
}
