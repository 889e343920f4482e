// Tall matrices as lists of vectors on the JavaScript heap. They grow without being copied, and pass through scratch
// memory by panels of rows, so that no second matrix of their size is ever made.
import { copy, product } from '../../kernel/blas';
import { allocate, allocateRowMajor, type Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import { factorQr } from '../../linalg/qr';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { loadMatrix, loadRows, storeRows } from '../../tensor/transfer';

/** Vectors of one length. */
export type Columns = readonly Tensor[];

const lengthOf = (columns: Columns): number => columns[0].data.length;
const anyComplex = (columns: Columns): boolean => columns.some(({ imag }) => imag);
const panelHeight = (width: number): number => Math.max(4 * width, Math.ceil(tuning.panelSize / width));

function loadPanel(columns: Columns, top: number, panel: Block): Block {
  for (const [j, column] of columns.entries()) loadRows(column, top, 0, panel.col(j).t);
  return panel;
}

function storePanel(panel: Block, columns: Columns, top: number): void {
  for (let j = 0; j < panel.cols; j++) storeRows(panel.col(j).t, columns[j], top, 0);
}

/** Hands `visit` each panel of rows. */
function forEachPanel(columns: Columns, visit: (panel: Block, top: number) => void): void {
  const [rows, height] = [lengthOf(columns), panelHeight(columns.length)];
  for (let top = 0; top < rows; top += height) {
    const take = Math.min(height, rows - top);
    withScratch(() => visit(loadPanel(columns, top, allocate(take, columns.length, anyComplex(columns))), top));
  }
}

/** All the columns as a block. */
export function loadBlock(columns: Columns, complex: boolean = anyComplex(columns)): Block {
  return loadPanel(columns, 0, allocate(lengthOf(columns), columns.length, complex));
}

/** A copy of a block that has contiguous columns. It uses up the `spare` vectors before it makes any. */
export function storeBlock(block: Block, spare: Tensor[] = []): Tensor[] {
  const columns = Array.from({ length: block.cols }, () => spare.pop() ?? zeroTensor([block.rows], block.isComplex));
  storePanel(block, columns, 0);
  return columns;
}

/** The columns of a matrix, copied. */
export function splitColumns(matrix: Tensor, complex: boolean): Tensor[] {
  return withScratch(() => {
    const block = allocate(matrix.shape[0], matrix.shape[1], complex);
    copy(loadMatrix(matrix), block);
    return storeBlock(block);
  });
}

/** The matrix of these columns. */
export function joinColumns(columns: Columns): Tensor {
  const matrix = zeroTensor([lengthOf(columns), columns.length], anyComplex(columns));
  forEachPanel(columns, (panel, top) => {
    const byRows = allocateRowMajor(panel.rows, panel.cols, panel.isComplex);
    copy(panel, byRows);
    storeRows(byRows, matrix, top * panel.cols, panel.cols);
  });
  return matrix;
}

/** The R of the columns' QR factorization, which has their norms and inner products. */
export function triangleOf(columns: Columns): Block {
  const [rows, width] = [lengthOf(columns), columns.length];
  const stack = allocate(Math.min(rows, width + panelHeight(width)), width, anyComplex(columns));
  let filled = 0;
  for (let top = 0; top < rows; ) {
    const take = Math.min(rows - top, stack.rows - filled);
    loadPanel(columns, top, stack.rowRange(filled, filled + take));
    withScratch(() => factorQr(stack.rowRange(0, filled + take)));
    filled = Math.min(width, filled + take);
    top += take;
  }
  return stack.rowRange(0, filled);
}

/** Overwrites the leading columns with columns·T, for a T that is no wider than it is tall. */
export function mixInPlace(columns: Columns, t: Block): void {
  forEachPanel(columns, (panel, top) => storePanel(product(panel, t), columns, top));
}
