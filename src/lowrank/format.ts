// What the three formats share.
import type { Complex, Scalar } from '../core/complex';
import { describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { finiteNumber } from '../core/options';
import { isComplexNumber } from '../tensor/entries';
import { readDense } from '../tensor/input';
import { checkIndex, checkMode } from '../tensor/shape';
import type { NestedArray, Tensor } from '../tensor/tensor';
import { addParts, multiplyParts, scaleParts, sliceParts } from './algebra';
import type { CpTensor } from './cp';
import { asTrain } from './exact';
import { denseOf, entryOf, meanOf, normOf, plainNumber, plainScalar, quickEntry, sumOf } from './measure';
import { checkParts, checkSameShape, hasImag, type Parts, ranksOf, shapeOf } from './parts';
import type { TensorTrain } from './train';
import type { TuckerTensor } from './tucker';

/** A tensor in one of the compressed formats. */
export type LowRank = TensorTrain | TuckerTensor | CpTensor;

/** What two formats combine to: their own if they have the same, else a train. */
export type Combined<X, Y> = Y extends X ? X : TensorTrain;

/** Whether x is in one of the compressed formats. */
export function isLowRank(x: unknown): x is LowRank {
  return x instanceof Format;
}

/** The arrays of x, not copied and not checked. */
export function partsOf(x: LowRank): Parts {
  if (x.kind === 'tucker') return { kind: x.kind, arrays: [x.core, ...x.factors] };
  return { kind: x.kind, arrays: x.kind === 'tt' ? x.cores : x.factors };
}

/** The arrays of x, checked like any other input, since they are the user's to overwrite. */
export function readParts(x: LowRank, name: string): Parts {
  const parts = checkParts(partsOf(x), `${name}.`);
  checkSameShape(x.shape, `${name}.shape`, shapeOf(parts), 'the tensor of its arrays');
  return parts;
}

/** Reads any input, and leaves a format compressed. The result may share the user's memory. */
export function readTensorOrParts(input: unknown, name: string): Tensor | Parts {
  return isLowRank(input) ? readParts(input, name) : readDense(input, name);
}

/** Throws `NOT_FINITE` or `SHAPE` unless the arrays of x are finite and fit together. */
export function checkLowRank<T extends LowRank>(x: T, name: string): T {
  readParts(x, name);
  return x;
}

/** Throws `SHAPE` unless `value` is an array with something in it. */
export function checkList(value: unknown, name: string, contents: string): void {
  if (Array.isArray(value) && value.length > 0) return;
  throw new KronsolveError('SHAPE', `${name} must list ${contents}, but is ${describeValue(value)}`);
}

/**
 * A real or complex tensor held as a product of small arrays. Its methods leave it unchanged, do not expand it, and throw
 * `NOT_FINITE` for a result that overflows.
 */
export abstract class Format<Self extends LowRank> {
  readonly shape: readonly number[];
  /** The d − 1 inner ranks of a train, the d sizes of a Tucker core, or the one number of CP terms. */
  readonly ranks: readonly number[];

  protected constructor(parts: Parts) {
    this.shape = shapeOf(parts);
    this.ranks = ranksOf(parts);
  }

  /** A tensor from arrays of this format, or from those of a train. */
  protected abstract build(kind: Parts['kind'], arrays: Tensor[]): LowRank;

  private get self(): Self {
    return this as unknown as Self;
  }

  protected checked(): Parts {
    return readParts(this.self, 'X');
  }

  /** How many numbers the arrays hold; a complex one counts once. */
  get storage(): number {
    return partsOf(this.self).arrays.reduce((count, { data }) => count + data.length, 0);
  }

  /** The real part of one entry. Throws `SHAPE` for an index outside the tensor. */
  get(index: readonly number[]): number {
    checkIndex(this.shape, index);
    const parts = partsOf(this.self);
    const quick = hasImag(parts.arrays) ? Number.NaN : quickEntry(parts, index);
    if (Number.isFinite(quick)) return quick;
    const { value, exponent } = entryOf(parts, index);
    // A check of all the arrays would cost far more than the entry.
    if (!Number.isFinite(value.re + exponent)) this.checked();
    return plainNumber({ value: value.re, exponent }, 'the entry');
  }

  /** The dense tensor. Throws `TOO_LARGE` before allocating. */
  toDense(): Tensor {
    return denseOf(this.checked());
  }

  /** The entries as nested arrays. Throws `TOO_LARGE`. */
  toArray<T extends NestedArray = NestedArray[]>(): T {
    return this.toDense().toArray<T>();
  }

  /** The Frobenius norm, accurate also for a small difference of large tensors. */
  norm(): number {
    return plainNumber(normOf(this.checked()), 'the norm', 'use logNorm()');
  }

  /** The natural logarithm of the norm, for norms outside the range of doubles; −Infinity for a zero tensor. */
  logNorm(): number {
    const { value, exponent } = normOf(this.checked());
    return Math.log(value) + exponent * Math.LN2;
  }

  /** The sum of all entries: a number, or `{ re, im }` for complex data (write `sum<Complex>`). */
  sum<T extends number | Complex = number>(): T {
    const parts = this.checked();
    return plainScalar(sumOf(parts), hasImag(parts.arrays), 'the sum') as T;
  }

  /** The mean of all entries, typed as `sum` is. Throws `SHAPE` if there are none. */
  mean<T extends number | Complex = number>(): T {
    const parts = this.checked();
    if (this.shape.includes(0)) throw new KronsolveError('SHAPE', 'X has an empty mode, so it has no mean');
    return plainScalar(meanOf(parts), hasImag(parts.arrays), 'the mean') as T;
  }

  /** This tensor times a real or complex number. */
  scale(factor: Scalar): Self {
    for (const part of isComplexNumber(factor) ? [factor.re, factor.im] : [factor]) finiteNumber(part, 'factor');
    const parts = this.checked();
    return this.build(parts.kind, scaleParts(parts, factor)) as Self;
  }

  /** The tensor of one mode fewer that index i of mode k selects. Throws `SHAPE` if there is no such slice. */
  slice(k: number, i: number): Self {
    const { shape } = this;
    checkMode(shape, k);
    if (shape.length === 1) throw new KronsolveError('SHAPE', 'X has one mode, so its slices are numbers; use get');
    if (!(Number.isInteger(i) && i >= 0 && i < shape[k])) {
      throw new KronsolveError('SHAPE', `i is ${describeValue(i)}, outside mode ${k} of size ${shape[k]}`);
    }
    const parts = this.checked();
    return this.build(parts.kind, sliceParts(parts, k, i)) as Self;
  }

  /** The sum. The ranks add up, so `round` it. Throws `SHAPE` if the shapes differ. */
  add<Y extends LowRank>(other: Y): Combined<Self, Y> {
    return this.combine(other, (x, y) => addParts(x, y, 1));
  }

  /** The difference, as `add` gives the sum. */
  subtract<Y extends LowRank>(other: Y): Combined<Self, Y> {
    return this.combine(other, (x, y) => addParts(x, y, -1));
  }

  /** The entrywise product. The ranks multiply, so `round` it. Throws `SHAPE` if the shapes differ, and `TOO_LARGE`. */
  multiply<Y extends LowRank>(other: Y): Combined<Self, Y> {
    return this.combine(other, multiplyParts);
  }

  private combine<Y extends LowRank>(other: Y, operation: (x: Parts, y: Parts) => Tensor[]): Combined<Self, Y> {
    if (!isLowRank(other)) {
      const advice = typeof other === 'number' ? 'scale multiplies by a number' : 'toTT converts a dense one';
      throw new KronsolveError(
        'SHAPE',
        `other must be a TT, Tucker or CP tensor, but is ${describeValue(other)}; ${advice}`,
      );
    }
    const given = [this.checked(), readParts(other, 'other')];
    checkSameShape(this.shape, 'X', other.shape, 'other');
    const [x, y] = given[0].kind === given[1].kind ? given : given.map(asTrain);
    return this.build(x.kind, operation(x, y)) as Combined<Self, Y>;
  }
}
