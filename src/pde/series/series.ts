import { integer } from '../../core/options';
import { addAt } from '../../lowrank/algebra';
import { partsOf } from '../../lowrank/format';
import { denseOf } from '../../lowrank/measure';
import { mapModes } from '../../lowrank/parts';
import { boundsOf } from '../../spectral/axis';
import type { Basis } from '../../spectral/basis';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode } from '../../tensor/mode-product';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { checkOnePerAxis, checkValue, readCoordinate, readSampleShape, type SpectralField } from '../field';
import { type Coefficients, type Expansion, gridOf, transformed } from './expansion';

/** Far beyond the order at which rounding swamps a derivative. */
export const MAX_DERIVATIVE = 64;

/** The most entries of a matrix of basis functions at points. Longer lists of points are taken in pieces. */
const PIECE_ENTRIES = 2 ** 20;

/** Replaces the coefficients along one mode of x with the values of a derivative at `points`. */
function evaluateMode(x: Tensor, mode: number, basis: Basis, points: Float64Array, order: number): Tensor {
  const step = Math.ceil(PIECE_ENTRIES / basis.size);
  if (points.length <= step) return multiplyMode(x, basis.evaluation(points, order), mode);
  const values = zeroTensor(x.shape.map((size, k) => (k === mode ? points.length : size)));
  for (let start = 0; start < points.length; start += step) {
    const corner = x.shape.map((_, k) => (k === mode ? start : 0));
    addAt(evaluateMode(x, mode, basis, points.subarray(start, start + step), order), corner, values);
  }
  return values;
}

/** Applies `change` along every mode and gives the dense result, whose shape is `shape`. */
function contract(
  x: Coefficients,
  shape: readonly number[],
  change: (array: Tensor, mode: number, k: number) => Tensor,
): Tensor {
  if (!(x instanceof Tensor)) return denseOf(mapModes(partsOf(x), change));
  // Modes that shrink go first, so that no intermediate is larger than both x and the result.
  const order = shape.map((_, k) => k).sort((j, k) => shape[j] / x.shape[j] - shape[k] / x.shape[k]);
  return order.reduce((current: Tensor, k) => change(current, k, k), x);
}

/** The values of an expansion on a grid inside its box, differentiated `orders[k]` times along axis k. */
export function valuesAt(
  { bases, coefficients }: Expansion<Coefficients>,
  grid: readonly Float64Array[],
  orders: readonly number[] = [],
): Tensor {
  const shape = grid.map(({ length }) => length);
  if (shape.includes(0)) return zeroTensor(shape);
  return contract(coefficients, shape, (array, mode, k) =>
    evaluateMode(array, mode, bases[k], grid[k], orders[k] ?? 0),
  );
}

/** The row that integrates a derivative of a basis's functions over its interval. */
function integration(basis: Basis, order: number): Tensor {
  const [a, b] = basis.interval;
  if (order === 0) return scaledCopy(b - a, new Tensor([1, basis.size], basis.means()));
  const [start, rise] = boundsOf(basis).map((x) => basis.evaluation(Float64Array.of(x), order - 1));
  addScaled(-1, start, rise);
  return rise;
}

/** An expansion, or one of its derivatives, as users see it. Its `values` are computed when first read. */
export class Series<Values extends Coefficients = Tensor> implements SpectralField<Values> {
  readonly grid: readonly Float64Array[];
  declare readonly values: Values;
  readonly #expansion: Expansion<Values>;
  readonly #orders: readonly number[];
  readonly #shown: readonly Basis[];

  /** `values` lie on the nodes of the `shown` bases. */
  constructor(
    expansion: Expansion<Values>,
    orders: readonly number[] = expansion.bases.map(() => 0),
    shown: readonly Basis[] = expansion.bases,
  ) {
    this.grid = gridOf(shown);
    this.#shown = shown;
    this.#expansion = expansion;
    this.#orders = orders;
    let values: Values | undefined;
    // On the object itself, so that spreading and JSON find it as they do in other fields.
    Object.defineProperty(this, 'values', { enumerable: true, get: () => (values ??= this.#valuesAtNodes()) });
  }

  evaluate(point: ArrayLike<number>): number {
    const { bases } = this.#expansion;
    checkOnePerAxis(point, 'point', bases.length, 'coordinates');
    const grid = bases.map((basis, k) => Float64Array.of(readCoordinate(point[k], `point[${k}]`, basis)));
    return checkValue(valuesAt(this.#expansion, grid, this.#orders).data[0]);
  }

  sample(grids: readonly ArrayLike<number>[]): Tensor {
    const { bases } = this.#expansion;
    readSampleShape(grids, bases.length);
    const grid = bases.map((basis, k) =>
      Float64Array.from({ length: grids[k].length }, (_, i) => readCoordinate(grids[k][i], `grids[${k}][${i}]`, basis)),
    );
    return checkOverflow(valuesAt(this.#expansion, grid, this.#orders), 'the sample');
  }

  derivative(axis: number, order: number = 1): Series<Values> {
    integer(axis, 'axis', 0, this.#orders.length - 1);
    integer(order, 'order', 0, MAX_DERIVATIVE - this.#orders[axis]);
    const orders = this.#orders.map((taken, k) => (k === axis ? taken + order : taken));
    return new Series(this.#expansion, orders, this.#shown);
  }

  integral(): number {
    const { bases, coefficients } = this.#expansion;
    const ones = bases.map(() => 1);
    const total = contract(coefficients, ones, (array, mode, k) =>
      multiplyMode(array, integration(bases[k], this.#orders[k]), mode),
    );
    return checkValue(total.data[0], 'the integral');
  }

  #valuesAtNodes(): Values {
    const { bases, coefficients } = this.#expansion;
    const matrices = bases.map((basis, k) => basis.evaluation(this.#shown[k].nodes(), this.#orders[k]));
    const values = transformed(coefficients, matrices);
    if (values instanceof Tensor) checkOverflow(values, 'the field');
    return values;
  }
}
