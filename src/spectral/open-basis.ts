// Laguerre functions on a half line and Hermite functions on the whole line. Both take their unit of length from a finite
// interval, and their means are integrals over all of the axis, in that unit.
import { timesPowerOfTwo } from '../core/floats';
import { tridiagonalEigenvalues } from '../linalg/tridiagonal-eigen';
import { leadingRange, scaleMode } from '../tensor/arithmetic';
import { frobeniusNorm } from '../tensor/norms';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import type { Interval, Openness } from './axis';
import { type Basis, type Probes, polishInverse } from './basis';

/** A sequence of orthonormal functions of t. */
interface Family {
  /** The nodes for `size` functions, ascending. */
  nodes(size: number): Float64Array;
  /** The t beyond which `size` functions die out. */
  reach(size: number): number;
  /** Writes the functions at t. */
  fill(row: Float64Array, t: number): void;
  /** Turns the functions at a point into their derivatives, all but perhaps the last. */
  differentiate(row: Float64Array): void;
  integrals(size: number): Float64Array;
  /** For s evenly spread in (0, 1), points within a reach of 1 that are as dense as the nodes, and dt/ds. */
  spread(s: number): readonly [t: number, slope: number];
}

const RESCALE = 512;
const LARGE = 2 ** RESCALE;

/**
 * Runs a recurrence on two numbers, of which the first is the function, from `start`·e^`logarithm`. That exponential
 * underflows where later functions are of size 1, so a power of two is kept apart.
 */
function recur(
  row: Float64Array,
  start: readonly [number, number],
  logarithm: number,
  advance: (state: Float64Array, k: number) => void,
): void {
  let exponent = logarithm > -RESCALE ? 0 : Math.round(logarithm / Math.LN2);
  const state = Float64Array.from(start, (value) => value * Math.exp(logarithm - exponent * Math.LN2));
  let power = 2 ** exponent;
  for (let k = 0; k < row.length; k++) {
    row[k] = Math.abs(exponent) > 1000 ? timesPowerOfTwo(state[0], exponent) : state[0] * power;
    advance(state, k);
    if (Math.abs(state[0]) < LARGE) continue;
    for (let i = 0; i < 2; i++) state[i] /= LARGE;
    exponent += RESCALE;
    power = 2 ** exponent;
  }
}

const sequence = (length: number, entry: (k: number) => number): Float64Array =>
  new Float64Array(length).map((_, k) => entry(k));

/** e^(−t/2)·Lₖ(t), at the Gauss–Radau points, which include t = 0. */
const LAGUERRE: Family = {
  nodes(size) {
    const diagonal = sequence(size - 1, (k) => 2 * k + 2);
    const beside = sequence(size - 2, (k) => Math.sqrt((k + 1) * (k + 2)));
    return Float64Array.of(0, ...tridiagonalEigenvalues(diagonal, beside));
  },
  reach: (size) => 4 * size,
  fill(row, t) {
    if (t > 8 * row.length + 2000) return;
    // The three-term recurrence cancels near t = 0. This one, on Lₖ and Lₖ − Lₖ₋₁, does not.
    recur(row, [1, 0], -t / 2, (state, k) => {
      state[1] = (k * state[1] - t * state[0]) / (k + 1);
      state[0] += state[1];
    });
  },
  differentiate(row) {
    let earlier = 0;
    for (const [k, value] of row.entries()) {
      row[k] = -earlier - value / 2;
      earlier += value;
    }
  },
  integrals: (size) => sequence(size, (k) => (k % 2 === 0 ? 2 : -2)),
  spread: (s) => [s * s, 2 * s],
};

const HERMITE_HEIGHT = Math.PI ** -0.25;

