// Legendre polynomials of y, where x = (3y − y³)/2 on [−1, 1], after Liu and Shen, "A new efficient spectral Galerkin method
// for singular perturbation problems". The map is flat at the ends, so a layer of width w in x is about √w wide in y.
import { scaleMode } from '../tensor/arithmetic';
import { addModeProduct, multiplyMode } from '../tensor/mode-product';
import { copyTensor, Tensor, zeroTensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import type { Interval } from './axis';
import { type Basis, halfLength, type Probes } from './basis';
import { differentiateRow, LegendreBasis, legendreMatrix } from './legendre';
import { lobattoRule } from './quadrature';

/** The matrices from coefficients to values at the nodes, and from those to means with each function over y and over x. */
export interface MappedQuadrature {
  readonly atNodes: Tensor;
  readonly overY: Tensor;
  readonly overX: Tensor;
}

/** Within this over size² of an end in y, which is two nodes, the chain rule would magnify rounding too much. */
const NEAR_END = 30;

/** dx/dy on [−1, 1]. Its mean is 1. */
const stretch = (y: number): number => 1.5 * (1 - y) * (1 + y);

/** The point of the interval that y stands for, measured from the nearer end. */
function fromMapped(y: number, interval: Interval): number {
  const gap = 1 - Math.abs(y);
  const distance = (halfLength(interval) * gap * gap * (3 - gap)) / 2;
  return y < 0 ? interval[0] + distance : interval[1] - distance;
}

/** The inverse of `fromMapped`. With y = 2·sin θ the map is sin 3θ, and angles from the nearer end suffer no cancellation. */
function toMapped(x: number, [a, b]: Interval): number {
  const angle = Math.asin(Math.sqrt(Math.max(0, Math.min(x - a, b - x)) / (b - a))) / 3;
  const gap = 4 * Math.sin(angle) * Math.cos(Math.PI / 6 - angle);
  return x - a < b - x ? gap - 1 : 1 - gap;
}

/**
 * Turns L₀, L₁, … near an end into their x-derivatives. There dx/dy vanishes, so it divides as polynomials do, by
 * Lₖ₋₁ − Lₖ₊₁ = (2k + 1)/(k(k + 1))·(1 − y²)·L′ₖ. A function that is smooth in x leaves no remainder.
 */
function differentiateNearEnd(row: Float64Array, unit: number): void {
  differentiateRow(row, 1);
  const quotients = new Float64Array(row.length);
  for (let k = 1; k + 1 < row.length; k++) quotients[k + 1] = quotients[k - 1] - ((2 * k + 1) / k / (k + 1)) * row[k];
  row.set(quotients);
  differentiateRow(row, 1.5 * unit);
}

/** The chain rule: dᵐu/dxᵐ at y is Σⱼ weights[j]·u⁽ʲ⁾(y)/j!. Each order divides a Taylor series by that of dx/dy. */
function chainWeights(y: number, order: number, unit: number): number[] {
  let weights = [1];
  for (let pass = 0; pass < order; pass++) {
    const divided = [...weights, 0, 0];
    for (let j = pass; j >= 0; j--)
      divided[j] = (divided[j] + 3 * y * divided[j + 1] + 1.5 * divided[j + 2]) / stretch(y);
    weights = [0, ...weights.map((_, j) => ((j + 1) * divided[j]) / unit)];
  }
  return weights;
}

/** Turns L₀, L₁, … at y into their x-derivatives of this order. */
function differentiateMapped(row: Float64Array, y: number, order: number, unit: number): void {
  if ((1 - Math.abs(y)) * row.length ** 2 < NEAR_END) {
    for (let pass = 0; pass < order; pass++) differentiateNearEnd(row, unit);
    return;
  }
  const values = row.slice();
  const weights = chainWeights(y, order, unit);
  row.fill(0);
  for (let j = order; j > 0; j--) {
    for (let k = 0; k < row.length; k++) row[k] += weights[j] * values[k];
    differentiateRow(row, j);
  }
}

/** Polynomials in y of degree below `size` ≥ 4. They are orthonormal under the mean over y, in which a layer has weight. */
export class MappedBasis implements Basis {
  readonly isPeriodic = false;
  /** The same functions, of y. */
  readonly #plain: LegendreBasis;
  #quadrature: MappedQuadrature | undefined;

  constructor(
    readonly interval: Interval,
    readonly size: number,
  ) {
    this.#plain = new LegendreBasis([-1, 1], size);
  }

  nodes(): Float64Array {
    return this.#plain.nodes().map((y) => fromMapped(y, this.interval));
  }

  analysis(): Tensor {
    return this.#plain.analysis();
  }

  /** Callers must not change the matrices. */
  quadrature(): MappedQuadrature {
    if (this.#quadrature) return this.#quadrature;
    const { nodes, weights } = lobattoRule(this.size);
    const atNodes = legendreMatrix(nodes, this.size);
    const overY = scaleMode(transpose(atNodes), weights, 1);
    this.#quadrature = { atNodes, overY, overX: scaleMode(copyTensor(overY), nodes.map(stretch), 1) };
    return this.#quadrature;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    const { size, interval } = this;
    const mapped = points.map((x) => toMapped(x, interval));
    const matrix = legendreMatrix(mapped, size);
    if (order === 0) return matrix;
    const norms = new Float64Array(size).map((_, k) => Math.sqrt(2 * k + 1));
    scaleMode(
      matrix,
      norms.map((norm) => 1 / norm),
      1,
    );
    for (const [i, y] of mapped.entries()) {
      differentiateMapped(matrix.data.subarray(i * size, (i + 1) * size), y, order, halfLength(interval));
    }
    return scaleMode(matrix, norms, 1);
  }

  means(): Float64Array {
    // The coefficients of dx/dy = L₀ − L₂.
    const means = new Float64Array(this.size);
    means.set([1, 0, -1 / Math.sqrt(5)]);
    return means;
  }

  /** Evenly in y, as errors are measured. Even steps in x would pass over a whole layer. */
  probes(fractions: Float64Array): Probes {
    return { points: fractions.map((s) => fromMapped(2 * s - 1, this.interval)), weights: fractions.map(() => 1) };
  }

  /**
   * Makes du/dy vanish at both ends of a mode of u, as it does for all that is smooth in x. It changes the values at the two
   * nodes next to the ends only, so the error of rough data stays at the walls.
   */
  flatten(u: Tensor, mode: number): void {
    const { size } = this;
    const endSlopes = legendreMatrix(Float64Array.of(-1, 1), size, 1);
    const nextToEnds = zeroTensor([size, 2]);
    nextToEnds.data[2] = nextToEnds.data[2 * size - 3] = 1;
    const cardinals = multiplyMode(nextToEnds, this.analysis(), 0);
    const [a, b, c, d] = multiplyMode(cardinals, endSlopes, 0).data;
    const adjugate = new Tensor([2, 2], Float64Array.of(d, -b, -c, a));
    const excess = multiplyMode(multiplyMode(u, endSlopes, mode), adjugate, mode);
    addModeProduct(-1 / (a * d - b * c), excess, cardinals, mode, u);
  }

  /** The matrix from the coefficients of u to those of du/dy. */
  slopes(): Tensor {
    const { size } = this;
    const matrix = zeroTensor([size, size]);
    for (let i = 0; i < size; i++) {
      for (let j = i + 1; j < size; j += 2) matrix.data[i * size + j] = Math.sqrt((2 * i + 1) * (2 * j + 1));
    }
    return matrix;
  }
}
