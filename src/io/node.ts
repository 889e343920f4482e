// kronsolve/node: files on disk.
import { fileURLToPath } from 'node:url';
import { checkKeys, rejectOption } from '../core/options';
import type { Decoded } from './codec';
import { readEntry } from './entries';
import { readInPieces, readWhole, writeWhole } from './files';
import { type Format, formatToWrite, namesGzip } from './formats';
import { type DecodeOptions, decode, type Encodable, encode } from './index';
import { isNpy } from './numpy/header';
import { openNpy } from './numpy/read';
import { readDecodeOptions } from './options';
import { prefixOf } from './source';

/** A path, or a `file:` URL object. */
export type Path = string | { readonly href: string };

function readPath(path: unknown): string {
  if (typeof path === 'string' && path !== '') return path;
  if (path instanceof URL && path.protocol === 'file:' && path.host === '') return fileURLToPath(path);
  return rejectOption('path', 'the name of a file or a local file: URL', path);
}

/**
 * The array in a file; sparse or low-rank if the file is. Costs O(bytes). Throws as `decode` does, naming the file, and `FORMAT`
 * with the system's error as `cause` if the file cannot be read.
 */
export function readTensor(path: Path, options: Omit<DecodeOptions, 'file'> = {}): Decoded {
  checkKeys(options, ['format', 'name', 'onNote']);
  const file = readPath(path);
  const { name, reading } = readDecodeOptions({ ...options, file });
  // A .npy file goes straight into its array, which halves the memory and the time.
  const streamed = readInPieces(file, (source) =>
    (options.format ?? 'npy') === 'npy' && isNpy(prefixOf(source, 8))
      ? readEntry(openNpy(source, reading), name, file)
      : undefined,
  );
  return streamed ?? decode(readWhole(file), { ...options, file });
}

/**
 * Writes `value` exactly, in the format that the extension names unless `format` does, and gzipped if the name ends in
 * `.gz`. Costs O(entries). Throws as `encode` does, and `FORMAT` with the system's error as `cause`; a failure leaves the
 * old file whole.
 */
export function writeTensor(path: Path, value: Encodable, options: { format?: Format; name?: string } = {}): void {
  checkKeys(options, ['format', 'name']);
  const file = readPath(path);
  writeWhole(file, encode(value, options.format ?? formatToWrite(file), { name: options.name, gzip: namesGzip(file) }));
}
