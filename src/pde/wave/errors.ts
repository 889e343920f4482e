// What the error estimates of all three methods share: the waves that a series loses, and the size that errors are a share of.
import { worstShare } from '../../evolve/run';
import type { Input } from '../elliptic/problem';
import { misfit } from '../series/accuracy';
import { bandNorm, type Expansion, tailLength, tailNorms } from '../series/expansion';
import type { WaveExtent } from './walls';

/** While u passes through 0, errors are judged against this share of its amplitude. */
export const PASSING = 1 / 4;

/** uₜ counts towards the size of a state for this share of the time that waves take to cross the box, lest u pass through 0. */
export const RATE_SHARE = 1e-2;

/** The waves that the last coefficients hold have the wrong phase, and with rough data so do some longer ones. */
const TAIL_FACTOR = 1.6;
const ROUGH_FACTOR = 2.4;

/** A last quarter that holds this share of the one before is that of a rough function, whatever aliases have cancelled. */
const ROUGH_DECAY = 0.2;

/** A function that is missed by this many times its tails hides something, along any axis. */
const HIDDEN = 10;

/** For each axis, the root mean square of the waves in u that are too short for it. */
export function lostWaves(expansion: Expansion): number[] {
  return tailNorms(expansion).map((tail, k) => {
    const [{ size }, length] = [expansion.bases[k], tailLength(expansion.bases[k])];
    if (tail === 0 || size < 3 * length) return 2 * TAIL_FACTOR * tail;
    const [before, earlier] = [2, 3].map((back) => bandNorm(expansion, k, size - back * length, length));
    const half = Math.max(2, Math.ceil(length / 2));
    // The last eighth; or, as symmetry may empty that, the quarter that would follow at the present decay.
    const last = Math.max(Math.SQRT2 * bandNorm(expansion, k, size - half, half), tail * Math.min(1, tail / before));
    // Aliases may cancel in the last quarter, so a decay like a power of the index is continued from the two before.
    const decay = before && Math.min(0.6, before / earlier);
    const continued = before * decay * (1 + decay) * Math.min(1, tail / before / ROUGH_DECAY) ** 4;
    return Math.max(TAIL_FACTOR * last, ROUGH_FACTOR * continued);
  });
}

/** What the first u misses of its function between the nodes, shared among the axes as its tails are. Waves never mend it. */
export function misreadStart(expansion: Expansion, { source, name }: Input): number[] {
  const missed = misfit({ expansion, source, name, gain: 1 });
  const tails = tailNorms(expansion);
  const total = Math.hypot(...tails);
  return tails.map((tail) => (missed > HIDDEN * total ? missed : missed && missed * (tail / total)));
}

/**
 * The largest of some distances, each as a share of the size of its state. `peak` is the largest size of the run. In a box
 * that no wave leaves, a u that is far smaller is only passing through 0.
 */
export function waveShare(
  box: readonly WaveExtent[],
  distances: readonly number[],
  sizes: readonly number[],
  peak: number,
): number {
  const largest = sizes.reduce((most, size) => Math.max(most, size), peak);
  const floor = box.some(({ absorbers }) => absorbers.some(Boolean)) ? 0 : PASSING * largest;
  return worstShare(distances, [...sizes.map((size) => Math.max(size, floor)), largest]);
}

/** The size of a state, and for each axis the error that its last coefficients stand for. */
export interface Look {
  readonly size: number;
  readonly errors: readonly number[];
}

/** No whole number, lest all looks find a periodic wave in one place. */
const LOOKS = 6.3;

/** Whether it is time for the next look between snapshots, when this share of a pass is done. A wave may be rough only then. */
export const isLookDue = (looks: readonly Look[], progress: number): boolean => progress * LOOKS > looks.length + 1;

/** For each axis, the worst error of the looks at the snapshots, and of those between them. */
export function worstOfLooks(
  box: readonly WaveExtent[],
  snapshots: readonly Look[],
  between: readonly Look[],
  peak: number,
): number[] {
  // What is lost between snapshots is a share of those that follow, however small u is just then.
  const least = snapshots.slice(1).reduce((smallest, { size }) => Math.min(smallest, size), peak);
  const floor = Math.max(least, PASSING * peak);
  const sizes = [...snapshots.map(({ size }) => size), ...between.map(({ size }) => Math.max(size, floor))];
  const looks = [...snapshots, ...between];
  return box.map((_, k) =>
    waveShare(
      box,
      looks.map(({ errors }) => errors[k]),
      sizes,
      peak,
    ),
  );
}
