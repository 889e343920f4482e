// The tagged elements of which format 5 is made.
import { KronsolveError } from '../../core/errors';
import { type NumberType, viewOf, WIDTHS } from '../binary';
import type { Numbers } from './values';

/** The bytes before the first element. They end with the version and the mark of the byte order. */
export const HEADER_BYTES = 128;

/** The codes of the elements that are told apart by name. */
export const TAG = { int8: 1, int32: 5, uint32: 6, float64: 9, array: 14, compressed: 15 } as const;

const NUMBER_TYPES: Readonly<Record<number, NumberType | undefined>> = {
  1: 'int8',
  2: 'uint8',
  3: 'int16',
  4: 'uint16',
  5: 'int32',
  6: 'uint32',
  7: 'float32',
  9: 'float64',
  12: 'int64',
  13: 'uint64',
};

/** An element's code and content. */
export interface Element {
  readonly tag: number;
  readonly bytes: Uint8Array;
}

/** A size rounded up to whole 8-byte words, as elements are. */
export const padded = (size: number): number => 8 * Math.ceil(size / 8);

/** The error for data that breaks the format. `where` names the file and the place. */
export function damaged(where: string, problem: string): KronsolveError {
  return new KronsolveError('FORMAT', `${where} is damaged: ${problem}`);
}

/** Reads elements in turn. Each method takes the element's part in words, and throws `FORMAT` with it. */
export class ElementReader {
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    readonly littleEndian: boolean,
    readonly where: string,
    public at: number = 0,
  ) {
    this.view = viewOf(bytes);
  }

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  fail(problem: string): never {
    throw damaged(this.where, problem);
  }

  next(part: string): Element {
    const { at, bytes, view, littleEndian } = this;
    if (at + 8 > bytes.length) this.fail(`it ends before its ${part}`);
    const word = view.getUint32(at, littleEndian);
    // Up to four bytes can share one word with their tag, whose upper half then gives their number.
    const isSmall = word >>> 16 !== 0;
    const tag = word & 0xffff;
    const size = isSmall ? word >>> 16 : view.getUint32(at + 4, littleEndian);
    const start = at + (isSmall ? 4 : 8);
    const room = isSmall ? 4 : bytes.length - start;
    if (size > room) this.fail(`it promises ${size} bytes for its ${part}, but has ${room}`);
    this.at = isSmall ? at + 8 : start + (tag === TAG.compressed ? size : padded(size));
    return { tag, bytes: bytes.subarray(start, start + size) };
  }

  numbers(part: string): Numbers {
    const { tag, bytes } = this.next(part);
    const type = NUMBER_TYPES[tag] ?? this.fail(`the type of its ${part} is ${tag}, which is no type of number`);
    return { bytes, type, littleEndian: this.littleEndian };
  }

  /** A short list of 32-bit integers. */
  integers(part: string, least: number, most: number): number[] {
    const { bytes, type } = this.numbers(part);
    const length = bytes.length / WIDTHS.int32;
    if (!type.endsWith('int32') || !Number.isInteger(length) || length < least || length > most) {
      this.fail(`its ${part} must be ${least === most ? least : `${least} to ${most}`} 32-bit integers`);
    }
    const view = viewOf(bytes);
    return Array.from({ length }, (_, k) => view.getInt32(4 * k, this.littleEndian));
  }
}
