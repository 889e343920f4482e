// Bytes, and the binary numbers in them.
import { limits, newDoubles } from '../core/limits';

/** The most bytes of a file that is held in memory whole: what Node reads at once. */
export const MAX_FILE_BYTES: number = 2 ** 31 - 1;

/** The bytes that one number of each type takes. */
export const WIDTHS = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  int64: 8,
  uint64: 8,
  float16: 2,
  float32: 4,
  float64: 8,
} as const;

/** A type of binary number. */
export type NumberType = keyof typeof WIDTHS;

/** Whether typed arrays are little-endian here. */
export const HOST_IS_LITTLE: boolean = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** A view for reading and writing the fields in these bytes. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The same memory as bytes. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** `count` zero bytes, or up to `wish` if the limit allows, aligned for doubles. Throws `TOO_LARGE` before allocating. */
export function newBytes(count: number, what: string, wish: number = 0): Uint8Array {
  const length = Math.max(count, Math.min(wish, limits.maxBytes - 8));
  const { buffer, byteOffset } = newDoubles(Math.ceil(length / 8), what, 'use a smaller file');
  return new Uint8Array(buffer, byteOffset, length);
}

function halfToDouble(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 31) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (exponent === 0 ? fraction : (1024 + fraction) * (1 << (exponent - 1))) * 2 ** -24;
}

const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: Int32Array,
  uint64: Uint32Array,
  float16: Uint16Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** The bytes converted at a time: few enough to stay in the cache. */
const PIECE = 2 ** 16;

function reverseEach(bytes: Uint8Array, width: number): void {
  for (let start = 0; start < bytes.length; start += width) {
    for (let i = start, j = start + width - 1; i < j; i++, j--) {
      const byte = bytes[i];
      bytes[i] = bytes[j];
      bytes[j] = byte;
    }
  }
}

/** Joins pairs of 32-bit words, and counts the integers that had to be rounded. */
function joinWords(words: ArrayLike<number>, into: Float64Array): number {
  const lowAt = HOST_IS_LITTLE ? 0 : 1;
  let rounded = 0;
  for (let i = 0; i < into.length; i++) {
    const high = words[2 * i + 1 - lowAt] * 2 ** 32;
    const low = words[2 * i + lowAt] >>> 0;
    into[i] = high + low;
    if (into[i] - high !== low) rounded++;
  }
  return rounded;
}

/**
 * Fills `into` with the nearest doubles to the first numbers in `bytes`, which may have any alignment and must be long
 * enough. Returns how many were rounded, as only 64-bit integers can be. NaN and Inf pass through.
 */
export function toDoubles(bytes: Uint8Array, type: NumberType, littleEndian: boolean, into: Float64Array): number {
  const width = WIDTHS[type];
  const buffer = new ArrayBuffer(Math.min(PIECE, into.length * width));
  const piece = new Uint8Array(buffer);
  const numbers = new ARRAYS[type](buffer);
  let rounded = 0;
  for (let done = 0; done < into.length; done += PIECE / width) {
    const target = into.subarray(done, done + PIECE / width);
    piece.set(bytes.subarray(done * width, (done + target.length) * width));
    if (littleEndian !== HOST_IS_LITTLE && width > 1) reverseEach(piece, width);
    if (type === 'int64' || type === 'uint64') rounded += joinWords(numbers, target);
    else if (type === 'float16') for (let i = 0; i < target.length; i++) target[i] = halfToDouble(numbers[i]);
    else target.set(numbers.subarray(0, target.length));
  }
  return rounded;
}

/** The bytes of an array's numbers, least significant first. They may share its memory. */
export function littleEndianBytes(array: Float64Array | Int32Array): Uint8Array {
  if (HOST_IS_LITTLE) return bytesOf(array);
  const bytes = bytesOf(array.slice());
  reverseEach(bytes, array.BYTES_PER_ELEMENT);
  return bytes;
}
