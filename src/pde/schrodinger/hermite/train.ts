// Functions on grids that are too large to sample, as tensor trains that are read from the first mode on.
import { mirroredCores } from '../../../lowrank/cores';
import { crossTT } from '../../../lowrank/cross';
import type { Tensor } from '../../../tensor/tensor';

/** Work grows with the square of the rank, and a function that needs more has no structure to speak of. */
const MOST_RANK = 24;
const MOST_SWEEPS = 8;

/** Samples have rounding errors, which no train can follow. */
export const FINEST = 1e-13;

/**
 * The train of f, and its estimated relative error. All cores but the first have orthonormal right unfoldings, whose rows are
 * singular vectors. So the norm of all entries that begin with some indices is that of the row vector they lead to.
 */
export function trainOf(
  f: (index: number[]) => number,
  shape: readonly number[],
  tol: number,
): { cores: Tensor[]; error: number } {
  const options = { tol, maxRank: MOST_RANK, maxIterations: MOST_SWEEPS, allowUnconverged: true };
  const { x, errorEstimate } = crossTT((index) => f(index.reverse()), [...shape].reverse(), options);
  return { cores: mirroredCores(x.cores), error: errorEstimate };
}

/** Adds factor times (row · core[:, i, :]) to `target`, and returns that. */
export function addSlice(
  factor: number,
  row: Float64Array,
  core: Tensor,
  i: number,
  target: Float64Array,
): Float64Array {
  const { data } = core;
  const [left, size, right] = core.shape;
  for (let a = 0; a < left; a++) {
    const weight = factor * row[a];
    for (let b = 0, at = (a * size + i) * right; b < right; b++) target[b] += weight * data[at + b];
  }
  return target;
}

/** row · core[:, i, :]. */
export const throughSlice = (row: Float64Array, core: Tensor, i: number): Float64Array =>
  addSlice(1, row, core, i, new Float64Array(core.shape[2]));

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}
