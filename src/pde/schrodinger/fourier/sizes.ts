// The grids that refinement steps through: sizes whose transforms are quick, and none that would take minutes in vain.

import { imagPart, realPart } from '../../../core/complex';
import { rangeOf } from '../../../core/floats';
import { durationOf } from '../../../evolve/schedule';
import { countEntries } from '../../../tensor/shape';
import { gridLadder, type Ladder } from '../../evolution/discretization';
import type { Data } from '../../evolution/features';
import { ACCEPTED } from '../../evolution/refine';
import { costlyFrom } from '../../evolution/solve';
import { uniformCaps } from '../../evolution/uniform-sizes';
import type { Caps } from '../../series/resolution';
import { initialAt } from '../initial';
import type { SchrodingerSetup } from '../problem';
import type { Hamiltonian } from './hamiltonian';
import { CHEAP_EIGENSTATES, isRough } from './methods';

/** A grid is costly past this many points times radians of its quickest mode, which a Chebyshev series covers in about a second. */
const COSTLY = 2 ** 23;

/** The cost that the height of a wall may add to a grid. */
const MOST_WALL_COST = 16;

/** The eigenstates of a matrix of this order take as long. */
const COSTLY_MATRIX = 750;

/** Under a constant potential a few steps are exact, and a run costs as much as this many radians. */
const FREE_COST = 100;

/** How far refinement goes by default. */
export function capsOf({ box }: SchrodingerSetup): Caps {
  const dimension = box.length;
  const [start, perAxis] = [[64, 32, 16][dimension - 1] ?? 8, dimension === 1 ? 2 ** 14 : 2 ** 10];
  return uniformCaps(box, { start, perAxis, total: 2 ** 21, largest: 2 ** 22 });
}

/** See `Evolution.cost`. */
export function costOf({
  box,
  kinetic,
  potential,
  schedule: { times },
}: SchrodingerSetup): (n: readonly number[]) => number {
  if (typeof potential.at(times[0]) === 'number') return costlyFrom(COSTLY / FREE_COST);
  const duration = durationOf({ times });
  return (n) => {
    const energies = box.map(({ interval: [a, b] }, k) => kinetic[k] * ((Math.PI * n[k]) / (b - a)) ** 2);
    const size = countEntries(n);
    const ofSeries = (size * duration * energies.reduce((sum, energy) => sum + energy)) / (2 * COSTLY);
    return potential.isStatic && size <= CHEAP_EIGENSTATES ? Math.min(ofSeries, (size / COSTLY_MATRIX) ** 3) : ofSeries;
  };
}

/** The usual ladder, which ends where a sheer wall, far above all kinetic energies, would make each grid take minutes in vain. */
export function walledLadder(
  { box, potential, schedule: { times } }: SchrodingerSetup,
  latest: () => Hamiltonian,
): Ladder {
  const usual = gridLadder(box.length);
  const isInVain = (size: number): boolean => {
    const hamiltonian = latest();
    const [least, most] = rangeOf(hamiltonian.potential());
    const cost = (size * durationOf({ times }) * (most - least)) / (2 * COSTLY);
    const isHigh = cost > MOST_WALL_COST && most - least > 10 * rangeOf(hamiltonian.kinetic)[1];
    return isHigh && size > CHEAP_EIGENSTATES && isRough(hamiltonian.potential(), hamiltonian.grid.shape);
  };
  const next: Ladder['next'] = (n, growing, factor, caps, errors) => {
    const grown = usual.next(n, growing, factor, caps, errors);
    if (!Array.isArray(grown) || !potential.isStatic || Math.hypot(...errors) <= ACCEPTED) return grown;
    if (!isInVain(countEntries(grown))) return grown;
    return 'potential has a wall too high and steep for the grid; end the domain at it, lower it, or give n or maxN';
  };
  return { ...usual, next };
}

/** See `Evolution.data`. A complex function is seen through the sum of its parts. */
export function dataOf({ box, initial, potential, schedule: { times } }: SchrodingerSetup): Data {
  const summed = (...point: number[]): number => {
    const value = typeof initial === 'function' ? initialAt(initial, point) : 0;
    return realPart(value) + imagPart(value);
  };
  return { box, fixed: [summed, potential.at(potential.strongest ?? times[0])] };
}
