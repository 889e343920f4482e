// The sizes of grids whose transforms are quick.
import type { Extent } from '../../box';

/** A pass for an odd prime costs several of those for a factor of 4. */
const ODD_PARTS = [1, 3, 5, 9];

/** The least size from `least` on whose cells are a power of two, or a small odd multiple of one. */
export function fastSize(least: number, { ends }: Pick<Extent, 'ends'>): number {
  const extra = ends !== 'periodic' && ends.every(({ slope }) => slope === 0) ? 1 : 0;
  const cells = ODD_PARTS.map((odd) => odd * 2 ** Math.max(1, Math.ceil(Math.log2((least + extra) / odd))));
  return Math.min(...cells) - extra;
}
