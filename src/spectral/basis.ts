// Functions of one coordinate in which fields are expanded. A basis knows nothing of equations or end conditions.
import { multiplyMode, writeModeProduct } from '../tensor/mode-product';
import { copyTensor, Tensor } from '../tensor/tensor';
import type { Interval, Span } from './axis';

/**
 * The first `size` functions of a sequence, ordered from smooth to rough and each of a mean square near 1. So a longer
 * expansion begins with the same functions, and the last coefficients measure what a shorter one loses.
 */
export interface Basis extends Span {
  /** The number of functions, and of nodes. */
  readonly size: number;
  /** The points of interpolation, ascending, in a new array. */
  nodes(): Float64Array;
  /** The matrix from values at the nodes to coefficients. Callers must not change it. */
  analysis(): Tensor;
  /** The matrix from coefficients to the derivative of this order (0 by default) at `points`. */
  evaluation(points: Float64Array, order?: number): Tensor;
  /** The mean of each function over the interval. */
  means(): Float64Array;
  /** Where to look at a function, for fractions evenly spread in (0, 1), if not evenly over the interval. */
  probes?(fractions: Float64Array): Probes;
}

/** Points, and the weights by which the average of a function's values there becomes its mean. */
export interface Probes {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

export const halfLength = ([a, b]: Interval): number => (b - a) / 2;

/** The point of [−1, 1] that x is of the interval. Exact at the ends. */
export const toReference = (x: number, [a, b]: Interval): number => (x - a - (b - x)) / (b - a);

/** The inverse of `toReference`, measured from the nearer end so that no point falls outside. */
export function fromReference(t: number, interval: Interval): number {
  const half = halfLength(interval);
  return t < 0 ? interval[0] + half * (1 + t) : interval[1] - half * (1 - t);
}

/** The means of an orthonormal sequence that begins with the constant 1. */
export function orthonormalMeans(size: number): Float64Array {
  const means = new Float64Array(size);
  means[0] = 1;
  return means;
}

/** One Newton step A + (I − A·V)·A towards the inverse of V. It removes what the rounding of nodes and weights left in A. */
export function polishInverse(a: Tensor, v: Tensor): Tensor {
  const n = a.shape[0];
  const excess = multiplyMode(v, a, 0);
  for (let i = 0; i < n; i++) excess.data[i * n + i] -= 1;
  const polished = copyTensor(a);
  writeModeProduct(-1, a, excess, 0, 1, polished);
  return polished;
}

/** A coordinate held at one value, as it is on a side of a box. Its one function is the constant. */
export class PointBasis implements Basis {
  readonly interval: Interval;
  readonly isPeriodic = false;
  readonly size = 1;

  constructor(x: number) {
    this.interval = [x, x];
  }

  nodes(): Float64Array {
    return Float64Array.of(this.interval[0]);
  }

  analysis(): Tensor {
    return new Tensor([1, 1], Float64Array.of(1));
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    return new Tensor([points.length, 1], new Float64Array(points.length).fill(order === 0 ? 1 : 0));
  }

  means(): Float64Array {
    return Float64Array.of(1);
  }
}
