// Reading a beam or a start that has a sharp edge. Samples alone would move the edge by up to half a cell, and so change the
// dose at the first order in the spacing. The cells at an edge take their means, which leaves the second order.
import { rangeOf } from '../../core/floats';
import type { Interval } from '../../spectral/axis';
import { uniformAxis } from '../../spectral/uniform/axis';
import { UniformGrid } from '../../spectral/uniform/grid';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { multiplyModes } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import { countEntries, indexAt } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Datum } from '../box';
import { jumpsAlong, scattered } from '../evolution/interfaces';
import { gridExpansions, gridValues } from '../evolution/uniform';
import { type Source, valueAt } from '../sampling';
import { resized } from '../series/expansion';

/** Values on a grid, and whether any of them is the mean of a cell at an edge. */
export interface Reading {
  readonly values: Tensor;
  readonly hasEdge: boolean;
}

/** The points at which the cells at an edge are sampled: about this many in all, and in this range for each. */
const POINTS = 2 ** 18;
const POINTS_PER_CELL = [64, 4096] as const;

/** A mean that is within this share of the data's range from its sample shows no edge, but a tail that underflows. */
const FAINT = 1e-9;

/** A finer grid has twice the nodes per axis, and about this many in all at the least. */
const FINER_NODES = { total: 2 ** 16, perAxis: 2 ** 12 };

/** The cells in which a line of nodes meets a jump, and those around them, whose corners the edge may cut. */
function edgeCells(grid: UniformGrid, datum: Datum): Set<number> {
  const { shape, size } = grid;
  const nodes = grid.nodes();
  let cells = new Set<number>();
  for (const [k, { step }] of grid.axes.entries()) {
    const inner = countEntries(shape, k + 1);
    const span: Interval = [nodes[k][0] - step / 2, nodes[k][shape[k] - 1] + step / 2];
    const [a, b] = grid.axes[k].basis.interval;
    for (let line = 0; line < size / shape[k]; line++) {
      const first = (line - (line % inner)) * shape[k] + (line % inner);
      const point = indexAt(shape, first).map((i, j) => nodes[j][i]);
      const value = (x: number): number => {
        point[k] = Math.min(b, Math.max(a, x));
        return valueAt(datum, point);
      };
      for (const x of jumpsAlong(value, span, shape[k])) cells.add(first + inner * Math.floor((x - span[0]) / step));
    }
  }
  for (const [k, n] of shape.entries()) {
    const inner = countEntries(shape, k + 1);
    const around = (at: number): number[] => {
      const m = Math.floor(at / inner) % n;
      return [n - 1, 0, 1].map((shift) => at + inner * (((m + shift) % n) - m));
    };
    cells = new Set([...cells].flatMap(around));
  }
  return cells;
}

/** A source at the nodes, with means in the cells at an edge. Throws as `gridValues` does. */
export function readOnGrid(grid: UniformGrid, source: Source, name: string): Reading {
  const values = gridValues(grid, source, name);
  if (typeof source !== 'function') return { values, hasEdge: false };
  const datum = { formula: source, name };
  const cells = edgeCells(grid, datum);
  if (cells.size === 0) return { values, hasEdge: false };
  const count = Math.min(POINTS_PER_CELL[1], Math.max(POINTS_PER_CELL[0], Math.ceil(POINTS / cells.size)));
  const cell = grid.axes.map(({ step }): Interval => [-step / 2, step / 2]);
  const offsets = Array.from({ length: count }, (_, i) => scattered(cell, i));
  const nodes = grid.nodes();
  const spans = grid.axes.map(({ basis }) => basis.interval);
  const means = [...cells].map((at): [number, number] => {
    const centre = indexAt(grid.shape, at).map((i, k) => nodes[k][i]);
    const point = [...centre];
    let sum = 0;
    // Each offset goes both ways, so that a slope adds nothing. The first cell of a periodic axis reaches round its end.
    for (const offset of offsets) {
      for (const sign of [-1, 1]) {
        for (let k = 0; k < point.length; k++) {
          const x = centre[k] + sign * offset[k];
          point[k] = x < spans[k][0] ? x + spans[k][1] - spans[k][0] : Math.min(spans[k][1], x);
        }
        sum += valueAt(datum, point);
      }
    }
    return [at, sum / (2 * count)];
  });
  const [least, most] = rangeOf(values.data);
  const heights = rangeOf(Float64Array.from(means, ([, mean]) => mean));
  const hasEdge = heights[1] - heights[0] > FAINT * (most - least);
  if (hasEdge) for (const [at, mean] of means) values.data[at] = mean;
  return { values, hasEdge };
}

/** By how much each mode of a reading differs from that of a finer one. Their norm is a root mean square. */
export function misreadModes(grid: UniformGrid, { values }: Reading, source: Source, name: string): Tensor {
  const least = Math.min(FINER_NODES.perAxis, 2 ** Math.round(Math.log2(FINER_NODES.total) / grid.shape.length));
  const finer = new UniformGrid(
    grid.axes.map(({ basis, ends }) => uniformAxis(basis.interval, Math.max(2 * basis.size, least), ends)),
  );
  const [fine] = gridExpansions(finer, readOnGrid(finer, source, name).values);
  const difference = resized(fine.coefficients, grid.shape);
  addScaled(-1, gridExpansions(grid, values)[0].coefficients, difference);
  const toModes = grid.axes.map((axis) => transposeOperand(axis.toBasis()));
  return scaledCopy(Math.sqrt(grid.size), multiplyModes(difference, toModes));
}
