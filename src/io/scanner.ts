import { describeValue } from '../core/describe';
import { type ErrorCode, KronsolveError } from '../core/errors';
import { parseDecimal, readDecimal, spellsNonFinite } from './decimal';
import { excerpt, normalizeText } from './text';

const TAB = 0x09;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const ZERO = 0x30;
const NINE = 0x39;

/** Reads words and numbers from lines of text, straight from the bytes. Lines may end in LF, CRLF or CR. */
export class Scanner {
  /** The current line, counted from 1. */
  line = 1;
  /** The position of the next byte. */
  at = 0;
  private readonly bytes: Uint8Array;
  private wordStart = 0;
  private readonly commentMark: number;

  /** `file` names the text in messages. `commentMark` starts a comment that runs to the end of its line. */
  constructor(
    bytes: Uint8Array,
    private readonly file: string,
    commentMark: string,
  ) {
    this.bytes = normalizeText(bytes);
    this.commentMark = commentMark.charCodeAt(0);
  }

  /** The number of bytes not yet read. */
  get remaining(): number {
    return this.bytes.length - this.at;
  }

  /** Throws an error that names the file and the current line. */
  fail(problem: string, code: ErrorCode = 'FORMAT'): never {
    throw new KronsolveError(code, `${this.file}, line ${this.line}: ${problem}`);
  }

  /** Throws an error that also names the column of the word last read, or found missing. Columns count words. */
  failAtWord(problem: string, code: ErrorCode = 'FORMAT'): never {
    let column = 1;
    for (let at = this.wordStart; at > 0 && !this.isLineEnd(at - 1); at--) {
      const followsBlank = this.blankWidth(at - 1) === 1 || (at > 1 && this.blankWidth(at - 2) === 2);
      if (this.isWordEnd(at) && !followsBlank) column++;
    }
    throw new KronsolveError(code, `${this.file}, line ${this.line}, column ${column}: ${problem}`);
  }

  /** The byte at a position. The text behaves as if a line feed followed it. */
  private peek(at: number): number {
    return at < this.bytes.length ? this.bytes[at] : LINE_FEED;
  }

  /** The bytes taken by a blank at this position: a space, a tab or the no-break space of pasted text. Else 0. */
  private blankWidth(at: number): number {
    const byte = this.peek(at);
    if (byte === SPACE || byte === TAB) return 1;
    return byte === 0xc2 && this.peek(at + 1) === 0xa0 ? 2 : 0;
  }

  private isLineEnd(at: number): boolean {
    const byte = this.peek(at);
    return byte === LINE_FEED || byte === RETURN;
  }

  private isWordEnd(at: number): boolean {
    return this.isLineEnd(at) || this.blankWidth(at) > 0;
  }

  private skipBlanks(): void {
    for (let width = this.blankWidth(this.at); width > 0; width = this.blankWidth(this.at)) this.at += width;
  }

  private startWord(): number {
    this.skipBlanks();
    this.wordStart = this.at;
    return this.at;
  }

  /** Whether nothing but blanks and a comment is left on this line. */
  atLineEnd(): boolean {
    this.skipBlanks();
    return this.isLineEnd(this.at) || this.peek(this.at) === this.commentMark;
  }

  /** Moves to the start of the next line. Returns false, and stays on this one, if there is none. */
  nextLine(): boolean {
    while (!this.isLineEnd(this.at)) this.at++;
    this.at += this.peek(this.at) === RETURN && this.peek(this.at + 1) === LINE_FEED ? 2 : 1;
    if (this.at >= this.bytes.length) {
      this.at = this.bytes.length;
      return false;
    }
    this.line++;
    return true;
  }

  /** Moves past blanks, comments and line ends. Returns whether anything follows. */
  skipToContent(): boolean {
    while (this.atLineEnd()) if (!this.nextLine()) return false;
    return true;
  }

  /** Throws `FORMAT` if more follows on this line. `rule` says what a line should hold. */
  expectLineEnd(rule: string): void {
    if (!this.atLineEnd()) this.failAtWord(`${rule}, but ${describeValue(this.word())} follows`);
  }

  /** The next word on this line, even within a comment; empty at the line's end. */
  word(): string {
    const start = this.startWord();
    while (!this.isWordEnd(this.at)) this.at++;
    return excerpt(this.bytes, start, this.at);
  }

  /** The next number on this line, which must be whole and from `least` to `most`. */
  integer(what: string, least: number, most: number): number {
    let at = this.startWord();
    let value = 0;
    for (let byte = this.peek(at); byte >= ZERO && byte <= NINE; byte = this.peek(++at)) {
      value = value * 10 + (byte - ZERO);
    }
    if (at > this.at && this.isWordEnd(at)) this.at = at;
    else value = this.number(what);
    if (value >= least && value <= most && Number.isInteger(value)) return value;
    return this.failAtWord(`${what} must be a whole number from ${least} to ${most}, but is ${value}`);
  }

  /** The next number on this line, correctly rounded. Throws `FORMAT`, or `NOT_FINITE` for NaN and infinities. */
  number(what: string): number {
    const start = this.startWord();
    const value = readDecimal(this.bytes, this);
    if (!Number.isNaN(value) && this.isWordEnd(this.at)) return value;
    this.at = start;
    return this.unusualNumber(what);
  }

  /** The slow way: extreme values, Fortran's `1.0D+00`, a typographic minus, and every mistake. */
  private unusualNumber(what: string): number {
    if (this.atLineEnd()) this.failAtWord(`${what} is missing`);
    const word = this.word();
    const value = parseDecimal(word);
    if (Number.isFinite(value)) return value;
    if (!Number.isNaN(value))
      this.failAtWord(`${what} ${describeValue(word)} overflows double precision`, 'NOT_FINITE');
    if (spellsNonFinite(word)) this.failAtWord(`${what} is ${word}`, 'NOT_FINITE');
    const hint = /\d,\d/.test(word) ? '; write decimals with a point, and separate numbers by spaces' : '';
    return this.failAtWord(`${what} must be a number, but is ${describeValue(word)}${hint}`);
  }
}
