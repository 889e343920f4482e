// Legendre polynomials pₖ = √(2k + 1)·Lₖ on an interval. They are orthonormal under the mean, so a mass matrix is the identity.
import { scaleMode } from '../tensor/arithmetic';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import type { Interval } from './axis';
import { type Basis, fromReference, halfLength, orthonormalMeans, polishInverse, toReference } from './basis';
import { lobattoRule, type Rule } from './quadrature';

/** Turns L₀, L₁, … at one point into their derivatives divided by `unit`, by L′ₖ₊₁ = L′ₖ₋₁ + (2k + 1)·Lₖ. */
export function differentiateRow(row: Float64Array, unit: number): void {
  let before = 0;
  let current = 0;
  for (let k = 0; k < row.length; k++) {
    const next = before + ((2 * k + 1) * row[k]) / unit;
    row[k] = current;
    before = current;
    current = next;
  }
}

/** Each step of the recurrence waits for the division of the last, so several points take turns. */
const POINTS_AT_ONCE = 6;

/** Writes L₀, L₁, … at the points from `first` to before `end` into their rows. */
function fillRows(data: Float64Array, size: number, points: Float64Array, first: number, end: number): void {
  for (let i = first; i < end; i++) {
    data[i * size] = 1;
    if (size > 1) data[i * size + 1] = points[i];
  }
  for (let k = 1; k + 1 < size; k++) {
    for (let i = first, at = first * size + k; i < end; i++, at += size) {
      data[at + 1] = ((2 * k + 1) * points[i] * data[at] - k * data[at - 1]) / (k + 1);
    }
  }
}

/** Entry [i, k] is pₖ at the point tᵢ of [−1, 1], differentiated `order` times by x = unit·t. */
export function legendreMatrix(points: Float64Array, size: number, order: number = 0, unit: number = 1): Tensor {
  const matrix = zeroTensor([points.length, size], false, 'the basis at the points');
  const { data } = matrix;
  for (let first = 0; first < points.length; first += POINTS_AT_ONCE) {
    fillRows(data, size, points, first, Math.min(points.length, first + POINTS_AT_ONCE));
  }
  for (let i = 0; i < points.length; i++) {
    for (let pass = 0; pass < order; pass++) differentiateRow(data.subarray(i * size, (i + 1) * size), unit);
  }
  const norms = new Float64Array(size).map((_, k) => Math.sqrt(2 * k + 1));
  return scaleMode(matrix, norms, 1);
}

/** The polynomials of degree below `size` ≥ 2, interpolated at the Gauss–Lobatto points. */
export class LegendreBasis implements Basis {
  readonly isPeriodic = false;
  readonly #rule: Rule;
  #analysis: Tensor | undefined;

  constructor(
    readonly interval: Interval,
    readonly size: number,
  ) {
    this.#rule = lobattoRule(size);
  }

  nodes(): Float64Array {
    return this.#rule.nodes.map((t) => fromReference(t, this.interval));
  }

  analysis(): Tensor {
    if (this.#analysis) return this.#analysis;
    const degree = this.size - 1;
    const atNodes = legendreMatrix(this.#rule.nodes, this.size);
    const quadrature = scaleMode(transpose(atNodes), this.#rule.weights, 1);
    // The rule is one degree short of the square of the last polynomial, and overrates it by this factor.
    const overrated = (2 * degree + 1) / degree;
    for (let at = degree * this.size; at < quadrature.data.length; at++) quadrature.data[at] /= overrated;
    this.#analysis = polishInverse(quadrature, atNodes);
    return this.#analysis;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    const reference = points.map((x) => toReference(x, this.interval));
    return legendreMatrix(reference, this.size, order, halfLength(this.interval));
  }

  means(): Float64Array {
    return orthonormalMeans(this.size);
  }

  /** The means of pᵢ′·pⱼ′. */
  stiffness(): Tensor {
    const { size } = this;
    const matrix = zeroTensor([size, size]);
    const unitSquared = halfLength(this.interval) ** 2;
    for (let i = 0; i < size; i++) {
      for (let j = i % 2; j < size; j += 2) {
        const lower = Math.min(i, j);
        matrix.data[i * size + j] = (Math.sqrt((2 * i + 1) * (2 * j + 1)) * lower * (lower + 1)) / 2 / unitSquared;
      }
    }
    return matrix;
  }
}
