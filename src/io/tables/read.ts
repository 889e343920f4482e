// Reads CSV, TSV and whitespace text.
import { imagPart, realPart } from '../../core/complex';
import { describeCount, describeValue } from '../../core/describe';
import type { ErrorCode } from '../../core/errors';
import type { Tensor } from '../../tensor/tensor';
import type { Reading } from '../codec';
import { readDecimal, spellsNonFinite } from '../decimal';
import { normalizeText } from '../text';
import { Cells, cellError } from './cells';
import { findLayout, type Layout } from './layout';
import { checkSeparators, DecimalMarks } from './marks';
import { NumberList } from './number-list';
import { findSeparator, sampleRows, statedSeparator } from './sample';
import { isDisguised, isGrouped, isNumber, parseCell } from './spelling';

/** In Octave's own text format, the comments before anything but one full matrix. */
const OCTAVE_STRUCTURE =
  /^# (ndims: \d+|type: (sparse .*|.*diagonal matrix|permutation matrix|.*range|cell|.*struct))$/;

/** The label of a row that a spreadsheet's user added below the matrix. */
const SUMMARY = /^((grand )?totals?|sum|mean|average):?$/i;

class TableReader {
  private readonly numbers: NumberList;
  private readonly marks: DecimalMarks;
  private readonly cursor = { at: 0 };
  private rows = 0;

  constructor(
    private readonly cells: Cells,
    private readonly layout: Layout,
    separator: string,
    private readonly reading: Reading,
  ) {
    this.numbers = new NumberList(reading.file);
    this.marks = new DecimalMarks(separator, reading);
  }

  read(): Tensor {
    const { cells, layout, reading } = this;
    cells.onComment = (text) => this.checkComment(text);
    let firstEmpty = 0;
    let emptyRows = 0;
    while (cells.nextRow()) {
      if (cells.line <= layout.skippedLines) continue;
      if (this.readRow()) this.rows++;
      else if (this.rows > 0 && emptyRows++ === 0) firstEmpty = cells.line;
    }
    this.marks.finish();
    if (emptyRows > 0) {
      const more = emptyRows > 1 ? ` and ${emptyRows - 1} more` : '';
      reading.note(`${reading.file}: skipped line ${firstEmpty}${more}, with only empty cells`);
    }
    return this.numbers.toTensor([this.rows, this.numbers.length / this.rows]);
  }

  private fail(problem: string, column: number = this.cells.column, code?: ErrorCode): never {
    throw cellError(this.reading.file, this.cells.line, column, problem, code);
  }

  private checkComment(text: string): void {
    if (OCTAVE_STRUCTURE.test(text) || (this.rows > 0 && text.startsWith('# name: '))) {
      this.fail(`${describeValue(text)} marks Octave data that is not one full matrix; save it with -v7`, 1);
    }
    const { cells, layout, reading } = this;
    // A row's label may start with the mark of a comment, and so may a spreadsheet's error, such as `#YOK`.
    const mayBeRow = layout.labels !== 'none' || /^#[\p{Lu}\ufffd_]+[\t,;|]/u.test(text);
    if (mayBeRow && cells.line > layout.skippedLines && /\d$/.test(text)) {
      reading.note(`${reading.file}: skipped line ${cells.line} as a comment: ${describeValue(text)}`);
    }
  }

  /** Returns false for a row of empty cells. */
  private readRow(): boolean {
    const { cells } = this;
    const { margin, labels, width } = this.layout;
    const outside = labels === 'none' ? margin : margin + 1;
    let filled = 0;
    while (cells.nextCell()) {
      // This is how pandas writes a missing value in a single column.
      if (cells.isEmpty && cells.quoted && width === 1 && cells.column === 1) this.fail('the cell is empty');
      if (cells.isEmpty) continue;
      const { column } = cells;
      const due = Math.max(filled, outside) + 1;
      if (column > due && due <= width) this.fail('the cell is empty', due);
      if (column > width || column <= margin) {
        this.fail(`${describeValue(cells.text)} lies outside columns ${margin + 1} to ${width}, which other rows span`);
      }
      if (column > outside) this.readNumber();
      else this.checkLabel(cells.text);
      filled = column;
    }
    if (filled > 0 && filled < width) {
      this.fail(
        cells.column > filled
          ? 'the cell is empty'
          : `the row ends, but the table has ${describeCount(width, 'column')}`,
        filled + 1,
      );
    }
    return filled > 0;
  }

  private checkLabel(text: string): void {
    const { cells, layout, reading } = this;
    if (layout.labels === 'names' && isNumber(text)) this.fail('this column holds row labels above, but a number here');
    if (SUMMARY.test(text)) {
      reading.note(`${reading.file}: read line ${cells.line}, labelled ${describeValue(text)}, as a row of the matrix`);
    }
  }

  private readNumber(): void {
    const { cells, cursor, marks } = this;
    cursor.at = cells.start;
    // Until the mark is settled, only whole numbers go the quick way: no byte equals −1.
    const quick = readDecimal(cells.bytes, cursor, marks.settled?.charCodeAt(0) ?? -1);
    if (cursor.at === cells.end && !Number.isNaN(quick)) this.numbers.push(quick);
    else this.readUnusualNumber(cells.text);
  }

  private readUnusualNumber(text: string): void {
    const value = parseCell(text);
    if (value === undefined) this.rejectCell(text);
    if (!Number.isFinite(realPart(value)) || !Number.isFinite(imagPart(value))) {
      this.fail(`${describeValue(text)} overflows double precision`, undefined, 'NOT_FINITE');
    }
    this.marks.see(this.cells);
    if (typeof value === 'number') this.numbers.push(value);
    else this.numbers.pushComplex(value.re, value.im);
  }

  private rejectCell(text: string): never {
    if (spellsNonFinite(text)) this.fail(`the cell is ${text}`, undefined, 'NOT_FINITE');
    if (text.includes('\0')) this.fail('the file is binary, not text');
    if (isGrouped(text)) this.fail(`${describeValue(text)} has thousands separators; save the numbers without them`);
    if (text.endsWith('%')) this.fail('a percentage is not read; save it as a plain number');
    if (isDisguised(text)) {
      this.fail(`${describeValue(text)} has an invisible or unusual character; save plain digits, in UTF-8`);
    }
    const hint = this.rows === 0 ? '; if this line is a title or header, start it with "# "' : '';
    return this.fail(`${describeValue(text)} is not a number${hint}`);
  }
}

/**
 * The matrix in a table of text. The content tells the separator; `usual` is the one that the file's name suggests.
 * Throws `FORMAT` or `NOT_FINITE` with the line and column.
 */
export function readTable(content: Uint8Array, usual: string, reading: Reading): Tensor {
  const bytes = normalizeText(content);
  const stated = statedSeparator(bytes);
  const separator = stated ?? findSeparator(bytes, usual);
  const sample = sampleRows(bytes, separator).slice(stated ? 1 : 0);
  const found = findLayout(sample, separator, reading);
  const layout = stated ? { ...found, skippedLines: Math.max(found.skippedLines, 1) } : found;
  if (!stated && !layout.hasHeader) {
    checkSeparators(
      sample.filter(({ line }) => line > layout.skippedLines),
      separator,
      usual === ',',
      reading,
    );
  }
  return new TableReader(new Cells(bytes, separator), layout, separator, reading).read();
}
