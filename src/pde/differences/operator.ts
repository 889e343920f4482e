// The discrete −Δ + shift, as Σₖ weightₖ·Tₖ + shift with Tₖ the second difference along axis k.
import { timesPowerOfTwo } from '../../core/floats';
import type { DifferenceAxis } from '../../spectral/difference-axis';

/** The operator times 2^exponent, which keeps its numbers in range for any box. */
export interface DifferenceOperator {
  readonly axes: readonly DifferenceAxis[];
  readonly weights: readonly number[];
  readonly shift: number;
  readonly exponent: number;
}

/** Smaller weights are raised to this, to keep quotients by them in range. */
const LEAST_WEIGHT = 1e-120;

/** Eigenvalues below this count as zero: only to them could a raised weight make a difference. */
export const LEAST_EIGENVALUE = 1e-100;

export function differenceOperator(axes: readonly DifferenceAxis[], shift: number): DifferenceOperator {
  const shortest = Math.min(...axes.map(({ unit }) => unit), 1 / Math.sqrt(Math.abs(shift)));
  const half = shortest > 1e-10 && shortest < 1e10 ? 0 : Math.round(Math.log2(shortest));
  return {
    axes,
    weights: axes.map(({ unit }) => Math.max(LEAST_WEIGHT, 1 / timesPowerOfTwo(unit, -half) ** 2)),
    shift: timesPowerOfTwo(shift, 2 * half),
    exponent: 2 * half,
  };
}
