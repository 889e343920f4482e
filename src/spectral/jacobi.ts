// Jacobi polynomials on [0, 1], orthonormal under a weighted mean, and their Gauss rules.
import { tridiagonalEigenvalues } from '../linalg/tridiagonal-eigen';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import type { Rule } from './quadrature';

/** The weight s^lower·(1 − s)^upper, scaled to an integral of 1. Both powers exceed −1, and so does their sum. */
export interface JacobiWeight {
  readonly lower: number;
  readonly upper: number;
}

/** s·pₖ = links[k]·pₖ₊₁ + centres[k]·pₖ + links[k − 1]·pₖ₋₁. */
interface Recurrence {
  readonly centres: Float64Array;
  readonly links: Float64Array;
}

function recurrence({ lower, upper }: JacobiWeight, size: number): Recurrence {
  const sum = lower + upper;
  const centres = new Float64Array(size).map((_, k) =>
    k === 0 ? (lower + 1) / (sum + 2) : (1 + ((lower - upper) * sum) / ((2 * k + sum) * (2 * k + sum + 2))) / 2,
  );
  const links = new Float64Array(size).map((_, before) => {
    const k = before + 1;
    const c = 2 * k + sum;
    return Math.sqrt((k * (k + lower) * (k + upper) * (k + sum)) / ((c - 1) * (c + 1))) / c;
  });
  return { centres, links };
}

/** Entry [i, k] is pₖ at sᵢ, differentiated `order` times. No gamma function enters, so nothing overflows at a high degree. */
export function jacobiMatrix(points: Float64Array, size: number, weight: JacobiWeight, order: number = 0): Tensor {
  const { centres, links } = recurrence(weight, size);
  const lowerOrder = order > 0 ? jacobiMatrix(points, size, weight, order - 1).data : undefined;
  const matrix = zeroTensor([points.length, size], false, 'the basis at the points');
  const { data } = matrix;
  for (let i = 0; i < points.length; i++) {
    let memory = 0;
    let value = order === 0 ? 1 : 0;
    for (let k = 0, at = i * size; k < size; k++, at++) {
      data[at] = value;
      const next = ((points[i] - centres[k]) * value - memory + (lowerOrder ? order * lowerOrder[at] : 0)) / links[k];
      memory = links[k] * value;
      value = next;
    }
  }
  return matrix;
}

/** The Gauss–Jacobi rule of `count` points in (0, 1): the weighted mean, exact up to degree 2·count − 1. Costs O(count²). */
export function jacobiRule(count: number, weight: JacobiWeight): Rule {
  const { centres, links } = recurrence(weight, count);
  const rough = tridiagonalEigenvalues(centres, links.slice(0, -1));
  const size = count + 1;
  const [values, slopes] = [0, 1].map((order) => jacobiMatrix(rough, size, weight, order).data);
  const steps = rough.map((_, i) => values[i * size + count] / slopes[i * size + count]);
  // Christoffel's sum at the true zero, a Newton step away: near an end, rounding the node would cost the weight digits.
  const weights = steps.map((step, i) => {
    let squares = 0;
    for (let at = i * size; at < i * size + count; at++) squares += (values[at] - step * slopes[at]) ** 2;
    return 1 / squares;
  });
  const total = weights.reduce((sum, w) => sum + w, 0);
  return { nodes: rough.map((s, i) => s - steps[i]), weights: weights.map((w) => w / total) };
}
