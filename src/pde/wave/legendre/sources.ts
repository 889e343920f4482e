// The source and the boundary data of a wave problem in time, and the load that they make on a grid.
import type { Interval } from '../../../spectral/axis';
import { copyTensor, type Tensor, zeroTensor } from '../../../tensor/tensor';
import type { Datum, Extent, Formula } from '../../box';
import { type Grid, sampleFormula } from '../../sampling';
import { type Potential, surveyPotential } from '../../schrodinger/potential';
import type { WaveSetup } from '../problem';
import { nodesOf } from './medium';
import type { WaveOperator } from './operator';

/** f, or the g of one side. */
export interface Drive extends Potential {
  readonly name: string;
}

/** All that drives the waves. Undefined stands for 0. */
export interface Drives extends Omit<Potential, 'at'> {
  readonly f: Drive | undefined;
  /** In the order of a medium's faces. */
  readonly sides: readonly (Drive | undefined)[];
  readonly isFree: boolean;
}

function driveOf({ formula, name }: Datum, box: readonly Extent[], run: Interval): Drive | undefined {
  if (formula === 0) return undefined;
  return { ...surveyPotential(formula, box, run), name };
}

/** Probes f and the boundary data all over the run, for pulses and jumps. */
export function surveyDrives({ box, f: source, schedule: { times } }: WaveSetup): Drives {
  const run: Interval = [times[0], times[times.length - 1]];
  const f = driveOf(source, box, run);
  const sides = box.flatMap(({ data, interval }, mode) =>
    data.map((datum, side) => {
      const flat: Interval = [interval[side], interval[side]];
      const face = box.map((extent, k) => (k === mode ? { ...extent, interval: flat } : extent));
      return driveOf(datum, face, run);
    }),
  );
  const all = [f, ...sides].flatMap((drive) => drive ?? []);
  return {
    f,
    sides,
    isFree: all.length === 0,
    isStatic: all.every(({ isStatic }) => isStatic),
    firstStep: Math.min(...all.map(({ firstStep = Infinity }) => firstStep)),
    jumps: [...new Set(all.flatMap(({ jumps }) => jumps))].sort((a, b) => a - b),
  };
}

/** A drive at one time, as a datum of space. */
export const frozenDrive = ({ at, name, isStatic }: Drive, t: number): Datum => ({
  formula: at(t) as Formula,
  name: isStatic ? name : `${name} at t = ${t}`,
});

/** F(t). Its result is overwritten by the next call, and must not be changed. */
export type Load = (t: number) => Tensor;

/** Undefined if nothing drives the waves. The load throws as `sampleFormula` does. */
export function loadOf(drives: Drives, operator: WaveOperator): Load | undefined {
  if (drives.isFree) return undefined;
  const { axes, faces, shape } = operator.medium;
  const samplerOf = (drive: Drive | undefined, grid: Grid): ((t: number) => Tensor | undefined) => {
    if (!drive) return () => undefined;
    const sample = (t: number): Tensor => sampleFormula(frozenDrive(drive, t), grid);
    let steady: Tensor | undefined;
    return (t) => {
      if (drive.isStatic) steady ??= sample(t);
      return steady ? copyTensor(steady) : sample(t);
    };
  };
  const f = samplerOf(drives.f, nodesOf(axes));
  const sides = faces.map(({ grid }, i) => samplerOf(drives.sides[i], grid));
  const load = zeroTensor(shape);
  let latest: number | undefined;
  return (t) => {
    if (latest === t || (latest !== undefined && drives.isStatic)) return load;
    latest = undefined;
    const data = sides.map((side) => side(t));
    operator.load(f(t), data, load);
    latest = t;
    return load;
  };
}
