import { describeCount, describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { MAX_ORDER } from '../core/limits';

/** The number of entries in modes `start` to `end`. */
export function countEntries(shape: readonly number[], start: number = 0, end: number = shape.length): number {
  let count = 1;
  for (let k = start; k < end; k++) {
    if (shape[k] === 0) return 0;
    count *= shape[k];
  }
  return count;
}

/** The number of arrays in the nested form of a tensor. It can be vast where a later mode is empty. */
export function countNestedArrays(shape: readonly number[]): number {
  let total = 0;
  for (let k = 0, level = 1; k < shape.length; level *= shape[k++]) {
    total += level;
    if (shape[k] === 0) break;
  }
  return total;
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((size, k) => size === b[k]);
}

/** Whether `value` is an array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** A copy of a user's shape. Throws `SHAPE` unless it is a list of whole numbers. */
export function readShape(value: unknown, name: string): number[] {
  if (!isList(value) || value.length > MAX_ORDER) {
    throw new KronsolveError('SHAPE', `${name} must list up to ${MAX_ORDER} sizes, but is ${describeValue(value)}`);
  }
  const shape: number[] = [];
  for (let k = 0; k < value.length; k++) {
    const size = value[k];
    if (!Number.isSafeInteger(size) || (size as number) < 0) {
      throw new KronsolveError('SHAPE', `${name}[${k}] must be a whole number, but is ${describeValue(size)}`);
    }
    shape.push(size as number);
  }
  return shape;
}

/** The multi-index of the entry at `position` in row-major order. */
export function indexAt(shape: readonly number[], position: number): number[] {
  const index = new Array<number>(shape.length);
  for (let k = shape.length - 1, rest = position; k >= 0; k--) {
    index[k] = rest % shape[k];
    rest = Math.floor(rest / shape[k]);
  }
  return index;
}

/** An entry as messages write it: `A[1][2]`. */
export function describeEntry(name: string, index: readonly number[]): string {
  return name + index.map((i) => `[${i}]`).join('');
}

/** Throws `SHAPE` unless `index` addresses an entry. */
export function checkIndex(shape: readonly number[], index: readonly number[]): void {
  if (!isList(index) || index.length !== shape.length) {
    const hint = typeof index === 'number' ? '; write get([i, j, …])' : '';
    throw new KronsolveError(
      'SHAPE',
      `index must list ${describeCount(shape.length, 'number')}, but is ${describeValue(index)}${hint}`,
    );
  }
  shape.forEach((size, k) => {
    if (Number.isInteger(index[k]) && index[k] >= 0 && index[k] < size) return;
    throw new KronsolveError('SHAPE', `index[${k}] is ${describeValue(index[k])}, outside mode ${k} of size ${size}`);
  });
}

/** Throws `SHAPE` unless k is a mode of `shape`. */
export function checkMode(shape: readonly number[], k: number): void {
  if (Number.isInteger(k) && k >= 0 && k < shape.length) return;
  throw new KronsolveError(
    'SHAPE',
    `k is ${describeValue(k)}, but the tensor has ${describeCount(shape.length, 'mode')}, counted from 0`,
  );
}

/** Throws `SHAPE` unless `shape` is a matrix's. */
export function checkMatrix(shape: readonly number[], name: string): void {
  if (shape.length !== 2) throw new KronsolveError('SHAPE', `${name} must be a matrix, but is ${describeShape(shape)}`);
}

/** Throws `SHAPE` unless `shape` is a square matrix's. */
export function checkSquare(shape: readonly number[], name: string): void {
  if (shape.length === 2 && shape[0] === shape[1]) return;
  throw new KronsolveError('SHAPE', `${name} must be a square matrix, but is ${describeShape(shape)}`);
}
