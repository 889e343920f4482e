// The real Fourier series 1, √2·cos θ, √2·sin θ, √2·cos 2θ, … on a periodic interval. It is orthonormal under the mean.
import { type Tensor, zeroTensor } from '../tensor/tensor';
import type { Interval } from './axis';
import { type Basis, orthonormalMeans } from './basis';

/** The number of periods that function k has in the interval. */
export const frequencyOf = (k: number): number => Math.ceil(k / 2);

/** Function k, or its derivative by the phase, at a phase counted in whole turns. */
function wave(k: number, turns: number, order: number = 0): number {
  if (k === 0) return order === 0 ? 1 : 0;
  const angle = 2 * Math.PI * (turns - Math.round(turns));
  // A sine is the third derivative of a cosine.
  const quarters = (order + (k % 2 === 0 ? 3 : 0)) % 4;
  const value = quarters % 2 === 0 ? Math.cos(angle) : Math.sin(angle);
  return Math.SQRT2 * (quarters === 1 || quarters === 2 ? -value : value);
}

/** The first `size` ≥ 1 functions of the series, interpolated at the lower ends of `size` equal cells. */
export class FourierBasis implements Basis {
  readonly isPeriodic = true;
  #analysis: Tensor | undefined;

  constructor(
    readonly interval: Interval,
    readonly size: number,
  ) {}

  nodes(): Float64Array {
    const [a, b] = this.interval;
    return new Float64Array(this.size).map((_, i) => a + (b - a) * (i / this.size));
  }

  analysis(): Tensor {
    if (this.#analysis) return this.#analysis;
    const { size } = this;
    this.#analysis = zeroTensor([size, size]);
    for (let k = 0; k < size; k++) {
      // The nodes see only the crests of a cosine of the highest frequency, and so twice its mean square.
      const weight = (2 * frequencyOf(k) === size ? 0.5 : 1) / size;
      for (let i = 0; i < size; i++) {
        this.#analysis.data[k * size + i] = weight * wave(k, ((frequencyOf(k) * i) % size) / size);
      }
    }
    return this.#analysis;
  }

  evaluation(points: Float64Array, order: number = 0): Tensor {
    const { size } = this;
    const [a, b] = this.interval;
    const gains = this.wavenumbers().map((wavenumber) => wavenumber ** order);
    const matrix = zeroTensor([points.length, size], false, 'the basis at the points');
    points.forEach((x, i) => {
      const share = (x - a) / (b - a);
      for (let k = 0; k < size; k++) matrix.data[i * size + k] = gains[k] * wave(k, frequencyOf(k) * share, order);
    });
    return matrix;
  }

  means(): Float64Array {
    return orthonormalMeans(this.size);
  }

  /** The phase that each function gains per unit length. */
  wavenumbers(): Float64Array {
    const [a, b] = this.interval;
    return new Float64Array(this.size).map((_, k) => (2 * Math.PI * frequencyOf(k)) / (b - a));
  }
}
