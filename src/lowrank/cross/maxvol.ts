// Goreinov, Oseledets, Savostyanov, Tyrtyshnikov and Zamarashkin, "How to find a good submatrix".
import { clone, gemm, maxAbs, scale } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { factorLu, solveLu } from '../../linalg/lu';

/** An exchange of rows must enlarge the volume by this factor. */
const LEAST_GAIN = 1.05;

/** The rows that elimination with partial pivoting picks from a tall matrix. */
function pivotRows(a: Block): number[] {
  const moved = new Map<number, number>();
  return withScratch(() => factorLu(clone(a))).map((pivot, i) => {
    const row = moved.get(pivot) ?? pivot;
    moved.set(pivot, moved.get(i) ?? i);
    return row;
  });
}

/** A·A[rows]⁻¹. */
function interpolant(a: Block, rows: readonly number[]): Block {
  const result = clone(a);
  const square = clone(a.rowRange(0, a.cols).t);
  rows.forEach((row, i) => {
    for (let j = 0; j < a.cols; j++) square.set(j, i, a.at(row, j));
  });
  solveLu(square, factorLu(square), result.t);
  return result;
}

/**
 * For a tall real A of full rank, as many rows as it has columns, of nearly largest volume, and the `coefficients`
 * A·A[rows]⁻¹ that combine them to all the others. These are at most about 1, so interpolation on the rows is stable.
 */
export function maxvol(a: Block): { rows: number[]; coefficients: Block } {
  const rows = pivotRows(a);
  const coefficients = interpolant(a, rows);
  for (let exchange = 0; exchange < 2 * a.cols; exchange++) {
    const sizes = rows.map((_, j) => maxAbs(coefficients.col(j)));
    const largest = Math.max(...sizes);
    if (!(largest > LEAST_GAIN)) break;
    const j = sizes.indexOf(largest);
    let i = 0;
    while (Math.abs(coefficients.at(i, j)) < largest) i++;
    withScratch(() => {
      const [column, row] = [clone(coefficients.col(j)), clone(coefficients.row(i))];
      row.set(0, j, row.at(0, j) - 1);
      scale(1 / column.at(i, 0), row);
      gemm(-1, column, row, 1, coefficients);
    });
    rows[j] = i;
  }
  return { rows, coefficients };
}
