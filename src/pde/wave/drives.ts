// The time at which each source is strongest, which is when error estimates look at it.

import { runOf } from '../../evolve/schedule';
import type { Interval } from '../../spectral/axis';
import type { Datum, Extent, Wall } from '../box';
import type { Input } from '../elliptic/problem';
import { scattered } from '../evolution/interfaces';
import { faceOf, frozen } from '../evolution/survey';
import { valueAt } from '../sampling';
import type { WaveSetup } from './problem';

/** f, or the data of a wall, as a function of space at one time. */
export interface Drive extends Input {
  readonly wall?: Wall;
}

/** The points of space and time among which the largest value is looked for. */
const CLOUD = 2 ** 13;

function atPeak(datum: Datum, region: readonly Interval[]): Input {
  const { formula, name } = datum;
  if (typeof formula === 'number') return { source: formula, name };
  const last = region.length - 1;
  let [largest, time] = [0, region[last][1]];
  for (let i = 0; i < CLOUD; i++) {
    const point = scattered(region, i);
    const size = Math.abs(valueAt(datum, point));
    if (size > largest) [largest, time] = [size, point[last]];
  }
  return { source: frozen(formula, time, last), name };
}

/** f and then the data of each wall, each at the time of its largest value. Throws as `valueAt` does. */
export function strongestDrives({ box, f, schedule }: WaveSetup): Drive[] {
  const regionOf = (space: readonly Extent[]): Interval[] => [
    ...space.map(({ interval }) => interval),
    runOf(schedule),
  ];
  const sides = box.flatMap(({ data }, mode) =>
    data.map((datum, side): Drive => ({ ...atPeak(datum, regionOf(faceOf(box, mode, side))), wall: [mode, side] })),
  );
  return [atPeak(f, regionOf(box)), ...sides];
}
