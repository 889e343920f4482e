// The separable operator nearest to a given one: m·Σₖ (−(sₖ·uₖ)ₖ/mₖ + cₖ·uₖ + rₖ·u), where m = m₀·m₁·…, subscripts on u are
// derivatives, and each of mₖ, sₖ, cₖ and rₖ depends on coordinate k alone.

import { rangeOf } from '../../core/floats';
import { scaleMode, weighted } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { copyTensor, Tensor } from '../../tensor/tensor';
import { forEachLine } from '../galerkin/axes';
import { type Coefficients, mapDistinct } from './coefficients';
import { marginal, scaleModes, weightedSum } from './grid';

/** The functions of one coordinate, at its nodes. */
export interface AxisFit {
  readonly mass: Float64Array;
  readonly stiffness: Float64Array;
  readonly convection: Float64Array | undefined;
  readonly reaction: Float64Array;
}

export interface SeparableFit {
  readonly axes: readonly AxisFit[];
  /** The root mean square by which Σ rₖ misses reaction/m. */
  readonly misfit: number;
}

/** The least-squares fit of a sum to the logarithm of the diffusion. It is exact for a product. */
function fitDiffusion({ grid, diffusion }: Coefficients): Pick<AxisFit, 'mass' | 'stiffness'>[] {
  const weights = grid.map((axis) => axis.weights);
  const logarithms = mapDistinct(diffusion, ({ shape, data }) => {
    const logarithm = new Tensor(shape, data.map(Math.log));
    return { mean: weightedSum(logarithm, weights), along: grid.map((_, k) => marginal(logarithm, weights, k)) };
  });
  return grid.map((_, k) => {
    const own = logarithms[k].along[k];
    // The mass along an axis stands in the terms of the other axes.
    const others = grid.length === 1 ? logarithms : logarithms.filter((_, j) => j !== k);
    const level = (i: number): number => others.reduce((sum, { mean, along }) => sum + along[k][i] - mean, 0);
    return { stiffness: own.map(Math.exp), mass: own.map((_, i) => Math.exp(level(i) / others.length)) };
  });
}

/** Fits a sum to reaction/m. Its variation is damped until it stays above the true least value, and so keeps the sign. */
function fitReaction(ratio: Tensor, weights: readonly Float64Array[]): { terms: Float64Array[]; misfit: number } {
  const mean = weightedSum(ratio, weights);
  const variations = weights.map((_, k) => marginal(ratio, weights, k).map((value) => value - mean));
  const dip = -variations.reduce((sum, variation) => sum + rangeOf(variation)[0], 0);
  const room = Math.max(0, mean - rangeOf(ratio.data)[0]);
  const damping = dip > room ? room / dip : 1;
  const terms = variations.map((variation) => variation.map((value) => mean / weights.length + damping * value));
  const missed = copyTensor(ratio);
  forEachLine(terms, 0, (partial, last, offset) => {
    for (let i = 0; i < last.length; i++) missed.data[offset + i] -= partial + last[i];
  });
  for (const [k, list] of weights.entries()) scaleMode(missed, list.map(Math.sqrt), k);
  return { terms, misfit: frobeniusNorm(missed) };
}

/** Costs O(d) per node. */
export function separableFit(coefficients: Coefficients): SeparableFit {
  const { grid, convection, reaction } = coefficients;
  const fits = fitDiffusion(coefficients);
  // Means are weighted by m, so that the fit does to a constant what the operator does.
  const weights = fits.map(({ mass }, k) => {
    const { data } = weighted(new Tensor([mass.length], mass), grid[k].weights);
    const total = data.reduce((sum, weight) => sum + weight);
    return data.map((weight) => weight / total);
  });
  const inverses = fits.map(({ mass }) => mass.map((value) => 1 / value));
  const perMass = (x: Tensor): Tensor => scaleModes(copyTensor(x), inverses);
  const fitted = reaction && fitReaction(perMass(reaction), weights);
  const axes = fits.map((fit, k) => ({
    ...fit,
    convection: convection[k] && marginal(perMass(convection[k]), weights, k),
    reaction: fitted?.terms[k] ?? new Float64Array(fit.mass.length),
  }));
  return { axes, misfit: fitted?.misfit ?? 0 };
}
