// Polynomials that meet an axis's conditions, which are the rows of a matrix B on Chebyshev coefficients.
import { EPSILON, largestIn } from '../../core/floats';
import { svd } from '../../linalg/svd/svd';
import { scaleMode } from '../../tensor/arithmetic';
import { multiplyMatrices } from '../../tensor/products';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import { copyTensor, Tensor } from '../../tensor/tensor';
import { transpose } from '../../tensor/unfold';

/** A column with less than this share of a combination cannot stand for it. */
const SUBSTANTIAL = 0.05;

/** The chosen columns of a matrix. */
export function columnsOf({ shape: [rows, cols], data }: Tensor, chosen: readonly number[]): Tensor {
  const picked = new Float64Array(rows * chosen.length);
  for (let i = 0; i < rows; i++)
    for (const [j, col] of chosen.entries()) picked[i * chosen.length + j] = data[i * cols + col];
  return new Tensor([rows, chosen.length], picked);
}

/** The factors that bring the largest entry of each row to 1. */
const rowScales = ({ shape: [rows, cols], data }: Tensor): Float64Array =>
  new Float64Array(rows).map((_, i) => 1 / (largestIn(data.subarray(i * cols, (i + 1) * cols).map(Math.abs)) || 1));

/** A unit vector that the matrix takes to 0, if it has one. */
function nullVector(a: Tensor): number[] | undefined {
  const [rows, cols] = a.shape;
  const { values, v } = svd(scaleMode(a, rowScales(a), 0), { full: true });
  if (cols <= rows && values.data[cols - 1] > 8 * EPSILON) return undefined;
  return Array.from({ length: cols }, (_, i) => v.data[i * cols + cols - 1]);
}

/**
 * A banded Z with B·Z = 0 and as many columns as that allows. Each column combines a few neighbouring degrees, and retires
 * one of them, so that the columns are independent for any conditions. Undefined if the rows of B are dependent.
 */
export function recombination(b: Tensor): SparseMatrix | undefined {
  const [count, size] = b.shape;
  const [rows, cols, values, window]: number[][] = [[], [], [], []];
  let found = 0;
  for (let degree = 0; degree < size; degree++) {
    window.push(degree);
    const weights = nullVector(columnsOf(b, window));
    if (!weights) continue;
    rows.push(...window);
    cols.push(...window.map(() => found));
    values.push(...weights);
    found++;
    window.splice(
      weights.findIndex((weight) => Math.abs(weight) > SUBSTANTIAL),
      1,
    );
  }
  return found === size - count ? compressTriplets([size, found], rows, cols, Float64Array.from(values)) : undefined;
}

/** Combinations E of these columns of coefficients, with the least weights, for which B·E = I. */
export function cardinalFunctions(b: Tensor, candidates: Tensor): Tensor {
  const met = multiplyMatrices(b, candidates);
  const scales = rowScales(met);
  const { u, values, v } = svd(scaleMode(met, scales, 0));
  const inverses = values.data.map((value) => 1 / value);
  const weights = multiplyMatrices(scaleMode(copyTensor(v), inverses, 1), scaleMode(transpose(u), scales, 1));
  return multiplyMatrices(candidates, weights);
}
