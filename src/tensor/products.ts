import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { integer } from '../core/options';
import { gemm } from '../kernel/blas';
import { allocate, type Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { checkOverflow } from './entries';
import { readDense, type TensorInput } from './input';
import { countEntries, sameShape } from './shape';
import { reshape, type Tensor, zeroTensor } from './tensor';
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
 * the reshaped data. Throws `SHAPE` if those modes differ, `NOT_FINITE` and `TOO_LARGE`.
 */
export function einsteinProduct(A: TensorInput, B: TensorInput, count: number): Tensor {
  const a = readDense(A, 'A');
  const b = readDense(B, 'B');
  const kept = a.shape.length - integer(count, 'count', 0);
  if (kept < 0 || !sameShape(a.shape.slice(kept), b.shape.slice(0, count))) {
    const shapes = `A is ${describeShape(a.shape)} and B is ${describeShape(b.shape)}`;
    throw new KronsolveError('SHAPE', `the last ${count} modes of A must match the first ${count} of B, but ${shapes}`);
  }
  const depth = countEntries(b.shape, 0, count);
  const matrix = multiplyMatrices(
    reshape(a, [countEntries(a.shape, 0, kept), depth]),
    reshape(b, [depth, countEntries(b.shape, count)]),
  );
  return checkOverflow(reshape(matrix, [...a.shape.slice(0, kept), ...b.shape.slice(count)]));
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

/**
 * The Kronecker product A ⊗ B, whose block (i, j) is A[i,j]·B; likewise for other orders, the lower one gaining leading
 * modes of size 1. Costs O(entries of the result). Throws `NOT_FINITE` and `TOO_LARGE`.
 */
export function kron(A: TensorInput, B: TensorInput): Tensor {
  const a = readDense(A, 'A');
  const b = readDense(B, 'B');
  const order = Math.max(a.shape.length, b.shape.length);
  const [outer, inner] = [a, b].map(({ shape }) => [...new Array<number>(order - shape.length).fill(1), ...shape]);
  const shape = outer.map((size, k) => size * inner[k]);
  const result = zeroTensor(shape, a.imag !== undefined || b.imag !== undefined, 'the Kronecker product');
  if (result.data.length === 0) return result;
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
