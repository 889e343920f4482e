// A field that is a polynomial in each cell of a box mesh.
import { checkOverflow } from '../../../tensor/entries';
import { multiplyMode } from '../../../tensor/mode-product';
import { type Tensor, zeroTensor } from '../../../tensor/tensor';
import { checkOnePerAxis, type Field, readCoordinate, readSampleShape } from '../../field';
import type { Grid } from '../../sampling';
import type { CellAxis } from './axis';

/** The values on a grid inside the box, from those at the nodes. */
export function interpolate(axes: readonly CellAxis[], values: Tensor, grid: Grid): Tensor {
  if (grid.some(({ length }) => length === 0)) return zeroTensor(grid.map(({ length }) => length));
  // Modes that shrink go first, so that no intermediate is larger than both the values and the result.
  const growth = (k: number): number => grid[k].length / axes[k].size;
  const order = axes.map((_, k) => k).sort((j, k) => growth(j) - growth(k));
  return order.reduce((x, k) => multiplyMode(x, axes[k].evaluation(grid[k]), k), values);
}

/** Its grid is the Gauss points of the cells. It takes `values` as its own. */
export class CellField implements Field {
  readonly grid: Grid;
  readonly #axes: readonly CellAxis[];

  constructor(
    axes: readonly CellAxis[],
    readonly values: Tensor,
  ) {
    this.grid = axes.map((axis) => axis.nodes());
    this.#axes = axes;
  }

  evaluate(point: ArrayLike<number>): number {
    checkOnePerAxis(point, 'point', this.#axes.length, 'coordinates');
    const grid = this.#axes.map((axis, k) => Float64Array.of(readCoordinate(point[k], `point[${k}]`, axis)));
    return checkOverflow(interpolate(this.#axes, this.values, grid), 'the value').data[0];
  }

  sample(grids: readonly ArrayLike<number>[]): Tensor {
    readSampleShape(grids, this.#axes.length);
    const grid = this.#axes.map((axis, k) =>
      Float64Array.from({ length: grids[k].length }, (_, i) => readCoordinate(grids[k][i], `grids[${k}][${i}]`, axis)),
    );
    return checkOverflow(interpolate(this.#axes, this.values, grid), 'the sample');
  }
}
