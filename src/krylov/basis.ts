import { checkSize } from '../core/limits';
import { planesOf, type Tensor } from '../tensor/tensor';

/** The latest tensors of a sequence. Memory is allocated as they come, and reused when they go. */
export class Basis {
  /** Oldest first. */
  readonly vectors: Tensor[] = [];
  private readonly spare: Tensor[] = [];

  /** `advice` says what to do if the tensors together exceed `maxBytes`. */
  constructor(
    private readonly allocate: () => Tensor,
    private readonly capacity: number,
    private readonly advice: string,
  ) {}

  reset(): void {
    for (const vector of this.vectors.splice(0)) this.spare.push(vector);
  }

  /** Appends a tensor for the caller to fill. At capacity it is the oldest one, still unchanged. Throws `TOO_LARGE`. */
  next(): Tensor {
    const { vectors } = this;
    const vector = (vectors.length >= this.capacity ? vectors.shift() : this.spare.pop()) ?? this.grow();
    vectors.push(vector);
    return vector;
  }

  private grow(): Tensor {
    const [first] = this.vectors;
    const count = this.vectors.length + 1;
    if (first)
      checkSize(count * planesOf(first).length * first.data.length, `a basis of ${count} tensors`, this.advice);
    return this.allocate();
  }
}
