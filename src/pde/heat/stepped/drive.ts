// What drives the heat equation: f and the boundary data, and how they change in time.
import { briefMoments, type Timing } from '../../../evolve/timing';
import type { Interval } from '../../../spectral/axis';
import type { Datum, Extent } from '../../box';
import { frozenDrive, surveyDrives } from '../../evolution/drives';
import { isHomogeneous } from '../../galerkin/axes';

export interface Drive {
  readonly hasSource: boolean;
  /** Whether f and all boundary data are the number 0. */
  readonly isIdle: boolean;
  /** f at one time, and the box with the boundary data of that time. */
  readonly at: (t: number) => { readonly f: Datum; readonly box: readonly Extent[] };
  readonly isStatic: boolean;
  readonly timing: Timing;
  /** A few times that stand for the run. */
  readonly glimpses: readonly number[];
}

const EVEN_GLIMPSES = 5;
const MOST_PIECES = 8;

/** Evenly spread times, and the brief moments that those may miss. */
function glimpsesOf([start, end]: Interval, timing: Timing): number[] {
  const even = Array.from({ length: EVEN_GLIMPSES }, (_, i) => start + ((end - start) * (i + 0.9)) / EVEN_GLIMPSES);
  return [...even, ...briefMoments(timing, [start, end], MOST_PIECES)];
}

/** Probes f over the box, and each side's data over that side, through the run. */
export function surveyDrive(f: Datum, box: readonly Extent[], run: Interval): Drive {
  const { f: source, sides, isStatic, ...timing } = surveyDrives(f, box, run);
  const at = (t: number): ReturnType<Drive['at']> => {
    let side = 0;
    const now = (datum: Datum, drive: typeof source): Datum => (drive ? frozenDrive(drive, t) : datum);
    return {
      f: now(f, source),
      box: box.map((own) => ({ ...own, data: own.data.map((datum) => now(datum, sides[side++])) })),
    };
  };
  return {
    hasSource: f.formula !== 0,
    isIdle: f.formula === 0 && isHomogeneous(box),
    at,
    isStatic,
    timing,
    glimpses: isStatic ? [run[0]] : glimpsesOf(run, timing),
  };
}
