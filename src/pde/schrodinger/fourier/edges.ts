// The planes across which a potential jumps, such as the sides of a square barrier.

import { EPSILON } from '../../../core/floats';
import { runOf } from '../../../evolve/schedule';
import type { Interval } from '../../../spectral/axis';
import { findInterfaces } from '../../evolution/interfaces';
import type { SchrodingerSetup } from '../problem';

/** A jump along one axis, between two coordinates that all but coincide. At the seam of a periodic axis they are its ends. */
export interface Edge {
  readonly below: number;
  readonly above: number;
}

/** How far each side lies from its plane, as a share of the axis. */
const GAP = 1e-12;

/** For each axis, the jumps of the potential that lie square to it and stay in place. Values on the grid have none. */
export function findEdges({ box, potential, schedule: { times } }: SchrodingerSetup): Edge[][] {
  const first = potential.at(times[0]);
  if (typeof first !== 'function') return box.map(() => []);
  // With time as one more axis, an edge that moves is no plane.
  const run: Interval[] = potential.isStatic ? [] : [runOf({ times })];
  const formula = (...point: number[]): number => {
    const now = potential.isStatic ? first : (potential.at(point.pop() as number) as typeof first);
    const value = now(...point);
    // The search may hit a pole that no node does.
    return Number.isFinite(value) ? value : 0;
  };
  const planes = findInterfaces([{ formula, name: 'potential' }], [...box.map(({ interval }) => interval), ...run]);
  return box.map(({ interval: [a, b], ends }, k) => {
    const gap = Math.max(GAP * (b - a), 8 * EPSILON * Math.max(-a, b));
    const seam = ends === 'periodic' ? [{ below: b - gap, above: a + gap }] : [];
    return [...seam, ...planes[k].map((x) => ({ below: x - gap, above: x + gap }))];
  });
}
