// Work on the fibres of one mode after another, in as few passes over a real tensor as the cache allows.
import { Block } from '../kernel/block';
import { reserve, withScratch } from '../kernel/scratch';
import { pipeline } from '../kernel/threads';
import { tuning } from '../kernel/tuning';
import { fibresPerProduct, streamPanels } from './fibres';
import { countEntries } from './shape';
import type { Tensor } from './tensor';
import { loadRows, storeRows } from './transfer';

/** Changes the columns of a block in place. They are consecutive fibres, and `first` numbers the first as `unfold` does. */
export type FibreWork = (fibres: Block, first: number) => void;

/** Something done to every fibre of one mode. */
export interface ModeStep {
  readonly mode: number;
  /** Flops per entry, if the work may run on another thread: it is then bound as `offload` says. */
  readonly sharedFlops?: number | undefined;
  /** Sets up for blocks of at most `most` fibres. What it reserves lasts while its result is in use. */
  prepare(most: number): FibreWork;
}

/** Slabs of up to this many panels still fit the outer caches. */
const PANELS_PER_SLAB = 8;

/** A long mode gets fewer fibres per panel than a product wants, so that a panel is no more than this many usual ones. */
const LARGEST_PANEL = 8;

function runByPanels(source: Tensor, step: ModeStep, target: Tensor): void {
  const length = source.shape[step.mode];
  const fitting = Math.max(tuning.panelFibres / 16, (LARGEST_PANEL * tuning.panelSize) / length);
  const most = Math.ceil(Math.min(fibresPerProduct(length), fitting, source.data.length / length));
  streamPanels(source.shape, step.mode, most, (step.sharedFlops ?? 0) * length, (largest) => {
    const block = largest.allocate(length, false);
    const work = step.prepare(most);
    return {
      load: (panel) => panel.load(source, block),
      work: ({ first, count }) => work(block.colRange(0, count), first),
      store: (panel) => panel.store(block, target),
    };
  });
}

/** Runs all steps on a few slabs while they are in scratch memory. A slab of this size holds whole fibres of each. */
function runBySlabs(source: Tensor, steps: readonly ModeStep[], slab: number, target: Tensor): void {
  const total = source.data.length;
  const most = Math.min(total, slab * Math.ceil(tuning.panelSize / slab));
  const flops = steps.every(({ sharedFlops }) => sharedFlops)
    ? steps.reduce((sum, { sharedFlops = 0 }) => sum + sharedFlops, 0)
    : 0;
  const countOf = (item: number): number => Math.min(most, total - item * most);
  pipeline(flops * most, Math.ceil(total / most), () => {
    const at = reserve(most);
    const view = (start: number, rows: number, cols: number): Block =>
      new Block(at + start, -1, rows, cols, cols, 1, 1);
    const runs = steps.map((step) => {
      const length = source.shape[step.mode];
      const inner = countEntries(source.shape, step.mode + 1);
      const work = step.prepare(inner === 1 ? most / length : inner);
      return (start: number, count: number): void => {
        if (inner === 1) work(view(0, count / length, length).t, start / length);
        else for (let i = 0; i < count; i += length * inner) work(view(i, length, inner), (start + i) / length);
      };
    });
    return {
      load: (item) => loadRows(source, item * most, 0, view(0, 1, countOf(item))),
      work(item) {
        for (const run of runs) run(item * most, countOf(item));
      },
      store: (item) => storeRows(view(0, 1, countOf(item)), target, item * most, 0),
    };
  });
}

/** target ← the result of one or more steps, in order, on `source`. Both are real and not empty, and may be the same. */
export function runModeSteps(source: Tensor, steps: readonly ModeStep[], target: Tensor): void {
  const slabOf = (step: ModeStep): number => countEntries(source.shape, step.mode);
  const fits = (step: ModeStep): boolean => slabOf(step) <= PANELS_PER_SLAB * tuning.panelSize;
  for (let next = 0; next < steps.length; ) {
    const from = next === 0 ? source : target;
    const group = [steps[next++]];
    if (!fits(group[0])) {
      withScratch(() => runByPanels(from, group[0], target));
      continue;
    }
    while (next < steps.length && fits(steps[next])) group.push(steps[next++]);
    withScratch(() => runBySlabs(from, group, Math.max(...group.map(slabOf)), target));
  }
}
