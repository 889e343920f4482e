// Products of a matrix, and of its transpose, with random vectors: all that the compression sees of it.
import { checkSize } from '../../core/limits';
import { seededRandom } from '../../core/random';
import { type Tensor, zeroTensor } from '../../tensor/tensor';

/** A real square matrix, known by its products with tensors of `size` rows and at most `BATCH` columns. */
export interface BlackBox {
  readonly size: number;
  multiply(x: Tensor): Tensor;
  multiplyTransposed(x: Tensor): Tensor;
}

/** The most columns of one product. */
export const BATCH = 16;

/** A matrix as a list of its batches of columns. */
export type Batches = readonly Tensor[];

/** Ω, A·Ω and Aᵀ·Ω for a seeded Ω whose entries have variance 1. More columns can be drawn at any time. */
export class Samples {
  readonly tests: Tensor[] = [];
  readonly images: Tensor[] = [];
  readonly coimages: Tensor[] = [];
  readonly #random = seededRandom(1);

  constructor(readonly matrix: BlackBox) {}

  get count(): number {
    return BATCH * this.tests.length;
  }

  /** Draws until there are at least `count` columns. Throws `TOO_LARGE`. */
  extendTo(count: number): void {
    const { matrix } = this;
    checkSize(3 * matrix.size * count, 'sampling the matrix', 'use a smaller n');
    while (this.count < count) {
      const test = zeroTensor([matrix.size, BATCH]);
      for (let i = 0; i < test.data.length; i++) test.data[i] = Math.sqrt(3) * (2 * this.#random.uniform() - 1);
      this.tests.push(test);
      this.images.push(matrix.multiply(test));
      this.coimages.push(matrix.multiplyTransposed(test));
    }
  }

  /** About the greatest length of a row or a column. */
  norm(): number {
    this.extendTo(BATCH);
    let greatest = 0;
    for (const { data } of [this.images[0], this.coimages[0]]) {
      for (let start = 0; start < data.length; start += BATCH) {
        let squares = 0;
        for (let j = 0; j < BATCH; j++) squares += data[start + j] ** 2;
        greatest = Math.max(greatest, squares);
      }
    }
    return Math.sqrt(greatest / BATCH);
  }
}
