import { checkSize, limits, newDoubles } from '../../core/limits';
import { Tensor } from '../../tensor/tensor';

/** Collects real or complex numbers whose count is not known ahead. Throws `TOO_LARGE` at the limit on arrays. */
export class NumberList {
  length = 0;
  private data: Float64Array = new Float64Array(0);
  private imag: Float64Array | undefined;

  constructor(private readonly file: string) {}

  push(value: number): void {
    if (this.length === this.data.length) this.grow();
    this.data[this.length++] = value;
  }

  pushComplex(re: number, im: number): void {
    this.push(re);
    this.imag ??= newDoubles(this.data.length, this.file);
    this.imag[this.length - 1] = im;
  }

  private grow(): void {
    checkSize(this.length + 1, this.file);
    const capacity = Math.min(2 * this.length + 8, Math.floor(limits.maxBytes / 8));
    const enlarged = (plane: Float64Array): Float64Array => {
      const larger = newDoubles(capacity, this.file);
      larger.set(plane);
      return larger;
    };
    this.data = enlarged(this.data);
    this.imag &&= enlarged(this.imag);
  }

  toTensor(shape: readonly number[]): Tensor {
    return new Tensor(shape, this.data.slice(0, this.length), this.imag?.slice(0, this.length));
  }
}
