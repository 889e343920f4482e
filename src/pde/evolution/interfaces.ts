// Finding the planes across which a material jumps. With faces or cuts there, a method keeps its full order.
import type { Interval } from '../../spectral/axis';
import type { Datum } from '../box';
import { valueAt } from '../sampling';

/** The lines searched along each axis of a box with several, and the points on each. */
const LINES = 32;
const POINTS = 512;

/** A change between neighbouring points is followed up if it is this many times that beside it. */
const ABRUPT = 4;

/** A smaller relative change is not worth a face. */
const LEAST_JUMP = 1e-6;

const HALVINGS = 50;

/** Planes closer than this share of the axis are one, and so are a plane and an end. */
const APART = 1e-9;

/** Beyond this many, the material is rough and not layered. */
const MOST_INTERFACES = 64;

/** A point of the box, from a sequence that fills it evenly and has no symmetry. */
export const scattered = (box: readonly Interval[], index: number): number[] =>
  box.map(([a, b], k) => a + (b - a) * (((index + 1) * 2 ** ((k + 1) / (box.length + 1))) % 1));

/** Where `value` jumps within an interval, if it does. */
function bisect(value: (x: number) => number, [low, high]: Interval): number | undefined {
  let [below, above] = [value(low), value(high)];
  for (let i = 0; i < HALVINGS; i++) {
    if (Math.abs(above - below) <= LEAST_JUMP * Math.abs(above + below)) return undefined;
    const middle = (low + high) / 2;
    const between = value(middle);
    if (Math.abs(between - below) > Math.abs(above - between)) [high, above] = [middle, between];
    else [low, below] = [middle, between];
  }
  return high;
}

/** The jumps between the centres of `count` equal cells. */
export function jumpsAlong(value: (x: number) => number, [a, b]: Interval, count: number): number[] {
  const points = Array.from({ length: count }, (_, i) => a + ((b - a) * (i + 0.5)) / count);
  const values = points.map(value);
  const changes = values.slice(1).map((next, i) => Math.abs(next - values[i]));
  return changes.flatMap((change, i) => {
    const beside = Math.min(changes[i - 1] ?? Infinity, changes[i + 1] ?? Infinity);
    return change > ABRUPT * beside ? (bisect(value, [points[i], points[i + 1]]) ?? []) : [];
  });
}

/** For each axis, the ascending coordinates of the planes across it on which some material jumps. Curved interfaces are left out. */
export function findInterfaces(materials: readonly Datum[], box: readonly Interval[]): number[][] {
  const [lines, points] = box.length === 1 ? [1, 8 * POINTS] : [LINES, POINTS];
  return box.map(([a, b], k) => {
    const found = materials
      .filter(({ formula }) => typeof formula === 'function')
      .flatMap((material) =>
        Array.from({ length: lines }, (_, line) => {
          const point = scattered(box, line);
          const value = (x: number): number => {
            point[k] = x;
            return valueAt(material, point);
          };
          return jumpsAlong(value, [a, b], points).map((x) => ({ x, line }));
        }).flat(),
      )
      .sort((one, other) => one.x - other.x);
    const isSame = (x: number, y: number): boolean => Math.abs(x - y) <= APART * (b - a);
    // Only a plane is met at the same place by two lines.
    const planar = found.filter(
      ({ x, line }, i) => lines === 1 || (i > 0 && found[i - 1].line !== line && isSame(found[i - 1].x, x)),
    );
    const planes = planar.map(({ x }) => x).filter((x, i, all) => i === 0 || !isSame(all[i - 1], x));
    return planes.length > MOST_INTERFACES ? [] : planes;
  });
}
