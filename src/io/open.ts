// From a file's bytes to the list of what it holds.
import { KronsolveError } from '../core/errors';
import type { Entry, Reading } from './codec';
import { codecOf, type Format, formatToRead } from './formats';
import { inflateGzip, isGzip } from './inflate';

/** A file's format and its variables. */
export interface Contents {
  readonly format: Format;
  readonly entries: Entry[];
}

/** Lists the variables of a file, gzipped or not, in the format given or else the one found. Throws `FORMAT` or `TOO_LARGE`. */
export function openBytes(bytes: Uint8Array, reading: Reading, given?: Format): Contents {
  const content = isGzip(bytes) ? inflateGzip(bytes, reading.file) : bytes;
  if (isGzip(content)) throw new KronsolveError('FORMAT', `${reading.file} is gzipped twice; unpack it once`);
  const format = given ?? formatToRead(content, reading.file);
  return { format, entries: codecOf(format).open(content, reading) };
}
