import { frobenius, swapColumns } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { appendReflector, newReflectors, reflectLeft, reflectorProduct } from '../householder';

/** An orthogonal matrix whose first `rank` columns span a range. */
export interface Range {
  readonly rotation: Block;
  readonly rank: number;
}

/** This many random columns must confirm a range that they did not shape. */
export const SPARE_COLUMNS = 8;

/**
 * The range of a matrix to a Frobenius norm of about `tolerance`, from its products with random vectors, by a QR
 * factorization with column pivoting that destroys them. Undefined if they are too few to tell.
 */
export function findRange(products: Block, tolerance: number): Range | undefined {
  const { rows, cols } = products;
  const reflectors = newReflectors(rows, Math.min(rows, cols), false);
  let rank = 0;
  for (; rank < rows; rank++) {
    if (rank + SPARE_COLUMNS > cols) return undefined;
    const rest = products.sub(rank, rows, rank, cols);
    let [pivot, longest] = [0, 0];
    for (let j = 0; j < rest.cols; j++) {
      const length = frobenius(rest.col(j));
      if (length > longest) [pivot, longest] = [j, length];
    }
    if (longest <= tolerance) break;
    swapColumns(rest, 0, pivot);
    const { v, tau } = appendReflector(reflectors, rest.col(0));
    reflectLeft(v, tau, rest.colRange(1));
  }
  return { rotation: reflectorProduct(reflectors, rows), rank };
}
