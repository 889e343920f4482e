// The options of reading, shared by bytes and files on disk.
import { rejectOption } from '../core/options';
import type { Reading } from './codec';
import type { Format } from './formats';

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

function optionalText(value: unknown, name: string): string | undefined {
  return value === undefined || typeof value === 'string' ? value : rejectOption(name, 'a string', value);
}

/** The array to pick, and what a reader needs. Throws `OPTION`. */
export function readDecodeOptions(options: DecodeOptions): { name: string | undefined; reading: Reading } {
  const name = optionalText(options.name, 'name');
  const file = optionalText(options.file, 'file') ?? name ?? 'the input';
  const { onNote: note = () => {} } = options;
  if (typeof note !== 'function') rejectOption('onNote', 'a function', note);
  return { name, reading: { file, note } };
}
