// From a file's bytes to the list of what it holds.
import type { Entry, Reading } from './codec';
import { codecOf, type Format, formatToRead } from './formats';

/** A file's format and its variables. */
export interface Contents {
  readonly format: Format;
  readonly entries: Entry[];
}

/** Lists a file's variables, in the format given or else the one found. Throws `FORMAT` or `TOO_LARGE`. */
export function openBytes(bytes: Uint8Array, reading: Reading, given?: Format): Contents {
  const format = given ?? formatToRead(bytes, reading.file);
  return { format, entries: codecOf(format).open(bytes, reading) };
}
