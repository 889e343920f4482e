// A field is the sum of a gradient and of a part with no divergence and no normal component. The equation can hold only if
// f − reaction·u has no gradient part, and the Galerkin method is blind to one. So it is measured here.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { addModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';
import { forEachLine, toModes } from '../galerkin/axes';
import { isExplained, ROUNDING } from '../galerkin/balance';
import { type Influence, misfit } from '../series/accuracy';
import { resized, sizeOf, tailNorms } from '../series/expansion';
import { derivativeMatrix } from './axis';

/** Root mean squares of a field's gradient part: all of it, and that in the smoothest modes, which rough data spoil least. */
export interface GradientPart {
  readonly whole: number;
  readonly smooth: number;
}

/** How many modes of each axis count as smooth. */
const SMOOTH_MODES = 4;

/**
 * Projects a field, given by Legendre coefficients, on the gradients of the modes of axes with Neumann ends. These are true
 * gradients, so a field without a gradient part gives zero however few they are.
 */
export function gradientPart(field: readonly Tensor[], axes: readonly GalerkinAxis[]): GradientPart {
  const load = zeroTensor(field[0].shape);
  for (const [k, { basis }] of axes.entries()) addModeProduct(1, field[k], transpose(derivativeMatrix(basis)), k, load);
  const modal = toModes(load, axes);
  const spectra = axes.map((axis) => axis.modes().values);
  forEachLine(spectra, 0, (partial, last, offset) => {
    for (let i = 0; i < last.length; i++) modal.data[offset + i] /= Math.sqrt(partial + last[i]);
  });
  modal.data[0] = 0;
  const smoothest = axes.map(() => SMOOTH_MODES);
  return { whole: frobeniusNorm(modal), smooth: frobeniusNorm(resized(modal, smoothest)) };
}

/** What a measured gradient part is judged by. */
export interface Evidence {
  readonly part: GradientPart;
  /** The inputs whose interpolation can feign one, each with what a unit of it adds to f − reaction·u. */
  readonly inputs: readonly Influence[];
  /** The root mean square of f. */
  readonly loadSize: number;
  readonly reactionVaries: boolean;
}

/** Tails and misfits only estimate an error. */
const MARGIN = 3;

/** A projection lengthens nothing, so interpolation feigns no larger a gradient part than its own error. */
function couldBeFeigned(size: number, inputs: readonly Influence[]): boolean {
  const total = (measure: (input: Influence) => number): number =>
    Math.hypot(...inputs.map((input) => input.gain * measure(input)));
  const excess = (size - ROUNDING * total(({ expansion }) => sizeOf(expansion))) / MARGIN;
  return excess <= total(({ expansion }) => Math.hypot(...tailNorms(expansion))) || excess <= total(misfit);
}

function describe({ part, loadSize, reactionVaries }: Evidence): string {
  const size = `of root mean square ${describeScalar(part.whole)}, where f has ${describeScalar(loadSize)}`;
  return `${reactionVaries ? 'f − reaction·u' : 'f'} has a gradient part ${size}`;
}

/**
 * Throws `SINGULAR` for a gradient part that is more than the errors of interpolation and `slack`, the error in reaction·u.
 * Returns a warning if the data are too rough to be sure, but their smoothest modes speak for one.
 */
export function checkGradient(evidence: Evidence, slack: number): string[] {
  const { part, inputs, reactionVaries } = evidence;
  const remedy = 'project: true removes it';
  if (!couldBeFeigned(part.whole - slack, inputs)) {
    const cause = reactionVaries
      ? 'with a reaction that varies, even an f without divergence leaves one'
      : 'f must have no divergence, and no normal component on the walls';
    throw new KronsolveError('SINGULAR', `${describe(evidence)}, so there is no solution: ${cause}; ${remedy}`);
  }
  if (isExplained(Math.max(0, part.smooth - slack), inputs, true)) return [];
  return [`it seems that ${describe(evidence)}, though n is too small to be sure; u does not answer it`];
}
