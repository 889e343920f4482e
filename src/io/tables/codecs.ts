import type { Operand } from '../../tensor/input';
import type { Codec } from '../codec';
import { openJson } from './json-read';
import { writeJson } from './json-write';
import { readTable } from './read';
import { writeTable } from './write';

/** Text has no mark of its own: a title may start with anything. */
const recognizes = (): boolean => false;

function tableCodec(separator: string, extensions: readonly string[]): Codec {
  return {
    extensions,
    recognizes,
    open(bytes, reading) {
      const matrix = readTable(bytes, separator, reading);
      return [{ type: 'text', shape: matrix.shape, read: () => matrix }];
    },
    encode: ([{ value }]) => writeTable(value as Operand, separator),
  };
}

const json: Codec = { extensions: ['.json'], holdsSeveral: true, recognizes, open: openJson, encode: writeJson };

/** The formats of plain text, by name. */
export const TEXT_CODECS = {
  csv: tableCodec(',', ['.csv']),
  tsv: tableCodec('\t', ['.tsv', '.tab']),
  txt: tableCodec(' ', ['.txt', '.dat']),
  json,
} satisfies Record<string, Codec>;
