// The sparse operators of Olver and Townsend, "A fast and well-conditioned spectral method". They act on coefficients in the
// ultraspherical polynomials C⁽λ⁾ on [−1, 1], where λ = 0 stands for Chebyshev's T. Each is the exact leading size×size part
// of its infinite matrix. `unit` is half the length of the interval, by which each derivative is divided.
import { compressTriplets, type SparseMatrix } from '../tensor/sparse';

/** The square matrix whose column j has `entry(i, j)` in the rows i from j − `above` to j + `below`. */
function bandMatrix(size: number, above: number, below: number, entry: (i: number, j: number) => number): SparseMatrix {
  const [rows, cols, values]: number[][] = [[], [], []];
  for (let j = 0; j < size; j++) {
    for (let i = Math.max(0, j - above); i <= Math.min(size - 1, j + below); i++) {
      const value = entry(i, j);
      if (value === 0) continue;
      rows.push(i);
      cols.push(j);
      values.push(value);
    }
  }
  return compressTriplets([size, size], rows, cols, Float64Array.from(values));
}

/** The s of C⁽λ⁾ⱼ = s·(C⁽λ⁺¹⁾ⱼ − C⁽λ⁺¹⁾ⱼ₋₂). */
function raisingWeight(lambda: number, j: number): number {
  if (lambda > 0) return lambda / (lambda + j);
  return j === 0 ? 1 : 0.5;
}

/** Turns coefficients in C⁽λ⁾ into those in C⁽λ⁺¹⁾, in place. Only those from `start` to before `end` are nonzero. */
function raise(series: Float64Array, lambda: number, start: number, end: number): void {
  for (let j = Math.max(0, start); j < Math.min(series.length, end); j++) {
    series[j] *= raisingWeight(lambda, j);
    if (j >= 2) series[j - 2] -= series[j];
  }
}

/** From coefficients in T to those of the derivative of this order in C⁽ᵒʳᵈᵉʳ⁾. It has one diagonal. */
export function differentiation(size: number, order: number, unit: number = 1): SparseMatrix {
  let gain = 1 / unit;
  for (let k = 1; k < order; k++) gain *= (2 * k) / unit;
  return bandMatrix(size, order, -order, (_, j) => (order === 0 ? 1 : gain * j));
}

/** From coefficients in C⁽ᶠʳᵒᵐ⁾ to those of the same function in C⁽ᵗᵒ⁾, for to ≥ from. It is upper triangular. */
export function conversion(size: number, from: number, to: number): SparseMatrix {
  const above = 2 * (to - from);
  const column = new Float64Array(size);
  return bandMatrix(size, above, 0, (i, j) => {
    if (i === Math.max(0, j - above)) {
      column.fill(0, i, j)[j] = 1;
      for (let lambda = from; lambda < to; lambda++) raise(column, lambda, j - 2 * (lambda - from), j + 1);
    }
    return column[i];
  });
}

/** Multiplication by Σ series[k]·Tₖ, within C⁽λ⁾. Its bandwidth is the degree m of the series. Costs O(λ·size·(size + m)). */
export function multiplication(series: Float64Array, size: number, lambda: number): SparseMatrix {
  const degree = series.length - 1;
  // Column j holds the product with function j. In T, it follows from 2·Tⱼ·Tₖ = Tⱼ₊ₖ + T|ⱼ₋ₖ|.
  const columns = Array.from({ length: size }, (_, j) => {
    const column = new Float64Array(j + series.length);
    for (let k = 0; k <= degree; k++) {
      column[j + k] += series[k] / 2;
      column[Math.abs(j - k)] += series[k] / 2;
    }
    return column;
  });
  // C⁽ᵘ⁺¹⁾ⱼ = C⁽ᵘ⁾ⱼ/s + C⁽ᵘ⁺¹⁾ⱼ₋₂, and so it is with their products. Above the band, the two terms cancel.
  for (let from = 0; from < lambda; from++) {
    for (const [j, column] of columns.entries()) {
      raise(column, from, j - degree, column.length);
      column.fill(0, 0, Math.max(0, j - degree));
      const weight = raisingWeight(from, j);
      for (let i = Math.max(0, j - degree); i < column.length; i++) {
        column[i] = column[i] / weight + (j >= 2 && i < column.length - 2 ? columns[j - 2][i] : 0);
      }
    }
  }
  return bandMatrix(size, degree, degree, (i, j) => columns[j][i]);
}

/** The derivatives of this order of T₀, T₁, … at the lower (`side` 0) or upper (1) end. */
export function boundaryRow(size: number, side: number, order: number = 0, unit: number = 1): Float64Array {
  return new Float64Array(size).map((_, j) => {
    let value = side === 0 && (j + order) % 2 === 1 ? -1 : 1;
    for (let k = 0; k < order; k++) value *= (j * j - k * k) / (2 * k + 1) / unit;
    return value;
  });
}
