import type { Complex } from '../../core/complex';
import type { Block } from '../../kernel/block';
import { kernel, reserve, withScratch } from '../../kernel/scratch';
import { alongside, idleWorkers, offload } from '../../kernel/threads';
import { tuning } from '../../kernel/tuning';
import { advances, type QrVariant, stalledError } from './variant';

/** Two real shifts, or a conjugate pair, as the (re1, re2, im) of one bulge. */
type DoubleShift = readonly [number, number, number];

function pairUp(shifts: readonly Complex[]): DoubleShift[] {
  const pairs = shifts.filter(({ im }) => im > 0).map(({ re, im }): DoubleShift => [re, re, im]);
  const reals = shifts.filter(({ im }) => im === 0);
  for (let i = 0; i < reals.length; i += 2) pairs.push([reals[i].re, (reals[i + 1] ?? reals[i]).re, 0]);
  return pairs;
}

/** Chases a chain of bulges window by window. The reflectors are logged, and reach the rest of H and Z from cache. */
function chaseChain(h: Block, z: Block | undefined, lo: number, hi: number, shifts: readonly DoubleShift[]): void {
  const { routines } = kernel;
  const ld = h.colStride;
  const log = reserve(4 * shifts.length * tuning.chainStride);
  for (const { moves, top, end } of advances(lo, hi, shifts.length, 3, tuning.chainStride)) {
    let logEnd = log;
    for (const { bulge, from, to } of moves) {
      if (from === lo) routines.introduceBulge(h.index(lo, lo), ld, ...shifts[bulge]);
      logEnd = routines.chaseBulge(h.re, ld, lo, hi, from, to, top, end, logEnd);
    }
    const replay = (count: number, corner: number, step: number, stride: number): void =>
      kernel.routines.applyReflectorLog(log, logEnd, end - top, count, corner, step, stride);
    const updateZ = (): void => z && replay(z.rows, z.index(0, top), ld, 1);
    const flops = z ? 2.5 * (logEnd - log) * z.rows : 0;
    const pending = idleWorkers(2 * flops) > 0 ? [offload(flops, updateZ)] : [];
    if (pending.length === 0) updateZ();
    alongside(pending, () => {
      replay(top, h.index(0, top), ld, 1);
      replay(h.cols - end, h.index(top, end), 1, ld);
    });
  }
}

/** Double-shift steps in real arithmetic. */
export const realVariant: QrVariant = {
  solveSmall(h, z, noise) {
    if (!kernel.routines.smallSchur(h.rows, h.re, z ? z.re : -1, h.colStride, noise)) throw stalledError();
  },
  isNegligible: (h, i, floor) => kernel.routines.isNegligible(h.index(i, i), h.colStride, floor),
  exchange: (t, z, k, first, second) =>
    kernel.routines.exchangeBlocks(t.rows, t.re, z.re, t.colStride, k, first, second),
  sweep(h, z, lo, hi, shifts) {
    const pairs = pairUp(shifts);
    const size = Math.ceil(pairs.length / Math.ceil(pairs.length / tuning.bulgesPerChain));
    for (let first = 0; first < pairs.length; first += size) {
      withScratch(() => chaseChain(h, z, lo, hi, pairs.slice(first, first + size)));
    }
  },
};
