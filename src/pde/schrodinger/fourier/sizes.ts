// The grids that refinement steps through: sizes whose transforms are quick, and none that would take minutes in vain.
import { imagPart, realPart } from '../../../core/complex';
import { countEntries } from '../../../tensor/shape';
import type { Data } from '../../evolution/features';
import { costlyFrom } from '../../evolution/solve';
import { uniformCaps } from '../../evolution/uniform-sizes';
import type { Caps } from '../../series/resolution';
import { initialAt } from '../initial';
import type { SchrodingerSetup } from '../problem';
import { CHEAP_EIGENSTATES } from './methods';

/** A grid is costly past this many points times radians of its quickest mode, which a Chebyshev series covers in about a second. */
const COSTLY = 2 ** 23;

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
  const duration = times[times.length - 1] - times[0];
  return (n) => {
    const energies = box.map(({ interval: [a, b] }, k) => kinetic[k] * ((Math.PI * n[k]) / (b - a)) ** 2);
    const size = countEntries(n);
    const ofSeries = (size * duration * energies.reduce((sum, energy) => sum + energy)) / (2 * COSTLY);
    return potential.isStatic && size <= CHEAP_EIGENSTATES ? Math.min(ofSeries, (size / COSTLY_MATRIX) ** 3) : ofSeries;
  };
}

/** See `Evolution.data`. A complex function is seen through the sum of its parts. */
export function dataOf({ box, initial, potential, schedule: { times } }: SchrodingerSetup): Data {
  const summed = (...point: number[]): number => {
    const value = typeof initial === 'function' ? initialAt(initial, point) : 0;
    return realPart(value) + imagPart(value);
  };
  return { box, fixed: [summed, potential.at(potential.strongest ?? times[0])] };
}
