// The grids that refinement steps through: sizes whose transforms are quick, and none that would take minutes in vain.
import { countEntries } from '../../../tensor/shape';
import { gridLadder, type Ladder } from '../../evolution/solve';
import { uniformCaps } from '../../evolution/uniform-sizes';
import type { Caps } from '../../series/resolution';
import type { SchrodingerSetup } from '../problem';

/** A grid is costly past this many points times radians of its quickest mode, which a Chebyshev series covers in seconds. */
const COSTLY = 2 ** 25;

/** Under a constant potential a few steps are exact, and a run costs as much as this many radians. */
const FREE_COST = 100;

/** Errors that fall like a power of n below this come of rough data. Those above `UNRESOLVED` say nothing of the rate. */
const ROUGH_ORDER = 4;
const UNRESOLVED = 0.5;

/** Such errors are pursued on costly grids only if this factor in n should be enough. */
const REACH = 3;

/** How far refinement goes by default. */
export function capsOf({ box }: SchrodingerSetup): Caps {
  const dimension = box.length;
  const [start, perAxis] = [[64, 32, 16][dimension - 1] ?? 8, dimension === 1 ? 2 ** 14 : 2 ** 10];
  return uniformCaps(box, { start, perAxis, total: 2 ** 21, largest: 2 ** 22 });
}

/** The usual ladder, which gives up where errors fall too slowly for any affordable grid to meet `tol`. */
export function thriftyLadder({ box, kinetic, potential, schedule: { times, tol } }: SchrodingerSetup): Ladder {
  const usual = gridLadder(box.length);
  const duration = times[times.length - 1] - times[0];
  const costOf = (n: readonly number[]): number => {
    if (typeof potential.at(times[0]) === 'number') return FREE_COST * countEntries(n);
    const energies = box.map(({ interval: [a, b] }, k) => kinetic[k] * ((Math.PI * n[k]) / (b - a)) ** 2);
    return (countEntries(n) * duration * energies.reduce((sum, energy) => sum + energy)) / 2;
  };
  const history: { n: readonly number[]; error: number }[] = [];
  const isHopeless = (n: readonly number[], error: number): boolean => {
    // A jump errs by where it falls between the nodes, so one growth says little.
    const earlier = history.at(-2);
    history.push({ n, error });
    if (!earlier || Math.max(error, earlier.error) > UNRESOLVED) return false;
    const growth = Math.max(...n.map((size, k) => size / earlier.n[k]));
    const order = Math.log(earlier.error / error) / Math.log(growth);
    return order < ROUGH_ORDER && error / REACH ** Math.max(1, order) > tol / 2;
  };
  const next: Ladder['next'] = (n, growing, factor, caps, errors) => {
    const grown = usual.next(n, growing, factor, caps, errors);
    if (!isHopeless(n, Math.hypot(...errors)) || !Array.isArray(grown) || costOf(grown) <= COSTLY) return grown;
    return 'it falls slowly, as it does if potential or initial is rough or initial misses the boundary conditions; raise tol, or give maxN or n';
  };
  return { ...usual, next };
}
