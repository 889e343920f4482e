// From the numbers in a file, of either format, to checked arrays.
import { describeShape, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { newDoubles } from '../../core/limits';
import { checkFinite, checkFiniteAt } from '../../tensor/entries';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import { Tensor } from '../../tensor/tensor';
import { reverseModes } from '../../tensor/unfold';
import { type NumberType, toDoubles } from '../binary';
import { MAX_EMPTY_ROWS, type Reading } from '../codec';

const MAX_VARIABLES = 100_000;
/** MATLAB's own limit, since R2025a. */
export const MAX_NAME_BYTES = 2048;

/** Binary numbers as a file has them. */
export interface Numbers {
  readonly bytes: Uint8Array;
  readonly type: NumberType;
  readonly littleEndian: boolean;
}

/** The reading of one variable. */
export interface Variable extends Reading {
  readonly name: string;
}

/** A variable as messages write it. */
export const placeOf = ({ file, name }: Variable): string => `${describeValue(name)} in ${file}`;

const nameDecoder = new TextDecoder();

/** The text before the first zero byte. */
export function decodeName(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return nameDecoder.decode(end < 0 ? bytes : bytes.subarray(0, end));
}

/** Throws `TOO_LARGE` if a file has more variables and fields than the limit. */
export function checkVariableCount(count: number, file: string): void {
  if (count <= MAX_VARIABLES) return;
  throw new KronsolveError(
    'TOO_LARGE',
    `${file} has more than ${MAX_VARIABLES} variables and fields, which is the limit`,
  );
}

/** The first `count` numbers, which must be there, as doubles. Notes any rounding. */
export function doublesOf({ bytes, type, littleEndian }: Numbers, count: number, variable: Variable): Float64Array {
  const doubles = newDoubles(count, () => placeOf(variable));
  const rounded = toDoubles(bytes, type, littleEndian, doubles);
  if (rounded > 0)
    variable.note(`${placeOf(variable)}: rounded ${rounded} of its 64-bit integers to the nearest doubles`);
  return doubles;
}

/** The tensor whose first index runs fastest through these planes. Throws `NOT_FINITE`. */
export function denseValue(shape: readonly number[], [data, imag]: Float64Array[], { file, name }: Variable): Tensor {
  return checkFinite(reverseModes(new Tensor([...shape].reverse(), data, imag)), `${file}:${name}`);
}

/** The sparse matrix of triplets counted from 0. Throws `FORMAT` for a bad index, `NOT_FINITE` or `TOO_LARGE`. */
export function sparseValue(
  [height, width]: readonly number[],
  rows: Float64Array,
  cols: Float64Array | Int32Array,
  [values, imag]: Float64Array[],
  variable: Variable,
): SparseMatrix {
  const isIndex = (index: number, size: number): boolean => Number.isInteger(index) && index >= 0 && index < size;
  for (let p = 0; p < values.length; p++) {
    if (isIndex(rows[p], height) && isIndex(cols[p], width)) continue;
    const problem = `a ${describeShape([height, width])} matrix has no entry (${rows[p] + 1}, ${cols[p] + 1})`;
    throw new KronsolveError('FORMAT', `${placeOf(variable)} is damaged: ${problem}`);
  }
  if (height - values.length > MAX_EMPTY_ROWS) {
    const problem = `more than ${MAX_EMPTY_ROWS} of its ${height} rows are empty, which is the limit`;
    throw new KronsolveError('TOO_LARGE', `${placeOf(variable)}: ${problem}`);
  }
  const label = `${variable.file}:${variable.name}`;
  checkFiniteAt(new Tensor([values.length], values, imag), label, (p) => [rows[p], cols[p]]);
  return compressTriplets([height, width], rows, cols, values, imag);
}
