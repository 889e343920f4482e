import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';
import { checkSize } from '../core/limits';
import { finiteNumber } from '../core/options';
import { boundsOf, type Span } from '../spectral/axis';
import { countEntries, isList } from '../tensor/shape';
import type { Tensor } from '../tensor/tensor';

/** A function on a box, as a solver found it. Its values are dense unless f was of low rank. */
export interface Field<Values = Tensor> {
  /** The nodes along each axis, ascending. */
  readonly grid: readonly Float64Array[];
  /** The values at the nodes: entry [i, j, …] is at (grid[0][i], grid[1][j], …). */
  readonly values: Values;
  /** The value at a point of the box, boundary included. Periodic axes wrap; elsewhere a point outside throws `OPTION`. */
  evaluate(point: ArrayLike<number>): number;
  /** The values on another grid, given as one list of coordinates per axis. Throws as `evaluate` does, and `TOO_LARGE`. */
  sample(grids: readonly ArrayLike<number>[]): Tensor;
}

/** A field that is a series, and so has derivatives and an integral to the accuracy of its values. */
export interface SpectralField<Values = Tensor> extends Field<Values> {
  /** ∂ᵒʳᵈᵉʳu/∂xᵒʳᵈᵉʳ along an axis, counted from 0; the first derivative by default. Each order costs two or three digits. */
  derivative(axis: number, order?: number): SpectralField<Values>;
  /** The integral over the whole box. */
  integral(): number;
}

/** Throws `SHAPE` unless `value` is a list with one entry per axis. `entries` says what they are. */
export function checkOnePerAxis(value: unknown, name: string, dimension: number, entries: string): void {
  if (isList(value) && value.length === dimension) return;
  throw new KronsolveError('SHAPE', `${name} must list ${dimension} ${entries}, but is ${describeValue(value)}`);
}

/** A user's coordinate, brought into the axis's interval by whole periods, or from just outside it by rounding. */
export function readCoordinate(value: unknown, name: string, span: Span): number {
  const [a, b] = boundsOf(span);
  const x = finiteNumber(value, name);
  if (x >= a && x <= b) return x;
  const length = span.interval[1] - span.interval[0];
  if (span.isPeriodic) {
    const past = ((x % length) - (a % length)) % length;
    return a + (past < 0 ? past + length : past);
  }
  const nearest = x < a ? a : b;
  if (Math.abs(x - nearest) <= 1e-12 * length + 4 * EPSILON * Math.abs(nearest)) return nearest;
  throw new KronsolveError('OPTION', `${name} is ${x}, outside the domain's [${a}, ${b}]`);
}

/** The shape of the sample on a user's `grids`. Throws `SHAPE` and `TOO_LARGE`. */
export function readSampleShape(grids: readonly ArrayLike<number>[], dimension: number): number[] {
  checkOnePerAxis(grids, 'grids', dimension, 'arrays of coordinates');
  const shape = Array.from(grids, (list, k) => {
    if (isList(list)) return list.length;
    throw new KronsolveError('SHAPE', `grids[${k}] must be an array of coordinates, but is ${describeValue(list)}`);
  });
  checkSize(countEntries(shape), () => `the sample (${describeShape(shape)})`);
  return shape;
}

/** Throws `NOT_FINITE` if a number computed from a field overflowed. */
export function checkValue(value: number, name: string = 'the value'): number {
  if (Number.isFinite(value)) return value;
  throw new KronsolveError('NOT_FINITE', `${name} overflows double precision; scale the input`);
}
