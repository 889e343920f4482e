// Products with banded and sparse matrices. They cost O(entries) per column, so they work wherever the data lies.
import { BandedMatrix } from './banded';
import type { SparseMatrix } from './sparse';

/** The real or imaginary part of a stack of matrices. Entry (i, j) of slab s is `sign` times the stored value. */
export interface Plane {
  readonly values: Float64Array;
  readonly start: number;
  readonly rowStride: number;
  readonly colStride: number;
  readonly slabStride: number;
  readonly sign: number;
}

/** How many matrices a stack has, and how many columns each. */
export interface Extent {
  readonly slabs: number;
  readonly cols: number;
}

/** Whether the innermost loop should run down a column rather than along a row. */
const runsDown = (x: Plane, cols: number): boolean => cols === 1 || Math.abs(x.rowStride) < Math.abs(x.colStride);

/** Y ← Y + alpha·D·X, where D has `entries` on the diagonal at `offset`. */
function addDiagonal(alpha: number, offset: number, entries: Float64Array, x: Plane, y: Plane, extent: Extent): void {
  const { values: source, rowStride: xRow, colStride: xCol } = x;
  const { values: target, rowStride: yRow, colStride: yCol } = y;
  const { slabs, cols } = extent;
  for (let slab = 0; slab < slabs; slab++) {
    const from = x.start + slab * x.slabStride + Math.max(0, offset) * xRow;
    const to = y.start + slab * y.slabStride + Math.max(0, -offset) * yRow;
    if (runsDown(x, cols)) {
      for (let j = 0; j < cols; j++) {
        for (let i = 0, p = from + j * xCol, q = to + j * yCol; i < entries.length; i++, p += xRow, q += yRow) {
          target[q] += alpha * entries[i] * source[p];
        }
      }
      continue;
    }
    for (let i = 0; i < entries.length; i++) {
      const weight = alpha * entries[i];
      for (let j = 0, p = from + i * xRow, q = to + i * yRow; j < cols; j++, p += xCol, q += yCol) {
        target[q] += weight * source[p];
      }
    }
  }
}

/** Y ← Y + alpha·S·X, where S has `entries` in the pattern of A. */
function addSparse(alpha: number, a: SparseMatrix, entries: Float64Array, x: Plane, y: Plane, extent: Extent): void {
  const { values: source, rowStride: xRow, colStride: xCol } = x;
  const { values: target, rowStride: yRow, colStride: yCol } = y;
  const { slabs, cols } = extent;
  const { rowStart, columns } = a;
  const rows = a.shape[0];
  for (let slab = 0; slab < slabs; slab++) {
    const from = x.start + slab * x.slabStride;
    const to = y.start + slab * y.slabStride;
    if (runsDown(x, cols)) {
      for (let j = 0; j < cols; j++) {
        const column = from + j * xCol;
        for (let i = 0, e = 0, q = to + j * yCol; i < rows; i++, q += yRow) {
          let sum = target[q];
          for (const end = rowStart[i + 1]; e < end; e++)
            sum += alpha * entries[e] * source[column + columns[e] * xRow];
          target[q] = sum;
        }
      }
      continue;
    }
    for (let i = 0; i < rows; i++) {
      for (let e = rowStart[i]; e < rowStart[i + 1]; e++) {
        const weight = alpha * entries[e];
        for (let j = 0, p = from + columns[e] * xRow, q = to + i * yRow; j < cols; j++, p += xCol, q += yCol) {
          target[q] += weight * source[p];
        }
      }
    }
  }
}

/** Y ← Y + alpha·A·X for each slab. X and Y are a real plane and perhaps an imaginary one; a real Y takes the real part. */
export function addStructuredProduct(
  alpha: number,
  a: BandedMatrix | SparseMatrix,
  x: readonly Plane[],
  y: readonly Plane[],
  extent: Extent,
): void {
  const bands = a instanceof BandedMatrix ? [...a.diagonals].sort(([p], [q]) => p - q) : [];
  const add = (sign: number, imaginary: boolean, from?: Plane, to?: Plane): void => {
    if (!from || !to) return;
    const weight = sign * alpha * from.sign * to.sign;
    if (!(a instanceof BandedMatrix)) {
      const entries = imaginary ? a.imag : a.values;
      if (entries) addSparse(weight, a, entries, from, to, extent);
    }
    for (const [offset, band] of bands) {
      const entries = imaginary ? band.imag : band.data;
      if (entries) addDiagonal(weight, offset, entries, from, to, extent);
    }
  };
  add(1, false, x[0], y[0]);
  add(-1, true, x[1], y[0]);
  add(1, false, x[1], y[1]);
  add(1, true, x[0], y[1]);
}
