// exp(rate·L)·u by the KSS kernel: one step of the heat equation, or of Schrödinger's.
import { imagPart, realPart, type Scalar } from '../../core/complex';
import type { GridOperator } from '../../spectral/uniform/operator';
import type { Tensor } from '../../tensor/tensor';
import { recent } from '../steppers/caches';
import { exponentialWeights } from './differences';
import { addTerms, newtonTerms, transformedPowers } from './kernel';
import { gaussNodes, ritzValues } from './nodes';

/**
 * `'gauss'` takes each Gauss node of a mode twice, and suits a variable diffusion. `'split'` takes them once, with the
 * Ritz values of the state; it suits a rough potential, and is not linear in the state.
 */
export type NodeRule = 'gauss' | 'split';

/** A step with a source has two lengths of its own, and so has a shorter one before a snapshot. */
const KEPT_RATES = 4;

/**
 * Prepares u ← exp(rate·L)·u, with an error of order `order` + 1 in the rate, and none for constant coefficients. The rate
 * is −dt for heat and −i·dt for Schrödinger's equation; a complex one needs a complex u. Costs `order` products with L.
 */
export function kssExponential(
  operator: GridOperator,
  order: 1 | 3,
  rule: NodeRule,
): (u: Tensor, rate: Scalar) => void {
  const { grid, symbol, diffusion, reaction } = operator;
  // Modes are then eigenvectors, and the later terms would hold nothing but amplified rounding errors.
  const isDiagonal = typeof diffusion === 'number' && typeof reaction === 'number';
  const own = order === 1 || isDiagonal ? [symbol] : gaussNodes(operator);
  const fixed = isDiagonal ? own : rule === 'gauss' ? own.flatMap((z) => [z, z]) : undefined;
  const weightsFor = recent(KEPT_RATES, (re) =>
    recent(KEPT_RATES, (im) => fixed && exponentialWeights(im === 0 ? re : { re, im }, fixed, grid.size)),
  );
  return (u, rate) => {
    const powers = transformedPowers(operator, u, fixed?.length ?? order + 1);
    const nodes = fixed ?? [...own, ...ritzValues(powers, order === 1 ? 1 : 2)];
    const weights = weightsFor(realPart(rate))(imagPart(rate)) ?? exponentialWeights(rate, nodes, grid.size);
    grid.inverse(addTerms(weights, newtonTerms(powers, nodes)), u);
  };
}
