// The sizes of uniform grids whose transforms are quick.
import type { Extent } from '../box';
import type { Caps } from '../series/resolution';

/** A pass for an odd prime costs several of those for a factor of 4. */
const ODD_PARTS = [1, 3, 5, 9];

/** Between Dirichlet walls there is one more cell than there are nodes. */
const spareCells = ({ ends }: Pick<Extent, 'ends'>): number =>
  ends !== 'periodic' && ends.every(({ slope }) => slope === 0) ? 1 : 0;

/** The least size from `least` on whose cells are a power of two, or a small odd multiple of one. */
export function fastSize(least: number, extent: Pick<Extent, 'ends'>): number {
  const spare = spareCells(extent);
  const cells = ODD_PARTS.map((odd) => odd * 2 ** Math.max(1, Math.ceil(Math.log2((least + spare) / odd))));
  return Math.min(...cells) - spare;
}

/** Caps that keep refinement to fast sizes, from limits whose `start` and `perAxis` count cells. */
export function uniformCaps(box: readonly Extent[], limits: Omit<Caps, 'fit'> & { readonly start: number }): Caps {
  const spare = Math.max(...box.map(spareCells));
  return {
    ...limits,
    start: limits.start - spare,
    perAxis: limits.perAxis - spare,
    fit: (n, k) => fastSize(n, box[k]),
  };
}
