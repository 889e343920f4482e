// Reading the conditions of axes of any order.
import { KronsolveError } from '../../core/errors';
import { checkKeys, integer, rejectOption } from '../../core/options';
import type { End, Interval } from '../../spectral/axis';
import { isList } from '../../tensor/shape';
import { type Datum, type Extent, readBox, readDatum, readSide } from '../box';
import { checkOnePerAxis } from '../field';

/** Σ weights[m]·∂ᵐu/∂nᵐ = g at one end, n pointing outward. The last weight is not 0. */
export interface Condition {
  /** 0 for the lower end, 1 for the upper. */
  readonly side: number;
  readonly weights: readonly number[];
  readonly datum: Datum;
}

/** One axis of a problem. It has `order` conditions, or none if it is periodic. */
export interface Direction {
  readonly interval: Interval;
  readonly order: number;
  readonly conditions: readonly Condition[];
}

export const isDirichlet = ({ weights }: Condition): boolean => weights.length === 1;

/** For each axis, whether it is periodic, of first order and led by one that is not. A flow along it may stop and turn. */
export function driftingAxes(directions: readonly Direction[]): boolean[] {
  const isLoop = directions.map(({ order, conditions }) => order === 1 && conditions.length === 0);
  return isLoop.includes(false) ? isLoop : isLoop.map(() => false);
}

const conditionOf = ({ value, slope }: End, datum: Datum, side: number): Condition => ({
  side,
  weights: slope === 0 ? [value] : [value, slope],
  datum,
});

function readCondition(value: unknown, name: string, side: number): Condition {
  if (typeof value !== 'object' || value === null || !('derivative' in value)) {
    return conditionOf(...readSide(value, name), side);
  }
  checkKeys(value, ['derivative'], name);
  const { derivative } = value;
  if (!isList(derivative) || derivative.length !== 2) rejectOption(`${name}.derivative`, '[order, g]', derivative);
  const order = integer(derivative[0], `${name}.derivative[0]`, 0, 3);
  const weights = [...new Array<number>(order).fill(0), 1];
  return { side, weights, datum: readDatum(derivative[1], `${name}.derivative[1]`) };
}

function readEnd(value: unknown, name: string, side: number): Condition[] {
  if (value === null) return [];
  if (!isList(value)) return [readCondition(value, name, side)];
  return Array.from(value, (condition, i) => readCondition(condition, `${name}[${i}]`, side));
}

const EXAMPLES = [
  '[{ dirichlet: g }, null]',
  '[{ dirichlet: g }, { neumann: g }]',
  '[[{ dirichlet: g }, { neumann: g }], { dirichlet: g }]',
  '[{ dirichlet: g }, { neumann: g }] on each side',
];

function readAxis(value: unknown, k: number, order: number): Condition[] {
  const name = `boundary[${k}]`;
  if (value === 'periodic') return [];
  if (!isList(value) || value.length !== 2) rejectOption(name, "'periodic' or [lower, upper]", value);
  const conditions = [0, 1].flatMap((side) => readEnd(value[side], `${name}[${side}]`, side));
  if (conditions.length !== order) {
    const needed = `${name} needs ${order} condition${order > 1 ? 's' : ''}, such as ${EXAMPLES[order - 1]}`;
    throw new KronsolveError('OPTION', `axis ${k} is of order ${order}, so ${needed}; it has ${conditions.length}`);
  }
  const steep = conditions.find(({ weights }) => weights.length > order);
  if (!steep) return conditions;
  const excess = `${name}[${steep.side}] has a derivative of order ${steep.weights.length - 1}`;
  throw new KronsolveError('OPTION', `${excess}, but axis ${k} is of order ${order} and takes only lower ones`);
}

function allRound(box: readonly Extent[], orders: readonly number[]): Direction[] {
  return box.map(({ interval, ends, data }, k) => {
    const order = orders[k];
    if (ends === 'periodic') return { interval, order, conditions: [] };
    if (order === 2)
      return { interval, order, conditions: ends.map((end, side) => conditionOf(end, data[side], side)) };
    const advice = `list each axis's conditions, with boundary[${k}] such as ${EXAMPLES[order - 1]}`;
    throw new KronsolveError(
      'OPTION',
      `axis ${k} is of order ${order}, which one condition all round does not fit; ${advice}`,
    );
  });
}

/** The axes with their conditions. Throws `OPTION` unless each has as many as its order. */
export function readDirections(
  intervals: readonly Interval[],
  orders: readonly number[],
  boundary: unknown = 0,
): Direction[] {
  if (!isList(boundary)) return allRound(readBox(intervals, boundary), orders);
  checkOnePerAxis(boundary, 'boundary', intervals.length, 'entries, one for each axis');
  return intervals.map((interval, k) => ({
    interval,
    order: orders[k],
    conditions: readAxis(boundary[k], k, orders[k]),
  }));
}

/** The box with its periodic axes and Dirichlet data. Every other side counts as insulated. */
export function dirichletBox(directions: readonly Direction[]): Extent[] {
  return directions.map(({ interval, conditions }) => {
    if (conditions.length === 0) return { interval, ends: 'periodic', data: [] };
    const fixed = [0, 1].map((side) => conditions.find((one) => one.side === side && isDirichlet(one)));
    const [lower, upper] = fixed.map((one): End => ({ value: one?.weights[0] ?? 0, slope: one ? 0 : 1 }));
    return { interval, ends: [lower, upper], data: fixed.map((one) => one?.datum ?? { formula: 0, name: 'boundary' }) };
  });
}
