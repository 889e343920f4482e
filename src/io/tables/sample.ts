// The first rows of a table, from which its separator and layout are judged.
import { Cells } from './cells';
import { isGrouped, isNumber } from './spelling';

const MAX_ROWS = 100;
/** The cells of a row that are sampled. */
export const MAX_CELLS = 32;
const SEPARATOR_BYTES = 2 ** 16;
/** In order of preference. A space stands for any run of blanks. */
const SEPARATORS = ['\t', ';', '|', ',', ' '];

/** The start of a row that is not blank. */
export interface Row {
  /** The line on which it ends. */
  readonly line: number;
  /** The first cells, without the empty ones at the row's end. */
  readonly cells: readonly string[];
  /** The column of the last cell that is not empty. */
  readonly width: number;
  /** Whether a space follows a separator, as in a sentence. */
  readonly isProse: boolean;
  /** Whether the first cell has quotes. */
  readonly isQuoted: boolean;
  /** Whether the first cell has quotes and the last has none. */
  readonly quotesFirst: boolean;
}

/** The first rows of the text. */
export function sampleRows(bytes: Uint8Array, separator: string): Row[] {
  const cursor = new Cells(bytes, separator);
  const rows: Row[] = [];
  while (rows.length < MAX_ROWS && cursor.nextRow()) {
    const cells: string[] = [];
    let width = 0;
    let quoted = false;
    let isProse = false;
    while (cursor.nextCell()) {
      if (cursor.column === 1) quoted = cursor.quoted;
      else isProse ||= bytes[cursor.start - 1] === 0x20;
      if (cursor.column <= MAX_CELLS) cells.push(cursor.text);
      if (!cursor.isEmpty) width = cursor.column;
    }
    const { line } = cursor;
    if (width > 0)
      rows.push({
        line,
        cells: cells.slice(0, width),
        width,
        isProse,
        isQuoted: quoted,
        quotesFirst: quoted && !cursor.quoted,
      });
  }
  return rows;
}

/** The digits that this separator leaves within numbers. */
function score(bytes: Uint8Array, separator: string): number {
  const cursor = new Cells(bytes, separator);
  let total = 0;
  for (let rows = 0; rows < MAX_ROWS && cursor.nextRow(); rows++) {
    let digits = 0;
    while (cursor.nextCell()) {
      const { text } = cursor;
      if (isNumber(text) || isGrouped(text)) digits += text.replace(/\D/g, '').length;
    }
    if (cursor.column > 1 || separator === ' ') total += digits;
  }
  return total;
}

/** The separator that a first line such as `sep=;` states, as spreadsheets do. */
export function statedSeparator(bytes: Uint8Array): string | undefined {
  return /^"?sep=([\t;|, ])"?[\t;|,]*[\r\n]/i.exec(String.fromCharCode(...bytes.subarray(0, 64)))?.[1];
}

/** The separator under which most of the text is numbers, or `usual` if none is. */
export function findSeparator(bytes: Uint8Array, usual: string): string {
  const cursor = new Cells(bytes, ' ');
  if (cursor.nextRow()) cursor.nextCell();
  const head = bytes.subarray(0, cursor.start + SEPARATOR_BYTES);
  const scores = SEPARATORS.map((separator) =>
    separator === ' ' || head.includes(separator.charCodeAt(0)) ? score(head, separator) : -1,
  );
  if (Math.max(...scores) <= 0) return usual;
  const best = SEPARATORS[scores.indexOf(Math.max(...scores))];
  if (best !== ' ') return best;
  // Where another separator divides every row of numbers, a cell such as `5 kg` is a mistake and not two cells.
  const dividesAll = (separator: string, k: number): boolean =>
    scores[k] > 0 &&
    (separator === usual || separator === ';') &&
    sampleRows(head, separator).every(({ width, cells }) => width > 1 || !/^[-+.\d]/.test(cells[0]));
  return ['\t', ';'].find(dividesAll) ?? best;
}
