// The one conversion from whatever users hold to our own kinds.
import type { Scalar } from '../core/complex';
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkSize, MAX_ORDER } from '../core/limits';
import { BandedMatrix } from './banded';
import {
  type FlatInput,
  hasMethods,
  type MathjsInput,
  type MlMatrixInput,
  type NestedInput,
  readDenseKind,
} from './dense-input';
import { checkFinite, checkFiniteAt, readNested } from './entries';
import { checkSquare, countEntries, isList, sameShape } from './shape';
import { SparseMatrix, sparseFromValues } from './sparse';
import { copyTensor, reshape, Tensor } from './tensor';

export type { FlatInput, NestedInput };

interface MathjsSparseJson {
  size: number[];
  values?: Scalar[];
  index: number[];
  ptr: number[];
}

/** Anything accepted where a tensor or matrix is. */
export type TensorInput = NestedInput | FlatInput | MlMatrixInput | MathjsInput | { toDense(): Tensor };

/** A matrix or tensor that keeps the structure it came with. */
export type Operand = Tensor | SparseMatrix | BandedMatrix;

/** For each stored entry, the row or column whose range in `starts` holds it. */
function expandStarts(starts: ArrayLike<number>, count: number): Int32Array {
  const owners = new Int32Array(count);
  for (let k = 0; k + 1 < starts.length; k++) owners.fill(k, starts[k], starts[k + 1]);
  return owners;
}

function readMathjsSparse(input: unknown, name: string): SparseMatrix {
  const { size, values, index: rows, ptr } = (input as { toJSON(): MathjsSparseJson }).toJSON();
  const cols = expandStarts(ptr, rows.length);
  // A pattern matrix stores no values.
  const stored = readNested(values ?? rows.map(() => 1), `the stored values of ${name}`);
  checkFiniteAt(stored, name, (p) => [rows[p], cols[p]]);
  return sparseFromValues(size, rows, cols, stored);
}

/** Their arrays are the user's to overwrite, so they are checked at each use like any other input. */
function checkStructured<T extends SparseMatrix | BandedMatrix>(input: T, name: string): T {
  if (input instanceof SparseMatrix) {
    const { values, imag, rowStart, columns } = input;
    const locate = (p: number): number[] => [rowStart.findIndex((start) => start > p) - 1, columns[p]];
    checkFiniteAt(new Tensor([values.length], values, imag), name, locate);
    return input;
  }
  for (const [offset, band] of input.diagonals) {
    checkFiniteAt(band, name, (i) => [i + Math.max(0, -offset), i + Math.max(0, offset)]);
  }
  return input;
}

/** Reads any input, finite and with its structure. The result may share the user's memory: never write to it. */
export function readOperand(input: unknown, name: string): Operand {
  if (input instanceof SparseMatrix || input instanceof BandedMatrix) return checkStructured(input, name);
  if (hasMethods(input, 'storage', 'toJSON') && (input as MathjsInput).storage() === 'sparse') {
    return readMathjsSparse(input, name);
  }
  let dense = readDenseKind(input, name);
  if (!dense && hasMethods(input, 'toDense')) dense = readDenseKind((input as { toDense(): unknown }).toDense(), name);
  if (dense) return checkFinite(dense, name);
  const hint = typeof input === 'number' ? `; write [[${input}]] for a 1×1 matrix` : '';
  const expected = 'nested arrays, { shape, data } or a matrix object';
  throw new KronsolveError('SHAPE', `${name} must be ${expected}, but is ${describeValue(input)}${hint}`);
}

/** The dense form of an operand. Throws `TOO_LARGE`, naming it, before allocating. */
export function densify(operand: Operand, name: string): Tensor {
  if (operand instanceof Tensor) return operand;
  checkSize(countEntries(operand.shape), `${name} as a dense ${describeShape(operand.shape)} matrix`);
  return operand.toDense();
}

/** Reads any input as a finite dense tensor. It may share the user's memory: never write to it. */
export function readDense(input: unknown, name: string): Tensor {
  return densify(readOperand(input, name), name);
}

/** Reads a square matrix, with its structure. Nested arrays cannot say 0×0, so `[]` stands for it. */
export function readSquare(input: unknown, name: string): Operand {
  const operand = readOperand(input, name);
  if (operand instanceof Tensor && operand.shape.length === 1 && operand.shape[0] === 0)
    return reshape(operand, [0, 0]);
  checkSquare(operand.shape, name);
  return operand;
}

/** An argument that must have this shape to match `partner`. */
export function readShaped(input: unknown, name: string, shape: readonly number[], partner: string): Operand {
  const operand = readOperand(input, name);
  if (sameShape(operand.shape, shape)) return operand;
  // Nested arrays cannot show the modes after an empty one.
  if (shape.includes(0) && sameShape(operand.shape, shape.slice(0, shape.indexOf(0) + 1)))
    return reshape(densify(operand, name), shape);
  throw new KronsolveError(
    'SHAPE',
    `${name} must be ${describeShape(shape)} to match ${partner}, but is ${describeShape(operand.shape)}`,
  );
}

/** Throws `SHAPE` unless these are a list of coefficients and, if given, as long a list of masses. */
export function checkModeLists(As: unknown, masses: unknown): asserts As is unknown[] {
  if (!Array.isArray(As) || As.length < 1 || As.length > MAX_ORDER) {
    throw new KronsolveError(
      'SHAPE',
      `As must be an array of 1 to ${MAX_ORDER} square matrices, but is ${describeValue(As)}`,
    );
  }
  if (masses !== undefined && (!Array.isArray(masses) || masses.length !== As.length)) {
    throw new KronsolveError(
      'SHAPE',
      `mass must be an array of ${As.length} matrices to match As, but is ${describeValue(masses)}`,
    );
  }
}

/**
 * A dense copy of any accepted input: nested arrays, `{ shape, data, imag? }`, a strided ndarray, or an ml-matrix or
 * mathjs matrix. Costs O(entries). Throws `SHAPE` for ragged input, `NOT_FINITE` for NaN or Inf, and `TOO_LARGE`.
 */
export function tensor(input: TensorInput): Tensor {
  const dense = readDense(input, 'input');
  return isList(input) ? dense : copyTensor(dense);
}
