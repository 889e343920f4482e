import type { Complex } from '../core/complex';
import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { timesPowerOfTwo } from '../core/floats';
import { BandedMatrix } from './banded';
import { type Operand, readDense, readOperand, type TensorInput } from './input';
import { sameShape } from './shape';
import { SparseMatrix } from './sparse';
import { planesOf, type Tensor } from './tensor';

/** Σ xᵢyᵢ, summed by halves so that the rounding error grows with the logarithm of the length. */
function sumProducts(x: Float64Array, y: Float64Array, start: number = 0, end: number = x.length): number {
  if (end - start > 512) {
    const middle = start + 2 * Math.floor((end - start) / 4);
    return sumProducts(x, y, start, middle) + sumProducts(x, y, middle, end);
  }
  let even = 0;
  let odd = 0;
  let i = start;
  for (; i + 1 < end; i += 2) {
    even += x[i] * y[i];
    odd += x[i + 1] * y[i + 1];
  }
  return even + odd + (i < end ? x[i] * y[i] : 0);
}

function largestIn(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > largest) largest = size;
  }
  return largest;
}

function lengthOf(values: Float64Array): number {
  const squares = sumProducts(values, values);
  if (!(squares < 1e-280 || squares > 1e300)) return Math.sqrt(squares);
  const largest = largestIn(values);
  if (largest === 0 || largest === Number.POSITIVE_INFINITY) return largest;
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += (values[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

/** The Frobenius norm of checked data, free of overflow and underflow in the squares. */
export function frobeniusNorm(x: Operand): number {
  if (x instanceof BandedMatrix)
    return [...x.diagonals.values()].reduce((sum, band) => Math.hypot(sum, frobeniusNorm(band)), 0);
  const real = lengthOf(x instanceof SparseMatrix ? x.values : x.data);
  return x.imag ? Math.hypot(real, lengthOf(x.imag)) : real;
}

/** The largest magnitude of a real or imaginary part. */
export function largestEntry(x: Tensor): number {
  return Math.max(largestIn(x.data), x.imag ? largestIn(x.imag) : 0);
}

/** x ← 2ᵉ·x, in place. */
export function rescale(x: Tensor, exponent: number): Tensor {
  if (exponent === 0) return x;
  for (const plane of planesOf(x))
    for (let i = 0; i < plane.length; i++) plane[i] = timesPowerOfTwo(plane[i], exponent);
  return x;
}

function finite(value: number, name: string): number {
  if (Number.isFinite(value)) return value;
  throw new KronsolveError('NOT_FINITE', `${name} overflows double precision; scale the input`);
}

/** The Frobenius norm √Σ|xᵢ|², right at any scale. Costs O(stored entries). Throws `NOT_FINITE`. */
export function norm(X: TensorInput): number {
  return finite(frobeniusNorm(readOperand(X, 'X')), 'the norm');
}

/** Σ conj(xᵢ)·yᵢ for checked tensors of one shape. */
export function innerProduct(x: Tensor, y: Tensor): Complex {
  const sum = (a?: Float64Array, b?: Float64Array): number => (a && b ? sumProducts(a, b) : 0);
  return { re: sum(x.data, y.data) + sum(x.imag, y.imag), im: sum(x.data, y.imag) - sum(x.imag, y.data) };
}

/**
 * The inner product Σ conj(xᵢ)·yᵢ: a number, or `{ re, im }` if either tensor is complex (write `inner<Complex>`).
 * Costs O(entries). Throws `SHAPE` if the shapes differ, and `NOT_FINITE`.
 */
export function inner<T extends number | Complex = number>(X: TensorInput, Y: TensorInput): T {
  const x = readDense(X, 'X');
  const y = readDense(Y, 'Y');
  if (!sameShape(x.shape, y.shape)) {
    throw new KronsolveError('SHAPE', `X is ${describeShape(x.shape)}, but Y is ${describeShape(y.shape)}`);
  }
  const { re, im } = innerProduct(x, y);
  finite(Math.max(Math.abs(re), Math.abs(im)), 'the inner product');
  return (x.imag || y.imag ? { re, im } : re) as T;
}
