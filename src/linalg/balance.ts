import { frobenius, scale } from '../kernel/blas';
import type { Block } from '../kernel/block';

/**
 * Overwrites A with D⁻¹·A·D, where each row is about as long as its column, and returns the diagonal of D: powers of
 * two, so nothing is rounded. The lengths include the diagonal, which stops the scaling where it would harm
 * eigenvectors: James, Langou and Lowery, "On matrix balancing and eigenvector computation".
 */
export function balance(a: Block): Float64Array {
  const factors = new Float64Array(a.rows).fill(1);
  for (let pass = 0, changed = true; changed && pass < 100; pass++) {
    changed = false;
    for (let i = 0; i < a.rows; i++) {
      const [column, row] = [frobenius(a.col(i)), frobenius(a.row(i))];
      if (column === 0 || row === 0) continue;
      const factor = 2 ** Math.round((Math.log2(row) - Math.log2(column)) / 2);
      const total = factors[i] * factor;
      if (column * factor + row / factor > 0.95 * (column + row) || total > 1e100 || total < 1e-100) continue;
      scale(factor, a.col(i));
      scale(1 / factor, a.row(i));
      factors[i] = total;
      changed = true;
    }
  }
  return factors;
}
