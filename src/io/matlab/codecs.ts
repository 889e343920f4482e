import { KronsolveError } from '../../core/errors';
import type { Codec, Entry, Reading } from '../codec';
import { HEADER_BYTES } from './elements';
import { isFormat4, listFormat4 } from './format4';
import { listFormat5, readVersion } from './format5';
import { writeFormat5 } from './write';

const IN_MATLAB = "in MATLAB, load it and then save('new.mat', '-v7')";
const IN_OCTAVE = "in Octave, load it and then save('-v7', 'new.mat')";

/** Files that are not read but often are called .mat, by how they open. */
const RELATIVES: readonly (readonly [RegExp, string])[] = [
  [
    /^[#%] (Created by Octave|name: \w+\r?\n[#%] type: )/,
    `is in Octave's text format, which is not read; ${IN_OCTAVE}`,
  ],
  [/^Octave-1-[LB]/, `is in Octave's binary format, which is not read; ${IN_OCTAVE}`],
  [/^\x89HDF\r\n/, `is in the HDF5 format, which is not read; ${IN_OCTAVE}`],
];

const openingOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, HEADER_BYTES));

function describeRelative(bytes: Uint8Array): string | undefined {
  const opening = openingOf(bytes);
  return RELATIVES.find(([mark]) => mark.test(opening))?.[1];
}

function describeStranger(bytes: Uint8Array): string {
  const opening = openingOf(bytes);
  if (opening === '') return 'is empty';
  if (opening.startsWith('MATLAB')) return 'is damaged: its header is cut short, or has no known version';
  if (/^[-+.\deE\s]+$/.test(opening)) return 'is plain text, as save -ascii writes; rename it to end in .txt';
  return 'is no MATLAB file of format 4 or 5';
}

function open(bytes: Uint8Array, reading: Reading): Entry[] {
  if (isFormat4(bytes)) return listFormat4(bytes, reading);
  const header = readVersion(bytes);
  if (header?.version === 5) return listFormat5(bytes, header.littleEndian, reading);
  const problem = header
    ? `is in MATLAB's format 7.3, which is not read; ${IN_MATLAB}`
    : (describeRelative(bytes) ?? describeStranger(bytes));
  throw new KronsolveError('FORMAT', `${reading.file} ${problem}`);
}

const mat: Codec = {
  extensions: ['.mat'],
  holdsSeveral: true,
  // Relatives too: read as a table, Octave's text would give a sparse matrix's triplets without a word.
  recognizes: (bytes) => isFormat4(bytes) || (readVersion(bytes) ?? describeRelative(bytes)) !== undefined,
  open,
  encode: writeFormat5,
};

/** MATLAB's formats, by name. */
export const MATLAB_CODECS = { mat } satisfies Record<string, Codec>;
