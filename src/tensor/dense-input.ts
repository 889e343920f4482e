// Reading the dense kinds of input. Other packages' types are recognised by shape.
import type { Scalar } from '../core/complex';
import { describeCount, describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkFinite, EntryCollector, readList, readNested } from './entries';
import { countEntries, isList, readShape } from './shape';
import { copyTensor, planesOf, reshape, Tensor } from './tensor';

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
  /** Column-major data, as readers of `.npy` files mark it. */
  readonly fortranOrder?: boolean;
}

/** An ml-matrix matrix or view. */
export interface MlMatrixInput {
  readonly rows: number;
  readonly columns: number;
  get(row: number, column: number): number;
}

/** A mathjs matrix. */
export interface MathjsInput {
  storage(): string;
  size(): number[];
  valueOf(): unknown;
}

/** A list of numbers, or a dense tensor of order 1. */
export type VectorInput = ArrayLike<Scalar> | FlatInput | MathjsInput;

/** Whether `value` is an object with all these methods. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  return names.every((name) => typeof (value as Record<string, unknown> | null | undefined)?.[name] === 'function');
}

function rowMajorStrides(shape: readonly number[]): number[] {
  return shape.map((_, k) => countEntries(shape, k + 1));
}

/** The strides of data that has no gaps. */
function packedStrides(input: FlatInput, shape: readonly number[]): number[] {
  const { order } = input as { order?: unknown };
  const byColumns = input.fortranOrder || order === 'F' || order === 'column-major';
  return byColumns ? shape.map((_, k) => countEntries(shape, 0, k)) : rowMajorStrides(shape);
}

/** The strides and offset of flat input, checked against the length of `plane`. */
function readLayout(input: FlatInput, shape: number[], plane: unknown, name: string): [number[], number] {
  if (!isList(plane)) throw new KronsolveError('SHAPE', `${name} must be an array, but is ${describeValue(plane)}`);
  const count = countEntries(shape);
  // Some packages give a scalar the strides [0].
  const given = shape.length === 0 ? [] : (input.stride ?? input.strides);
  const offset = input.offset ?? 0;
  if (!(input.stride ?? input.strides) && offset === 0) {
    if (plane.length === count) return [packedStrides(input, shape), 0];
    throw new KronsolveError(
      'SHAPE',
      `${name} has ${describeCount(plane.length, 'entry', 'entries')}, but ${describeShape(shape)} needs ${count}`,
    );
  }
  const strides = given ? Array.from(given) : packedStrides(input, shape);
  if (strides.length !== shape.length || ![...strides, offset].every(Number.isInteger)) {
    throw new KronsolveError('SHAPE', `${name} needs an integer offset and ${shape.length} integer strides`);
  }
  const reach = (pick: (a: number, b: number) => number): number =>
    shape.reduce((sum, size, k) => sum + pick(0, (size - 1) * strides[k]), offset);
  if (count === 0 || (reach(Math.min) >= 0 && reach(Math.max) < plane.length)) return [strides, offset];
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

function readMathjs(input: MathjsInput, name: string): Tensor {
  const dense = readNested(input.valueOf(), name);
  // Nested arrays lose the sizes after an empty mode.
  return dense.data.length === 0 ? reshape(dense, [...input.size()]) : dense;
}

/** A tensor's fields are the user's to overwrite, and its buffers to transfer. */
function isIntact(x: Tensor): boolean {
  return planesOf(x).every((plane) => plane instanceof Float64Array && plane.length === countEntries(x.shape));
}

/** Reads any dense kind, not yet checked to be finite; undefined for other values. It may share the user's memory. */
export function readDenseKind(input: unknown, name: string): Tensor | undefined {
  if (isList(input)) return readNested(input, name);
  if (typeof input !== 'object' || input === null) return undefined;
  if (input instanceof Tensor && isIntact(input)) return input;
  if ('shape' in input && 'data' in input) return readFlat(input as FlatInput, name);
  if (hasMethods(input, 'storage', 'size')) return readMathjs(input as MathjsInput, name);
  if ('rows' in input && hasMethods(input, 'get')) return readMlMatrix(input as MlMatrixInput, name);
  return undefined;
}

/** A finite copy of a list, or of a dense tensor of order 1. */
export function readVector(input: unknown, name: string): Tensor {
  const dense = isList(input) ? undefined : readDenseKind(input, name);
  if (!dense) return readList(input, name);
  if (dense.shape.length === 1) return copyTensor(checkFinite(dense, name));
  throw new KronsolveError('SHAPE', `${name} must be a flat list of numbers, but is ${describeShape(dense.shape)}`);
}
