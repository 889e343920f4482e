// kronsolve/io: files as bytes. Nothing here touches Node, so it runs in browsers.
import { checkKeys, rejectOption } from '../core/options';
import type { Decoded } from './codec';
import { readEntry } from './entries';
import { codecOf, type Format } from './formats';
import { type Encodable, readItems } from './items';
import { openBytes } from './open';

export {
  type FieldPlotOptions,
  type LinePlotOptions,
  type PlotOptions,
  plotField,
  plotLines,
  type Series,
} from './plot';
export type { Decoded, Encodable, Format };

/** How to read a file's bytes. */
export interface DecodeOptions {
  /** By default the content tells, or else the extension of `file`. */
  format?: Format;
  /** The array to take from a file that holds several. A file with one unnamed array needs none, and ignores it. */
  name?: string;
  /** The file's name, for messages. */
  file?: string;
  /** Called with a sentence for each thing that was skipped or assumed, such as a header row. */
  onNote?: (message: string) => void;
}

function readBytes(input: unknown): Uint8Array {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (typeof input === 'string') return new TextEncoder().encode(input);
  return rejectOption('bytes', 'a Uint8Array, an ArrayBuffer or text', input);
}

function optionalText(value: unknown, name: string): string | undefined {
  return value === undefined || typeof value === 'string' ? value : rejectOption(name, 'a string', value);
}

/**
 * The matrix in a file's bytes or text; sparse if the file is. Costs O(bytes). Throws `FORMAT` with the line of the
 * first mistake, `NOT_FINITE` for NaN or Inf, and `TOO_LARGE` before allocating.
 */
export function decode(bytes: Uint8Array | ArrayBuffer | string, options: DecodeOptions = {}): Decoded {
  checkKeys(options, ['format', 'name', 'file', 'onNote']);
  const content = readBytes(bytes);
  const name = optionalText(options.name, 'name');
  const file = optionalText(options.file, 'file') ?? name ?? 'the input';
  const { onNote: note = () => {} } = options;
  if (typeof note !== 'function') rejectOption('onNote', 'a function', note);
  return readEntry(openBytes(content, { file, note }, options.format).entries, name, file);
}

/**
 * The bytes of a file that holds `value` exactly; sparse if the value is. Costs O(entries). Throws `OPTION` for an
 * unknown format, `SHAPE` for a value that the format cannot hold, and `NOT_FINITE` for NaN or Inf.
 */
export function encode(value: Encodable, format: Format, options: { name?: string } = {}): Uint8Array {
  checkKeys(options, ['name']);
  const codec = codecOf(format);
  return codec.encode(readItems(value, options.name, codec));
}
