// Users' formulas and arrays as values on a tensor-product grid.
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { finiteNumber } from '../core/options';
import { readDense } from '../tensor/input';
import { Tensor, zeroTensor } from '../tensor/tensor';
import type { Datum } from './box';

/** The coordinates along each axis. */
export type Grid = readonly Float64Array[];

function rejectValue(name: string, point: readonly number[], value: unknown): never {
  const where = `${name} returned ${describeValue(value)} at (${point.join(', ')})`;
  if (typeof value === 'number') throw new KronsolveError('NOT_FINITE', where);
  throw new KronsolveError('OPTION', `${where}, but must return a number`);
}

/** A formula's values on a grid. Throws, naming the point, where it gives anything but a finite number. */
export function sampleFormula({ formula, name }: Datum, grid: Grid): Tensor {
  const values = zeroTensor(
    grid.map((nodes) => nodes.length),
    false,
    name,
  );
  const { data } = values;
  if (typeof formula === 'number') {
    if (finiteNumber(formula, name) !== 0) data.fill(formula);
    return values;
  }
  const last = grid.length - 1;
  const point = grid.map(() => 0);
  // A spread call costs several times a direct one.
  const direct = [
    (x: number) => formula(x),
    (y: number) => formula(point[0], y),
    (z: number) => formula(point[0], point[1], z),
  ];
  const call = direct[last] ?? (() => formula(...point));
  const visit = (k: number, position: number): void => {
    const nodes = grid[k];
    for (let i = 0; i < nodes.length; i++) {
      point[k] = nodes[i];
      if (k < last) {
        visit(k + 1, position * nodes.length + i);
        continue;
      }
      const value = call(nodes[i]);
      if (!Number.isFinite(value)) rejectValue(name, point, value);
      data[position * nodes.length + i] = value;
    }
  };
  if (data.length > 0) visit(0, 0);
  return values;
}

/** Real values on a grid of this dimension. They may share the user's memory: never write to them. */
export function readGridValues(input: unknown, name: string, dimension: number): Tensor {
  if (typeof input !== 'object' || input === null) {
    const message = `${name} must be a number, a function or values on the grid, but is ${describeValue(input)}`;
    throw new KronsolveError('OPTION', message);
  }
  const values = readDense(input, name);
  if (values.imag?.some((part) => part !== 0)) {
    throw new KronsolveError('SHAPE', `${name} must be real; solve for its real and imaginary parts in turn`);
  }
  if (values.shape.length === dimension) return values.imag ? new Tensor(values.shape, values.data) : values;
  throw new KronsolveError('SHAPE', `${name} is ${describeShape(values.shape)}, but domain has ${dimension} axes`);
}
