// The sizes of grids whose transforms are quick.
import type { Extent } from '../../box';

function isSmooth(count: number): boolean {
  let rest = count;
  for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
  return rest === 1;
}

/** The least size from `least` on whose cells are even in number, with no prime factor above 5. */
export function fastSize(least: number, { ends }: Pick<Extent, 'ends'>): number {
  const extra = ends !== 'periodic' && ends.every(({ slope }) => slope === 0) ? 1 : 0;
  let cells = 2 * Math.ceil((least + extra) / 2);
  while (!isSmooth(cells)) cells += 2;
  return cells - extra;
}
