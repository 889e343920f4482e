// Square matrices that are never formed: sums and products of sparse ones and fast transforms, each with its transpose.
import { withScratch } from '../../../kernel/scratch';
import type { BlackBox } from '../../../linalg/hss/samples';
import { columnTransform } from '../../../linalg/transforms/columns';
import type { Transform } from '../../../linalg/transforms/trigonometric';
import { addScaled, scaleMode } from '../../../tensor/arithmetic';
import { multiplyMode } from '../../../tensor/mode-product';
import { compressTriplets, type SparseMatrix } from '../../../tensor/sparse';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../../tensor/transfer';

/** Adds to one entry of a matrix. */
export type AddEntry = (row: number, column: number, value: number) => void;

/** The matrix of the entries that `fill` adds. Those outside it are dropped. */
export function sparseMap(size: number, fill: (add: AddEntry) => void): BlackBox {
  const [rows, columns, values]: number[][] = [[], [], []];
  fill((row, column, value) => {
    if (value === 0 || Math.min(row, column) < 0 || Math.max(row, column) >= size) return;
    rows.push(row);
    columns.push(column);
    values.push(value);
  });
  const multiplier = (i: number[], j: number[]): BlackBox['multiply'] => {
    let matrix: SparseMatrix | undefined;
    return (x) => {
      matrix ??= compressTriplets([size, size], i, j, Float64Array.from(values));
      return multiplyMode(x, matrix, 0);
    };
  };
  return { size, multiply: multiplier(rows, columns), multiplyTransposed: multiplier(columns, rows) };
}

export function diagonalMap(size: number, entry: (i: number) => number): BlackBox {
  const entries = new Float64Array(size).map((_, i) => entry(i));
  const multiply = (x: Tensor): Tensor => scaleMode(copyTensor(x), entries, 0);
  return { size, multiply, multiplyTransposed: multiply };
}

/** A transform whose matrix is symmetric. */
export function transformMap(size: number, transform: Transform): BlackBox {
  const multiply = (x: Tensor): Tensor =>
    withScratch(() => {
      const block = loadMatrix(x);
      columnTransform(transform, size, block.cols)(block);
      return storeMatrix(block);
    });
  return { size, multiply, multiplyTransposed: multiply };
}

/** The product, in which the last factor acts first. */
export const productOf = (...factors: BlackBox[]): BlackBox => ({
  size: factors[0].size,
  multiply: (x) => factors.reduceRight((y, factor) => factor.multiply(y), x),
  multiplyTransposed: (x) => factors.reduce((y, factor) => factor.multiplyTransposed(y), x),
});

export function sumOf(first: BlackBox, ...rest: BlackBox[]): BlackBox {
  const sum = (action: 'multiply' | 'multiplyTransposed', x: Tensor): Tensor => {
    const y = first[action](x);
    for (const term of rest) addScaled(1, term[action](x), y);
    return y;
  };
  return {
    size: first.size,
    multiply: (x) => sum('multiply', x),
    multiplyTransposed: (x) => sum('multiplyTransposed', x),
  };
}
