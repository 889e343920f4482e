// Moving data between tensors on the JavaScript heap and blocks in scratch memory.
import { copy } from '../kernel/blas';
import { allocate, allocateRowMajor, type Block } from '../kernel/block';
import { kernel, withScratch } from '../kernel/scratch';
import { type Tensor, zeroTensor } from './tensor';

/** Below this length a loop beats making a subarray. */
const SHORT_RUN = 40;

/** Copies `runs` runs of `length` doubles. The steps are the distances between the runs' starts. */
function copyRuns(
  runs: number,
  length: number,
  source: Float64Array,
  from: number,
  sourceStep: number,
  target: Float64Array,
  to: number,
  targetStep: number,
): void {
  if (runs > 1 && sourceStep === length && targetStep === length) {
    copyRuns(1, runs * length, source, from, 0, target, to, 0);
    return;
  }
  for (let run = 0, p = from, q = to; run < runs; run++, p += sourceStep, q += targetStep) {
    if (length > SHORT_RUN) target.set(source.subarray(p, p + length), q);
    else for (let i = 0; i < length; i++) target[q + i] = source[p + i];
  }
}

/** Fills a block that has contiguous rows from x, whose rows start at `start` and lie `step` apart. */
export function loadRows(x: Tensor, start: number, step: number, block: Block): void {
  const { rows, cols, rowStride } = block;
  copyRuns(rows, cols, x.data, start, step, kernel.heap, block.re, rowStride);
  if (!block.isComplex) return;
  if (x.imag) copyRuns(rows, cols, x.imag, start, step, kernel.heap, block.im, rowStride);
  else for (let i = 0; i < rows; i++) kernel.heap.fill(0, block.im + i * rowStride, block.im + i * rowStride + cols);
}

/** The reverse of `loadRows`. A real tensor takes the real part. */
export function storeRows(block: Block, x: Tensor, start: number, step: number): void {
  const { rows, cols, rowStride } = block;
  copyRuns(rows, cols, kernel.heap, block.re, rowStride, x.data, start, step);
  if (x.imag && block.isComplex) copyRuns(rows, cols, kernel.heap, block.im, rowStride, x.imag, start, step);
}

/** A matrix as a block with contiguous rows: the cheapest way in. A vector becomes a column. */
export function loadMatrix(a: Tensor, complex: boolean = a.imag !== undefined): Block {
  const [rows, cols = 1] = a.shape;
  const block = cols === 1 ? allocateRowMajor(rows, 1, complex) : allocate(cols, rows, complex).t;
  loadRows(a, 0, cols, block);
  return block;
}

/** A matrix as a block with contiguous columns, which the factorizations work on. */
export function loadColumns(a: Tensor, complex: boolean = a.imag !== undefined): Block {
  const block = allocate(a.shape[0], a.shape[1] ?? 1, complex);
  withScratch(() => copy(loadMatrix(a), block));
  return block;
}

/** A copy of any block as a tensor, by default a matrix. */
export function storeMatrix(block: Block, shape: readonly number[] = [block.rows, block.cols]): Tensor {
  const result = zeroTensor(shape, block.isComplex);
  withScratch(() => {
    const direct = (block.colStride === 1 || block.cols === 1) && (block.imSign === 1 || !block.isComplex);
    const byRows = direct ? block : allocateRowMajor(block.rows, block.cols, block.isComplex);
    if (!direct) copy(block, byRows);
    storeRows(byRows, result, 0, block.cols);
  });
  return result;
}
