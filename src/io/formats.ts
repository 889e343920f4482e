// The table of file formats, and the choice among them. A new format is one more row.
import { KronsolveError } from '../core/errors';
import { choice, rejectOption } from '../core/options';
import type { Codec } from './codec';
import { MATLAB_CODECS } from './matlab/codecs';
import { matrixMarket } from './matrix-market/codec';
import { NUMPY_CODECS } from './numpy/codecs';
import { TEXT_CODECS } from './tables/codecs';

/** A file format. */
export type Format = keyof typeof CODECS;

const CODECS = {
  mtx: matrixMarket,
  ...NUMPY_CODECS,
  ...MATLAB_CODECS,
  ...TEXT_CODECS,
} satisfies Record<string, Codec>;

const FORMATS = Object.keys(CODECS) as Format[];

/** The reader and writer of a format. Throws `OPTION` for an unknown or missing one. */
export function codecOf(format: unknown): Codec {
  if (format === undefined) rejectOption('format', `one of ${FORMATS.join(', ')}`, format);
  return CODECS[choice(format, 'format', FORMATS)];
}

const GZIP_EXTENSION = /\.gz$/i;

/** Whether a file's name ends in `.gz`, which may follow the extension of any format. */
export function namesGzip(file: string): boolean {
  return GZIP_EXTENSION.test(file);
}

function formatByExtension(file: string): Format | undefined {
  const name = file.replace(GZIP_EXTENSION, '').toLowerCase();
  return FORMATS.find((format) => CODECS[format].extensions.some((end) => name.endsWith(end)));
}

function knownExtensions(): string {
  return FORMATS.flatMap((format) => CODECS[format].extensions).join(', ');
}

/** The format to read: the one that the content marks, or else the extension's. Throws `FORMAT` if neither tells. */
export function formatToRead(bytes: Uint8Array, file: string): Format {
  const format = FORMATS.find((candidate) => CODECS[candidate].recognizes(bytes)) ?? formatByExtension(file);
  if (format) return format;
  const problem = bytes.length === 0 ? 'is empty' : `is in none of the known formats (${knownExtensions()})`;
  throw new KronsolveError('FORMAT', `${file} ${problem}`);
}

/** The format that a file's extension names. Throws `OPTION` if it names none. */
export function formatToWrite(file: string): Format {
  const format = formatByExtension(file);
  if (format) return format;
  throw new KronsolveError('OPTION', `the extension of ${file} names no format; known: ${knownExtensions()}`);
}
