// Products of a sparse matrix with many fibres, in the kernel.
import { limits } from '../core/limits';
import type { Block } from '../kernel/block';
import { kernel, reserve, withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { BandedMatrix } from './banded';
import { streamPanels } from './fibres';
import type { SparseMatrix } from './sparse';
import type { Tensor } from './tensor';

/** The fibres that the kernel multiplies at once. With fewer, copying the matrix in is not repaid. */
export const FIBRES_AT_ONCE = 12;

/** The most doubles of scratch memory that a matrix, or the fibres it meets, may take. */
export const sparseRoom = (): number => Math.min(256 * tuning.panelSize, limits.maxBytes / 16);

/** Consecutive rows of a sparse matrix in scratch memory, as the routine `multiplySparse` takes them. */
export interface SparseBlock {
  readonly starts: number;
  readonly columns: number;
  readonly re: number;
  readonly im: number | undefined;
}

function loadDoubles(values: Float64Array): number {
  const at = reserve(values.length);
  kernel.heap.set(values, at);
  return at;
}

function loadIntegers(values: Int32Array): number {
  const at = reserve(Math.ceil(values.length / 2));
  new Int32Array(kernel.heap.buffer, 8 * at, values.length).set(values);
  return 2 * at;
}

/** A copy in scratch memory, perhaps with its entries moved to other columns. */
export function loadSparse(a: SparseMatrix, columns: Int32Array = a.columns): SparseBlock {
  return {
    starts: loadIntegers(a.rowStart),
    columns: loadIntegers(columns),
    re: loadDoubles(a.values),
    im: a.imag && loadDoubles(a.imag),
  };
}

/** The rows from `top` on. */
export const rowsFrom = (a: SparseBlock, top: number): SparseBlock => ({ ...a, starts: a.starts + top });

/** Y ← alpha·A·X + beta·Y, for as many rows of A as Y has. Neither block is a conjugated view; a real Y takes the real part. */
export function multiplySparse(alpha: number, a: SparseBlock, x: Block, beta: number, y: Block): void {
  const add = (weight: number, values: number, from: number, kept: number, to: number): void =>
    kernel.routines.multiplySparse(
      y.rows,
      y.cols,
      weight,
      a.starts,
      a.columns,
      values,
      from,
      x.rowStride,
      x.colStride,
      kept,
      to,
      y.rowStride,
      y.colStride,
    );
  add(alpha, a.re, x.re, beta, y.re);
  if (a.im !== undefined && x.isComplex) add(-alpha, a.im, x.im, 1, y.re);
  if (!y.isComplex) return;
  if (x.isComplex) add(alpha, a.re, x.im, beta, y.im);
  if (a.im !== undefined) add(alpha, a.im, x.re, x.isComplex ? 1 : beta, y.im);
}

/** Whether the kernel should multiply this many fibres by A. Otherwise the product is best made where the data lies. */
export function suitsKernel(a: SparseMatrix | BandedMatrix, fibres: number): boolean {
  const isBanded = a instanceof BandedMatrix;
  const entries = isBanded ? a.diagonals.size * a.shape[0] : a.values.length;
  // A banded matrix has to be compressed first.
  const least = (isBanded ? 4 : 1) * FIBRES_AT_ONCE;
  return fibres >= least && Math.max(entries, FIBRES_AT_ONCE * Math.max(...a.shape)) <= sparseRoom();
}

/** target ← alpha·(x ×ₖ a) + beta·target, where beta is 0 or 1. With 0, a complex target needs a complex x or a. */
export function streamSparseProduct(
  alpha: number,
  x: Tensor,
  a: SparseMatrix,
  k: number,
  beta: number,
  target: Tensor,
): void {
  const [rows, cols] = a.shape;
  const most = FIBRES_AT_ONCE * Math.ceil(tuning.panelSize / (2 * FIBRES_AT_ONCE * Math.max(rows, cols)));
  withScratch(() => {
    const matrix = loadSparse(a);
    streamPanels(x.shape, k, most, 2 * a.values.length, (largest) => {
      const source = largest.allocate(cols, x.imag !== undefined);
      const result = largest.allocate(rows, target.imag !== undefined);
      return {
        load(panel) {
          panel.load(x, source);
          if (beta !== 0) panel.load(target, result);
        },
        work: ({ count }) => multiplySparse(alpha, matrix, source.colRange(0, count), beta, result.colRange(0, count)),
        store: (panel) => panel.store(result, target),
      };
    });
  });
}
