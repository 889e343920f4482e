// Splits text into rows and cells.
import { type ErrorCode, KronsolveError } from '../../core/errors';
import { excerpt } from '../text';

const TAB = 0x09;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const PERCENT = 0x25;

/** What starts like a comment but is a cell: a spreadsheet's `#N/A` or `####`, or a column named `#`. */
const HASH_CELL = /^#(N\/?[AVD]\b|#*[,;]|#{2,}\s+[-\d.]+(\s|$))/;
/** A spreadsheet's error in any language, such as `#¡DIV/0!` or `#Н/Д`. Older encodings give U+FFFD for a letter. */
const ERROR_CELL = /^#([¡¿]?[\p{Lu}\ufffd/0_]+[!?]|[\p{Lu}\ufffd]\/[\p{Lu}\ufffd](?! *\p{L}))/u;

/** An error at a cell. Columns count cells, from 1. */
export function cellError(
  file: string,
  line: number,
  column: number,
  problem: string,
  code: ErrorCode = 'FORMAT',
): KronsolveError {
  return new KronsolveError(code, `${file}, line ${line}, column ${column}: ${problem}`);
}

/** A cursor over the cells of normalized text. It passes over blank lines and comments. */
export class Cells {
  /** The current line and cell, counted from 1. */
  line = 1;
  column = 0;
  /** The current cell's bytes, without its quotes and outer blanks. */
  start = 0;
  end = 0;
  quoted = false;
  /** Called with each line that is a comment. */
  onComment?: (text: string) => void;
  private at = 0;
  private inRow = false;
  private readonly separator: number;

  /** A space as the separator stands for any run of blanks. */
  constructor(
    readonly bytes: Uint8Array,
    separator: string,
  ) {
    this.separator = separator.charCodeAt(0);
  }

  get text(): string {
    return excerpt(this.bytes, this.start, this.end);
  }

  get isEmpty(): boolean {
    return this.start === this.end;
  }

  private peek(at: number): number {
    return at < this.bytes.length ? this.bytes[at] : LINE_FEED;
  }

  private isLineEnd(at: number): boolean {
    const byte = this.peek(at);
    return byte === LINE_FEED || byte === RETURN;
  }

  /** The bytes taken by a blank at this position, or 0. A no-break space within a group of thousands is no blank. */
  private blankWidth(at: number): number {
    const byte = this.peek(at);
    if (byte === SPACE || (byte === TAB && this.separator !== TAB)) return 1;
    if (byte !== 0xc2 || this.peek(at + 1) !== 0xa0) return 0;
    return /^\d\u00a0\d{3}(?!\d)/.test(excerpt(this.bytes, Math.max(at - 1, 0), at + 6)) ? 0 : 2;
  }

  private afterBlanks(from: number): number {
    let at = from;
    for (let width = this.blankWidth(at); width > 0; width = this.blankWidth(at)) at += width;
    return at;
  }

  private isCellEnd(at: number): boolean {
    return (
      this.isLineEnd(at) || (this.separator === SPACE ? this.blankWidth(at) > 0 : this.peek(at) === this.separator)
    );
  }

  private lineEnd(from: number): number {
    let at = from;
    while (!this.isLineEnd(at)) at++;
    return at;
  }

  private isComment(at: number): boolean {
    const byte = this.peek(at);
    if (byte !== HASH) return byte === PERCENT;
    const text = excerpt(this.bytes, at, at + 40);
    return !HASH_CELL.test(text) && !ERROR_CELL.test(text);
  }

  /** After a cell, a `%` that no word follows is a percent sign, as in `5 %;6 %`. */
  private isTrailingComment(at: number): boolean {
    if (this.peek(at) !== PERCENT) return this.isComment(at);
    let end = at;
    while (end < at + 80 && !this.isLineEnd(end)) end++;
    return /(?<!\d)\p{L}/u.test(excerpt(this.bytes, at, end));
  }

  /** Moves to the next row. Returns false if there is none. */
  nextRow(): boolean {
    while (this.nextCell());
    while (this.at < this.bytes.length) {
      this.at = this.afterBlanks(this.at);
      if (this.isComment(this.at)) {
        const start = this.at;
        this.at = this.lineEnd(start);
        this.onComment?.(excerpt(this.bytes, start, this.at));
      }
      if (!this.isLineEnd(this.at)) {
        this.column = 0;
        this.inRow = true;
        return true;
      }
      this.at += this.peek(this.at) === RETURN && this.peek(this.at + 1) === LINE_FEED ? 2 : 1;
      this.line++;
    }
    return false;
  }

  /** Moves to the next cell of this row. Returns false if there is none. */
  nextCell(): boolean {
    if (!this.inRow) return false;
    this.column++;
    this.at = this.afterBlanks(this.at);
    this.quoted = this.peek(this.at) === QUOTE && this.takeQuoted();
    if (!this.quoted) this.takePlain();
    if (this.separator !== SPACE) {
      this.inRow = !this.isLineEnd(this.at);
      if (this.inRow) this.at++;
      return true;
    }
    this.at = this.afterBlanks(this.at);
    if (this.isTrailingComment(this.at)) this.at = this.lineEnd(this.at);
    this.inRow = !this.isLineEnd(this.at);
    return true;
  }

  private takePlain(): void {
    const { bytes, separator } = this;
    let at = this.at;
    // Most bytes are settled by the first two comparisons.
    while (
      at < bytes.length &&
      ((bytes[at] > SPACE && bytes[at] < 0x7c && bytes[at] !== separator) || !this.isCellEnd(at))
    )
      at++;
    this.select(this.at, at);
    this.at = at;
  }

  /** Takes a cell in quotes, which may span lines. Returns false, and stays, if the quotes do not enclose a cell. */
  private takeQuoted(): boolean {
    let close = this.bytes.indexOf(QUOTE, this.at + 1);
    while (close >= 0 && this.peek(close + 1) === QUOTE) close = this.bytes.indexOf(QUOTE, close + 2);
    if (close < 0) return false;
    const after = this.separator === SPACE ? close + 1 : this.afterBlanks(close + 1);
    if (!this.isCellEnd(after)) return false;
    let lines = 0;
    for (let at = this.at; at < close; at++) {
      if (!this.isLineEnd(at) || (this.peek(at) === RETURN && this.peek(at + 1) === LINE_FEED)) continue;
      // A stray quote must not swallow rows of numbers.
      if (/^["\s]*[-+.\d]/.test(excerpt(this.bytes, at + 1, at + 9))) return false;
      lines++;
    }
    this.line += lines;
    this.select(this.afterBlanks(this.at + 1), close);
    this.at = after;
    return true;
  }

  private select(start: number, end: number): void {
    this.start = start;
    this.end = end;
    while (this.end > start) {
      const last = this.bytes[this.end - 1];
      if (last === SPACE || last === TAB) this.end--;
      else if (last === 0xa0 && this.bytes[this.end - 2] === 0xc2) this.end -= 2;
      else break;
    }
  }
}
