// Divided differences of the exponential and of the wave propagator, right however close their nodes are.
import { imagPart, realPart, type Scalar } from '../../core/complex';
import { EPSILON, factorial } from '../../core/floats';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import type { Nodes } from './kernel';

/** Nodes whose exponents are closer than this go by Taylor's series, since their quotient would cancel. */
const CLUSTER = 1;

/** The differences of exp(rate·z) on a growing set of real nodes. They are kept sorted, so that quotients span the widest gap. */
class ExponentialTable {
  re = 0;
  im = 0;
  #count = 0;
  readonly #size: number;
  readonly #nodes: Float64Array;
  readonly #valueRe: Float64Array;
  readonly #valueIm: Float64Array;
  readonly #sums: Float64Array;

  constructor(
    readonly rateRe: number,
    readonly rateIm: number,
    most: number,
  ) {
    this.#size = Math.hypot(rateRe, rateIm);
    [this.#nodes, this.#valueRe, this.#valueIm, this.#sums] = [0, 1, 2, 3].map(() => new Float64Array(most));
  }

  clear(): void {
    this.#count = 0;
  }

  /** Takes one more node, and leaves the difference on all of them in `re` and `im`. */
  add(z: number): void {
    let at = this.#count++;
    for (; at > 0 && this.#nodes[at - 1] > z; at--) {
      this.#nodes[at] = this.#nodes[at - 1];
      this.#valueRe[at] = this.#valueRe[at - 1];
      this.#valueIm[at] = this.#valueIm[at - 1];
    }
    const height = this.rateRe === 0 ? 1 : Math.exp(this.rateRe * z);
    this.#nodes[at] = z;
    this.#valueRe[at] = this.rateIm === 0 ? height : height * Math.cos(this.rateIm * z);
    this.#valueIm[at] = this.rateIm === 0 ? 0 : height * Math.sin(this.rateIm * z);
    this.#difference(0, this.#count - 1);
  }

  #difference(first: number, last: number): void {
    const gap = this.#nodes[last] - this.#nodes[first];
    if (!(gap * this.#size > CLUSTER)) {
      this.#series(first, last, gap * this.#size);
      return;
    }
    this.#difference(first, last - 1);
    const { re, im } = this;
    this.#difference(first + 1, last);
    this.re = (this.re - re) / gap;
    this.im = (this.im - im) / gap;
  }

  /** exp(rate·z₀)·Σₙ rateⁿ⁺ᵏ·hₙ/(n + k)!, where hₙ sums all products of n of the k offsets from z₀, with repeats. */
  #series(first: number, last: number, radius: number): void {
    const { rateRe, rateIm } = this;
    const order = last - first;
    const sums = this.#sums;
    let termRe = this.#valueRe[first];
    let termIm = this.#valueIm[first];
    for (let j = 1; j <= order; j++) {
      const next = (termRe * rateRe - termIm * rateIm) / j;
      termIm = (termRe * rateIm + termIm * rateRe) / j;
      termRe = next;
      sums[j] = 1;
    }
    let re = termRe;
    let im = termIm;
    for (let n = 1, bound = radius; bound > EPSILON / 4; bound *= radius / ++n) {
      // The modulus of the rate goes with the offsets, so that no power leaves the range of doubles.
      let sum = 0;
      for (let j = 1; j <= order; j++) {
        sum += this.#size * (this.#nodes[first + j] - this.#nodes[first]) * sums[j];
        sums[j] = sum;
      }
      const shrink = 1 / (this.#size * (n + order));
      const next = (termRe * rateRe - termIm * rateIm) * shrink;
      termIm = (termRe * rateIm + termIm * rateRe) * shrink;
      termRe = next;
      re += termRe * sum;
      im += termIm * sum;
    }
    this.re = re;
    this.im = im;
  }
}

/** f[z₁], f[z₁, z₂], … for f = exp(rate·z) and each of `modes` modes. Nodes may repeat. Complex unless the rate is a number. */
export function exponentialWeights(rate: Scalar, nodes: readonly Nodes[], modes: number): Tensor[] {
  const weights = nodes.map(() => zeroTensor([modes], typeof rate !== 'number'));
  const table = new ExponentialTable(realPart(rate), imagPart(rate), nodes.length);
  for (let i = 0; i < modes; i++) {
    table.clear();
    for (let k = 0; k < nodes.length; k++) {
      const z = nodes[k];
      table.add(typeof z === 'number' ? z : z[i]);
      const { data, imag } = weights[k];
      data[i] = table.re;
      if (imag) imag[i] = table.im;
    }
  }
  return weights;
}

/** Stumpff's function Σₙ (−x)ⁿ/(2n + k)!, for any real x: cos √x, sin √x/√x, (1 − cos √x)/x, … for k = 0, 1, 2, … */
export function stumpff(k: number, x: number): number {
  if (Math.abs(x) <= 1) {
    let sum = 1;
    for (let n = 9; n > 0; n--) sum = 1 - (x * sum) / ((2 * n + k) * (2 * n + k - 1));
    return sum / factorial(k);
  }
  if (k >= 2) return (1 / factorial(k - 2) - stumpff(k - 2, x)) / x;
  const root = Math.sqrt(Math.abs(x));
  if (k === 0) return x > 0 ? Math.cos(root) : Math.cosh(root);
  return (x > 0 ? Math.sin(root) : Math.sinh(root)) / root;
}

/**
 * f[l] and f[l, 0], the weights for the nodes [symbol, 0], where f(z) is cos(√z·dt) integrated over dt `integrals` times:
 * −√z·sin(√z·dt) for −1, the cosine for 0, sin(√z·dt)/√z for 1, and (1 − cos(√z·dt))/z for 2. The symbol may be negative.
 */
export function waveWeights(integrals: -1 | 0 | 1 | 2, dt: number, symbol: Float64Array): Tensor[] {
  const integrated = (k: number, z: number): number => dt ** k * stumpff(k, z * dt * dt);
  const values = symbol.map((z) => (integrals < 0 ? -z * integrated(1, z) : integrated(integrals, z)));
  const slopes = symbol.map((z) => -integrated(integrals + 2, z));
  return [values, slopes].map((data) => new Tensor([data.length], data));
}
