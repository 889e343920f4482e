// Solving with the blocks of all modes. A first pass factors them, finds the singular ones, and measures the inverse.
import type { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { limits } from '../../core/limits';
import { checkScratch, kernel, reserve, withScratch } from '../../kernel/scratch';
import { singular } from '../solvability';
import { BlockFactors, type Family } from './block';
import { type SingularBlock, singularBlock } from './singular-block';

/** The modes' eigenvalues are good to a few units of rounding. */
const RESONANT = 64 * EPSILON;

/** A block whose inverse enlarges a probe this much is examined more closely. */
const SUSPECT = 1e6;

/** A null space this large is no resonance: it grows with n. */
const MOST_NULLITY = 64;

/** Factors are moved in batches of about this many doubles, and kept if all of them take no more than `MOST_KEPT`. */
const BATCH = 2 ** 14;
const MOST_KEPT = 2 ** 25;

/** Where a solve gets the load of each block, and puts its solution. */
export interface Traffic {
  read(block: number, load: Float64Array): void;
  write(block: number, solution: Float64Array): void;
}

const undetermined = (): KronsolveError =>
  singular(
    'reaction and diffusion leave infinitely many solutions, as when a field or an equation is missing from both',
  );

/** The largest magnitude among `count` doubles in scratch memory; NaN if one is. */
function largestAt(vector: number, count: number): number {
  const { heap } = kernel;
  let largest = 0;
  for (let i = 0; i < count; i++) largest = Math.max(largest, Math.abs(heap[vector + i]));
  return largest;
}

export class BlockSolver {
  readonly singularBlocks = new Map<number, SingularBlock>();
  /** The dimension of the null space. */
  nullity = 0;
  /** For each equation, about the most that u changes per unit of its load. */
  readonly gains: number[];
  /** About the largest condition number of a regular block. */
  condition = 1;
  readonly #family: Family;
  readonly #factors: BlockFactors;
  readonly #kept: Float64Array[] = [];
  readonly #solution: Float64Array;
  /** The gains of one block, which count only once it has proved regular. */
  readonly #pending: number[] = [];

  /** Throws `SINGULAR` if the null space is not that of a resonance. */
  constructor(family: Family) {
    const factors = new BlockFactors(family);
    this.#family = family;
    this.#factors = factors;
    this.#solution = new Float64Array(family.layout.order);
    this.gains = family.probes.map(() => 0);
    const keeps = family.count * factors.length <= Math.min(MOST_KEPT, limits.maxBytes / 8);
    this.#inBatches((first, end, records, vector) => {
      for (let block = first; block < end; block++) {
        const record = records + (block - first) * factors.length;
        if (!(factors.factor(block, record) && this.#probe(record, vector))) this.#addSingular(block);
      }
      if (keeps) this.#kept.push(kernel.heap.slice(records, records + (end - first) * factors.length));
    });
  }

  /** Solves with every block. A singular one gives the solution of least norm. */
  solve({ read, write }: Traffic): void {
    const factors = this.#factors;
    const x = this.#solution;
    const hasSingular = this.nullity > 0;
    let batch = 0;
    this.#inBatches((first, end, records, vector) => {
      const kept: Float64Array | undefined = this.#kept[batch++];
      if (kept) kernel.heap.set(kept, records);
      for (let block = first; block < end; block++) {
        const record = records + (block - first) * factors.length;
        const special = hasSingular ? this.singularBlocks.get(block) : undefined;
        read(block, x);
        if (special) x.set(special.solve(x));
        else if (kept || factors.factor(block, record)) factors.solve(record, vector, x, x);
        write(block, x);
      }
    });
  }

  /** Visits the blocks from `first` to `end`, with scratch memory for their records and for one vector. */
  #inBatches(visit: (first: number, end: number, records: number, vector: number) => void): void {
    const { count, layout } = this.#family;
    const { length } = this.#factors;
    const step = Math.ceil(BATCH / length);
    withScratch(() => {
      checkScratch(step * length + layout.order, `the block of a mode, of order ${layout.order}`);
      const [records, vector] = [reserve(step * length), reserve(layout.order)];
      for (let first = 0; first < count; first += step) visit(first, Math.min(count, first + step), records, vector);
    });
  }

  /** Measures the inverse of the block that was just factored. False if the block is singular to working precision. */
  #probe(record: number, vector: number): boolean {
    const { probes, layout } = this.#family;
    const { rows } = this.#factors.current;
    const x = this.#solution;
    let condition = this.condition;
    for (let r = 0; r < probes.length; r++) {
      const probe = probes[r];
      this.#factors.solve(record, vector, probe, x);
      let scaledLoad = 0;
      for (let i = 0; i < x.length; i++) scaledLoad = Math.max(scaledLoad, Math.abs(probe[i]) * rows[i]);
      const size = largestAt(vector, layout.order);
      condition = Math.max(condition, size / scaledLoad);
      if (!(size < SUSPECT * scaledLoad)) {
        // One step of inverse iteration finds the least singular value, whatever the probe had of its vector.
        this.#factors.solveScaled(record, vector, true);
        if (!(RESONANT * largestAt(vector, layout.order) < size)) return false;
      }
      this.#pending[r] = this.#normOf(x);
    }
    this.condition = condition;
    for (let r = 0; r < probes.length; r++) this.gains[r] = Math.max(this.gains[r], this.#pending[r]);
    return true;
  }

  /** The norm of the function that x stands for. Scales x. */
  #normOf(x: Float64Array): number {
    const { layout, gram } = this.#family;
    let largest = 0;
    for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
    if (largest === 0) return 0;
    for (let i = 0; i < x.length; i++) x[i] /= largest;
    return largest * Math.sqrt(Math.abs(layout.form(x, gram, x)));
  }

  #addSingular(block: number): void {
    const family = this.#family;
    const special = singularBlock(this.#factors.equilibrate(block), family, RESONANT);
    this.singularBlocks.set(block, special);
    this.nullity += special.nulls.length;
    if (this.nullity > MOST_NULLITY + family.probes.length) throw undetermined();
    for (const [r, probe] of family.probes.entries()) {
      this.gains[r] = Math.max(this.gains[r], this.#normOf(special.solve(probe)));
    }
  }
}
