// The 2-norm of a linear map, by the power method from a seeded random start.
import { seededRandom } from '../../core/random';
import { scaledCopy } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import type { LinearMap } from './solver';

/** Entries of mean 0 and variance 1, so that its component along any unit vector is about 1. */
export function randomProbe(shape: readonly number[], seed: number = 1): Tensor {
  const probe = zeroTensor(shape);
  const { uniform } = seededRandom(seed);
  for (let i = 0; i < probe.data.length; i++) probe.data[i] = Math.sqrt(12) * (uniform() - 0.5);
  return probe;
}

/** A lower bound on the norm that improves with each step; a step applies the map or its adjoint. Infinite on overflow. */
export function estimateNorm(map: LinearMap, adjoint: LinearMap, start: Tensor, steps: number): number {
  let x = start;
  let size = frobeniusNorm(x);
  for (let step = 0; step < steps && size > 1e-300 && size < Infinity; step++) {
    x = (step % 2 === 0 ? map : adjoint)(scaledCopy(1 / size, x));
    size = frobeniusNorm(x);
  }
  return Number.isNaN(size) ? Infinity : size;
}

/**
 * Whether a change of L by `noise()` can make it singular. Eigenvalues alone cannot tell: rounding moves a defective one
 * by a root of ε. `noiseBound` is cheaper and no smaller, and lets one solve clear most equations.
 */
export function isNearlySingular(
  solve: LinearMap,
  solveAdjoint: LinearMap,
  shape: readonly number[],
  noiseBound: number,
  noise: () => number,
): boolean {
  const image = solve(randomProbe(shape));
  if (1e4 * frobeniusNorm(image) * noiseBound < 1) return false;
  return estimateNorm(solveAdjoint, solve, image, 2) * noise() >= 1;
}
