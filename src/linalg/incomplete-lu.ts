// ILU(0): Gaussian elimination that drops whatever falls outside the matrix's own pattern.
import type { SparseMatrix } from '../tensor/sparse';

/** A pivot below this share of its diagonal entry is mostly rounding. */
const LEAST_PIVOT = 1e-10;

/** After a breakdown the diagonal is enlarged by these shares in turn, as Manteuffel proposed. */
const SHIFTS = [0, 1e-3, 1e-2, 1e-1, 1];

/** Where each row has its diagonal entry; undefined if one has none. */
function findDiagonal({ shape, rowStart, columns }: SparseMatrix): Int32Array | undefined {
  const diagonal = new Int32Array(shape[0]);
  for (let i = 0; i < diagonal.length; i++) {
    const found = columns.subarray(rowStart[i], rowStart[i + 1]).indexOf(i);
    if (found < 0) return undefined;
    diagonal[i] = rowStart[i] + found;
  }
  return diagonal;
}

/** The entries of U and, below the diagonal, of the unit lower triangular L. Undefined at a breakdown. */
function eliminate(
  a: SparseMatrix,
  diagonal: Int32Array,
  shift: number,
  isDefinite: boolean,
): Float64Array | undefined {
  const { rowStart, columns, values } = a;
  const factors = values.slice();
  // Fill lands in this full row too, and is never read: that is cheaper than asking whether it belongs.
  const row = new Float64Array(diagonal.length);
  for (let i = 0; i < diagonal.length; i++) {
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) row[columns[p]] = values[p];
    row[i] *= 1 + shift;
    for (let p = rowStart[i]; p < diagonal[i]; p++) {
      const k = columns[p];
      const multiplier = row[k] / factors[diagonal[k]];
      row[k] = multiplier;
      for (let q = diagonal[k] + 1, end = rowStart[k + 1]; q < end; q++) row[columns[q]] -= multiplier * factors[q];
    }
    const pivot = isDefinite ? row[i] : Math.abs(row[i]);
    if (!(pivot > LEAST_PIVOT * Math.abs(values[diagonal[i]]) && pivot < Infinity)) return undefined;
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) factors[p] = row[columns[p]];
  }
  return factors;
}

function substitute(a: SparseMatrix, diagonal: Int32Array, factors: Float64Array, b: Float64Array): Float64Array {
  const { rowStart, columns } = a;
  const x = b.slice();
  for (let i = 0; i < x.length; i++) {
    let sum = x[i];
    for (let p = rowStart[i], end = diagonal[i]; p < end; p++) sum -= factors[p] * x[columns[p]];
    x[i] = sum;
  }
  for (let i = x.length - 1; i >= 0; i--) {
    let sum = x[i];
    for (let p = diagonal[i] + 1, end = rowStart[i + 1]; p < end; p++) sum -= factors[p] * x[columns[p]];
    x[i] = sum / factors[diagonal[i]];
  }
  return x;
}

/**
 * The map b → (L·U)⁻¹·b, where L·U agrees with a real square A on its pattern. With w entries a row, the factors cost O(w²)
 * a row and the map O(w). If `isDefinite`, all pivots must be positive, so that a symmetric A gives a definite map.
 * Undefined if even a doubled diagonal does not prevent a breakdown.
 */
export function incompleteLu(a: SparseMatrix, isDefinite: boolean): ((b: Float64Array) => Float64Array) | undefined {
  const diagonal = findDiagonal(a);
  if (!diagonal) return undefined;
  for (const shift of SHIFTS) {
    const factors = eliminate(a, diagonal, shift, isDefinite);
    if (factors) return (b) => substitute(a, diagonal, factors, b);
  }
  return undefined;
}
