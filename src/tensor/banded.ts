import type { Scalar } from '../core/complex';
import { describeCount, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { SMALLEST_NORMAL } from '../core/floats';
import { checkSize } from '../core/limits';
import { finiteNumber, integer, rejectOption } from '../core/options';
import { readVector, type VectorInput } from './dense-input';
import { checkFinite, isComplexNumber, readNested } from './entries';
import { checkIndex } from './shape';
import { compressTriplets, type SparseMatrix } from './sparse';
import { type NestedArray, type Tensor, zeroTensor } from './tensor';

/** A square matrix stored by diagonals. */
export class BandedMatrix {
  readonly kind = 'banded';

  constructor(
    readonly shape: readonly [number, number],
    /** Each stored diagonal, from its top left end, by offset: 1 is above the main diagonal, −1 below. */
    readonly diagonals: ReadonlyMap<number, Tensor>,
  ) {}

  /** The real part of one entry. Throws `SHAPE` for an index outside the matrix. */
  get(index: readonly number[]): number {
    checkIndex(this.shape, index);
    return this.diagonals.get(index[1] - index[0])?.data[Math.min(index[0], index[1])] ?? 0;
  }

  /** The same matrix in compressed rows. */
  toSparse(): SparseMatrix {
    const bands = [...this.diagonals].sort(([a], [b]) => a - b);
    const count = bands.reduce((sum, [, band]) => sum + band.data.length, 0);
    const values = zeroTensor(
      [count],
      bands.some(([, band]) => band.imag),
      'the entries of the matrix',
    );
    const rows = new Int32Array(count);
    const cols = new Int32Array(count);
    let p = 0;
    for (const [offset, { data, imag }] of bands) {
      values.data.set(data, p);
      if (imag) values.imag?.set(imag, p);
      for (let i = 0; i < data.length; i++, p++) {
        rows[p] = i + Math.max(0, -offset);
        cols[p] = i + Math.max(0, offset);
      }
    }
    return compressTriplets(this.shape, rows, cols, values.data, values.imag);
  }

  /** The full matrix. Throws `TOO_LARGE` before allocating. */
  toDense(): Tensor {
    checkSize(this.shape[0] ** 2, `the dense form of the matrix (${this.shape.join('×')})`);
    return this.toSparse().toDense();
  }

  /** The full matrix as nested arrays. */
  toArray<T extends NestedArray = NestedArray[]>(): T {
    return this.toDense().toArray<T>();
  }
}

function readDiagonal(given: unknown, length: number, name: string): Tensor {
  if (typeof given === 'object' && given !== null && !isComplexNumber(given)) {
    const values = readVector(given, name);
    if (values.data.length === length) return values;
    throw new KronsolveError(
      'SHAPE',
      `${name} must have ${describeCount(length, 'entry', 'entries')}, but has ${values.data.length}`,
    );
  }
  const { data, imag } = checkFinite(readNested(given, name), name);
  const band = zeroTensor([length], imag !== undefined, name);
  band.data.fill(data[0]);
  if (imag) band.imag?.fill(imag[0]);
  return band;
}

/**
 * The n×n matrix with the given diagonals: `banded(n, { [-1]: 1, 0: -2, 1: 1 })`. Each is one number, or its
 * n − |offset| values. Costs O(n) per diagonal. Throws `SHAPE` for a wrong length, `NOT_FINITE` for a bad value.
 */
export function banded(n: number, diagonals: Readonly<Record<number, Scalar | VectorInput>>): BandedMatrix {
  integer(n, 'n', 0);
  if (typeof diagonals !== 'object' || diagonals === null || Symbol.iterator in diagonals) {
    rejectOption('diagonals', 'a plain object of diagonals by offset', diagonals);
  }
  const stored = new Map<number, Tensor>();
  for (const [key, given] of Object.entries(diagonals)) {
    if (!/^(0|-?[1-9]\d*)$/.test(key)) {
      throw new KronsolveError('SHAPE', `diagonals has the key ${describeValue(key)}, which is no integer offset`);
    }
    const band = readDiagonal(given, Math.max(0, n - Math.abs(Number(key))), `diagonals[${key}]`);
    if (band.data.length > 0) stored.set(Number(key), band);
  }
  return new BandedMatrix([n, n], stored);
}

/** The diagonal matrix of `values`. Costs O(n). Throws `SHAPE` or `NOT_FINITE` for a bad list. */
export function diagonal(values: VectorInput): BandedMatrix {
  const band = readVector(values, 'values');
  return new BandedMatrix([band.data.length, band.data.length], new Map([[0, band]]));
}

/** tridiag(−1, 2, −1)/h² of order n: −d²/dx² between Dirichlet ends. Costs O(n). Throws `OPTION` unless h > 0. */
export function laplacian(n: number, h?: number): BandedMatrix {
  integer(n, 'n', 0);
  if (h !== undefined && finiteNumber(h, 'h') <= 0) rejectOption('h', 'positive', h);
  const weight = h === undefined ? (n + 1) ** 2 : 1 / h / h;
  finiteNumber(2 * weight, '2/h²');
  if (weight < SMALLEST_NORMAL) rejectOption('h', 'small enough that 1/h² does not underflow', h);
  return banded(n, { [-1]: -weight, 0: 2 * weight, 1: -weight });
}
