import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkSize } from '../core/limits';
import { integer, isCallbackTail } from '../core/options';
import { gemm } from '../kernel/blas';
import { allocate, type Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { checkOverflow } from './entries';
import { densify, type Operand, readOperand, type TensorInput } from './input';
import { isComplex, multiplyMode } from './mode-product';
import { countEntries, sameShape } from './shape';
import { reshape, Tensor, zeroTensor } from './tensor';
import { loadRows, storeRows } from './transfer';

/** A·B for checked matrices. It goes tile by tile, so no operand has to fit in scratch memory. */
export function multiplyMatrices(a: Tensor, b: Tensor): Tensor {
  const [m, k] = a.shape;
  const n = b.shape[1];
  const c = zeroTensor([m, n], a.imag !== undefined || b.imag !== undefined);
  const side = tuning.productTile;
  const tileOf = (x: Tensor, top: number, rows: number, left: number, cols: number): Block => {
    const block = allocate(cols, rows, x.imag !== undefined).t;
    loadRows(x, top * x.shape[1] + left, x.shape[1], block);
    return block;
  };
  for (let top = 0; top < m && k > 0; top += side) {
    for (let left = 0; left < n; left += side) {
      withScratch(() => {
        const sum = allocate(Math.min(side, n - left), Math.min(side, m - top), c.imag !== undefined).t;
        for (let front = 0; front < k; front += side) {
          const depth = Math.min(side, k - front);
          withScratch(() =>
            gemm(
              1,
              tileOf(a, top, sum.rows, front, depth),
              tileOf(b, front, depth, left, sum.cols),
              front === 0 ? 0 : 1,
              sum,
            ),
          );
        }
        storeRows(sum, c, top * n + left, n);
      });
    }
  }
  return c;
}

/**
 * The Einstein product: sums over the last `count` modes of A and the first `count` of B. Costs one matrix product of
 * the reshaped data, or less for banded and sparse A with count 1. Throws `SHAPE` if those modes differ, `NOT_FINITE`
 * and `TOO_LARGE`.
 */
export function einsteinProduct(A: TensorInput, B: TensorInput, count: number): Tensor {
  const a = readOperand(A, 'A');
  const b = readOperand(B, 'B');
  const kept = a.shape.length - integer(count, 'count', 0);
  if (kept < 0 || !sameShape(a.shape.slice(kept), b.shape.slice(0, count))) {
    const shapes = `A is ${describeShape(a.shape)} and B is ${describeShape(b.shape)}`;
    throw new KronsolveError('SHAPE', `the last ${count} modes of A must match the first ${count} of B, but ${shapes}`);
  }
  const shape = [...a.shape.slice(0, kept), ...b.shape.slice(count)];
  checkSize(countEntries(shape), `the result (${describeShape(shape)})`);
  if (countEntries(shape) === 0) return zeroTensor(shape, isComplex(a) || isComplex(b));
  if (count === 1 && !(a instanceof Tensor)) return checkOverflow(multiplyMode(densify(b, 'B'), a, 0));
  const depth = countEntries(b.shape, 0, count);
  const matrix = multiplyMatrices(
    reshape(densify(a, 'A'), [countEntries(a.shape, 0, kept), depth]),
    reshape(densify(b, 'B'), [depth, countEntries(b.shape, count)]),
  );
  return checkOverflow(reshape(matrix, shape));
}

/** Where each entry of a tensor lands when mode k advances by `steps[k]`. */
function positions(shape: readonly number[], steps: readonly number[]): Float64Array {
  let found = new Float64Array(1);
  shape.forEach((size, k) => {
    const before = found;
    found = new Float64Array(before.length * size).map((_, p) => before[Math.floor(p / size)] + (p % size) * steps[k]);
  });
  return found;
}

/** The shapes of these factors, all raised to one order by leading modes of size 1. */
function alignedShapes(factors: readonly Operand[]): number[][] {
  const order = Math.max(...factors.map(({ shape }) => shape.length));
  return factors.map(({ shape }) => [...new Array<number>(order - shape.length).fill(1), ...shape]);
}

function kronShape(factors: readonly Operand[]): number[] {
  return alignedShapes(factors).reduce((outer, inner) => outer.map((size, k) => size * inner[k]));
}

function kronPair(a: Tensor, b: Tensor): Tensor {
  const [outer, inner] = alignedShapes([a, b]);
  const shape = kronShape([a, b]);
  const result = zeroTensor(shape, a.imag !== undefined || b.imag !== undefined, 'the Kronecker product');
  const steps = shape.map((_, k) => countEntries(shape, k + 1));
  const corners = positions(
    outer,
    steps.map((step, k) => step * inner[k]),
  );
  const within = positions(inner, steps);
  const add = (sign: number, x?: Float64Array, y?: Float64Array, target?: Float64Array): void => {
    if (!x || !y || !target) return;
    for (let p = 0; p < x.length; p++)
      for (let q = 0; q < y.length; q++) target[corners[p] + within[q]] += sign * x[p] * y[q];
  };
  add(1, a.data, b.data, result.data);
  add(-1, a.imag, b.imag, result.data);
  add(1, a.data, b.imag, result.imag);
  add(1, a.imag, b.data, result.imag);
  return checkOverflow(result);
}

/**
 * The Kronecker product A ⊗ B ⊗ …, whose block (i, j) is A[i,j]·B; likewise for other orders, the lower one gaining
 * leading modes of size 1. The result is dense. Costs O(its entries). Throws `NOT_FINITE` and `TOO_LARGE`.
 */
export function kron(A: TensorInput, B: TensorInput, ...more: TensorInput[]): Tensor;
export function kron(A: TensorInput, B: TensorInput): Tensor;
export function kron(A: TensorInput, B: TensorInput, ...more: unknown[]): Tensor {
  const nameOf = (i: number): string => ['A', 'B'][i] ?? `factor ${i + 1}`;
  const factors = [A, B, ...(isCallbackTail(more) ? [] : more)].map((given, i) => readOperand(given, nameOf(i)));
  const shape = kronShape(factors);
  if (countEntries(shape) === 0) return zeroTensor(shape, factors.some(isComplex), 'the Kronecker product');
  checkSize(countEntries(shape), `the Kronecker product (${describeShape(shape)})`, 'apply its factors by modeProduct');
  return factors.map((factor, i) => densify(factor, nameOf(i))).reduce(kronPair);
}
