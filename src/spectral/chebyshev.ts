// Chebyshev polynomials Tₖ on an interval, in their usual scale: Tₖ(1) = 1, and the mean square is near 1/2 from T₁ on.
import { type Tensor, zeroTensor } from '../tensor/tensor';
import type { Interval } from './axis';
import { type Basis, fromReference, halfLength, toReference } from './basis';

/** cos(π·j/n) for integers j ≥ 0 and n ≥ 1, with its zeros and symmetries exact. */
function cosineOfShare(j: number, n: number): number {
  const phase = j % (2 * n);
  return Math.sin((Math.PI * (n - 2 * Math.min(phase, 2 * n - phase))) / (2 * n));
}

/** Turns the derivatives of one order of T₀, T₁, … at t into those of the next, `order`, divided by `unit`. */
function differentiateRow(row: Float64Array, t: number, order: number, unit: number): void {
  let before = 0;
  let current = 0;
  for (let k = 0; k < row.length; k++) {
    const next = (k === 0 ? 1 : 2) * (t * current + (order * row[k]) / unit) - before;
    row[k] = current;
    before = current;
    current = next;
  }
}

/** The polynomials of degree below `size` ≥ 2, interpolated at the extrema of the last, which include both ends. */
export class ChebyshevBasis implements Basis {
  readonly isPeriodic = false;
  #analysis: Tensor | undefined;

  constructor(
    readonly interval: Interval,
    readonly size: number,
  ) {}

  nodes(): Float64Array {
    const degree = this.size - 1;
    return new Float64Array(this.size).map((_, i) => fromReference(cosineOfShare(degree - i, degree), this.interval));
  }

  analysis(): Tensor {
    if (this.#analysis) return this.#analysis;
    const { size } = this;
    const degree = size - 1;
    const weight = (i: number): number => (i === 0 || i === degree ? 0.5 : 1);
    const cosines = new Float64Array(2 * degree).map((_, j) => (2 * cosineOfShare(j, degree)) / degree);
    this.#analysis = zeroTensor([size, size]);
    for (let k = 0; k < size; k++) {
      for (let i = 0; i < size; i++) {
        this.#analysis.data[k * size + i] = weight(k) * weight(i) * cosines[(k * (degree - i)) % cosines.length];
      }
    }
    return this.#analysis;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    const { size, interval } = this;
    const matrix = zeroTensor([points.length, size], false, 'the basis at the points');
    points.forEach((x, i) => {
      const t = toReference(x, interval);
      const row = matrix.data.subarray(i * size, (i + 1) * size);
      row[0] = 1;
      row[1] = t;
      for (let k = 2; k < size; k++) row[k] = 2 * t * row[k - 1] - row[k - 2];
      for (let pass = 1; pass <= order; pass++) differentiateRow(row, t, pass, halfLength(interval));
    });
    return matrix;
  }

  means(): Float64Array {
    return new Float64Array(this.size).map((_, k) => (k % 2 === 0 ? 1 / (1 - k * k) : 0));
  }
}
