// Users' formulas and arrays as values on a tensor-product grid.
import { describeCount, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { finiteNumber, rejectOption } from '../core/options';
import { kernel, reserve, withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { isLowRank, readParts } from '../lowrank/format';
import { describeModes, type Parts, shapeOf } from '../lowrank/parts';
import { readDenseKind } from '../tensor/dense-input';
import { checkFinite } from '../tensor/entries';
import { readDense } from '../tensor/input';
import { largestEntry } from '../tensor/norms';
import { sameShape } from '../tensor/shape';
import { Tensor, zeroTensor } from '../tensor/tensor';
import { type Datum, type Formula, isFormula } from './box';

/** The coordinates along each axis. */
export type Grid = readonly Float64Array[];

function rejectValue(name: string, point: readonly number[], value: unknown): never {
  const where = `${name} returned ${describeValue(value)} at (${point.join(', ')})`;
  if (typeof value === 'number') throw new KronsolveError('NOT_FINITE', where);
  throw new KronsolveError('OPTION', `${where}, but must return a number`);
}

/** A formula's value at one point. Throws as `sampleFormula` does. */
export function valueAt({ formula, name }: Datum, point: readonly number[]): number {
  const value = typeof formula === 'number' ? formula : formula(...point);
  return Number.isFinite(value) ? value : rejectValue(name, point, value);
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
    if (formula !== 0) data.fill(formula);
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

/** Finite real values on a grid. */
export interface GridValues {
  readonly values: Tensor;
  /** From the largest entry's magnitude to the Frobenius norm: enough to tell whether they need scaling. */
  readonly magnitude: number;
  /** False if they may share the user's memory, and so must never be written to. */
  readonly owned: boolean;
}

/** A formula or checked values, as f and coefficients may be given. */
export type Source = Formula | GridValues;

/** Checks and measures values in one pass at the speed of memory: a NaN or an infinity spoils the sum of squares. */
function survey(values: Tensor, name: string, owned: boolean): GridValues {
  const { data } = values;
  let squares = 0;
  withScratch(() => {
    const most = Math.min(data.length, tuning.panelSize / 8);
    const at = reserve(most);
    for (let start = 0; start < data.length; start += most) {
      const piece = data.subarray(start, start + most);
      kernel.heap.set(piece, at);
      squares += kernel.routines.dot(piece.length, at, 1, at, 1);
    }
  });
  const inRange = squares > 1e-280 && squares < 1e300;
  return { values, owned, magnitude: inRange ? Math.sqrt(squares) : largestEntry(checkFinite(values, name)) };
}

function checkRealValues(arrays: readonly Tensor[], shape: readonly number[], name: string, dimension: number): void {
  if (arrays.some(({ imag }) => imag?.some((part) => part !== 0))) {
    throw new KronsolveError('SHAPE', `${name} must be real; solve for its real and imaginary parts in turn`);
  }
  if (shape.length === dimension) return;
  throw new KronsolveError(
    'SHAPE',
    `${name} is ${describeModes(shape)}, but domain has ${describeCount(dimension, 'axis', 'axes')}`,
  );
}

/** Reads a number, a function, or real values on a grid of this dimension. */
export function readSource(input: unknown, name: string, dimension: number): Source {
  if (isFormula(input)) return typeof input === 'number' ? finiteNumber(input, name) : input;
  if (typeof input !== 'object' || input === null)
    rejectOption(name, 'a number, a function or values on the grid', input);
  const values = readDenseKind(input, name) ?? readDense(input, name);
  checkRealValues([values], values.shape, name, dimension);
  return survey(new Tensor(values.shape, values.data), name, false);
}

/** `readSource`, but values in a low-rank format stay in it. They share the user's memory. */
export function readSourceOrParts(input: unknown, name: string, dimension: number): Source | Parts {
  if (!isLowRank(input)) return readSource(input, name, dimension);
  const { kind, arrays } = readParts(input, name);
  checkRealValues(arrays, input.shape, name, dimension);
  return { kind, arrays: arrays.map(({ shape, data }) => new Tensor(shape, data)) };
}

export const isCompressed = (source: Source | Parts): source is Parts => !isFormula(source) && 'arrays' in source;

/** The shape of a source that is given by its values. */
export function sourceShape(source: Source | Parts): readonly number[] | undefined {
  return isFormula(source) ? undefined : shapeOf(isCompressed(source) ? source : source.values);
}

/** Throws `SHAPE` if a source is values on another grid than one of this shape. */
export function checkFits(source: Source | Parts, name: string, shape: readonly number[]): void {
  const found = sourceShape(source);
  if (!found || sameShape(found, shape)) return;
  throw new KronsolveError('SHAPE', `${name} is ${describeModes(found)}, but the grid has ${shape.join('×')} unknowns`);
}

/** A source's values on a grid that it fits. */
export function valuesOn(source: Source, name: string, grid: Grid): GridValues {
  return isFormula(source) ? survey(sampleFormula({ formula: source, name }, grid), name, true) : source;
}
