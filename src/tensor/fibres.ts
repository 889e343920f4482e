// Streaming a tensor through scratch memory, a panel of fibres at a time, so that its size is not bounded by the kernel's.
import { allocate, type Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { type Lane, pipeline } from '../kernel/threads';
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
  /** Copies x's fibres into the first columns of a block from any panel's `allocate`. The block's height says how long x's mode k is. */
  load(x: Tensor, block: Block): void;
  store(block: Block, x: Tensor): void;
}

/** `inner` is the number of fibres in a slab. */
function panelOf(first: number, count: number, inner: number): Panel {
  const slab = Math.floor(first / inner);
  const width = Math.min(inner, count);
  const eachPiece = (block: Block, move: (piece: Block, start: number, step: number) => void): void => {
    const start = slab * block.rows * inner + (first - slab * inner);
    if (inner === 1) move(block.colRange(0, count).t, start, block.rows);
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

/** Panels of at most `most` fibres that cover mode k of a tensor of this shape. The first is the largest. */
function panelsOf(shape: readonly number[], k: number, most: number): Panel[] {
  const inner = countEntries(shape, k + 1);
  const total = countEntries(shape, 0, k) * inner;
  // Equal parts of a slab, so that no panel is a sliver.
  const size = inner <= most ? inner * Math.floor(most / inner) : Math.ceil(inner / Math.ceil(inner / most));
  const panels: Panel[] = [];
  for (let first = 0; first < total; first += panels[panels.length - 1].count) {
    panels.push(panelOf(first, Math.min(size, inner <= most ? total - first : inner - (first % inner)), inner));
  }
  return panels;
}

/** What happens to each panel, in buffers made for the largest. */
export type PanelLane = { [Stage in keyof Lane]: (panel: Panel) => void };

/**
 * Passes all mode-k fibres of a tensor of this shape through lanes, at most `most` per panel. With `flopsPerFibre` above
 * 0 the lanes' work may run on other threads, and is bound as `offload` says.
 */
export function streamPanels(
  shape: readonly number[],
  k: number,
  most: number,
  flopsPerFibre: number,
  newLane: (largest: Panel) => PanelLane,
): void {
  const panels = panelsOf(shape, k, most);
  if (panels.length === 0) return;
  withScratch(() =>
    pipeline(flopsPerFibre * panels[0].count, panels.length, () => {
      const { load, work, store } = newLane(panels[0]);
      return { load: (i) => load(panels[i]), work: (i) => work(panels[i]), store: (i) => store(panels[i]) };
    }),
  );
}
