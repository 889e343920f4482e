// The higher-order orthogonal iteration of De Lathauwer, De Moor and Vandewalle, "On the best rank-1 and
// rank-(R₁, R₂, …, R_N) approximation of higher-order tensors".
import { EPSILON } from '../core/floats';
import { qr } from '../linalg/qr';
import { addScaled, adjoint } from '../tensor/arithmetic';
import { multiplyMode } from '../tensor/mode-product';
import { frobeniusNorm } from '../tensor/norms';
import { copyTensor, Tensor } from '../tensor/tensor';
import { leadingBasis } from './basis';
import { denseOf, normOf } from './measure';
import { mapModes, type Parts } from './parts';
import { restoreScale, splitScale, spread } from './scaling';

const MOST_SWEEPS = 300;
/** The iteration ends when a sweep lowers the squared error by less than this fraction. */
const LEAST_GAIN = 1e-12;

/** x·2^−exponent, which has a moderate norm, and that norm. */
function atModerateScale(x: Tensor | Parts): { source: Tensor | Parts; norm: number; exponent: number } {
  if (x instanceof Tensor) {
    const { value, exponent } = splitScale(x);
    return { source: value, norm: frobeniusNorm(value), exponent };
  }
  const { value, exponent } = normOf(x);
  const copies = x.arrays.map((array) => copyTensor(array));
  return { source: { kind: x.kind, arrays: spread(copies, -exponent) }, norm: value, exponent };
}

/** The dense coordinates of x in the factors of all modes but `free`. */
function project(x: Tensor | Parts, factors: readonly Tensor[], free: number): Tensor {
  const shrink = (array: Tensor, axis: number, k: number): Tensor =>
    k === free ? array : multiplyMode(array, adjoint(factors[k]), axis);
  return x instanceof Tensor ? factors.reduce((y, _, k) => shrink(y, k, k), x) : denseOf(mapModes(x, shrink));
}

/** What projecting mode k of y on a basis loses. As a difference of squared norms it would have half the digits. */
function loss(y: Tensor, basis: Tensor, k: number): number {
  const difference = multiplyMode(multiplyMode(y, adjoint(basis), k), basis, k);
  addScaled(-1, y, difference);
  return frobeniusNorm(difference);
}

/**
 * Improves the core and factors that project x with the relative error `error`, by making each factor in turn the best
 * for the others. No step raises the error. Returns them with their own error. A format is not expanded.
 */
export function refineTucker(x: Tensor | Parts, start: Tensor[], error: number): { arrays: Tensor[]; error: number } {
  if (error <= 16 * EPSILON) return { arrays: start, error };
  const { source, norm, exponent } = atModerateScale(x);
  const factors = start.slice(1).map((factor) => qr(factor).q);
  let squaredError = error ** 2;
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    let gain = 0;
    factors.forEach((factor, k) => {
      const y = project(source, factors, k);
      const better = leadingBasis(y, k, ({ length }) => Math.min(length, factor.shape[1]));
      const [before, after] = [factor, better].map((basis) => loss(y, basis, k) / norm);
      if (after >= before) return;
      factors[k] = better;
      gain += (before - after) * (before + after);
    });
    squaredError = Math.max(0, squaredError - gain);
    if (gain <= LEAST_GAIN * squaredError + 4 * EPSILON * error) break;
  }
  return {
    arrays: restoreScale([project(source, factors, -1), ...factors], exponent, 0),
    error: Math.sqrt(squaredError),
  };
}
