// Singular vectors of a long unfolding, from the small triangle of its QR factorization, which is built in passing.
import { clone, copy, moderate } from '../kernel/blas';
import { allocate, type Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { factorQr } from '../linalg/qr';
import { factorSvd } from '../linalg/svd/svd';
import { streamPanels } from '../tensor/fibres';
import type { Tensor } from '../tensor/tensor';
import { storeMatrix } from '../tensor/transfer';

/** Longer sums of equal terms would drift by hundreds of roundings. */
const MOST_ROWS = 512;

/** How many rows of this length to take at a time: a panel's worth, and enough to repay factoring the triangle again. */
export function rowsPerPanel(length: number): number {
  return Math.max(4 * length, Math.min(MOST_ROWS, Math.ceil(tuning.panelSize / length)));
}

/** Takes in the rows of a tall matrix A, some at a time, and keeps an R with A = Q·R that is no taller than wide. */
export class RowCompressor {
  private readonly stack: Block;
  private height = 0;

  /** For `total` rows, at most `most` at a time. It lives until the enclosing `withScratch` ends. */
  constructor(total: number, most: number, cols: number, complex: boolean) {
    this.stack = allocate(Math.min(total, cols + most), cols, complex);
  }

  append(rows: Block): void {
    const { stack } = this;
    const filled = this.height + rows.rows;
    copy(rows, stack.rowRange(this.height, filled));
    if (filled > stack.cols) withScratch(() => factorQr(stack.rowRange(0, filled)));
    this.height = Math.min(filled, stack.cols);
  }

  get r(): Block {
    return this.stack.rowRange(0, this.height);
  }
}

/**
 * The leading left singular vectors of the mode-k unfolding of a moderate tensor that is not empty, as many as `keep`
 * picks from the singular values. Those come in an arbitrary unit.
 */
export function leadingBasis(x: Tensor, k: number, keep: (values: Float64Array) => number): Tensor {
  const length = x.shape[k];
  const complex = x.imag !== undefined;
  const most = rowsPerPanel(length);
  return withScratch(() => {
    const fibres = new RowCompressor(x.data.length / length, most, length, complex);
    streamPanels(x.shape, k, most, 0, (largest) => {
      const block = largest.allocate(length, complex);
      return {
        load: (panel) => panel.load(x, block),
        work: ({ count }) => fibres.append(block.colRange(0, count).t),
        store: () => undefined,
      };
    });
    const small = clone(fibres.r.t);
    moderate(small);
    const { values, u } = factorSvd(small, 'thin');
    return storeMatrix((u as Block).colRange(0, keep(values)));
  });
}
