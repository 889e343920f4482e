// Sums, entrywise products, mode products and slices within one format. Each gives new arrays.
import { imagPart, realPart, type Scalar } from '../core/complex';
import { timesPowerOfTwo } from '../core/floats';
import { checkSize } from '../core/limits';
import { scaledCopy } from '../tensor/arithmetic';
import { checkOverflow } from '../tensor/entries';
import type { Operand } from '../tensor/input';
import { multiplyMode } from '../tensor/mode-product';
import { frobeniusNorm, rescale } from '../tensor/norms';
import { kron } from '../tensor/products';
import { countEntries } from '../tensor/shape';
import { copyTensor, planesOf, reshape, Tensor, zeroTensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import { tamed } from './levelling';
import { describeModes, hasImag, type Parts, placeOf } from './parts';
import { canHold, exponentOf, spread } from './scaling';

/** alpha·x. */
export function scaleParts(x: Parts, alpha: Scalar): Tensor[] {
  const [re, im] = [realPart(alpha), imagPart(alpha)];
  const size = exponentOf(Math.max(Math.abs(re), Math.abs(im)) || 1);
  const [unitRe, unitIm] = [re, im].map((part) => Float64Array.of(timesPowerOfTwo(part, -size)));
  const { value: arrays, exponent } = canHold(x.arrays, size)
    ? { value: x.arrays.map((array) => copyTensor(array)), exponent: 0 }
    : tamed(x);
  arrays[0] =
    typeof alpha === 'number' ? scaledCopy(unitRe[0], arrays[0]) : kron(new Tensor([1], unitRe, unitIm), arrays[0]);
  return spread(arrays, exponent + size);
}

/** target ← target + x, on the block whose first index is `corner`. */
export function addAt(x: Tensor, corner: readonly number[], target: Tensor): void {
  const last = x.shape.length - 1;
  planesOf(x).forEach((source, plane) => {
    const sums = planesOf(target)[plane];
    const visit = (mode: number, from: number, to: number): void => {
      const size = x.shape[mode];
      const [origin, start] = [from * size, to * target.shape[mode] + corner[mode]];
      if (mode === last) for (let i = 0; i < size; i++) sums[start + i] += source[origin + i];
      else for (let i = 0; i < size; i++) visit(mode + 1, origin + i, start + i);
    };
    visit(0, 0, 0);
  });
}

/** a and b as the blocks of a diagonal, but for the modes that they share. */
function directSum(a: Tensor, b: Tensor, isShared: (mode: number) => boolean): Tensor {
  const corner = a.shape.map((size, mode) => (isShared(mode) ? 0 : size));
  const shape = b.shape.map((size, mode) => corner[mode] + size);
  checkSize(countEntries(shape), `an array of the sum (${describeModes(shape)})`, 'round the terms, or use toTT');
  const sum = zeroTensor(shape, hasImag([a, b]));
  addAt(a, new Array<number>(shape.length).fill(0), sum);
  addAt(b, corner, sum);
  return checkOverflow(sum);
}

/** x + beta·y. */
export function addParts(x: Parts, y: Parts, beta: Scalar): Tensor[] {
  const last = x.arrays.length - 1;
  const isShared = (j: number, mode: number): boolean => {
    if (x.kind === 'tt') return mode === 1 || j === (mode === 0 ? 0 : last);
    return mode === 0 && (x.kind === 'cp' || j > 0);
  };
  const others = beta === 1 ? y.arrays : scaleParts(y, beta);
  return x.arrays.map((array, j) => directSum(array, others[j], (mode) => isShared(j, mode)));
}

/** For two cores, the core whose matrices are the Kronecker products of theirs. */
function kronSlices(a: Tensor, b: Tensor): Tensor {
  const [[aLeft, size, aRight], [bLeft, , bRight]] = [a.shape, b.shape];
  const result = zeroTensor([aLeft * bLeft, size, aRight * bRight], hasImag([a, b]), 'an array of the product');
  const add = (sign: number, x?: Float64Array, y?: Float64Array, target?: Float64Array): void => {
    if (!x || !y || !target) return;
    for (let row = 0, to = 0; row < aLeft * bLeft; row++) {
      for (let i = 0; i < size; i++) {
        const [xAt, yAt] = [(Math.floor(row / bLeft) * size + i) * aRight, ((row % bLeft) * size + i) * bRight];
        for (let p = 0; p < aRight; p++)
          for (let q = 0; q < bRight; q++) target[to++] += sign * x[xAt + p] * y[yAt + q];
      }
    }
  };
  add(1, a.data, b.data, result.data);
  add(-1, a.imag, b.imag, result.data);
  add(1, a.data, b.imag, result.imag);
  add(1, a.imag, b.data, result.imag);
  return result;
}

/** For two matrices, the one whose rows are the Kronecker products of theirs. */
function kronRows(a: Tensor, b: Tensor): Tensor {
  const product = kronSlices(reshape(a, [1, ...a.shape]), reshape(b, [1, ...b.shape]));
  return reshape(product, product.shape.slice(1));
}

/** The entrywise product of two dense tensors of one shape. */
export function multiplyEntries(a: Tensor, b: Tensor): Tensor {
  const column = [a.data.length, 1];
  return reshape(kronRows(reshape(a, column), reshape(b, column)), a.shape);
}

/** The entrywise product. The ranks multiply. */
export function multiplyParts(x: Parts, y: Parts): Tensor[] {
  const [a, b] = [tamed(x), tamed(y)];
  const products = a.value.map((array, j) => {
    if (x.kind === 'tt') return kronSlices(array, b.value[j]);
    return x.kind === 'tucker' && j === 0 ? kron(array, b.value[j]) : kronRows(array, b.value[j]);
  });
  return spread(products, a.exponent + b.exponent);
}

/** x ×ₖ a. */
export function multiplyPartsMode(x: Parts, a: Operand, k: number): Tensor[] {
  const { value: arrays, exponent } = tamed(x);
  const { at, axis } = placeOf(x.kind, k);
  // An extreme matrix is met half way, which keeps both the array and the product in range.
  const size = exponentOf(Math.min(frobeniusNorm(a), Number.MAX_VALUE));
  const shift = Number.isFinite(size) && Math.abs(size) > 400 ? Math.round(size / 2) : 0;
  arrays[at] = multiplyMode(rescale(arrays[at], -shift), a, axis);
  return spread(arrays, exponent + shift, at);
}

/** Index i of one mode of an array. The mode stays, with size 1. */
export function selectIndex(x: Tensor, axis: number, i: number): Tensor {
  const shape = x.shape.map((size, mode) => (mode === axis ? 1 : size));
  const result = zeroTensor(shape, x.imag !== undefined);
  const run = countEntries(shape, axis + 1);
  planesOf(result).forEach((target, plane) => {
    const source = planesOf(x)[plane];
    for (let to = 0, from = i * run; to < target.length; to += run, from += x.shape[axis] * run) {
      target.set(source.subarray(from, from + run), to);
    }
  });
  return result;
}

/** The tensor of one mode fewer that index i of mode k selects. */
export function sliceParts({ kind, arrays: given }: Parts, k: number, i: number): Tensor[] {
  const { at, axis } = placeOf(kind, k);
  const selected = given.map((array, j) => (j === at ? selectIndex(array, axis, i) : array));
  const { value: arrays, exponent } = tamed({ kind, arrays: selected });
  const [slice] = arrays.splice(at, 1);
  const host = kind === 'tt' && k > 0 ? k - 1 : 0;
  const into = arrays[host];
  if (kind === 'tucker') {
    const ranks = into.shape.filter((_, mode) => mode !== k);
    arrays[host] = reshape(multiplyMode(into, slice, k), ranks);
  } else if (kind === 'cp') {
    arrays[host] = transpose(kronRows(transpose(into), transpose(slice)));
  } else {
    const matrix = reshape(slice, [slice.shape[0], slice.shape[2]]);
    arrays[host] = k === 0 ? multiplyMode(into, matrix, 0) : multiplyMode(into, transpose(matrix), 2);
  }
  return spread(arrays, exponent, host);
}
