// The first state of a wave function, which unlike other data may be complex.
import { type Complex, imagPart, realPart, type Scalar } from '../../core/complex';
import { describeCount, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { finiteNumber, rejectOption } from '../../core/options';
import { describeModes } from '../../lowrank/parts';
import { readDense } from '../../tensor/input';
import { copyTensor, Tensor, zeroTensor } from '../../tensor/tensor';
import { type Grid, sampleFormula } from '../sampling';

/** A function of the coordinates (x, y, …) that gives a number or `{ re, im }`. */
export type ComplexFunction = (...point: number[]) => Scalar;

/** A function, or finite complex values on the grid in memory of their own. */
export type Initial = ComplexFunction | Tensor;

/** Whether it has the form `{ re, im }`. */
export const isComplex = (value: unknown): value is Complex =>
  typeof value === 'object' && value !== null && 're' in value && 'im' in value;

/** Checks `initial`. A constant becomes a function. */
export function readInitial(input: unknown, dimension: number): Initial {
  if (typeof input === 'function') return input as ComplexFunction;
  if (typeof input === 'number' || isComplex(input)) {
    const value = { re: finiteNumber(realPart(input), 'initial'), im: finiteNumber(imagPart(input), 'initial') };
    return () => value;
  }
  if (typeof input !== 'object' || input === null) {
    rejectOption('initial', 'a number, { re, im }, a function or values on the grid', input);
  }
  const values = readDense(input, 'initial');
  if (values.shape.length === dimension) return copyTensor(values, true);
  const axes = describeCount(dimension, 'axis', 'axes');
  throw new KronsolveError('SHAPE', `initial is ${describeModes(values.shape)}, but domain has ${axes}`);
}

/** The value at one point. Throws `NOT_FINITE` and `OPTION`, naming the point. */
export function initialAt(initial: ComplexFunction, point: readonly number[]): Scalar {
  const value: unknown = initial(...point);
  const [re, im] = isComplex(value) ? [value.re, value.im] : [value, 0];
  if (Number.isFinite(re) && Number.isFinite(im)) return value as Scalar;
  const where = `at (${point.join(', ')})`;
  if (typeof re === 'number' && typeof im === 'number') {
    throw new KronsolveError('NOT_FINITE', `initial returned ${Number.isFinite(re) ? im : re} ${where}`);
  }
  const message = `initial returned ${describeValue(value)} ${where}, but must return a number or { re, im }`;
  throw new KronsolveError('OPTION', message);
}

/** The complex values on a grid, in a new tensor. Throws as `initialAt` does, and `SHAPE` for values on another grid. */
export function sampleInitial(initial: Initial, grid: Grid): Tensor {
  const shape = grid.map(({ length }) => length);
  if (typeof initial !== 'function') {
    if (shape.every((size, k) => size === initial.shape[k])) return copyTensor(initial);
    const message = `initial is ${describeModes(initial.shape)}, but the grid has ${shape.join('×')} unknowns`;
    throw new KronsolveError('SHAPE', message);
  }
  const imag = zeroTensor(shape, false, 'initial').data;
  let next = 0;
  // Points are visited in the order of storage, so one call serves both parts.
  const formula = (...point: number[]): number => {
    const value = initialAt(initial, point);
    imag[next++] = imagPart(value);
    return realPart(value);
  };
  return new Tensor(shape, sampleFormula({ formula, name: 'initial' }, grid).data, imag);
}
