// The equation as y″ + B·y′ + A·y = F(t), for y = √density·u in weighted values. A and B are symmetric and never formed,
// after Brumm and Kieri, "A matrix-free Legendre spectral method for initial-boundary value problems". A product with A
// costs 2d products with a small matrix along one mode.
import { addMultiple } from '../../../krylov/vectors';
import { multiplyModes, writeModeProduct } from '../../../tensor/mode-product';
import type { Action } from '../../../tensor/operator';
import { countEntries } from '../../../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../../../tensor/tensor';
import { scaleModes } from '../../elliptic/grid';
import type { Expansion } from '../../series/expansion';
import type { Face, Medium } from './medium';

function multiply(y: Float64Array, a: Float64Array, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] = a[i] * x[i];
}

function addProduct(y: Float64Array, a: Float64Array, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += a[i] * x[i];
}

/** A face's place in an array: entry [slab, j, i] has index j along its axis. */
interface Layout {
  readonly trace: Float64Array;
  readonly slabs: number;
  readonly inner: number;
}

/** onFace ← the trace of x. */
function restrict({ trace, slabs, inner }: Layout, x: Float64Array, onFace: Float64Array): void {
  const n = trace.length;
  for (let slab = 0; slab < slabs; slab++) {
    for (let i = 0; i < inner; i++) {
      let sum = 0;
      for (let j = 0, at = slab * n * inner + i; j < n; j++, at += inner) sum += trace[j] * x[at];
      onFace[slab * inner + i] = sum;
    }
  }
}

/** y ← y + the transpose of `restrict`, of weights·onFace. */
function extend({ trace, slabs, inner }: Layout, weights: Float64Array, onFace: Float64Array, y: Float64Array): void {
  const n = trace.length;
  for (let slab = 0; slab < slabs; slab++) {
    for (let i = 0; i < inner; i++) {
      const value = weights[slab * inner + i] * onFace[slab * inner + i];
      for (let j = 0, at = slab * n * inner + i; j < n; j++, at += inner) y[at] += trace[j] * value;
    }
  }
}

/** The products with A and B, and the load F, on real tensors of the medium's shape. */
export class WaveOperator {
  readonly hasDamping: boolean;
  /** 1/√density. */
  readonly #lightness: Float64Array;
  readonly #hasReaction: boolean;
  readonly #layouts: readonly Layout[];
  readonly #slopes: readonly Tensor[];
  readonly #flux: Tensor;
  readonly #u: Tensor;
  readonly #onFace: Float64Array;

  constructor(readonly medium: Medium) {
    const { axes, shape, faces, density, reaction } = medium;
    this.hasDamping = faces.some(({ damping }) => damping);
    this.#lightness = density.map((value) => 1 / Math.sqrt(value));
    this.#hasReaction = reaction.some((value) => value !== 0);
    this.#layouts = faces.map(({ mode, side }) => ({
      trace: axes[mode].traces[side].data,
      slabs: countEntries(shape, 0, mode),
      inner: countEntries(shape, mode + 1),
    }));
    this.#slopes = axes.map(() => zeroTensor(shape));
    this.#flux = zeroTensor(shape);
    this.#u = zeroTensor(shape);
    this.#onFace = new Float64Array(density.length / Math.min(...shape));
  }

  /** y ← A·x. */
  readonly stiffness: Action = (x, y) => {
    const { axes, reaction } = this.medium;
    const u = this.#u;
    multiply(u.data, this.#lightness, x.data);
    for (let k = 0; k < axes.length; k++) writeModeProduct(1, u, axes[k].gradient, k, 0, this.#slopes[k]);
    this.#diverge(y);
    if (this.#hasReaction) addProduct(y.data, reaction, u.data);
    this.#addFaces('spring', y);
    multiply(y.data, this.#lightness, y.data);
  };

  /** y ← B·x. */
  readonly damping: Action = (x, y) => {
    multiply(this.#u.data, this.#lightness, x.data);
    y.data.fill(0);
    this.#addFaces('damping', y);
    multiply(y.data, this.#lightness, y.data);
  };

  /** y ← F, from the values of f at the nodes and those of g on each face, which are overwritten. Undefined stands for 0. */
  load(f: Tensor | undefined, sides: readonly (Tensor | undefined)[], y: Tensor): void {
    const { faces } = this.medium;
    const data = sides.map((g, i) => g && scaleModes(g, this.#rootsOn(faces[i])).data);
    if (faces.some(({ lift }, i) => lift !== 0 && data[i])) {
      for (const slope of this.#slopes) slope.data.fill(0);
      for (const [i, { mode, side, lift }] of faces.entries()) {
        const g = data[i];
        if (!g || lift === 0) continue;
        const inward = new Float64Array(g.length).fill(side === 0 ? lift : -lift);
        extend(this.#layouts[i], inward, g, this.#slopes[mode].data);
      }
      this.#diverge(y);
    } else y.data.fill(0);
    for (const [i, g] of data.entries()) if (g) extend(this.#layouts[i], faces[i].conductance, g, y.data);
    if (f) addMultiple(y, 1, scaleModes(f, this.#rootsOn()));
    multiply(y.data, this.#lightness, y.data);
  }

  /** The y of a function, from its values at the nodes, which are overwritten. */
  unknownsOf(values: Tensor): Tensor {
    const y = scaleModes(values, this.#rootsOn());
    for (let i = 0; i < y.data.length; i++) y.data[i] /= this.#lightness[i];
    return y;
  }

  /** The weighted values of the function that y stands for, in new memory. Their norm is its root mean square. */
  weightedValues(y: Tensor): Tensor {
    const u = copyTensor(y);
    multiply(u.data, this.#lightness, u.data);
    return u;
  }

  /** The function that y stands for. */
  expansionOf(y: Tensor): Expansion {
    const { axes } = this.medium;
    const analyses = axes.map(({ analysis }) => analysis);
    return { bases: axes.map(({ basis }) => basis), coefficients: multiplyModes(this.weightedValues(y), analyses) };
  }

  #rootsOn(face?: Face): Float64Array[] {
    return this.medium.axes.map(({ roots, length }, k) =>
      k === face?.mode ? Float64Array.of(1 / Math.sqrt(length)) : roots,
    );
  }

  /** y ← −∇·(diffusion·slopes), in weak form. */
  #diverge(y: Tensor): void {
    const { axes, diffusion, cross } = this.medium;
    for (let k = 0; k < axes.length; k++) {
      multiply(this.#flux.data, diffusion[k], this.#slopes[k].data);
      for (const { axes: pair, values } of cross) {
        if (pair.includes(k)) addProduct(this.#flux.data, values, this.#slopes[pair[0] + pair[1] - k].data);
      }
      writeModeProduct(1, this.#flux, axes[k].divergence, k, k === 0 ? 0 : 1, y);
    }
  }

  #addFaces(kind: 'spring' | 'damping', y: Tensor): void {
    for (const [i, { [kind]: weights }] of this.medium.faces.entries()) {
      if (!weights) continue;
      restrict(this.#layouts[i], this.#u.data, this.#onFace);
      extend(this.#layouts[i], weights, this.#onFace, y.data);
    }
  }
}
