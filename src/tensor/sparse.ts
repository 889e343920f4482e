import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkSize } from '../core/limits';
import { readVector, type VectorInput } from './dense-input';
import { checkOverflow } from './entries';
import { checkIndex, checkMatrix, isList, readShape } from './shape';
import { type NestedArray, Tensor, zeroTensor } from './tensor';

/** A sparse matrix in compressed rows: row i holds `values[p]` in `columns[p]` for p from `rowStart[i]` to `rowStart[i + 1]`. */
export class SparseMatrix {
  readonly kind = 'sparse';

  constructor(
    readonly shape: readonly [number, number],
    readonly rowStart: Int32Array,
    /** Ascending within each row, without repeats. */
    readonly columns: Int32Array,
    readonly values: Float64Array,
    /** The imaginary parts of `values`; undefined for real data. */
    readonly imag: Float64Array | undefined,
  ) {}

  /** The real part of one entry. Throws `SHAPE` for an index outside the matrix. */
  get(index: readonly number[]): number {
    checkIndex(this.shape, index);
    const start = this.rowStart[index[0]];
    const found = this.columns.subarray(start, this.rowStart[index[0] + 1]).indexOf(index[1]);
    return found < 0 ? 0 : this.values[start + found];
  }

  /** The full matrix. Throws `TOO_LARGE` before allocating. */
  toDense(): Tensor {
    const [rows, cols] = this.shape;
    const dense = zeroTensor(this.shape, this.imag !== undefined, 'the dense form of the matrix');
    for (let i = 0; i < rows; i++) {
      for (let p = this.rowStart[i]; p < this.rowStart[i + 1]; p++) {
        dense.data[i * cols + this.columns[p]] = this.values[p];
        if (dense.imag && this.imag) dense.imag[i * cols + this.columns[p]] = this.imag[p];
      }
    }
    return dense;
  }

  /** The full matrix as nested arrays. */
  toArray<T extends NestedArray = NestedArray[]>(): T {
    return this.toDense().toArray<T>();
  }
}

/** Indices are 32-bit. */
const MAX_SIZE = 2 ** 31 - 2;

function checkIndices(indices: unknown, name: string, count: number, size: number): void {
  if (!isList(indices) || indices.length !== count) {
    const found = isList(indices) ? `has ${indices.length}` : `is ${describeValue(indices)}`;
    throw new KronsolveError('SHAPE', `${name} must have one index for each of the ${count} values, but ${found}`);
  }
  for (let p = 0; p < count; p++) {
    const index = indices[p] as number;
    if (Number.isInteger(index) && index >= 0 && index < size) continue;
    const range = size === 0 ? 'cannot exist in an empty matrix' : `must be an integer from 0 to ${size - 1}`;
    throw new KronsolveError('SHAPE', `${name}[${p}] ${range}, but is ${describeValue(index)}`);
  }
}

/** The triplets' positions, by row and then by column, and where each row starts among them. */
function sortTriplets(height: number, rows: ArrayLike<number>, cols: ArrayLike<number>): [Int32Array, Int32Array] {
  const start = new Int32Array(height + 1);
  for (let p = 0; p < rows.length; p++) start[rows[p]]++;
  for (let i = 0; i < height; i++) start[i + 1] += start[i];
  const order = new Int32Array(rows.length);
  for (let p = rows.length - 1; p >= 0; p--) order[--start[rows[p]]] = p;
  for (let i = 0; i < height; i++) {
    let p = start[i] + 1;
    while (p < start[i + 1] && cols[order[p - 1]] <= cols[order[p]]) p++;
    if (p < start[i + 1]) order.subarray(start[i], start[i + 1]).sort((a, b) => cols[a] - cols[b] || a - b);
  }
  return [order, start];
}

/** Compresses triplets whose indices are known to be in range, summing repeats. */
export function compressTriplets(
  shape: readonly [number, number],
  rows: ArrayLike<number>,
  cols: ArrayLike<number>,
  values: Float64Array,
  imag?: Float64Array,
): SparseMatrix {
  const what = `a ${describeShape(shape)} sparse matrix`;
  if (Math.max(...shape) > MAX_SIZE)
    throw new KronsolveError('TOO_LARGE', `${what} exceeds ${MAX_SIZE} rows or columns`);
  checkSize(shape[0], what);
  const [order, start] = sortTriplets(shape[0], rows, cols);
  const rowStart = new Int32Array(shape[0] + 1);
  const columns = new Int32Array(order.length);
  const sums = zeroTensor([order.length], imag !== undefined, what);
  let count = 0;
  for (let i = 0; i < shape[0]; i++) {
    for (let q = start[i]; q < start[i + 1]; q++) {
      const p = order[q];
      if (q === start[i] || cols[p] !== columns[count - 1]) columns[count++] = cols[p];
      sums.data[count - 1] += values[p];
      if (imag && sums.imag) sums.imag[count - 1] += imag[p];
    }
    rowStart[i + 1] = count;
  }
  const kept = new Tensor([count], sums.data.subarray(0, count), sums.imag?.subarray(0, count));
  checkOverflow(kept, 'a sum of repeated entries');
  return new SparseMatrix([shape[0], shape[1]], rowStart, columns.subarray(0, count), kept.data, kept.imag);
}

/**
 * The sparse matrix with `values[p]` in row `rows[p]` and column `cols[p]`, counted from 0. Repeated entries add up.
 * Costs O(m + entries). Throws `SHAPE` for an index out of range, `NOT_FINITE` for a bad value.
 */
export function sparse(
  shape: readonly number[],
  rows: ArrayLike<number>,
  cols: ArrayLike<number>,
  values: VectorInput,
): SparseMatrix {
  return sparseFromValues(shape, rows, cols, readVector(values, 'values'));
}

/** `sparse` for values already read and finite. */
export function sparseFromValues(
  shape: readonly number[],
  rows: ArrayLike<number>,
  cols: ArrayLike<number>,
  { data, imag }: Tensor,
): SparseMatrix {
  const sizes = readShape(shape, 'shape');
  checkMatrix(sizes, 'a sparse tensor');
  checkIndices(rows, 'rows', data.length, sizes[0]);
  checkIndices(cols, 'cols', data.length, sizes[1]);
  return compressTriplets([sizes[0], sizes[1]], rows, cols, data, imag);
}
