// What drives the heat equation: f and the boundary data, and how they change in time.
import type { Interval } from '../../../spectral/axis';
import type { Datum, Extent, Formula } from '../../box';
import { isHomogeneous } from '../../galerkin/axes';
import { type Potential, surveyPotential } from '../../schrodinger/potential';

export interface Drive {
  readonly hasSource: boolean;
  /** Whether f and all boundary data are the number 0. */
  readonly isIdle: boolean;
  /** f at one time, and the box with the boundary data of that time. */
  readonly at: (t: number) => { readonly f: Datum; readonly box: readonly Extent[] };
  readonly isStatic: boolean;
  /** The times at which any of the data jump, and the longest step that can follow them in between. */
  readonly breaks: readonly number[];
  readonly firstStep: number;
  /** A few times that stand for the run. */
  readonly glimpses: readonly number[];
}

const EVEN_GLIMPSES = 5;
const MOST_PIECES = 8;

/** Evenly spread times, and the middles of the shortest pieces between jumps, which those may miss. */
function glimpsesOf([start, end]: Interval, jumps: readonly number[]): number[] {
  const even = Array.from({ length: EVEN_GLIMPSES }, (_, i) => start + ((end - start) * (i + 0.9)) / EVEN_GLIMPSES);
  const breaks = [start, ...jumps, end];
  const pieces = breaks.slice(1).map((to, i) => ({ length: to - breaks[i], middle: (to + breaks[i]) / 2 }));
  const shortest = pieces.sort((a, b) => a.length - b.length).slice(0, MOST_PIECES);
  return [...even, ...shortest.map(({ middle }) => middle)];
}

/** Probes f over the box, and each side's data over that side, through the run. */
export function surveyDrive(f: Datum, box: readonly Extent[], run: Interval): Drive {
  const ofSource = surveyPotential(f.formula, box, run);
  const ofSides = box.map(({ data, interval }, k) =>
    data.map((datum, side) => {
      const wall = box.map(
        (own, j): Extent => (j === k ? { ...own, interval: [interval[side], interval[side]] } : own),
      );
      return surveyPotential(datum.formula, wall, run);
    }),
  );
  const all = [ofSource, ...ofSides.flat()];
  const isStatic = all.every((own) => own.isStatic);
  const jumps = [...new Set(all.flatMap((own) => own.jumps))].sort((a, b) => a - b);
  const datumAt = ({ name }: Datum, { at }: Potential, t: number): Datum => ({
    formula: at(t) as Formula,
    name: isStatic ? name : `${name}, at t = ${t},`,
  });
  return {
    hasSource: f.formula !== 0,
    isIdle: f.formula === 0 && isHomogeneous(box),
    at: (t) => ({
      f: datumAt(f, ofSource, t),
      box: box.map((own, k) => ({ ...own, data: own.data.map((datum, side) => datumAt(datum, ofSides[k][side], t)) })),
    }),
    isStatic,
    breaks: jumps,
    firstStep: Math.min(...all.map(({ firstStep = Infinity }) => firstStep)),
    glimpses: isStatic ? [run[0]] : glimpsesOf(run, jumps),
  };
}
