import type { Complex } from '../core/complex';
import { describeBytes, describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { newDoubles } from '../core/limits';
import { checkIndex, countEntries, countNestedArrays } from './shape';

/** Nested arrays, one level per mode. Entries are `{ re, im }` for complex data. */
export type NestedArray = number | Complex | NestedArray[];

/** Plain arrays live on the runtime's own heap, and exhausting that ends the process instead of throwing. */
const MAX_PLAIN_BYTES = 2 ** 29;
/** About what V8 takes for a small array or a `{ re, im }`. */
const BYTES_PER_OBJECT = 64;

function checkPlainSize(shape: readonly number[], numbers: number, objects: number): void {
  const bytes = 8 * numbers + BYTES_PER_OBJECT * objects;
  if (bytes <= MAX_PLAIN_BYTES) return;
  const need = `${describeShape(shape)} needs ${describeBytes(bytes)} as plain arrays`;
  throw new KronsolveError(
    'TOO_LARGE',
    `${need}, above their limit of ${describeBytes(MAX_PLAIN_BYTES)}; read data instead`,
  );
}

/** A loop, since `Array.from` is several times slower. */
function plainCopy(values: Float64Array, start: number = 0, count: number = values.length): number[] {
  const copy = new Array<number>(count);
  for (let i = 0; i < count; i++) copy[i] = values[start + i];
  return copy;
}

/** A dense real or complex tensor in row-major order. A matrix is a tensor of order 2. */
export class Tensor {
  readonly shape: readonly number[];
  /** The real parts. */
  readonly data: Float64Array;
  /** The imaginary parts; absent for real data. */
  declare readonly imag?: Float64Array;

  constructor(shape: readonly number[], data: Float64Array, imag?: Float64Array) {
    this.shape = shape;
    this.data = data;
    if (imag) this.imag = imag;
  }

  /** The real part of one entry. Throws `SHAPE` for an index outside the tensor. */
  get(index: readonly number[]): number {
    checkIndex(this.shape, index);
    return this.data[this.shape.reduce((position, size, k) => position * size + index[k], 0)];
  }

  /** The entries as nested arrays. Name the type you expect: `toArray<number[][]>()`. Throws `TOO_LARGE`. */
  toArray<T extends NestedArray = NestedArray[]>(): T {
    const { shape, data, imag } = this;
    checkPlainSize(shape, data.length, countNestedArrays(shape) + (imag?.length ?? 0));
    const build = (mode: number, position: number): NestedArray => {
      if (mode === shape.length) return imag ? { re: data[position], im: imag[position] } : data[position];
      const size = shape[mode];
      if (!imag && mode === shape.length - 1) return plainCopy(data, position * size, size);
      return Array.from({ length: size }, (_, i) => build(mode + 1, position * size + i));
    };
    return build(0, 0) as T;
  }

  /** What `JSON.stringify` writes: the fields as plain arrays, which every function accepts back. Throws `TOO_LARGE`. */
  toJSON(): { shape: number[]; data: number[]; imag?: number[] } {
    const { shape, data, imag } = this;
    checkPlainSize(shape, data.length + (imag?.length ?? 0), 0);
    return { shape: [...shape], data: plainCopy(data), ...(imag && { imag: plainCopy(imag) }) };
  }

  /** This tensor itself; every kind of tensor has the method. */
  toDense(): Tensor {
    return this;
  }
}

/** A tensor of zeros. Throws `TOO_LARGE` before allocating; `name` says what it is for. */
export function zeroTensor(shape: readonly number[], complex: boolean = false, name: string = 'the result'): Tensor {
  const count = countEntries(shape);
  const what = (): string => `${name} (${describeShape(shape)})`;
  if (count === 0 && !shape.every(Number.isSafeInteger)) {
    throw new KronsolveError('TOO_LARGE', `${what()} is empty, but has a mode too long to index`);
  }
  return new Tensor([...shape], newDoubles(count, what), complex ? newDoubles(count, what) : undefined);
}

/** A copy of x. Made complex it gains zeros; made real it loses its imaginary part. */
export function copyTensor(x: Tensor, complex: boolean = x.imag !== undefined): Tensor {
  const copy = zeroTensor(x.shape, complex);
  copy.data.set(x.data);
  if (x.imag) copy.imag?.set(x.imag);
  return copy;
}

/** The same memory under another shape. */
export function reshape(x: Tensor, shape: readonly number[]): Tensor {
  return new Tensor(shape, x.data, x.imag);
}

/** The real plane, and the imaginary one if there is one. */
export function planesOf(x: Tensor): Float64Array[] {
  return x.imag ? [x.data, x.imag] : [x.data];
}
