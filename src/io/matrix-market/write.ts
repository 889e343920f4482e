import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { BandedMatrix } from '../../tensor/banded';
import type { Operand } from '../../tensor/input';
import type { SparseMatrix } from '../../tensor/sparse';
import { Tensor } from '../../tensor/tensor';
import { formatNumber, TextWriter } from '../text';
import { denseSymmetry, sparseSymmetry } from './symmetry';

function begin(format: string, complex: boolean, symmetry: string, sizes: readonly number[]): TextWriter {
  const text = new TextWriter();
  text.writeLine(`%%MatrixMarket matrix ${format} ${complex ? 'complex' : 'real'} ${symmetry}`);
  text.writeLine(sizes.join(' '));
  return text;
}

function formatValue(real: Float64Array, imag: Float64Array | undefined, p: number): string {
  return imag ? `${formatNumber(real[p])} ${formatNumber(imag[p])}` : formatNumber(real[p]);
}

function writeArray(matrix: Tensor): Uint8Array {
  const { shape, data, imag } = matrix;
  if (shape.length !== 1 && shape.length !== 2) {
    const advice = shape.length > 2 ? '; write unfold(value, 0)' : '';
    throw new KronsolveError('SHAPE', `Matrix Market holds a matrix, but value is ${describeShape(shape)}${advice}`);
  }
  const [rows, cols = 1] = shape;
  const symmetry = denseSymmetry(matrix);
  const diagonalGap = symmetry === 'skew-symmetric' ? 1 : 0;
  const text = begin('array', imag !== undefined, symmetry, [rows, cols]);
  for (let j = 0; j < cols && rows > 0; j++) {
    const top = symmetry === 'general' ? 0 : j + diagonalGap;
    for (let i = top; i < rows; i++) text.writeLine(formatValue(data, imag, i * cols + j));
  }
  return text.finish();
}

function writeCoordinates(matrix: SparseMatrix): Uint8Array {
  const { shape, rowStart, columns, values, imag } = matrix;
  const symmetry = sparseSymmetry(matrix);
  const isWritten = (i: number, p: number): boolean =>
    p < rowStart[i + 1] && (symmetry === 'general' || columns[p] <= i);
  let count = 0;
  for (let i = 0; i < shape[0]; i++) for (let p = rowStart[i]; isWritten(i, p); p++) count++;
  const text = begin('coordinate', imag !== undefined, symmetry, [...shape, count]);
  for (let i = 0; i < shape[0]; i++) {
    for (let p = rowStart[i]; isWritten(i, p); p++) {
      text.writeLine(`${i + 1} ${columns[p] + 1} ${formatValue(values, imag, p)}`);
    }
  }
  return text.finish();
}

/**
 * Writes a dense matrix as an array, a vector as one column, and a sparse or banded matrix as coordinates. Of a matrix
 * with an exact symmetry it writes the lower triangle.
 */
export function writeMatrixMarket(value: Operand): Uint8Array {
  if (value instanceof Tensor) return writeArray(value);
  return writeCoordinates(value instanceof BandedMatrix ? value.toSparse() : value);
}
