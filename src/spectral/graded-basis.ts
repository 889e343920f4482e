// Polynomials in a root of time, s = (t/T)^(1/root). Powers of t and thin layers at t = 0 are mild functions of s.
import { scaleMode } from '../tensor/arithmetic';
import { type Tensor, zeroTensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import type { Interval } from './axis';
import type { Basis } from './basis';
import { type JacobiWeight, jacobiMatrix, jacobiRule } from './jacobi';
import type { Rule } from './quadrature';

/** The variable s, with t counted from `start`, and the weight s^bias·ds of means. With bias = root − 1 they are plain means over time. */
export interface Grading {
  readonly start: number;
  readonly duration: number;
  readonly root: number;
  readonly bias: number;
}

/** The weight under which polynomials are orthonormal if, times (t/T)^power, they are so under the grading's own. */
export const weightOf = ({ root, bias }: Grading, power: number): JacobiWeight => ({
  lower: bias + 2 * root * power,
  upper: 0,
});

/** The factor that gives (t/T)^power a mean square of 1. */
export const unitOf = (grading: Grading, power: number): number =>
  Math.sqrt((weightOf(grading, power).lower + 1) / (grading.bias + 1));

/** The cᵣ for which the derivative of this order of t^power·p(s) is t^(power − order)·Σ cᵣ·sʳ·p⁽ʳ⁾(s). */
function chainRule(order: number, power: number, root: number): number[] {
  let factors = [1];
  for (let k = 0; k < order; k++) {
    const before = factors;
    factors = [...before, 0].map((c, r) => (power - k + r / root) * c + (before[r - 1] ?? 0) / root);
  }
  return factors;
}

/** Entry [i, k] is the k-th orthonormal function (t/T)^power·pₖ(s) at tᵢ after the start, differentiated `order` times by t. */
export function gradedMatrix(
  times: Float64Array,
  size: number,
  grading: Grading,
  power: number,
  order: number = 0,
): Tensor {
  const { duration, root } = grading;
  const shares = times.map((t) => t / duration);
  const roots = shares.map((share) => share ** (1 / root));
  const matrix = zeroTensor([times.length, size], false, 'the basis at the points');
  const unit = unitOf(grading, power) / duration ** order;
  for (const [r, factor] of chainRule(order, power, root).entries()) {
    const { data } = jacobiMatrix(roots, size, weightOf(grading, power), r);
    for (let i = 0; i < times.length; i++) {
      const outer = unit * factor * shares[i] ** (power - order + r / root);
      for (let at = i * size; at < (i + 1) * size; at++) matrix.data[at] += outer * data[at];
    }
  }
  return matrix;
}

/** The polynomials in s of degree below `size`, interpolated at the nodes of their Gauss rule, which avoid t = 0. */
export class GradedBasis implements Basis {
  readonly isPeriodic = false;
  readonly interval: Interval;
  readonly #rule: Rule;
  #analysis: Tensor | undefined;

  constructor(
    readonly grading: Grading,
    readonly size: number,
  ) {
    this.interval = [grading.start, grading.start + grading.duration];
    this.#rule = jacobiRule(size, weightOf(grading, 0));
  }

  /** The nodes as times since the start, which no rounding merges. */
  elapsed(): Float64Array {
    return this.#rule.nodes.map((s) => this.grading.duration * s ** this.grading.root);
  }

  nodes(): Float64Array {
    return this.elapsed().map((t) => this.grading.start + t);
  }

  analysis(): Tensor {
    const { nodes, weights } = this.#rule;
    this.#analysis ??= scaleMode(transpose(jacobiMatrix(nodes, this.size, weightOf(this.grading, 0))), weights, 1);
    return this.#analysis;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    return gradedMatrix(
      points.map((t) => t - this.grading.start),
      this.size,
      this.grading,
      0,
      order,
    );
  }

  means(): Float64Array {
    return gradedMeans(this.size, this.grading, 0);
  }
}

/** The plain means over time of the functions of `gradedMatrix`. */
export function gradedMeans(size: number, grading: Grading, power: number): Float64Array {
  const { nodes, weights } = jacobiRule(Math.ceil(size / 2), { lower: grading.root * (power + 1) - 1, upper: 0 });
  const { data } = jacobiMatrix(nodes, size, weightOf(grading, power));
  const unit = unitOf(grading, power) / (power + 1);
  return new Float64Array(size).map((_, k) => unit * weights.reduce((sum, w, i) => sum + w * data[i * size + k], 0));
}
