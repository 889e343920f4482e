// The Laplace-like part of an equation: Σₖ Aₖ along axis k alone, plus a constant.

import { addScaled } from '../../tensor/arithmetic';
import { rootMeanSquare } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { fitAdditive, remainderOf } from '../additive';
import type { EquationAxis, Profile } from './axis';
import { magnitudeOf, type Term } from './coefficients';

export interface SeparablePart {
  /** For each axis, the matrix from coefficients to the rows of Aₖu. */
  readonly matrices: readonly Tensor[];
  /** For each axis, the sum of the sizes of the coefficients of its derivatives. */
  readonly sizes: readonly number[];
  /** The constant that multiplies u. */
  readonly shift: number;
  /** The sum of the sizes of the coefficients that are left over; 0 if the equation is Laplace-like. */
  readonly leftOver: number;
}

/** Averages each coefficient over the other axes than that of its derivative. Mixed derivatives are left over. */
export function separablePart(
  terms: readonly Term[],
  axes: readonly EquationAxis[],
  isPointwise: boolean,
): SeparablePart {
  const matrices = axes.map(({ toRows }) => zeroTensor(toRows.shape));
  const sizes = axes.map(() => 0);
  let [shift, leftOver] = [0, 0];
  const add = (k: number, profile: Profile, order: number): void =>
    addScaled(1, axes[k].term(profile, order, isPointwise), matrices[k]);
  for (const { coefficient, derivative } of terms) {
    const along = derivative.flatMap((order, k) => (order > 0 ? k : []));
    if (along.length > 1) {
      leftOver += magnitudeOf(coefficient);
      continue;
    }
    const { mean, parts } =
      typeof coefficient === 'number' ? { mean: coefficient, parts: [] } : fitAdditive(coefficient);
    const kept = parts.map((part, k) => (along.length === 0 || along[0] === k ? part : undefined));
    if (along.length === 0) shift += mean;
    for (const k of along) {
      add(k, mean, derivative[k]);
      sizes[k] += magnitudeOf(coefficient);
    }
    for (const [k, part] of kept.entries()) if (part?.some(Boolean)) add(k, part, derivative[k]);
    const remainder = typeof coefficient === 'number' ? undefined : remainderOf(coefficient, mean, kept);
    if (remainder) leftOver += rootMeanSquare(remainder);
  }
  return { matrices, sizes, shift, leftOver };
}
