import type { Complex } from '../core/complex';
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { largestIn, moderatingExponent, SMALLEST_NORMAL, timesPowerOfTwo } from '../core/floats';
import { isCallbackTail } from '../core/options';
import { BandedMatrix } from './banded';
import { hasMethods } from './dense-input';
import { densify, type Operand, readOperand, type TensorInput } from './input';
import { isComplex } from './mode-product';
import { sameShape } from './shape';
import { SparseMatrix } from './sparse';
import { copyTensor, planesOf, type Tensor } from './tensor';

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

/** Multiplies a solution by 2ᵉ in place. Throws `NOT_FINITE` unless doubles hold the result without loss. */
export function restoreScale(x: Tensor, exponent: number): Tensor {
  const size = frobeniusNorm(x);
  const largest = exponent === 0 && size > 1e-280 ? size : timesPowerOfTwo(largestEntry(x), exponent);
  if (size < Infinity && largest < Infinity && largest >= SMALLEST_NORMAL) return rescale(x, exponent);
  const fault = largest < SMALLEST_NORMAL && size < Infinity ? 'underflows' : 'overflows';
  throw new KronsolveError('NOT_FINITE', `the solution ${fault} double precision; scale the right-hand side`);
}

function finite(value: number, name: string): number {
  if (Number.isFinite(value)) return value;
  throw new KronsolveError('NOT_FINITE', `${name} overflows double precision; scale the input`);
}

/** The Frobenius norm √Σ|xᵢ|², right at any scale. Costs O(stored entries). Throws `NOT_FINITE`. */
export function norm(X: TensorInput): number;
export function norm(X: TensorInput, ...surplus: unknown[]): number {
  // Elsewhere a second argument picks another norm, so ignoring it would give a wrong number.
  if (surplus[0] !== undefined && surplus[0] !== 'fro' && !isCallbackTail(surplus)) {
    throw new KronsolveError('OPTION', `norm is always the Frobenius norm; leave out ${describeValue(surplus[0])}`);
  }
  // A compressed format knows its norm, and its dense form may not fit in memory.
  if (hasMethods(X, 'toDense', 'norm')) return finite((X as unknown as { norm(): number }).norm(), 'the norm');
  return finite(frobeniusNorm(readOperand(X, 'X')), 'the norm');
}

/** Σ conj(xᵢ)·yᵢ for checked tensors of one shape. */
export function innerProduct(x: Tensor, y: Tensor): Complex {
  const sum = (a?: Float64Array, b?: Float64Array): number => (a && b ? sumProducts(a, b) : 0);
  return { re: sum(x.data, y.data) + sum(x.imag, y.imag), im: sum(x.data, y.imag) - sum(x.imag, y.data) };
}

/** `innerProduct`, also where a term or a partial sum overflows and the total does not. */
function scaledInnerProduct(x: Tensor, y: Tensor): Complex {
  const plain = innerProduct(x, y);
  if (Number.isFinite(plain.re) && Number.isFinite(plain.im)) return plain;
  const [xShift, yShift] = [x, y].map((z) => moderatingExponent(largestEntry(z)));
  const { re, im } = innerProduct(rescale(copyTensor(x), xShift), rescale(copyTensor(y), yShift));
  return { re: timesPowerOfTwo(re, -xShift - yShift), im: timesPowerOfTwo(im, -xShift - yShift) };
}

/**
 * The inner product Σ conj(xᵢ)·yᵢ: a number, or `{ re, im }` if either tensor is complex (write `inner<Complex>`).
 * Costs O(entries). Throws `SHAPE` if the shapes differ, and `NOT_FINITE`.
 */
export function inner<T extends number | Complex = number>(X: TensorInput, Y: TensorInput): T {
  const x = readOperand(X, 'X');
  const y = readOperand(Y, 'Y');
  if (!sameShape(x.shape, y.shape)) {
    throw new KronsolveError('SHAPE', `X is ${describeShape(x.shape)}, but Y is ${describeShape(y.shape)}`);
  }
  const { re, im } = scaledInnerProduct(densify(x, 'X'), densify(y, 'Y'));
  finite(Math.max(Math.abs(re), Math.abs(im)), 'the inner product');
  return (isComplex(x) || isComplex(y) ? { re, im } : re) as T;
}

/** The root mean square of the entries. */
export const rootMeanSquare = (x: Tensor): number => frobeniusNorm(x) / Math.sqrt(x.data.length);
