// Room for sparse factors, whose size is known beforehand only if no pivot is delayed.
import { describeBytes } from '../../../core/describe';
import { KronsolveError } from '../../../core/errors';
import { checkSize } from '../../../core/limits';
import { Block } from '../../../kernel/block';
import { hasRoom, reserve } from '../../../kernel/scratch';

const WHAT = 'the fill of the sparse factorization';
const ADVICE = 'use a smaller matrix, or a callback that solves with it iteratively';

/** Throws `TOO_LARGE` unless factors of `count` doubles, of which `held` are reserved already, are allowed and fit. */
export function checkFill(count: number, held: number = 0): void {
  checkSize(count, WHAT, ADVICE);
  if (hasRoom(count - held + 8)) return;
  const need = `${WHAT} needs at least ${describeBytes(8 * count)}`;
  throw new KronsolveError('TOO_LARGE', `${need}, more than is left of the kernel's 4 GiB; ${ADVICE}`);
}

/** Scratch memory that is taken in chunks and filled from the bottom. It lives until the enclosing `withScratch` ends. */
export class FactorStorage {
  /** Where the free room starts. Moving it up keeps what lies below. */
  top = 0;
  /** How far above the real parts there the imaginary ones lie; 0 for real factors. */
  plane = 0;
  private end = 0;
  private readonly chunks: { start: number; size: number }[] = [];
  private chunksUsed = 0;
  private total = 0;

  constructor(readonly planes: 1 | 2) {}

  /** Forgets the contents, and makes sure of room for `expected` entries in all. */
  restart(expected: number): void {
    this.top = this.end = this.chunksUsed = 0;
    if (expected > this.total) this.addChunk(expected - this.total);
  }

  /** Moves `top`, if need be, to where `count` entries are free. */
  makeRoom(count: number): void {
    while (this.top + count > this.end) {
      if (this.chunksUsed === this.chunks.length) this.addChunk(Math.max(count, Math.ceil(this.total / 4)));
      const { start, size } = this.chunks[this.chunksUsed++];
      [this.top, this.end, this.plane] = [start, start + size, (this.planes - 1) * size];
    }
  }

  /** A view of the current chunk, by columns without gaps. */
  block(at: number, rows: number, cols: number): Block {
    const view = new Block(at, at + this.plane, rows, cols, 1, rows, 1);
    return this.planes === 2 ? view : view.real;
  }

  private addChunk(size: number): void {
    checkFill(this.planes * (this.total + size), this.planes * this.total);
    this.chunks.push({ start: reserve(this.planes * size), size });
    this.total += size;
  }
}
