// The three formats as plain data, which the algorithms work on.
import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { readDense } from '../tensor/input';
import { Tensor, zeroTensor } from '../tensor/tensor';

/** The arrays of a format: a train's cores, a CP tensor's factors, or a Tucker tensor's core and then its factors. */
export interface Parts {
  readonly kind: 'tt' | 'tucker' | 'cp';
  readonly arrays: readonly Tensor[];
}

/** The cores of a train, each r×n×r′. */
export type Cores = readonly Tensor[];

/** Which array carries mode k, and along which of its own modes. */
export function placeOf(kind: Parts['kind'], k: number): { at: number; axis: number } {
  return { at: kind === 'tucker' ? k + 1 : k, axis: kind === 'tt' ? 1 : 0 };
}

export function shapeOf(x: Tensor | Parts): readonly number[] {
  if (x instanceof Tensor) return x.shape;
  const { at, axis } = placeOf(x.kind, 0);
  return x.arrays.slice(at).map(({ shape }) => shape[axis]);
}

export const arraysOf = (x: Tensor | Parts): readonly Tensor[] => (x instanceof Tensor ? [x] : x.arrays);

export function ranksOf({ kind, arrays }: Parts): number[] {
  if (kind === 'tt') return arrays.slice(1).map(({ shape }) => shape[0]);
  return kind === 'cp' ? [arrays[0].shape[1]] : [...arrays[0].shape];
}

export const hasImag = (arrays: readonly Tensor[]): boolean => arrays.some(({ imag }) => imag !== undefined);

/** x with `change` applied to the array of every mode. */
export function mapModes(x: Parts, change: (array: Tensor, axis: number, k: number) => Tensor): Parts {
  const { at, axis } = placeOf(x.kind, 0);
  return { kind: x.kind, arrays: x.arrays.map((array, j) => (j < at ? array : change(array, axis, j - at))) };
}

/** The arrays of a zero tensor, of rank 1. */
export function zeroArrays(kind: Parts['kind'], shape: readonly number[], complex: boolean): Tensor[] {
  const arrays = shape.map((n) => zeroTensor(kind === 'tt' ? [1, n, 1] : [n, 1], complex));
  const coreShape = shape.map(() => 1);
  return kind === 'tucker' ? [zeroTensor(coreShape, complex), ...arrays] : arrays;
}

/** A shape for a message, with the middle of a long one left out. */
export function describeModes(shape: readonly number[]): string {
  if (shape.length <= 8) return describeShape(shape);
  return `${shape.slice(0, 4).join('×')}×…×${shape[shape.length - 1]} in ${shape.length} modes`;
}

/** Throws `SHAPE` unless two tensors have one shape. */
export function checkSameShape(x: readonly number[], xName: string, y: readonly number[], yName: string): void {
  const k = x.findIndex((size, mode) => size !== y[mode]);
  if (k < 0 && x.length === y.length) return;
  const where = x.length === y.length ? `: mode ${k} has sizes ${x[k]} and ${y[k]}` : '';
  throw new KronsolveError('SHAPE', `${xName} is ${describeModes(x)}, but ${yName} is ${describeModes(y)}${where}`);
}

/** What array j must look like beside the others, if it does not. */
function misfit({ kind, arrays }: Parts, j: number): string | undefined {
  const { shape } = arrays[j];
  if (kind === 'tt') {
    const left = j === 0 ? 1 : arrays[j - 1].shape[2];
    const isLast = j === arrays.length - 1;
    if (shape.length === 3 && shape[0] === left && (isLast ? shape[2] === 1 : shape[2] > 0)) return undefined;
    return `${left}×n×${isLast ? '1' : 'r with r at least 1'}`;
  }
  if (kind === 'tucker' && j === 0) {
    const order = arrays.length - 1;
    if (shape.length === order && !shape.includes(0)) return undefined;
    return `of order ${order}, the number of factors, with no empty mode`;
  }
  const rank = kind === 'cp' ? arrays[0].shape[1] : arrays[0].shape[j - 1];
  return shape.length === 2 && shape[1] === rank && rank > 0 ? undefined : `an n×${rank || 'r'} matrix`;
}

/** Array j as users know it. */
export function arrayName(kind: Parts['kind'], j: number): string {
  if (kind === 'tucker') return j === 0 ? 'core' : `factors[${j - 1}]`;
  return `${kind === 'tt' ? 'cores' : 'factors'}[${j}]`;
}

/** Throws `SHAPE` unless the arrays fit together. `prefix` stands before their names. */
export function checkFit(x: Parts, prefix: string): void {
  x.arrays.forEach(({ shape }, j) => {
    const expected = misfit(x, j);
    if (!expected) return;
    const name = prefix + arrayName(x.kind, j);
    throw new KronsolveError('SHAPE', `${name} must be ${expected}, but is ${describeModes(shape)}`);
  });
}

/** Throws `NOT_FINITE` or `SHAPE` unless the arrays are whole and finite, and fit together. */
export function checkParts(x: Parts, prefix: string): Parts {
  x.arrays.forEach((array, j) => {
    const name = prefix + arrayName(x.kind, j);
    if (!(array instanceof Tensor) || readDense(array, name) !== array) {
      throw new KronsolveError('SHAPE', `${name} must stay a dense tensor; build a new format from other arrays`);
    }
  });
  checkFit(x, prefix);
  return x;
}
