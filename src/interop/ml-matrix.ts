import { Matrix } from 'ml-matrix';
import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { readDense, type TensorInput } from '../tensor/input';

/** A copy of a real matrix as an ml-matrix `Matrix`. A vector becomes a column. Throws `SHAPE` for other orders and complex data. */
export function toMlMatrix(X: TensorInput): Matrix {
  const { shape, data, imag } = readDense(X, 'X');
  if (shape.length !== 1 && shape.length !== 2) {
    throw new KronsolveError('SHAPE', `X must be a matrix or a vector, but is ${describeShape(shape)}`);
  }
  if (imag?.some((part) => part !== 0)) {
    throw new KronsolveError('SHAPE', 'X must be real for ml-matrix, but is complex; use toMathjs');
  }
  return Matrix.from1DArray(shape[0], shape[1] ?? 1, data);
}
