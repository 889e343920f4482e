import type { Complex } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import type { Block } from '../../kernel/block';

/** The steps of the QR iteration that differ between real and complex matrices. H and Z are laid out alike. */
export interface QrVariant {
  /** Takes a small Hessenberg H to Schur form and updates Z. Entries below `noise` may be dropped to end a stall. */
  solveSmall(h: Block, z: Block | undefined, noise: number): void;
  /** Whether the subdiagonal entry in row i may be set to zero. Entries up to `floor` always may. */
  isNegligible(h: Block, i: number, floor: number): boolean;
  /** Exchanges the adjacent diagonal blocks of these orders at k. Returns false if that would be unstable. */
  exchange(t: Block, z: Block, k: number, first: number, second: number): boolean;
  /** Chases the shifts through the active block `lo` to `hi`. Conjugate shifts of a real H are adjacent. */
  sweep(h: Block, z: Block | undefined, lo: number, hi: number, shifts: readonly Complex[]): void;
}

/** Where each bulge of a chain starts and stops during one advance, and the diagonal window that holds them all. */
export interface Advance {
  readonly moves: readonly { bulge: number; from: number; to: number }[];
  readonly top: number;
  readonly end: number;
}

/** Marches `count` bulges, each `size` wide, from `lo` off the end at `hi`, `stride` steps at a time. */
export function* advances(lo: number, hi: number, count: number, size: number, stride: number): Generator<Advance> {
  const place = (front: number, bulge: number): number => Math.max(lo, Math.min(hi - 1, front - size * bulge));
  for (let front = lo; place(front, count - 1) < hi - 1; front += stride) {
    const moves = Array.from({ length: count }, (_, bulge) => ({
      bulge,
      from: place(front, bulge),
      to: place(front + stride, bulge),
    })).filter(({ from, to }) => from < to);
    if (moves.length > 0) yield { moves, top: moves[moves.length - 1].from, end: Math.min(hi, moves[0].to + size - 1) };
  }
}

export function stalledError(): KronsolveError {
  return new KronsolveError('NO_CONVERGENCE', 'the QR iteration did not converge');
}
