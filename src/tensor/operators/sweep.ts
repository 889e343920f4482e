// A sum of Kronecker products of sparse factors, applied in one pass over the tensor. A slab is what one index of mode 0
// selects. The result is finished a group of slabs at a time, from a ring that holds the groups of X which mode 0 reaches.
import { combine } from '../../kernel/blas';
import { allocateRowMajor, Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { tuning } from '../../kernel/tuning';
import type { Action } from '../operator';
import { countEntries } from '../shape';
import { SparseMatrix } from '../sparse';
import { FIBRES_AT_ONCE, loadSparse, multiplySparse, rowsFrom, type SparseBlock, sparseRoom } from '../sparse-product';
import type { Tensor } from '../tensor';
import { loadRows, storeRows } from '../transfer';
import { type OperandTerm, type Step, stepsOf } from './factor';

/** A term: its factor in mode 0, and the products within a slab. */
interface Chain {
  readonly weight: number;
  readonly lead: SparseMatrix | undefined;
  readonly steps: readonly Step<SparseMatrix>[];
}

/** The first and last group of X that a group of the result needs. */
type Reach = readonly [number, number];

interface Sweep {
  readonly chains: readonly Chain[];
  /** The slabs of X and of the result. */
  readonly slabsIn: number;
  readonly slabsOut: number;
  /** The slabs in a group, and in the ring. */
  readonly height: number;
  readonly ringHeight: number;
  readonly reaches: readonly Reach[];
  /** The factors, each with the columns to load it with: those of mode 0 point into the ring. */
  readonly leads: ReadonlyMap<SparseMatrix, Int32Array>;
  readonly others: ReadonlySet<SparseMatrix>;
}

function reachOf(chains: readonly Chain[], top: number, bottom: number, height: number): Reach {
  let [first, last] = [Infinity, -1];
  for (const { lead } of chains) {
    for (let i = top; i < bottom; i++) {
      if (lead && lead.rowStart[i] === lead.rowStart[i + 1]) continue;
      first = Math.min(first, lead ? lead.columns[lead.rowStart[i]] : i);
      last = Math.max(last, lead ? lead.columns[lead.rowStart[i + 1] - 1] : i);
    }
  }
  return last < 0 ? [0, 0] : [Math.floor(first / height), Math.floor(last / height)];
}

/** Undefined where the sweep would not pay, or not fit. */
function planSweep(
  shape: readonly number[],
  rangeShape: readonly number[],
  terms: readonly OperandTerm<SparseMatrix>[],
): Sweep | undefined {
  const [slabsIn, slabsOut] = [shape[0], rangeShape[0]];
  const slab = Math.max(countEntries(shape, 1), countEntries(rangeShape, 1));
  // Mode 0 comes first here, which is wasteful if it grows the tensor and the others shrink it.
  const isWasteful = slabsOut * slab > 2 * Math.max(countEntries(shape), countEntries(rangeShape));
  if (slab < FIBRES_AT_ONCE || isWasteful) return undefined;
  const chains = terms.map(({ weight, factors: [lead, ...rest] }) => ({
    weight,
    lead,
    steps: stepsOf(shape.slice(1), rest),
  }));
  const steps = chains.flatMap((chain) => chain.steps);
  const hasFewFibres = steps.some(({ from, mode }) => countEntries(from) < FIBRES_AT_ONCE * from[mode]);
  const grain = hasFewFibres ? FIBRES_AT_ONCE : 1;
  const height = Math.min(slabsOut, grain * Math.ceil(tuning.panelSize / (4 * grain * slab)));
  const reaches = Array.from({ length: Math.ceil(slabsOut / height) }, (_, group) =>
    reachOf(chains, group * height, Math.min(slabsOut, (group + 1) * height), height),
  );
  const ringHeight = height * reaches.reduce((most, [first, last]) => Math.max(most, last - first + 1), 1);
  const others = new Set(steps.map(({ a }) => a));
  const firsts = [...new Set(chains.flatMap(({ lead }) => lead ?? []))];
  const entries = [...firsts, ...others].reduce((sum, a) => sum + a.values.length + a.shape[0], 0);
  if (Math.max(entries, ringHeight * slab) > sparseRoom()) return undefined;
  const leads = new Map(firsts.map((a) => [a, a.columns.map((j) => j % ringHeight)]));
  return { chains, slabsIn, slabsOut, height, ringHeight, reaches, leads, others };
}

/** A matrix within the memory of a block, `start` doubles in. */
function viewOf(
  block: Block,
  start: number,
  rows: number,
  cols: number,
  rowStride: number,
  colStride: number = 1,
): Block {
  return new Block(
    block.re + start,
    block.isComplex ? block.im + start : block.im,
    rows,
    cols,
    rowStride,
    colStride,
    1,
  );
}

/** y ← alpha·(x ×ₖ a) + beta·y within each slab. The slabs are the rows of the blocks, without gaps. */
function multiplySlabs(
  alpha: number,
  a: SparseBlock,
  { mode, from, to }: Step<unknown>,
  x: Block,
  beta: number,
  y: Block,
): void {
  const [cols, rows] = [from[mode], to[mode]];
  const [outer, inner] = [x.rows * countEntries(from, 0, mode), countEntries(from, mode + 1)];
  if (inner >= Math.min(outer, FIBRES_AT_ONCE)) {
    for (let i = 0; i < outer; i++) {
      const source = viewOf(x, i * cols * inner, cols, inner, inner);
      multiplySparse(alpha, a, source, beta, viewOf(y, i * rows * inner, rows, inner, inner));
    }
    return;
  }
  // Too few fibres are adjacent, so those at equal distances are taken together.
  for (let j = 0; j < inner; j++) {
    const source = viewOf(x, j, cols, outer, inner, cols * inner);
    multiplySparse(alpha, a, source, beta, viewOf(y, j, rows, outer, inner, rows * inner));
  }
}

function runSweep(sweep: Sweep, x: Tensor, y: Tensor): void {
  const { chains, slabsIn, slabsOut, height, ringHeight, reaches } = sweep;
  const [slabIn, slabOut] = [x.data.length / slabsIn, y.data.length / slabsOut];
  const complex = y.imag !== undefined;
  const leads = new Map([...sweep.leads].map(([a, columns]) => [a, loadSparse(a, columns)]));
  const others = new Map([...sweep.others].map((a) => [a, loadSparse(a)]));
  const ring = allocateRowMajor(ringHeight, slabIn, complex);
  const [sums, ...partials] = [0, 1, 2].map(() => allocateRowMajor(height, Math.max(slabIn, slabOut), complex));
  const groupOfX = (group: number): Block =>
    viewOf(ring, ((group * height) % ringHeight) * slabIn, Math.min(height, slabsIn - group * height), slabIn, slabIn);

  const addChain = ({ weight, lead, steps }: Chain, group: number, beta: number, sum: Block): void => {
    const partial = (s: number, size: number): Block => viewOf(partials[s % 2], 0, sum.rows, size, size);
    const rows = lead && rowsFrom(leads.get(lead) as SparseBlock, group * height);
    if (steps.length === 0) {
      if (rows) multiplySparse(weight, rows, ring, beta, sum);
      else combine(weight, groupOfX(group), beta, sum);
      return;
    }
    let source = rows ? partial(1, slabIn) : groupOfX(group);
    if (rows) multiplySparse(1, rows, ring, 0, source);
    steps.forEach((step, s) => {
      const isLast = s === steps.length - 1;
      const target = isLast ? sum : partial(s, countEntries(step.to));
      multiplySlabs(isLast ? weight : 1, others.get(step.a) as SparseBlock, step, source, isLast ? beta : 0, target);
      source = target;
    });
  };

  const held = new Array<number>(ringHeight / height).fill(-1);
  reaches.forEach(([first, last], group) => {
    for (let needed = first; needed <= last; needed++) {
      if (held[needed % held.length] !== needed) loadRows(x, needed * height * slabIn, slabIn, groupOfX(needed));
      held[needed % held.length] = needed;
    }
    const sum = viewOf(sums, 0, Math.min(height, slabsOut - group * height), slabOut, slabOut);
    for (const [t, chain] of chains.entries()) addChain(chain, group, t === 0 ? 0 : 1, sum);
    storeRows(sum, y, group * height * slabOut, slabOut);
  });
}

const isSparseTerm = (term: OperandTerm): term is OperandTerm<SparseMatrix> =>
  term.factors.every((a) => !a || a instanceof SparseMatrix);

/** The action of the terms between tensors of these shapes, which are not empty; undefined unless one sweep suits them. */
export function sweepAction(
  shape: readonly number[],
  rangeShape: readonly number[],
  terms: readonly OperandTerm[],
): Action | undefined {
  const sweep = terms.every(isSparseTerm) ? planSweep(shape, rangeShape, terms) : undefined;
  return sweep && ((x, y) => withScratch(() => runSweep(sweep, x, y)));
}
