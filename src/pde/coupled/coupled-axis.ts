// Which axis of a system cannot be diagonalized: the one where its fields have different kinds of condition, or along which
// its coefficients vary.
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { endRatio, galerkinAxis } from '../../spectral/galerkin-axis';
import { largestEntry } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Datum, Extent } from '../box';
import { sampleFormula } from '../sampling';
import { probeGrid } from '../series/accuracy';
import type { CoupledMethod } from './problem';
import type { System } from './system';

/** Values or ratios that differ by less than this share are taken to be equal. */
const SAME = 8 * EPSILON;

/** A reason not to diagonalize an axis. */
interface Obstacle {
  readonly axis: number;
  readonly reason: string;
}

function haveSameKind(one: Extent, { ends }: Extent): boolean {
  if (one.ends === 'periodic' || ends === 'periodic') return one.ends === ends;
  return one.ends.every((end, side) => {
    const [p, q] = [endRatio(end, one.interval), endRatio(ends[side], one.interval)];
    return p === q || Math.abs(p - q) <= SAME * Math.min(Math.abs(p), Math.abs(q));
  });
}

/** Whether all fields have the same conditions on axis k, but for their data. */
export const sharesConditions = ({ boxes }: System, k: number): boolean =>
  boxes.every((box) => haveSameKind(boxes[0][k], box[k]));

function conditionObstacles(system: System): Obstacle[] {
  return system.boxes[0].flatMap((_, axis) => {
    if (sharesConditions(system, axis)) return [];
    if (system.boxes.some((box) => box[axis].ends === 'periodic')) {
      throw new KronsolveError('OPTION', `boundary must make axis ${axis} periodic for all fields or for none`);
    }
    return { axis, reason: `the fields have different kinds of condition on axis ${axis}` };
  });
}

/** The axes along which values on a grid change by more than rounding. */
function varyingAxes(values: Tensor): number[] {
  const { shape, data } = values;
  const noise = SAME * largestEntry(values);
  return [...shape.keys()].filter((k) => {
    const inner = countEntries(shape, k + 1);
    return data.some((value, at) => Math.abs(value - data[at - (Math.floor(at / inner) % shape[k]) * inner]) > noise);
  });
}

const variationObstacles = (values: Tensor, name: string): Obstacle[] =>
  varyingAxes(values).map((axis) => ({ axis, reason: `${name} varies along axis ${axis}` }));

function rejectSecondAxis(first: string, second: string): never {
  const limit = 'kinds of condition may differ, and coefficients vary, along one axis only';
  throw new KronsolveError('OPTION', `${first}, and ${second}; ${limit}`);
}

/** Throws `OPTION` if a coefficient's values vary along another axis than the coupled one. */
export function checkVariesAlong(axis: number, values: Tensor, name: string): void {
  const other = variationObstacles(values, name).find((obstacle) => obstacle.axis !== axis);
  if (other) rejectSecondAxis(`axis ${axis} is the one that is not diagonalized`, other.reason);
}

/** The entries that are functions, each function once. */
export function functionEntries({ reaction, diffusion }: System): Datum[] {
  const entries = [reaction, ...diffusion].flat(2).filter(({ formula }) => typeof formula === 'function');
  return [...new Map(entries.map((entry) => [entry.formula, entry])).values()];
}

/** The axis that partial diagonalization leaves alone, or undefined for full diagonalization. Throws `OPTION`. */
export function chooseCoupledAxis(system: System, method: 'auto' | CoupledMethod): number | undefined {
  const [box] = system.boxes;
  const functions = functionEntries(system);
  const grid =
    functions.length > 0
      ? probeGrid(box.map(({ interval, ends }) => galerkinAxis(interval, ends, 1, false).basis))
      : [];
  const obstacles = [
    ...conditionObstacles(system),
    ...functions.flatMap((entry) => variationObstacles(sampleFormula(entry, grid), entry.name)),
  ];
  const last = box.length - 1;
  // A function that looks constant may yet vary between the probes.
  const first = obstacles[0] ?? (functions[0] && { axis: last, reason: `${functions[0].name} is a function` });
  if (!first) return method === 'partial' ? last : undefined;
  const second = obstacles.find(({ axis }) => axis !== first.axis);
  if (second) rejectSecondAxis(first.reason, second.reason);
  if (method === 'full')
    throw new KronsolveError('OPTION', `method 'full' cannot be used: ${first.reason}; use 'partial'`);
  return first.axis;
}
