import { clear } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { kernel, reserve } from '../../kernel/scratch';
import type { Transform } from './trigonometric';

/** Lines transformed together: few enough to stay in cache through all passes, and enough to repay each call. */
const STRIP = 32;

/**
 * Prepares to transform, in place, each column of real blocks with n rows, contiguous one way or the other, and at most
 * `most` columns. Valid until the enclosing `withScratch` ends.
 */
export function columnTransform(
  transform: Transform,
  n: number,
  most: number,
): (block: Pick<Block, 're' | 'cols' | 'rowStride' | 'colStride'>) => void {
  const width = Math.min(STRIP, 4 * Math.ceil(most / 4));
  const apply = transform(n, width);
  const strip = reserve(n * width);
  return ({ re, cols, rowStride, colStride }) => {
    for (let left = 0; left < cols; left += width) {
      const count = Math.min(width, cols - left);
      const at = re + left * colStride;
      if (colStride === 1 && count === width) {
        apply(at, rowStride, at, rowStride);
        continue;
      }
      // Lines share their rounding errors, so the unused ones must not hold anything large.
      if (count < width) clear(strip, n * width);
      if (rowStride === 1) kernel.routines.transpose(count, n, at, colStride, strip, width);
      else kernel.routines.combine(n, count, 1, at, rowStride, 1, 0, strip, width, 1);
      apply(strip, width, strip, width);
      if (rowStride === 1) kernel.routines.transpose(n, count, strip, width, at, colStride);
      else kernel.routines.combine(n, count, 1, strip, width, 1, 0, at, rowStride, 1);
    }
  };
}
