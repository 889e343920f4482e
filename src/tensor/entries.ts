// Reading users' numbers, with messages that point at the entry.
import type { Complex } from '../core/complex';
import { describeCount, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkSize, MAX_ORDER, newDoubles } from '../core/limits';
import { countNestedArrays, describeEntry, indexAt, isList } from './shape';
import { planesOf, Tensor, zeroTensor } from './tensor';

/** The position of the first NaN or infinity, or −1. */
export function findNonFinite(values: Float64Array): number {
  let start = 0;
  // Four at a time: their sum is finite unless one of them is not, or it overflows, which the second loop sorts out.
  for (const last = values.length - 4; start <= last; start += 4) {
    const sum = values[start] + values[start + 1] + (values[start + 2] + values[start + 3]);
    if (sum - sum !== 0) break;
  }
  for (let i = start; i < values.length; i++) if (values[i] - values[i] !== 0) return i;
  return -1;
}

/** Throws `NOT_FINITE`, naming the first entry that is NaN or infinite. */
export function checkFinite(x: Tensor, name: string): Tensor {
  return checkFiniteAt(x, name, (position) => indexAt(x.shape, position));
}

/** `checkFinite` for the stored values of a structured matrix. `locate` gives a value's index in that matrix. */
export function checkFiniteAt(x: Tensor, name: string, locate: (position: number) => number[]): Tensor {
  for (const plane of planesOf(x)) {
    const position = findNonFinite(plane);
    if (position < 0) continue;
    const entry = describeEntry(name, locate(position));
    throw new KronsolveError(
      'NOT_FINITE',
      `${plane === x.imag ? 'the imaginary part of ' : ''}${entry} is ${plane[position]}`,
    );
  }
  return x;
}

/** Throws `NOT_FINITE` if a result computed from finite input overflowed. */
export function checkOverflow(x: Tensor, name: string = 'the result'): Tensor {
  if (planesOf(x).every((plane) => findNonFinite(plane) < 0)) return x;
  throw new KronsolveError('NOT_FINITE', `${name} overflows double precision; scale the input`);
}

export function isComplexNumber(value: unknown): value is Complex {
  return typeof (value as Complex | null)?.re === 'number' && typeof (value as Complex).im === 'number';
}

/** Whether `value` is a bigint, or a BigNumber or Fraction of mathjs. */
function isExactNumber(value: unknown): boolean {
  const marks = value as { isBigNumber?: unknown; isFraction?: unknown } | null | undefined;
  return typeof value === 'bigint' || marks?.isBigNumber === true || marks?.isFraction === true;
}

/** Collects entries of any numeric kind into a tensor that turns complex when the first `{ re, im }` arrives. */
export class EntryCollector {
  private readonly data: Float64Array;
  private imag: Float64Array | undefined;

  constructor(
    private readonly shape: readonly number[],
    private readonly name: string,
  ) {
    this.data = zeroTensor(shape, false, name).data;
  }

  put(position: number, value: unknown): void {
    if (typeof value === 'number') this.data[position] = value;
    else this.putOther(position, value);
  }

  private putOther(position: number, value: unknown): void {
    if (isComplexNumber(value)) {
      this.imag ??= newDoubles(this.data.length, this.name);
      this.data[position] = value.re;
      this.imag[position] = value.im;
    } else if (isExactNumber(value)) {
      this.data[position] = Number(value);
    } else {
      const entry = describeEntry(this.name, indexAt(this.shape, position));
      throw new KronsolveError('SHAPE', `${entry} must be a number or { re, im }, but is ${describeValue(value)}`);
    }
  }

  finish(): Tensor {
    return new Tensor(this.shape, this.data, this.imag);
  }
}

/** Reads nested arrays. The first entries fix the shape; throws `SHAPE` where a later one disagrees. */
export function readNested(input: unknown, name: string): Tensor {
  const shape: number[] = [];
  for (let level = input; isList(level); level = level[0]) {
    if (shape.push(level.length) > MAX_ORDER)
      throw new KronsolveError(
        'SHAPE',
        `${name} is nested too deeply: it contains itself, or has over ${MAX_ORDER} modes`,
      );
  }
  const entries = new EntryCollector(shape, name);
  // Shared empty rows hold no entries, yet each must be visited.
  if (shape.includes(0)) checkSize(countNestedArrays(shape), `the nesting of ${name}`, 'pass { shape, data }');
  const visit = (level: unknown, mode: number, position: number): void => {
    const size = shape[mode];
    if (!isList(level) || level.length !== size) {
      const where = describeEntry(name, indexAt(shape.slice(0, mode), position));
      const found = isList(level) ? `has ${level.length}` : `is ${describeValue(level)}`;
      throw new KronsolveError(
        'SHAPE',
        `${name} is ragged: ${where} should have ${describeCount(size, 'entry', 'entries')}, but ${found}`,
      );
    }
    if (mode + 1 === shape.length) for (let i = 0; i < size; i++) entries.put(position * size + i, level[i]);
    else for (let i = 0; i < size; i++) visit(level[i], mode + 1, position * size + i);
  };
  if (shape.length === 0) entries.put(0, input);
  else visit(input, 0, 0);
  return entries.finish();
}

/** A finite copy of a flat list of real or complex numbers. */
export function readList(input: unknown, name: string): Tensor {
  if (!isList(input) || isList(input[0])) {
    const found = isList(input) ? 'nested' : describeValue(input);
    throw new KronsolveError('SHAPE', `${name} must be a flat list of numbers, but is ${found}`);
  }
  return checkFinite(readNested(input, name), name);
}
