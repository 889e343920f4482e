// Inflation that is bounded and checked. In each function, `what` names the data in messages, with its file.
import { Gunzip, Inflate } from 'fflate';
import { describeBytes } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { MAX_FILE_BYTES, newBytes, viewOf } from './binary';
import { adler32, crc32 } from './checksum';

/** Deflate's best: 258 bytes from two bits. */
const MAX_RATIO = 1032;
/** The bytes inflated at a time. The output can pass its bound by `MAX_RATIO` times this before it is stopped. */
const STEP = 2 ** 14;
const PREFIX_STEP = 2 ** 8;
/** No block is longer. fflate hoards what follows the end of a stream, at a quadratic cost. */
const MAX_BARREN_BYTES = 2 ** 17;

function damaged(what: string, problem: string, cause?: unknown): KronsolveError {
  return new KronsolveError('FORMAT', `${what} is damaged: ${problem}`, cause === undefined ? {} : { cause });
}

/** Feeds `stream` to an inflater and its output to `take`, until that returns false. */
function pump(
  inflater: Inflate | Gunzip,
  stream: Uint8Array,
  step: number,
  what: string,
  take: (piece: Uint8Array) => boolean,
): void {
  let wanted = true;
  let barren = 0;
  inflater.ondata = (piece: Uint8Array) => {
    if (piece.length > 0) barren = 0;
    wanted &&= take(piece);
  };
  try {
    for (let at = 0; at < stream.length && wanted; at += step) {
      barren += step;
      inflater.push(stream.subarray(at, at + step), at + step >= stream.length);
      if (barren > MAX_BARREN_BYTES) throw damaged(what, 'its compressed data ends early');
    }
  } catch (cause) {
    if (cause instanceof KronsolveError) throw cause;
    throw damaged(what, `its compressed data is invalid or cut short (${(cause as Error).message})`, cause);
  }
}

function inflateExactly(stream: Uint8Array, size: number, what: string): Uint8Array {
  if (size > MAX_RATIO * stream.length) {
    throw damaged(what, `it promises ${size} bytes, more than its ${stream.length} compressed bytes can hold`);
  }
  const bytes = newBytes(size, what);
  let length = 0;
  pump(new Inflate(), stream, STEP, what, (piece) => {
    if (length + piece.length > size) throw damaged(what, `it inflates past the ${size} bytes that it promises`);
    bytes.set(piece, length);
    length += piece.length;
    return true;
  });
  if (length < size) throw damaged(what, `it inflates to ${length} bytes, but promises ${size}`);
  return bytes;
}

/** Throws `FORMAT` unless the bytes have this CRC-32. */
export function checkCrc(bytes: Uint8Array, crc: number, what: string): void {
  if (crc32(bytes) !== crc) throw damaged(what, 'its checksum is wrong');
}

/** The `size` bytes of a bare deflate stream, as in zip. Throws `FORMAT`, and `TOO_LARGE` before allocating. */
export function inflateRaw(stream: Uint8Array, size: number, crc: number, what: string): Uint8Array {
  const bytes = inflateExactly(stream, size, what);
  checkCrc(bytes, crc, what);
  return bytes;
}

/** The first `count` bytes of a bare deflate stream, or all if it has fewer. No checksum vouches for them. */
export function inflateRawPrefix(stream: Uint8Array, count: number, what: string): Uint8Array {
  const bytes = newBytes(Math.min(count, MAX_RATIO * stream.length), what);
  let length = 0;
  pump(new Inflate(), stream, PREFIX_STEP, what, (piece) => {
    const kept = piece.subarray(0, bytes.length - length);
    bytes.set(kept, length);
    length += kept.length;
    return length < bytes.length;
  });
  return bytes.subarray(0, length);
}

function zlibBody(stream: Uint8Array, what: string): Uint8Array {
  const [method, flags] = stream;
  const needsDictionary = (flags & 0x20) !== 0;
  if (stream.length < 6 || (method & 15) !== 8 || (method * 256 + flags) % 31 !== 0 || needsDictionary) {
    throw damaged(what, 'its compressed data has no zlib header');
  }
  return stream.subarray(2, -4);
}

/** The `size` bytes of a zlib stream, which ends with its checksum. Throws as `inflateRaw` does. */
export function inflateZlib(stream: Uint8Array, size: number, what: string): Uint8Array {
  const bytes = inflateExactly(zlibBody(stream, what), size, what);
  if (adler32(bytes) !== viewOf(stream.subarray(-4)).getUint32(0)) throw damaged(what, 'its checksum is wrong');
  return bytes;
}

/** The first `count` bytes of a zlib stream, or all if it has fewer. No checksum vouches for them. */
export function inflateZlibPrefix(stream: Uint8Array, count: number, what: string): Uint8Array {
  return inflateRawPrefix(zlibBody(stream, what), count, what);
}

/** Whether the bytes open as gzip does. */
export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b && bytes[2] === 8;
}

/** The content of a gzip file, with its members joined. Throws `FORMAT`, and `TOO_LARGE` on reaching the limit. */
export function inflateGzip(stream: Uint8Array, what: string): Uint8Array {
  if (stream.length < 20) throw damaged(what, 'it is cut short');
  const trailerBefore = (end: number): DataView => viewOf(stream.subarray(end - 8, end));
  // The last member's size: nearly always that of the whole, but only a hint.
  const promised = trailerBefore(stream.length).getUint32(4, true);
  const reserve = (count: number, wish: number): Uint8Array => {
    if (count <= MAX_FILE_BYTES) return newBytes(count, what, Math.min(wish, MAX_FILE_BYTES));
    throw new KronsolveError('TOO_LARGE', `${what} inflates past the limit of ${describeBytes(MAX_FILE_BYTES)}`);
  };
  let bytes: Uint8Array;
  try {
    bytes = reserve(promised <= MAX_RATIO * stream.length ? promised : 0, 0);
  } catch (error) {
    if (!(error instanceof KronsolveError)) throw error;
    // The last bytes of a file that was cut short state a size at random.
    throw new KronsolveError(
      error.code,
      `${what} is either cut short or too large: by its last bytes, ${error.message}`,
    );
  }
  let length = 0;
  let memberStart = 0;
  const endMember = (end: number): void => {
    checkCrc(bytes.subarray(memberStart, length), trailerBefore(end).getUint32(0, true), what);
    memberStart = length;
  };
  const inflater = new Gunzip();
  inflater.onmember = endMember;
  pump(inflater, stream, STEP, what, (piece) => {
    if (length + piece.length > bytes.length) {
      const larger = reserve(length + piece.length, 2 * length);
      larger.set(bytes.subarray(0, length));
      bytes = larger;
    }
    bytes.set(piece, length);
    length += piece.length;
    return true;
  });
  endMember(stream.length);
  return bytes.subarray(0, length);
}
