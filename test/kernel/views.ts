// Blocks of every layout, each inside a frame of guard entries.
import fc from 'fast-check';
import { Block } from '../../src/kernel/block';
import { kernel, reserve } from '../../src/kernel/scratch';
import { entryOf, matrixOf } from '../support/reference';

export const LAYOUTS = ['columns', 'rows', 'packed columns', 'packed rows', 'strided'];
export const layouts = fc.constantFrom(...LAYOUTS);
export const planes = fc.constantFrom('real', 'complex', 'conjugated');

const MARGIN = 9;

/**
 * A block holding `a`, with `guard` in all the memory around and between its entries. NaN shows a stray read and a
 * number a stray update. `guardsIntact` ends the block's use.
 */
export function framed(a, layout, plane = a.imag ? 'complex' : 'real', guard = Number.NaN) {
  const [rows, cols] = a.shape;
  const [rowStride, colStride] = {
    columns: [1, rows + 3],
    rows: [cols + 3, 1],
    'packed columns': [1, rows],
    'packed rows': [cols, 1],
    strided: [2, 2 * rows + 1],
  }[layout];
  const span = 2 * MARGIN + Math.max(rows * rowStride, cols * colStride);
  const start = reserve(2 * span);
  kernel.heap.fill(guard, start, start + 2 * span);
  const im = plane === 'real' ? -1 : start + span + MARGIN;
  const block = new Block(start + MARGIN, im, rows, cols, rowStride, colStride, plane === 'conjugated' ? -1 : 1);
  const write = (entry) => {
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) {
        const [at, [re, imag]] = [i * rowStride + j * colStride, entry(i, j)];
        kernel.heap[block.re + at] = re;
        if (im >= 0) kernel.heap[im + at] = block.imSign * imag;
      }
    }
  };
  write((i, j) => entryOf(a, i, j));
  const guardsIntact = () => {
    write(() => [guard, block.imSign * guard]);
    return kernel.heap.subarray(start, start + 2 * span).every((x) => Object.is(x, guard));
  };
  return { block, guardsIntact };
}

/** A block's entries as a reference matrix. */
export const contents = (block) =>
  matrixOf(block.rows, block.cols, (i, j) => Object.values(block.entry(i, j)), block.isComplex);