/** The orthonormal e^(−t²/2)·Hₖ(t), at the Gauss points. */
const HERMITE: Family = {
  nodes: (size) =>
    tridiagonalEigenvalues(
      new Float64Array(size),
      sequence(size - 1, (k) => Math.sqrt((k + 1) / 2)),
    ),
  reach: (size) => Math.sqrt(2 * size),
  fill(row, t) {
    if (Math.abs(t) > Math.sqrt(2 * row.length) + 40) return;
    recur(row, [HERMITE_HEIGHT, 0], (-t * t) / 2, (state, k) => {
      const next = (Math.SQRT2 * t * state[0] - Math.sqrt(k) * state[1]) / Math.sqrt(k + 1);
      state[1] = state[0];
      state[0] = next;
    });
  },
  differentiate(row) {
    let before = 0;
    for (let k = 0; k + 1 < row.length; k++) {
      const value = row[k];
      row[k] = Math.sqrt(k / 2) * before - Math.sqrt((k + 1) / 2) * row[k + 1];
      before = value;
    }
  },
  integrals(size) {
    const integrals = new Float64Array(size);
    integrals[0] = Math.SQRT2 / HERMITE_HEIGHT;
    for (let k = 2; k < size; k += 2) integrals[k] = Math.sqrt((k - 1) / k) * integrals[k - 2];
    return integrals;
  },
  spread: (s) => [2 * s - 1, 2],
};

/**
 * Functions of t = (x − origin)/unit. On a half line they are Laguerre's, and `interval` is one unit from its end. On the
 * whole line they are Hermite's, and it is one unit from their centre. Setting up costs O(n²), and `analysis` O(n³).
 */
export class OpenBasis implements Basis {
  readonly isPeriodic = false;
  readonly #family: Family;
  readonly #origin: number;
  /** Negative on a half line that runs to −∞. */
  readonly #unit: number;
  readonly #nodes: Float64Array;
  #analysis: Tensor | undefined;

  constructor(
    readonly interval: Interval,
    readonly open: Openness,
    readonly size: number,
  ) {
    const [origin, other] = open === 'lower' ? [interval[1], interval[0]] : interval;
    this.#family = open === 'both' ? HERMITE : LAGUERRE;
    this.#origin = origin;
    this.#unit = other - origin;
    this.#nodes = this.#family.nodes(size);
    if (open === 'lower') this.#nodes.reverse();
  }

  /** Where the functions live: outside, they die out. */
  support(): Interval {
    const reach = Math.abs(this.#unit) * this.#family.reach(this.size);
    return [this.#origin - (this.open === 'upper' ? 0 : reach), this.#origin + (this.open === 'lower' ? 0 : reach)];
  }

  nodes(): Float64Array {
    return this.#nodes.map((t) => this.#origin + this.#unit * t);
  }

  analysis(): Tensor {
    if (this.#analysis) return this.#analysis;
    const atNodes = this.#functionsAt(this.#nodes, 0);
    // Christoffel's formula for the weights needs no exponential that could overflow.
    const weights = sequence(this.size, (i) => frobeniusNorm(leadingRange(atNodes, i, i + 1)) ** -2);
    this.#analysis = polishInverse(scaleMode(transpose(atNodes), weights, 1), atNodes);
    return this.#analysis;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    return this.#functionsAt(
      points.map((x) => (x - this.#origin) / this.#unit),
      order,
    );
  }

  means(): Float64Array {
    return this.#family.integrals(this.size);
  }

  probes(fractions: Float64Array): Probes {
    const reach = this.#family.reach(this.size);
    return {
      points: fractions.map((s) => this.#origin + this.#unit * reach * this.#family.spread(s)[0]),
      weights: fractions.map((s) => reach * this.#family.spread(s)[1]),
    };
  }

  #functionsAt(points: Float64Array, order: number): Tensor {
    const matrix = zeroTensor([points.length, this.size], false, 'the basis at the points');
    const row = new Float64Array(this.size + order);
    const factor = this.#unit ** -order;
    for (const [i, t] of points.entries()) {
      this.#family.fill(row.fill(0), t);
      for (let pass = 0; pass < order; pass++) this.#family.differentiate(row);
      for (let k = 0; k < this.size; k++) matrix.data[i * this.size + k] = factor * row[k];
    }
    return matrix;
  }
}
