// The Legendre coefficient that the cells lack. It shows in how their last one changes from each cell to the next, and in how
// their last four decay.
import { scaleMode } from '../../../tensor/arithmetic';
import { multiplyMode } from '../../../tensor/mode-product';
import { frobeniusNorm } from '../../../tensor/norms';
import { compressTriplets, type SparseMatrix } from '../../../tensor/sparse';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import type { CellAxis } from './axis';

/** Of one field along one axis. */
export interface Tail {
  /** The root mean square of the missing term, and its mean magnitude. */
  readonly size: number;
  readonly mean: number;
  /** About half the phase that what is missed gains across a cell. */
  readonly angle: number;
}

const weighed = (x: Tensor, weights: readonly Float64Array[], power: number): Tensor =>
  weights.reduce(
    (y, own, k) =>
      scaleMode(
        y,
        own.map((weight) => weight ** power),
        k,
      ),
    copyTensor(x),
  );

/** Of values at the nodes. */
export function rootMeanSquare(axes: readonly CellAxis[], values: Tensor): number {
  const weights = axes.map((axis) => axis.weights());
  return frobeniusNorm(weighed(values, weights, 0.5));
}

/** Half the difference of each cell from a neighbour in its own layer; all of a cell that has none. */
function halfDifferences({ cells, edges, interfaces }: CellAxis): SparseMatrix {
  const isOpen = (edge: number): boolean => edge > 0 && edge < cells && !interfaces.has(edges[edge]);
  const [rows, columns, values]: number[][] = [[], [], []];
  for (let cell = 0; cell < cells; cell++) {
    const other = isOpen(cell + 1) ? cell + 1 : isOpen(cell) ? cell - 1 : cell;
    rows.push(cell, cell);
    columns.push(cell, other);
    values.push(0.5, other === cell ? 0.5 : -0.5);
  }
  return compressTriplets([cells, cells], rows, columns, Float64Array.from(values));
}

/** For each axis. For a wave of half phase θ, the coefficient of degree j is about θ/(2j − 1) times the one before. */
export function tailsOf(axes: readonly CellAxis[], values: Tensor): Tail[] {
  const nodeWeights = axes.map((axis) => axis.weights());
  return axes.map((axis, k) => {
    const degree = axis.element.size - 1;
    const length = axis.interval[1] - axis.interval[0];
    const shares = new Float64Array(axis.cells).map((_, cell) => axis.width(cell) / length);
    const weights = nodeWeights.map((own, j) => (j === k ? shares : own));
    const sizeOf = (x: Tensor): number => frobeniusNorm(weighed(x, weights, 0.5));
    const meanOf = (x: Tensor): number => weighed(x, weights, 1).data.reduce((sum, value) => sum + Math.abs(value), 0);
    const fromTop = (below: number): Tensor => multiplyMode(values, axis.coefficients(degree - below), k);

    const last = fromTop(0);
    const change = multiplyMode(last, halfDifferences(axis), k);
    const angle = sizeOf(change) && Math.min(1, sizeOf(change) / sizeOf(last));
    // The second term takes over as coefficients cease to decay.
    const ratio = 1 / (2 * degree + 1) + angle ** 2;
    const byChange = { size: ratio * sizeOf(change), mean: ratio * meanOf(change), angle };
    if (degree < 3) return byChange;

    // Pairs, since a cell's polynomial may be even or odd.
    const before = fromTop(1);
    const upper = Math.hypot(sizeOf(last), sizeOf(before));
    const decay = upper && Math.min(1, upper / Math.hypot(sizeOf(fromTop(2)), sizeOf(fromTop(3))));
    const squaredAngle = decay * (2 * degree - 3) * (2 * degree - 5);
    const next = squaredAngle / (4 * degree ** 2 - 1);
    return {
      size: Math.max(byChange.size, next * upper),
      mean: Math.max(byChange.mean, next * (meanOf(last) + meanOf(before))),
      angle: Math.max(angle, Math.sqrt(squaredAngle)),
    };
  });
}

/** The tail of a wave of this half phase and of height 1, without a factor near 1. */
export function tailShare({ element: { size } }: CellAxis, { angle }: Tail): number {
  let share = 1;
  for (let j = 1; j <= size; j++) share *= angle / (2 * j - 1);
  return Math.min(1, share);
}
