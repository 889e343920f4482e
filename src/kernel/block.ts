import { type Complex, imagPart, realPart, type Scalar } from '../core/complex';
import { kernel, reserve } from './scratch';

/** The `im` of a real block. */
const NO_PLANE = -1;

/**
 * A view of a real or complex matrix in scratch memory. Entry (i, j) is at `re + i·rowStride + j·colStride`,
 * and its imaginary part equally far from `im`. Slices, transposes and conjugates are views of the same memory.
 */
export class Block {
  constructor(
    readonly re: number,
    readonly im: number,
    readonly rows: number,
    readonly cols: number,
    readonly rowStride: number,
    readonly colStride: number,
    /** −1 in a conjugated view. */
    readonly imSign: number,
  ) {}

  get isComplex(): boolean {
    return this.im !== NO_PLANE;
  }

  /** The transpose. */
  get t(): Block {
    return new Block(this.re, this.im, this.cols, this.rows, this.colStride, this.rowStride, this.imSign);
  }

  /** The conjugate transpose. */
  get h(): Block {
    return new Block(this.re, this.im, this.cols, this.rows, this.colStride, this.rowStride, -this.imSign);
  }

  /** The entrywise conjugate. */
  get conj(): Block {
    return new Block(this.re, this.im, this.rows, this.cols, this.rowStride, this.colStride, -this.imSign);
  }

  /** The real part. */
  get real(): Block {
    return new Block(this.re, NO_PLANE, this.rows, this.cols, this.rowStride, this.colStride, 1);
  }

  /** The stored imaginary part of a complex block, whatever `imSign`. */
  get imag(): Block {
    return new Block(this.im, NO_PLANE, this.rows, this.cols, this.rowStride, this.colStride, 1);
  }

  /** The rows in reverse order. */
  get upsideDown(): Block {
    const last = this.row(this.rows - 1);
    return new Block(last.re, last.im, this.rows, this.cols, -this.rowStride, this.colStride, this.imSign);
  }

  /** The main diagonal, as a column. */
  get diagonal(): Block {
    const length = Math.min(this.rows, this.cols);
    return new Block(this.re, this.im, length, 1, this.rowStride + this.colStride, 0, this.imSign);
  }

  /** Rows `top` to `bottom` and columns `left` to `right`, ends excluded. */
  sub(top: number, bottom: number, left: number, right: number): Block {
    const shift = top * this.rowStride + left * this.colStride;
    const im = this.im === NO_PLANE ? NO_PLANE : this.im + shift;
    return new Block(this.re + shift, im, bottom - top, right - left, this.rowStride, this.colStride, this.imSign);
  }

  rowRange(top: number, bottom: number = this.rows): Block {
    return this.sub(top, bottom, 0, this.cols);
  }

  colRange(left: number, right: number = this.cols): Block {
    return this.sub(0, this.rows, left, right);
  }

  /** The diagonal block from `start` to `end`. */
  square(start: number, end: number = this.rows): Block {
    return this.sub(start, end, start, end);
  }

  row(i: number): Block {
    return this.sub(i, i + 1, 0, this.cols);
  }

  col(j: number): Block {
    return this.sub(0, this.rows, j, j + 1);
  }

  /** Where the real part of entry (i, j) is. */
  index(i: number, j: number): number {
    return this.re + i * this.rowStride + j * this.colStride;
  }

  /** The real part of entry (i, j). */
  at(i: number, j: number): number {
    return kernel.heap[this.index(i, j)];
  }

  /** Entry (i, j). */
  entry(i: number, j: number): Complex {
    const at = this.index(i, j);
    return { re: kernel.heap[at], im: this.im === NO_PLANE ? 0 : this.imSign * kernel.heap[at - this.re + this.im] };
  }

  set(i: number, j: number, value: Scalar): void {
    const at = this.index(i, j);
    kernel.heap[at] = realPart(value);
    if (this.im !== NO_PLANE) kernel.heap[at - this.re + this.im] = this.imSign * imagPart(value);
  }
}

/** An uninitialized block whose columns lie `stride` apart. It lives until the enclosing `withScratch` ends. */
function allocateStrided(rows: number, cols: number, complex: boolean, stride: number): Block {
  const re = reserve(stride * cols);
  return new Block(re, complex ? reserve(stride * cols) : NO_PLANE, rows, cols, 1, stride, 1);
}

/** An uninitialized block with contiguous columns. It lives until the enclosing `withScratch` ends. */
export function allocate(rows: number, cols: number, complex: boolean = false): Block {
  // Columns a multiple of 256 bytes apart would send a row's entries to the same few cache sets.
  const even = rows + (rows & 1);
  return allocateStrided(rows, cols, complex, even > 0 && even % 32 === 0 ? even + 4 : even);
}

/** An uninitialized block laid out as a tensor is: by rows, with no gaps. */
export function allocateRowMajor(rows: number, cols: number, complex: boolean = false): Block {
  return allocateStrided(cols, rows, complex, cols).t;
}
