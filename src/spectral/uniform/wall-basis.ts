// Sines or cosines that vanish, or are level, at the ends of an interval. They are orthonormal under the mean.
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import type { Interval } from '../axis';
import type { Basis } from '../basis';

/** What is zero at an end: the value or the slope. */
export type WallKind = 'dirichlet' | 'neumann';

/**
 * The first `size` ≥ 1 standing waves. Between two Dirichlet ends the nodes are the inner edges of `size` + 1 equal cells;
 * otherwise they are the centres of `size` cells.
 */
export class WallBasis implements Basis {
  readonly isPeriodic = false;
  readonly cells: number;
  /** The half waves in the first function. */
  readonly #first: number;

  constructor(
    readonly interval: Interval,
    readonly size: number,
    readonly walls: readonly [WallKind, WallKind],
  ) {
    this.#first = walls.filter((wall) => wall === 'dirichlet').length / 2;
    this.cells = this.#first === 1 ? size + 1 : size;
  }

  nodes(): Float64Array {
    const [a, b] = this.interval;
    const offset = this.#first === 1 ? 1 : 0.5;
    return new Float64Array(this.size).map((_, i) => a + (b - a) * ((i + offset) / this.cells));
  }

  analysis(): Tensor {
    const { size } = this;
    const waves = this.evaluation(this.nodes());
    const matrix = zeroTensor([size, size]);
    for (let k = 0; k < size; k++) {
      for (let i = 0; i < size; i++) matrix.data[k * size + i] = waves.data[i * size + k] / this.cells;
    }
    return matrix;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    const { size } = this;
    const [a, b] = this.interval;
    // A sine is the third derivative of a cosine.
    const quarters = (order + (this.walls[0] === 'dirichlet' ? 3 : 0)) % 4;
    const wave = quarters % 2 === 0 ? Math.cos : Math.sin;
    const sign = quarters === 1 || quarters === 2 ? -1 : 1;
    const gains = this.wavenumbers().map((w) => sign * (w === 0 ? 1 : Math.SQRT2) * w ** order);
    const matrix = zeroTensor([points.length, size], false, 'the basis at the points');
    points.forEach((x, i) => {
      for (let k = 0; k < size; k++) {
        const turns = (((k + this.#first) / 2) * (x - a)) / (b - a);
        matrix.data[i * size + k] = gains[k] * wave(2 * Math.PI * (turns - Math.round(turns)));
      }
    });
    return matrix;
  }

  means(): Float64Array {
    return new Float64Array(this.size).map((_, k) => {
      const angle = Math.PI * (k + this.#first);
      if (angle === 0) return 1;
      return (Math.SQRT2 * Math.round(this.walls[0] === 'dirichlet' ? 1 - Math.cos(angle) : Math.sin(angle))) / angle;
    });
  }

  /** The phase that each function gains per unit length. */
  wavenumbers(): Float64Array {
    const [a, b] = this.interval;
    return new Float64Array(this.size).map((_, k) => (Math.PI * (k + this.#first)) / (b - a));
  }
}
