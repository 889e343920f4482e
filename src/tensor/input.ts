// The one conversion from whatever users hold to our own kinds. Other packages' types are recognised by shape.
import type { Scalar } from '../core/complex';
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkSize } from '../core/limits';
import { BandedMatrix } from './banded';
import { checkFinite, EntryCollector, isComplexNumber, readNested } from './entries';
import { checkSquare, countEntries, isList, readShape } from './shape';
import { SparseMatrix, sparse } from './sparse';
import { copyTensor, reshape, Tensor } from './tensor';

/** Nested arrays or typed arrays of numbers or `{ re, im }`. */
export type NestedInput = ArrayLike<Scalar | bigint | NestedInput>;

/** Flat row-major data with a shape; with `stride` (or `strides`) and `offset`, a strided ndarray. */
export interface FlatInput {
  readonly shape: ArrayLike<number>;
  readonly data: ArrayLike<Scalar | bigint>;
  readonly imag?: ArrayLike<number | bigint>;
  readonly stride?: ArrayLike<number>;
  readonly strides?: ArrayLike<number>;
  readonly offset?: number;
}

interface MlMatrixInput {
  readonly rows: number;
  readonly columns: number;
  get(row: number, column: number): number;
}

interface MathjsInput {
  storage(): string;
  size(): number[];
  valueOf(): unknown;
}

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

function hasMethods(value: object, ...names: string[]): boolean {
  return names.every((name) => typeof (value as Record<string, unknown>)[name] === 'function');
}

function rowMajorStrides(shape: readonly number[]): number[] {
  return shape.map((_, k) => countEntries(shape, k + 1));
}

/** The strides and offset of flat input, checked against the length of `plane`. */
function readLayout(input: FlatInput, shape: number[], plane: unknown, name: string): [number[], number] {
  if (!isList(plane)) throw new KronsolveError('SHAPE', `${name} must be an array, but is ${describeValue(plane)}`);
  const count = countEntries(shape);
  const given = input.stride ?? input.strides;
  if (given === undefined && !input.offset) {
    if (plane.length === count) return [rowMajorStrides(shape), 0];
    throw new KronsolveError(
      'SHAPE',
      `${name} has ${plane.length} entries, but ${describeShape(shape)} needs ${count}`,
    );
  }
  const strides = given === undefined ? rowMajorStrides(shape) : Array.from(given);
  const offset = input.offset ?? 0;
  const reach = (pick: (a: number, b: number) => number): number =>
    shape.reduce((sum, size, k) => sum + pick(0, (size - 1) * strides[k]), offset);
  const whole = strides.length === shape.length && [...strides, offset].every(Number.isInteger);
  if (whole && (count === 0 || (reach(Math.min) >= 0 && reach(Math.max) < plane.length))) return [strides, offset];
  throw new KronsolveError(
    'SHAPE',
    `${name} has ${plane.length} entries, which do not fit its shape, strides and offset`,
  );
}

function readPlane(input: FlatInput, shape: number[], key: 'data' | 'imag', name: string): Tensor {
  const plane = input[key] as ArrayLike<unknown>;
  const [strides, offset] = readLayout(input, shape, plane, `${name}.${key}`);
  const count = countEntries(shape);
  if (plane instanceof Float64Array && rowMajorStrides(shape).every((stride, k) => stride === strides[k])) {
    return new Tensor(shape, count === plane.length ? plane : plane.subarray(offset, offset + count));
  }
  const entries = new EntryCollector(shape, name);
  let position = 0;
  const visit = (mode: number, at: number): void => {
    if (mode === shape.length) entries.put(position++, plane[at]);
    else for (let i = 0; i < shape[mode]; i++) visit(mode + 1, at + i * strides[mode]);
  };
  if (count > 0) visit(0, offset);
  return entries.finish();
}

function readFlat(input: FlatInput, name: string): Tensor {
  const shape = readShape(input.shape, `${name}.shape`);
  const real = readPlane(input, shape, 'data', name);
  if (input.imag === undefined || input.imag === null) return real;
  const imag = readPlane(input, shape, 'imag', name);
  if (real.imag || imag.imag) throw new KronsolveError('SHAPE', `${name} has imag, so data and imag must both be real`);
  return new Tensor(shape, real.data, imag.data);
}

function readMlMatrix(input: MlMatrixInput, name: string): Tensor {
  const [rows, cols] = readShape([input.rows, input.columns], `the size of ${name}`);
  const entries = new EntryCollector([rows, cols], name);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) entries.put(i * cols + j, input.get(i, j));
  return entries.finish();
}

/** Builds a sparse matrix from a foreign one's triplets, with messages that name the argument. */
function readTriplets(name: string, ...triplets: Parameters<typeof sparse>): SparseMatrix {
  try {
    return sparse(...triplets);
  } catch (error) {
    throw error instanceof KronsolveError ? new KronsolveError(error.code, `${name}: ${error.message}`) : error;
  }
}

/** For each stored entry, the row or column whose range in `starts` holds it. */
function expandStarts(starts: ArrayLike<number>, count: number): Int32Array {
  const owners = new Int32Array(count);
  for (let k = 0; k + 1 < starts.length; k++) owners.fill(k, starts[k], starts[k + 1]);
  return owners;
}

function readMathjs(input: MathjsInput, name: string): Operand {
  if (input.storage() === 'sparse') {
    const { size, values, index, ptr } = (input as unknown as { toJSON(): MathjsSparseJson }).toJSON();
    return readTriplets(name, size, index, expandStarts(ptr, index.length), values ?? index.map(() => 1));
  }
  const dense = readNested(input.valueOf(), name);
  return checkFinite(dense.data.length === 0 ? reshape(dense, [...input.size()]) : dense, name);
}

function checkStructured<T extends SparseMatrix | BandedMatrix>(input: T, name: string): T {
  // Their arrays are the user's to overwrite, so they are checked at each use like any other input.
  if (input instanceof SparseMatrix)
    checkFinite(new Tensor([input.values.length], input.values, input.imag), `${name}.values`);
  else for (const [offset, band] of input.diagonals) checkFinite(band, `${name}.diagonals.get(${offset})`);
  return input;
}

/** Reads any input, finite and with its structure. The result may share the user's memory: never write to it. */
export function readOperand(input: unknown, name: string): Operand {
  if (isList(input)) return checkFinite(readNested(input, name), name);
  if (input instanceof Tensor && input.data.length === countEntries(input.shape)) return checkFinite(input, name);
  if (input instanceof SparseMatrix || input instanceof BandedMatrix) return checkStructured(input, name);
  if (typeof input === 'object' && input !== null && !isComplexNumber(input)) {
    if ('shape' in input && 'data' in input) return checkFinite(readFlat(input as FlatInput, name), name);
    if (hasMethods(input, 'storage', 'size')) return readMathjs(input as MathjsInput, name);
    if ('rows' in input && hasMethods(input, 'get'))
      return checkFinite(readMlMatrix(input as MlMatrixInput, name), name);
    if (hasMethods(input, 'toDense')) {
      const dense = (input as { toDense(): unknown }).toDense();
      if (dense !== input) return readOperand(dense, name);
    }
  }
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

/**
 * A dense copy of any accepted input: nested arrays, `{ shape, data, imag? }`, a strided ndarray, or an ml-matrix or
 * mathjs matrix. Costs O(entries). Throws `SHAPE` for ragged input, `NOT_FINITE` for NaN or Inf, and `TOO_LARGE`.
 */
export function tensor(input: TensorInput): Tensor {
  const dense = readDense(input, 'input');
  return isList(input) ? dense : copyTensor(dense);
}
