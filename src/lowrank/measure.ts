// Norms, sums, entries and the dense form of any format.
import { type Complex, scaled } from '../core/complex';
import { KronsolveError } from '../core/errors';
import { timesPowerOfTwo } from '../core/floats';
import { checkSize } from '../core/limits';
import { checkOverflow } from '../tensor/entries';
import { frobeniusNorm, rescale } from '../tensor/norms';
import { countEntries } from '../tensor/shape';
import { copyTensor, planesOf, reshape, Tensor, zeroTensor } from '../tensor/tensor';
import { selectIndex } from './algebra';
import { chainNorm } from './cores';
import { frameOf, halves, join } from './frames';
import { innerOf } from './inner';
import { linksOf } from './links';
import { describeModes, hasImag, mapModes, type Parts, ranksOf, shapeOf } from './parts';
import { exponentOf, type Scaled } from './scaling';
import { levelledTucker, multiplyAllModes, orthonormalized } from './tucker-core';

/** Up to this many terms, QR is cheap enough for the norm of any CP tensor. */
const FEW_TERMS = 32;

/** The base-2 logarithm of the norm of each term of a CP tensor. */
export function logTermNorms(factors: readonly Tensor[]): Float64Array {
  const rank = factors[0].shape[1];
  return factors.reduce((logs, factor) => {
    const { matrix, exponents } = frameOf(copyTensor(factor));
    const squares = new Float64Array(rank);
    for (const plane of planesOf(matrix)) for (let p = 0; p < plane.length; p++) squares[p % rank] += plane[p] ** 2;
    return logs.map((log, term) => log + exponents[term] + Math.log2(squares[term]) / 2);
  }, new Float64Array(rank));
}

/** The norm of a CP tensor from its inner product, which is R times cheaper than QR; undefined if terms cancel. */
function normWithoutCancellation(x: Parts): Scaled | undefined {
  const { value, exponent } = innerOf(x, x);
  const termSquares = logTermNorms(x.arrays).reduce((sum, log) => sum + 2 ** (2 * log - exponent), 0);
  if (!(4 * value.re > termSquares)) return undefined;
  const half = Math.floor(exponent / 2);
  return { value: Math.sqrt(value.re * 2 ** (exponent - 2 * half)), exponent: half };
}

/** The Frobenius norm. */
export function normOf(x: Parts): Scaled {
  if (shapeOf(x).includes(0)) return { value: 0, exponent: 0 };
  if (x.kind === 'tucker') {
    const { core, exponent } = orthonormalized(x);
    return { value: frobeniusNorm(core), exponent };
  }
  const hasManyTerms = x.kind === 'cp' && ranksOf(x)[0] > FEW_TERMS;
  return (hasManyTerms && normWithoutCancellation(x)) || chainNorm(linksOf(x));
}

/** The sum of all entries. */
export function sumOf(x: Parts): Scaled<Complex> {
  const ones = shapeOf(x).map((size) => new Tensor([size, 1], new Float64Array(size).fill(1)));
  return innerOf({ kind: 'cp', arrays: ones }, x);
}

/** The mean of the entries, of which there must be some. */
export function meanOf(x: Parts): Scaled<Complex> {
  return shapeOf(x).reduce(({ value, exponent }, size) => {
    const shift = exponentOf(Math.max(Math.abs(value.re), Math.abs(value.im)) || 1);
    return { value: scaled(scaled(value, 2 ** -shift), 1 / size), exponent: exponent + shift };
  }, sumOf(x));
}

/** value·2^exponent. Throws `NOT_FINITE` if that overflows; `advice` says what to do then. */
export function plainNumber({ value, exponent }: Scaled, name: string, advice: string = 'scale the input'): number {
  const plain = timesPowerOfTwo(value, Math.max(-2200, Math.min(2200, exponent)));
  if (Number.isFinite(plain)) return plain;
  const digits = Math.round(Math.log10(Math.abs(value)) + exponent * Math.log10(2));
  throw new KronsolveError('NOT_FINITE', `${name}, about 1e${digits}, overflows double precision; ${advice}`);
}

/** The same for a number that is `{ re, im }` if the data is complex. */
export function plainScalar({ value, exponent }: Scaled<Complex>, complex: boolean, name: string): number | Complex {
  const part = (x: number): number => plainNumber({ value: x, exponent }, name);
  return complex ? { re: part(value.re), im: part(value.im) } : part(value.re);
}

/** x·y, or NaN if that is near the ends of the range, where later factors could not bring it back. */
function guardedProduct(x: number, y: number): number {
  const product = x * y;
  const size = Math.abs(product);
  return size < 1e290 && (size > 1e-290 || x === 0 || y === 0) ? product : Number.NaN;
}

/** A row times the matrix whose rows start at `start` and lie `step` apart. */
function rowTimes(
  row: ArrayLike<number>,
  data: ArrayLike<number>,
  start: number,
  step: number,
  cols: number,
): number[] {
  const result = new Array<number>(cols).fill(0);
  for (let a = 0; a < row.length; a++) {
    for (let b = 0; b < cols; b++) result[b] += guardedProduct(row[a], data[start + a * step + b]);
  }
  return result;
}

/** An entry of a real tensor in plain arithmetic; NaN where that is not safe. */
export function quickEntry({ kind, arrays }: Parts, index: readonly number[]): number {
  if (kind === 'tt') {
    const step = (row: number[], { data, shape: [, size, cols] }: Tensor, k: number): number[] =>
      rowTimes(row, data, index[k] * cols, size * cols, cols);
    return arrays.reduce(step, [1])[0];
  }
  if (kind === 'tucker') {
    const step = (rest: ArrayLike<number>, { data, shape: [, rank] }: Tensor, k: number): number[] =>
      rowTimes(data.subarray(index[k] * rank, (index[k] + 1) * rank), rest, 0, rest.length / rank, rest.length / rank);
    return arrays.slice(1).reduce<ArrayLike<number>>(step, arrays[0].data)[0];
  }
  const rank = arrays[0].shape[1];
  let sum = 0;
  for (let term = 0; term < rank; term++) {
    sum += arrays.reduce((product, { data }, k) => guardedProduct(product, data[index[k] * rank + term]), 1);
  }
  return sum;
}

/** An entry, at any scale. */
export function entryOf(x: Parts, index: readonly number[]): Scaled<Complex> {
  return sumOf(mapModes(x, (array, axis, k) => selectIndex(array, axis, index[k])));
}

function expandTucker(x: Parts): Scaled<Tensor> {
  const { core, factors, exponent } = levelledTucker(x);
  const product = multiplyAllModes(core, factors);
  return { value: product.value, exponent: exponent + product.exponent };
}

/** The dense tensor. Throws `TOO_LARGE` before allocating. */
export function denseOf(x: Parts): Tensor {
  const shape = shapeOf(x);
  checkSize(countEntries(shape), `the dense tensor (${describeModes(shape)})`, 'use get or slice');
  if (shape.includes(0)) return zeroTensor(shape, hasImag(x.arrays));
  const { value, exponent } = x.kind === 'tucker' ? expandTucker(x) : join(...halves(linksOf(x)));
  return checkOverflow(rescale(reshape(value, shape), Math.max(-2200, Math.min(2200, exponent))), 'the dense tensor');
}
