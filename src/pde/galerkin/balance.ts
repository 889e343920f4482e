// With no shift and only Neumann or periodic sides, a solution exists only if ∫f + ∮∂u/∂n = 0. Interpolated data miss that
// by their aliasing error. This file tells such a miss from data that do not balance.
import { aliasing, hiddenMisfit, type Influence, misfit } from '../series/accuracy';
import { sizeOf, tailNorms } from '../series/expansion';
import { incompatibleData } from '../solvability';

/** Data that balance in exact arithmetic are trusted to this share of their size. */
export const ROUNDING = 1e-11;

/** Tails and misfits only estimate an error. */
const MARGIN = 8;

/** `measure` summed over the inputs, each weighted by its gain. */
function total(inputs: readonly Influence[], measure: (input: Influence) => number): number {
  return inputs.reduce((sum, input) => sum + input.gain * measure(input), 0);
}

/**
 * Whether interpolation explains an excess of the load, to which a unit of each input adds its gain. Until `isFinal`, all
 * that a finer grid might still change is excused.
 */
export function isExplained(excess: number, inputs: readonly Influence[], isFinal: boolean): boolean {
  const errors = isFinal ? aliasing : tailNorms;
  const explained = total(
    inputs,
    ({ expansion }) => ROUNDING * sizeOf(expansion) + MARGIN * Math.hypot(...errors(expansion)),
  );
  if (Math.abs(excess) <= explained) return true;
  return Math.abs(excess) <= explained + MARGIN * total(inputs, isFinal ? hiddenMisfit : misfit);
}

/** Throws `SINGULAR` if the mean of the load is more than interpolation explains. f is the first input. */
export function checkBalance(mean: number, inputs: readonly Influence[], isFinal: boolean): void {
  const weighted = inputs.map((input) => ({ ...input, gain: input.gain / inputs[0].gain }));
  if (!isExplained(mean, weighted, isFinal)) throw incompatibleData(mean);
}
