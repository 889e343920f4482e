// Petrov–Galerkin schemes for z′ + rate·z = load on one slab of time. Functions are coefficients on the orthonormal Legendre
// polynomials of the slab. In both schemes the matrix of the derivative is the identity, and that of z is tridiagonal.
import { type Tensor, zeroTensor } from '../tensor/tensor';
import type { Interval } from './axis';
import { type Basis, fromReference, halfLength, orthonormalMeans, toReference } from './basis';
import { LegendreBasis, legendreMatrix } from './legendre';

/** A `LegendreBasis` of [−1, 1] moved to a slab, so that all slabs share its nodes and its analysis. */
class SlabBasis implements Basis {
  readonly isPeriodic = false;
  readonly size: number;

  constructor(
    readonly reference: LegendreBasis,
    readonly interval: Interval,
  ) {
    this.size = reference.size;
  }

  nodes(): Float64Array {
    return this.reference.nodes().map((t) => fromReference(t, this.interval));
  }

  analysis(): Tensor {
    return this.reference.analysis();
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    const reference = points.map((t) => toReference(t, this.interval));
    return legendreMatrix(reference, this.size, order, halfLength(this.interval));
  }

  means(): Float64Array {
    return orthonormalMeans(this.size);
  }
}

/** Entry j of each list is the coefficient of function j on pⱼ₋₁, pⱼ or pⱼ₊₁. */
interface Band {
  readonly before: Float64Array;
  readonly own: Float64Array;
  readonly after: Float64Array;
}

function band(count: number, entries: (j: number) => readonly [number, number, number]): Band {
  const [before, own, after] = [0, 1, 2].map((k) => Float64Array.from({ length: count }, (_, j) => entries(j)[k]));
  return { before, own, after };
}

/** `degree` trial functions that vanish at the start of the slab, and as many test functions. */
export class TimeScheme {
  readonly #reference: LegendreBasis;
  readonly #trial: Band;
  readonly #test: Band;
  /** The rows of the means of test times trial functions. */
  readonly #mass: Band;

  constructor(
    readonly degree: number,
    trial: Band,
    test: Band,
  ) {
    this.#reference = new LegendreBasis([-1, 1], degree + 1);
    this.#trial = trial;
    this.#test = test;
    this.#mass = band(degree, (i) => [
      i === 0 ? 0 : test.own[i] * trial.after[i - 1],
      test.own[i] * trial.own[i] + test.after[i] * trial.after[i],
      i === degree - 1 ? 0 : test.own[i] * trial.before[i + 1] + test.after[i] * trial.own[i + 1],
    ]);
  }

  /** The polynomials of the scheme's degree on a slab. */
  basis(slab: Interval): Basis {
    return new SlabBasis(this.#reference, slab);
  }

  /** The test functions, as rows. */
  tests(): Tensor {
    const { degree } = this;
    const matrix = zeroTensor([degree, degree + 1]);
    for (let i = 0; i < degree; i++) matrix.data.set([this.#test.own[i], this.#test.after[i]], i * (degree + 2));
    return matrix;
  }

  /**
   * Overwrites each mode's load, a row of `degree` + 1 coefficients in `rows`, with its z on a slab of this length, and
   * returns z at the end. Costs O(degree) per mode. Needs rate·length well above −degree.
   */
  solve(rates: Float64Array, length: number, start: Float64Array, rows: Float64Array): Float64Array {
    const { degree } = this;
    const [trial, test, mass] = [this.#trial, this.#test, this.#mass];
    const atEnd = legendreMatrix(Float64Array.of(1), degree + 1).data;
    const end = new Float64Array(rates.length);
    // The weights have a zero at either end, so that the loops need no special cases.
    const [weights, factors] = [new Float64Array(degree + 2), new Float64Array(degree + 1)];
    for (let mode = 0, at = 0; mode < rates.length; mode++, at += degree + 1) {
      const stiffness = rates[mode] * length;
      rows[at] -= rates[mode] * start[mode];
      // The two off-diagonals have opposite signs. So from the last row up the pivots only grow, also where z does.
      for (let i = degree - 1; i >= 0; i--) {
        const above = stiffness * mass.after[i];
        const inverse = 1 / (1 + stiffness * mass.own[i] - above * factors[i + 1]);
        const right = length * (test.own[i] * rows[at + i] + test.after[i] * rows[at + i + 1]);
        factors[i] = stiffness * mass.before[i] * inverse;
        weights[i + 1] = (right - above * weights[i + 2]) * inverse;
      }
      for (let i = 1; i < degree; i++) weights[i + 1] -= factors[i] * weights[i];
      rows[at + degree] = trial.after[degree - 1] * weights[degree];
      for (let k = 0; k < degree; k++) {
        const earlier = k === 0 ? start[mode] : trial.after[k - 1] * weights[k];
        const later = k === degree - 1 ? 0 : trial.before[k + 1] * weights[k + 2];
        rows[at + k] = earlier + trial.own[k] * weights[k + 1] + later;
      }
      let sum = 0;
      for (let k = degree; k >= 0; k--) sum += atEnd[k] * rows[at + k];
      end[mode] = sum;
    }
    return end;
  }
}

/**
 * Trial functions Lⱼ + Lⱼ₊₁ and test functions Lⱼ − Lⱼ₊₁, after Shen and Wang, "Fourierization of the Legendre–Galerkin method
 * and a new space–time spectral method". It multiplies a stiff mode by ±(degree + 1), and so cannot go from slab to slab.
 */
export function dualScheme(degree: number): TimeScheme {
  const unit = (j: number): number => 1 / Math.sqrt(2 * j + 1);
  return new TimeScheme(
    degree,
    band(degree, (j) => [0, unit(j), unit(j + 1)]),
    band(degree, (j) => [0, unit(j) / 2, -unit(j + 1) / 2]),
  );
}

/**
 * Collocation at the Radau points that include the end of the slab, with the integrals of the pⱼ as trial functions. It
 * damps stiff modes, and its end value has order 2·degree − 1. Degree 1 is implicit Euler.
 */
export function radauScheme(degree: number): TimeScheme {
  const link = (j: number): number => 1 / (2 * Math.sqrt(4 * j * j - 1));
  return new TimeScheme(
    degree,
    band(degree, (j) => (j === 0 ? [0, 1 / 2, link(1)] : [-link(j), 0, link(j + 1)])),
    band(degree, (j) => [0, 1, j === degree - 1 ? Math.sqrt((2 * j + 3) / (2 * j + 1)) : 0]),
  );
}
