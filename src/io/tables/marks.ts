// Whether commas and points mean what the reader takes them for.
import { describeValue } from '../../core/describe';
import type { Reading } from '../codec';
import { type Cells, cellError } from './cells';
import type { Row } from './sample';
import { isGrouped } from './spelling';

/** What a decimal comma gives, and two whole numbers seldom do: `-0,5`, `1,05`, `3,14159` and `1,5E-03`. */
const UNLIKE_TWO_CELLS = /^[−-]0,|,0\d|,\d{5}|,\d+[ed]/i;

interface Sighting {
  readonly line: number;
  readonly column: number;
  readonly text: string;
}

/** Watches the decimal marks in a table's numbers. They must agree, and not all pass for thousands separators. */
export class DecimalMarks {
  /** The mark, once a number has shown that it separates no thousands. */
  settled: string | undefined;
  private first: (Sighting & { readonly mark: string }) | undefined;

  constructor(
    private readonly separator: string,
    private readonly reading: Reading,
  ) {}

  /** Takes note of the current cell, which is a number. Throws `FORMAT` if its mark differs from an earlier one. */
  see({ line, column, text }: Cells): void {
    const mark = /[.,]/.exec(text)?.[0];
    if (!mark) return;
    this.first ??= { line, column, text, mark };
    if (mark !== this.first.mark) {
      const other = `${describeValue(this.first.text)} on line ${this.first.line}`;
      const problem = `${describeValue(text)} and ${other} differ in their decimal mark`;
      throw cellError(this.reading.file, line, column, `${problem}; use one mark, and no thousands separators`);
    }
    const isCustomary = mark === (this.separator === ';' ? ',' : '.');
    if (isCustomary || !isGrouped(text)) this.settled = mark;
  }

  /** Throws `FORMAT` if no number has settled the meaning of the mark. */
  finish(): void {
    const { file, note } = this.reading;
    if (this.settled === ',') note(`${file}: read commas as decimal marks`);
    if (!this.first || this.settled) return;
    const { line, column, text, mark } = this.first;
    const advice = `remove thousands separators, or write ${text}0 for a decimal`;
    throw cellError(
      file,
      line,
      column,
      `${describeValue(text)} may be a decimal or ${text.replace(mark, '')}; ${advice}`,
    );
  }
}

/**
 * Looks for separators that may lie within numbers, as in lines of `1,5` or in `12,000`. `trustCommas` says that the
 * file's name promises commas between cells, so that lines of `1,5` with nothing else against it get only a note.
 */
export function checkSeparators(
  body: readonly Row[],
  separator: string,
  trustCommas: boolean,
  { file, note }: Reading,
): void {
  if (separator !== ',' && separator !== ' ') return;
  const advice = 'start the file with the line "sep=," for separate cells, or "sep=;" for decimal commas';
  const lines = body.map(({ cells }) => cells.join(separator));
  const mayBeColumn = lines.every(
    (text) =>
      /^[+−-]?\d+(,\d+([ed][+−-]?\d+)?)?$/i.test(text) ||
      (separator === ',' && isGrouped(text) && /^[^.]*,/.test(text)),
  );
  const split = lines.findIndex((text) => text.includes(','));
  if (mayBeColumn && split >= 0 && !body[split].isQuoted) {
    const suspect = lines.findIndex((text) => UNLIKE_TWO_CELLS.test(text));
    if (trustCommas && separator === ',' && suspect < 0) {
      const problem = `read ${describeValue(lines[split])} as separate cells, though it may be one number`;
      note(`${file}, line ${body[split].line}, column 1: ${problem}; ${advice}`);
      return;
    }
    const k = suspect < 0 ? split : suspect;
    throw cellError(file, body[k].line, 1, `${describeValue(lines[k])} may be one number or several; ${advice}`);
  }
  for (const { line, cells } of body) {
    const k = cells.findIndex(
      (cell, j) => /^0\d\d([.,]\d*)?$/.test(cell) && /^[+−-]?[1-9]\d{0,2}$/.test(cells[j - 1] ?? ''),
    );
    if (k < 0) continue;
    const problem = `${describeValue(cells[k - 1] + separator + cells[k])} may be one number or two`;
    throw cellError(
      file,
      line,
      k,
      `${problem}; remove thousands separators, or start the file with the line "sep=${separator}"`,
    );
  }
}
