// Input that has no extension to tell its format: standard input, or a shell's `<(...)`.
import type { Reading } from '../io/codec';
import { type Format, formatToRead } from '../io/formats';
import { inflateGzip, isGzip } from '../io/inflate';
import { type Contents, openBytes } from '../io/open';

const SAMPLE_BYTES = 256;
/** A bracket alone would also match a header such as `[m],[s]`. */
const JSON_START = /^(\{|\[[-\d[\]{])/;

function guessFormat(content: Uint8Array, file: string): Format {
  try {
    return formatToRead(content, file);
  } catch (error) {
    if (content.length === 0) throw error;
    // Visible ASCII alone, which drops white space, byte-order marks and the zeros of UTF-16.
    const start = content.subarray(0, SAMPLE_BYTES).filter((byte) => byte > 32 && byte < 127);
    return JSON_START.test(String.fromCharCode(...start)) ? 'json' : 'txt';
  }
}

/** As `openBytes`, but content without the mark of a format is read as JSON or as a table. */
export function openUnnamed(bytes: Uint8Array, reading: Reading): Contents {
  const content = isGzip(bytes) ? inflateGzip(bytes, reading.file) : bytes;
  return openBytes(content, reading, isGzip(content) ? undefined : guessFormat(content, reading.file));
}
