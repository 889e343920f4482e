// The source and the boundary data of a problem in time.
import { jointTiming } from '../../evolve/timing';
import type { Interval } from '../../spectral/axis';
import type { Datum, Extent, Formula } from '../box';
import { type Grid, sampleFormula } from '../sampling';
import { faceOf, frozen, type Surveyed, surveySource } from './survey';

/** f, or the g of one side. */
export interface Drive extends Surveyed {
  readonly name: string;
}

/** f and the boundary data. Undefined stands for 0. */
export interface Drives extends Omit<Surveyed, 'at'> {
  readonly f: Drive | undefined;
  /** The lower and then the upper side of each axis that has walls. */
  readonly sides: readonly (Drive | undefined)[];
  readonly isFree: boolean;
}

function driveOf({ formula, name }: Datum, box: readonly Extent[], run: Interval): Drive | undefined {
  if (formula === 0) return undefined;
  return { ...surveySource(formula, box, run), name };
}

/** Probes f and the boundary data all over the run, for pulses and jumps. */
export function surveyDrives(source: Datum, box: readonly Extent[], run: Interval): Drives {
  const f = driveOf(source, box, run);
  const sides = box.flatMap(({ data }, k) => data.map((datum, side) => driveOf(datum, faceOf(box, k, side), run)));
  const all = [f, ...sides].flatMap((drive) => drive ?? []);
  return {
    f,
    sides,
    isFree: all.length === 0,
    isStatic: all.every(({ isStatic }) => isStatic),
    ...jointTiming(all),
  };
}

/** A drive at one time, as a datum of space. */
export const frozenDrive = ({ at, name, isStatic }: Drive, t: number): Datum => ({
  formula: at(t) as Formula,
  name: isStatic ? name : `${name} at t = ${t}`,
});

/** A datum of space and time on a grid, in new memory. Throws as `sampleFormula` does. */
export function sampleAt({ formula, name }: Datum, grid: Grid, t: number): Float64Array {
  const now = typeof formula === 'number' ? formula : frozen(formula, t, grid.length);
  return sampleFormula({ formula: now, name }, grid).data;
}
