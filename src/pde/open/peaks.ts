// The highest points of values on a grid.
import { largestIn } from '../../core/floats';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Grid } from '../sampling';

/** A datum on a grid. */
export interface Look {
  readonly grid: Grid;
  readonly values: Tensor;
}

/** A point, and the magnitude of a datum there. */
export interface Peak {
  readonly point: readonly number[];
  readonly height: number;
}

/** The point of an entry. */
export function pointAt(grid: Grid, { shape }: Tensor, at: number): number[] {
  return grid.map((points, k) => points[Math.floor(at / countEntries(shape, k + 1)) % shape[k]]);
}

/** The first of ascending points that is not below x, or else the last. */
export function indexNear(points: Float64Array, x: number): number {
  let [low, high] = [0, points.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (points[middle] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The index of the greatest magnitude. */
export function highestAt(values: Float64Array): number {
  const height = largestIn(values);
  return values.findIndex((value) => Math.abs(value) === height);
}

/** The index at which the magnitude stops rising, on the way from another. */
export function uphill(values: Float64Array, from: number): number {
  let at = from;
  for (const step of [1, -1]) while (Math.abs(values[at + step]) > Math.abs(values[at])) at += step;
  return at;
}

const peakAt = ({ grid, values }: Look, at: number): Peak => ({
  point: pointAt(grid, values, at),
  height: Math.abs(values.data[at]),
});

export const highest = (look: Look): Peak => peakAt(look, highestAt(look.values.data));

/** The points that are higher than their neighbours along every axis. Of equal ones, the first counts. */
export function localPeaks(look: Look): Peak[] {
  const { shape, data } = look.values;
  const strides = shape.map((_, k) => countEntries(shape, k + 1));
  const isTop = (at: number): boolean =>
    strides.every((stride, k) => {
      const [i, height] = [Math.floor(at / stride) % shape[k], Math.abs(data[at])];
      return (
        (i === 0 || Math.abs(data[at - stride]) < height) &&
        (i === shape[k] - 1 || Math.abs(data[at + stride]) <= height)
      );
    });
  const peaks: Peak[] = [];
  for (let at = 0; at < data.length; at++) if (data[at] !== 0 && isTop(at)) peaks.push(peakAt(look, at));
  return peaks;
}
