// Tells a table's numbers from the titles, header and row labels around them.
import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import type { Reading } from '../codec';
import { cellError } from './cells';
import type { Row } from './sample';
import { isName, isNumber } from './spelling';

/** Where the numbers are. */
export interface Layout {
  /** The last line of titles and header, or 0. */
  readonly skippedLines: number;
  /** The empty columns at the left. */
  readonly margin: number;
  /** What follows the margin: numbers, a column of names, or one that the header marks as labels of any kind. */
  readonly labels: 'none' | 'names' | 'marked';
  /** The cells in a row, with margin and labels. */
  readonly width: number;
  /** Whether a header has a name for each column. */
  readonly hasHeader: boolean;
}

const hasNumber = ({ cells }: Row): boolean => cells.some(isNumber);
const firstColumn = (rows: readonly Row[]): string[] => rows.map(({ cells }) => cells[0]);
const countsFrom = (start: number, cells: readonly string[]): boolean =>
  cells.every((cell, k) => cell === String(start + k));
/** pandas gives this name to an index that it has read back as a column. */
const isCorner = (cell: string): boolean => cell === '' || cell === 'Unnamed: 0';

/** A row of the commonest width among those with numbers; of equally common widths, the later. */
function typicalRow(rows: readonly Row[]): Row | undefined {
  const numeric = rows.filter(hasNumber);
  const votes = numeric.map(({ width }) => numeric.filter((other) => other.width === width).length);
  return numeric[votes.lastIndexOf(Math.max(...votes))];
}

/** Whether a row above the numbers is text, and not a row of numbers with mistakes. */
function isHeading(row: Row, typical: Row): boolean {
  const filled = row.cells.filter((cell) => cell !== '');
  // Numbers between other separators than the rest have, as in `1;2;3` or `[1 2`.
  if (filled.flatMap((cell) => cell.split(/[\s,;|[\]]+/)).every((word) => word === '' || isNumber(word))) return false;
  const names = filled.filter(isName).length;
  const labels = isName(typical.cells[0]) && typical.width > 1 ? 1 : 0;
  if (row.width !== typical.width) {
    return !hasNumber(row) || (isName(filled[0]) && names > labels && 2 * names >= filled.length);
  }
  return !hasNumber(row) && row.cells.slice(labels).some((cell) => isName(cell) && !/^[+-]?\.?\d\S*$/.test(cell));
}

/** The number of rows above the numbers. A title with numbers in it is known by a header that follows it. */
function countHeadings(rows: readonly Row[], typical: Row): number {
  let count = 0;
  for (const [k, row] of rows.entries()) {
    if (row === typical) break;
    if (isHeading(row, typical)) {
      if (k === count || !hasNumber(row)) count = k + 1;
    } else if (row.cells.filter(isName).length < 2) break;
  }
  return count;
}

function marginOf(body: readonly Row[], header: Row | undefined): number {
  const rows = header && header.width === body[0].width ? [header, ...body] : body;
  return rows.length < 2
    ? 0
    : Math.max(0, Math.min(...rows.map(({ cells }) => cells.findIndex((cell) => cell !== ''))));
}

/** Whether the first row is a header of numbers over an empty corner, such as the `,0,1,2` of pandas. */
function isNumericHeader([first, ...rest]: readonly Row[]): boolean {
  if (!isCorner(first.cells[0]) || rest.length === 0 || first.width !== rest[0].width) return false;
  const [names, labels] = [first.cells.slice(1), firstColumn(rest)];
  if (labels.every(isName)) return true;
  // An index may have been filtered or sorted, so under 0, 1, 2 any whole numbers will do.
  if (names.length > 2 && countsFrom(0, names)) return labels.every((label) => /^\d+$/.test(label));
  return [0, 1].some((start) => countsFrom(start, names) && countsFrom(start, labels));
}

/** A first row 0, 1, 2, … is also how pandas names columns. Over nothing but decimals, it may well be that. */
function checkCountingRow(
  [first, ...rest]: readonly Row[],
  labels: number,
  margin: number,
  { file, note }: Reading,
): void {
  const names = first.cells.slice(labels);
  if (rest.length === 0 || !countsFrom(0, names)) return;
  const overDecimals = rest.every(({ cells }) => cells.slice(labels).every((cell) => /[.,e]/i.test(cell)));
  const advice = 'if it is a header, delete it; if not, write its 0 as 0.0';
  if (overDecimals && names.length > 1) {
    throw cellError(
      file,
      first.line,
      margin + labels + 1,
      `this row counts from 0, so it may number the columns; ${advice}`,
    );
  }
  if (overDecimals || names.length > 1)
    note(`${file}: read line ${first.line}, which counts from 0, as numbers; ${advice}`);
}

function findLabels(body: readonly Row[], header: Row | undefined, margin: number, file: string): Layout['labels'] {
  const [first] = body;
  if (first.width < 2) return 'none';
  if (header?.width === first.width && isCorner(header.cells[0])) return 'marked';
  const column = firstColumn(body);
  // R and pandas leave the corner out.
  if (header?.width === first.width - 1) {
    if (first.quotesFirst || column.every(isName)) return 'marked';
    if (header.width > 1 && body.length > 1 && (countsFrom(0, column) || countsFrom(1, column))) {
      const problem = `this column may number the rows, since line ${header.line} has no name for it`;
      throw cellError(file, first.line, margin + 1, `${problem}; delete the column, or else that line`);
    }
  }
  // In a single row, a label cannot be told from a mistake.
  return body.length > 1 && isName(column[0]) && !column.some(isNumber) ? 'names' : 'none';
}

/** Judges the layout from the first rows, and notes what it skips. Throws `FORMAT` where it is ambiguous. */
export function findLayout(sample: readonly Row[], separator: string, reading: Reading): Layout {
  const { file, note } = reading;
  if (sample.length === 0) throw new KronsolveError('FORMAT', `${file} holds no numbers`);
  const typical = typicalRow(sample);
  // With no number in sight, reading from the top finds the cell to complain of.
  if (!typical) return { skippedLines: 0, margin: 0, labels: 'none', width: sample[0].width, hasHeader: false };

  let top = countHeadings(sample, typical);
  const margin = marginOf(sample.slice(top), sample[top - 1]);
  const rows = sample.map((row) => ({ ...row, cells: row.cells.slice(margin), width: row.width - margin }));
  if (isNumericHeader(rows.slice(top))) top++;
  const body = rows.slice(top);
  const header: Row | undefined = rows[top - 1];
  const labels = findLabels(body, header, margin, file);
  // Under a header with more names, cells are missing. A comma before a space is rather a title's.
  const isList = header && header.width > 1 && separator !== ' ' && !hasNumber(header) && !header.isProse;
  const width = isList && labels !== 'marked' ? header.width : Math.max(body[0].width, typical.width - margin);
  const hasHeader = header?.width === width;
  if (!hasHeader) checkCountingRow(body, labels === 'none' ? 0 : 1, margin, reading);

  for (const { line, cells } of sample.slice(0, top)) {
    note(`${file}: skipped line ${line} as a title or header: ${describeValue(cells.join(separator))}`);
  }
  if (margin > 0) note(`${file}: skipped ${margin === 1 ? 'an empty column' : `${margin} empty columns`} at the left`);
  if (labels !== 'none') {
    note(`${file}: skipped column ${margin + 1} as row labels, starting with ${describeValue(body[0].cells[0])}`);
  }
  return { skippedLines: header?.line ?? 0, margin, labels, width: margin + width, hasHeader };
}
