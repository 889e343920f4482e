// kronsolve/io: files as bytes. Nothing here touches Node, so it runs in browsers.
import { gzipSync } from 'fflate';
import { checkKeys, rejectOption } from '../core/options';
import type { Decoded } from './codec';
import { readEntry } from './entries';
import { codecOf, type Format } from './formats';
import { type Encodable, readItems } from './items';
import { openBytes } from './open';
import { type DecodeOptions, readDecodeOptions } from './options';

export {
  type FieldPlotOptions,
  type LinePlotOptions,
  type PlotOptions,
  plotField,
  plotLines,
  type Series,
} from './plot';
export type { Decoded, DecodeOptions, Encodable, Format };

/** How to write a file's bytes. */
export interface EncodeOptions {
  /** The array's name, in a format that has names. */
  name?: string;
  /** Whether to wrap the file in gzip. */
  gzip?: boolean;
}

function readBytes(input: unknown): Uint8Array {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (typeof input === 'string') return new TextEncoder().encode(input);
  return rejectOption('bytes', 'a Uint8Array, an ArrayBuffer or text', input);
}

/**
 * The array in a file's bytes or text; sparse or low-rank if the file is. Costs O(bytes). Throws `FORMAT` with the place
 * of the first mistake, `NOT_FINITE` for NaN or Inf, and `TOO_LARGE` before allocating.
 */
export function decode(bytes: Uint8Array | ArrayBuffer | string, options: DecodeOptions = {}): Decoded {
  checkKeys(options, ['format', 'name', 'file', 'onNote']);
  const content = readBytes(bytes);
  const { name, reading } = readDecodeOptions(options);
  return readEntry(openBytes(content, reading, options.format).entries, name, reading.file);
}

/**
 * The bytes of a file that holds `value` exactly; sparse if the value is. Costs O(entries). Throws `OPTION` for an
 * unknown format, `SHAPE` for a value that the format cannot hold, and `NOT_FINITE` for NaN or Inf.
 */
export function encode(value: Encodable, format: Format, options: EncodeOptions = {}): Uint8Array {
  checkKeys(options, ['name', 'gzip']);
  const { gzip = false } = options;
  if (typeof gzip !== 'boolean') rejectOption('gzip', 'true or false', gzip);
  const codec = codecOf(format);
  const bytes = codec.encode(readItems(value, options.name, codec));
  return gzip ? gzipSync(bytes, { mtime: 0 }) : bytes;
}
