// Streaming a tensor through scratch memory, a panel of fibres at a time, so that its size is not bounded by the kernel's.
import { allocate, type Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { countEntries } from './shape';
import type { Tensor } from './tensor';
import { loadRows, storeRows } from './transfer';

/**
 * Some consecutive mode-k fibres, as the columns of a block. A slab is what one index of the modes before k selects;
 * a panel is part of one slab, or several whole ones.
 */
export interface Panel {
  /** The number of the first fibre: its column in `unfold(x, k)`. */
  readonly first: number;
  readonly count: number;
  /** An uninitialized block for `count` fibres of this length, laid out so that `load` and `store` copy long runs. */
  allocate(length: number, complex: boolean): Block;
  /** Copies x's fibres into a block from `allocate`. The block's height says how long x's mode k is. */
  load(x: Tensor, block: Block): void;
  store(block: Block, x: Tensor): void;
}

/** `inner` is the number of fibres in a slab. */
function panelOf(first: number, count: number, inner: number): Panel {
  const slab = Math.floor(first / inner);
  const width = Math.min(inner, count);
  const eachPiece = (block: Block, move: (piece: Block, start: number, step: number) => void): void => {
    const start = slab * block.rows * inner + (first - slab * inner);
    if (inner === 1) move(block.t, start, block.rows);
    else
      for (let left = 0; left < count; left += width)
        move(block.colRange(left, left + width), start + left * block.rows, inner);
  };
  return {
    first,
    count,
    allocate: (length, complex) =>
      inner === 1 ? allocate(length, count, complex) : allocate(count, length, complex).t,
    load: (x, block) => eachPiece(block, (piece, start, step) => loadRows(x, start, step, piece)),
    store: (block, x) => eachPiece(block, (piece, start, step) => storeRows(piece, x, start, step)),
  };
}

/** How many fibres of this length a panel should hold when it meets a matrix product. */
export function fibresPerProduct(length: number): number {
  return Math.max(tuning.panelFibres, Math.floor(tuning.panelSize / Math.max(1, length)));
}

/** Visits all mode-k fibres of a tensor of this shape, at most `most` per panel. Each visit has its own scratch scope. */
export function forEachPanel(shape: readonly number[], k: number, most: number, visit: (panel: Panel) => void): void {
  const slabs = countEntries(shape, 0, k);
  const inner = countEntries(shape, k + 1);
  const total = slabs * inner;
  // Equal parts of a slab, so that no panel is a sliver.
  const size = inner <= most ? inner * Math.floor(most / inner) : Math.ceil(inner / Math.ceil(inner / most));
  for (let first = 0; first < total; ) {
    const count = Math.min(size, inner <= most ? total - first : inner - (first % inner));
    withScratch(() => visit(panelOf(first, count, inner)));
    first += count;
  }
}
