// kronsolve/node: files on disk.
import { fileURLToPath } from 'node:url';
import { checkKeys, rejectOption } from '../core/options';
import type { Decoded } from './codec';
import { readWhole, writeWhole } from './files';
import { type Format, formatToWrite } from './formats';
import { type DecodeOptions, decode, type Encodable, encode } from './index';

/** A path, or a `file:` URL object. */
export type Path = string | { readonly href: string };

function readPath(path: unknown): string {
  if (typeof path === 'string' && path !== '') return path;
  if (path instanceof URL && path.protocol === 'file:' && path.host === '') return fileURLToPath(path);
  return rejectOption('path', 'the name of a file or a local file: URL', path);
}

/**
 * The matrix in a file; sparse if the file is. Costs O(bytes). Throws as `decode` does, naming the file, and `FORMAT`
 * with the system's error as `cause` if the file cannot be read.
 */
export function readTensor(path: Path, options: Omit<DecodeOptions, 'file'> = {}): Decoded {
  checkKeys(options, ['format', 'name', 'onNote']);
  const file = readPath(path);
  return decode(readWhole(file), { ...options, file });
}

/**
 * Writes `value` exactly, in the format that the extension names unless `format` does. Costs O(entries). Throws as
 * `encode` does, and `FORMAT` with the system's error as `cause`; a failure leaves the old file whole.
 */
export function writeTensor(path: Path, value: Encodable, options: { format?: Format; name?: string } = {}): void {
  checkKeys(options, ['format', 'name']);
  const file = readPath(path);
  writeWhole(file, encode(value, options.format ?? formatToWrite(file), { name: options.name }));
}
