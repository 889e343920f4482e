import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { readDense, type TensorInput } from './input';
import { checkMode, countEntries, readShape, sameShape } from './shape';
import { planesOf, Tensor, zeroTensor } from './tensor';

/** Reads x as rows × cols × inner and returns it as cols × rows × inner, under the given shape. */
function exchangeLeadingModes(x: Tensor, rows: number, cols: number, inner: number, shape: readonly number[]): Tensor {
  const result = zeroTensor(shape, x.imag !== undefined);
  if (result.data.length === 0) return result;
  planesOf(result).forEach((target, plane) => {
    const source = planesOf(x)[plane];
    // By bands of rows, so that neither side strides through all of memory.
    for (let top = 0; top < rows; top += 32) {
      const bottom = Math.min(rows, top + 32);
      for (let j = 0; j < cols; j++) {
        for (let i = top; i < bottom; i++) {
          const from = (i * cols + j) * inner;
          const to = (j * rows + i) * inner;
          if (inner === 1) target[to] = source[from];
          else for (let p = 0; p < inner; p++) target[to + p] = source[from + p];
        }
      }
    }
  });
  return result;
}

/** The transpose of a matrix, not conjugated. */
export function transpose(a: Tensor): Tensor {
  const [rows, cols] = a.shape;
  return exchangeLeadingModes(a, rows, cols, 1, [cols, rows]);
}

/** The modes in reverse order, which turns column-major data into row-major. The result may share x's memory. */
export function reverseModes(x: Tensor): Tensor {
  const shape = [...x.shape].reverse();
  const sizes = x.data.length === 0 ? [] : x.shape.filter((size) => size > 1);
  let result = new Tensor(shape, x.data, x.imag);
  // Each pass moves the first mode behind the others that have yet to move.
  for (let k = 0; k < sizes.length - 1; k++) {
    result = exchangeLeadingModes(result, sizes[k], countEntries(sizes, k + 1), countEntries(sizes, 0, k), shape);
  }
  return result;
}

function unfoldedShape(shape: readonly number[], k: number): number[] {
  return [shape[k], countEntries(shape, 0, k) * countEntries(shape, k + 1)];
}

/**
 * The mode-k unfolding: mode k indexes the rows, and the other modes, in row-major order, the columns.
 * So unfold(X ×ₖ A, k) = A·unfold(X, k). Costs O(entries). Throws `SHAPE` if X has no mode k.
 */
export function unfold(X: TensorInput, k: number): Tensor {
  const x = readDense(X, 'X');
  const { shape } = x;
  checkMode(shape, k);
  return exchangeLeadingModes(
    x,
    countEntries(shape, 0, k),
    shape[k],
    countEntries(shape, k + 1),
    unfoldedShape(shape, k),
  );
}

/** The tensor of this shape whose mode-k unfolding is M. Costs O(entries). Throws `SHAPE` on a mismatch. */
export function fold(M: TensorInput, k: number, shape: readonly number[]): Tensor {
  const m = readDense(M, 'M');
  const sizes = readShape(shape, 'shape');
  checkMode(sizes, k);
  const expected = unfoldedShape(sizes, k);
  if (!sameShape(m.shape, expected)) {
    const found = describeShape(m.shape);
    throw new KronsolveError('SHAPE', `M must be ${describeShape(expected)} to fold along mode ${k}, but is ${found}`);
  }
  return exchangeLeadingModes(m, sizes[k], countEntries(sizes, 0, k), countEntries(sizes, k + 1), sizes);
}
