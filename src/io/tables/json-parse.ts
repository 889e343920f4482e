// Parses JSON from bytes. Unlike JSON.parse it knows lines, and keeps numbers off the runtime's own heap.
import { describeValue } from '../../core/describe';
import { type ErrorCode, KronsolveError } from '../../core/errors';
import { MAX_ORDER } from '../../core/limits';
import type { Tensor } from '../../tensor/tensor';
import { parseDecimal, readDecimal, spellsNonFinite } from '../decimal';
import { excerpt, normalizeText } from '../text';
import { NumberList } from './number-list';

/** A tensor of the highest order, with `{ re, im }` entries, under a name. */
const MAX_DEPTH = MAX_ORDER + 2;
const MAX_MEMBERS = 100_000;

/** Well-formed JSON that is no array of numbers. It is a mistake only if it is asked for. */
export class Unusable {
  constructor(
    readonly type: string,
    readonly at: number,
    readonly problem: string,
    readonly code: ErrorCode = 'FORMAT',
  ) {}
}

/** An object, and the position of its brace. */
export class Members extends Map<string, Json> {
  constructor(readonly at: number) {
    super();
  }
}

/** A parsed value. Nested arrays of numbers are one tensor. */
export type Json = number | Tensor | Members | Unusable;

/** Nested arrays while they are read. */
interface Nest {
  readonly numbers: NumberList;
  readonly shape: number[];
  /** The level at which numbers stand, once one has been seen. */
  order?: number;
  flaw?: Unusable;
}

const isBlank = (byte: number): boolean => byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
const endsWord = (byte: number): boolean => isBlank(byte) || byte === 0x2c || byte === 0x5d || byte === 0x7d;

/** Reads one JSON text. */
export class JsonParser {
  /** The position of the next byte. */
  at = 0;
  private readonly bytes: Uint8Array;
  private members = 0;

  constructor(
    content: Uint8Array,
    readonly file: string,
  ) {
    this.bytes = normalizeText(content);
  }

  /** Throws an error that names the line and column of a position. */
  fail(problem: string, at: number = this.at, code: ErrorCode = 'FORMAT'): never {
    const { bytes } = this;
    let [line, column] = [1, 1];
    for (let p = 0; p < at; p++) {
      if (bytes[p] === 0x0a || (bytes[p] === 0x0d && bytes[p + 1] !== 0x0a)) [line, column] = [line + 1, 1];
      else if ((bytes[p] & 0xc0) !== 0x80) column++;
    }
    throw new KronsolveError(code, `${this.file}, line ${line}, column ${column}: ${problem}`);
  }

  /** The whole text. Throws `FORMAT`, or `TOO_LARGE` for deep nesting. */
  parse(): Json {
    const value = this.value(0);
    if (this.next() !== '') this.unexpected('the end of the file');
    return value;
  }

  /** Moves to the next character that is not blank, and returns it; empty at the end. */
  private next(): string {
    while (this.at < this.bytes.length && isBlank(this.bytes[this.at])) this.at++;
    return this.at < this.bytes.length ? String.fromCharCode(this.bytes[this.at]) : '';
  }

  private unexpected(expected: string): never {
    const found =
      this.next() === '' ? 'the file ends' : `found ${describeValue(excerpt(this.bytes, this.at, this.at + 12))}`;
    return this.fail(`expected ${expected}, but ${found}`);
  }

  /** Steps into an array or object. */
  private enter(depth: number): void {
    if (depth >= MAX_DEPTH) this.fail(`the nesting is deeper than the limit of ${MAX_DEPTH}`, this.at, 'TOO_LARGE');
    this.at++;
  }

  /** Moves to the next item, or past `close`. A comma may follow the last item. */
  private hasItem(close: string, isFirst: boolean): boolean {
    if (!isFirst && this.next() !== close) {
      if (this.next() !== ',') this.unexpected(`"," or "${close}"`);
      this.at++;
    }
    if (this.next() !== close) return true;
    this.at++;
    return false;
  }

  private value(depth: number): Json {
    const first = this.next();
    if (first === '[') return this.array(depth);
    if (first === '{') return this.object(depth);
    const start = this.at;
    if (first === '"') return this.scalar(this.string(), start, 'text');
    // JSON forbids these, and `[1,000]` is rather a thousand than two numbers.
    if (first === '0' && isDigit(this.bytes[start + 1])) this.unexpected('a number without leading zeros');
    const quick = readDecimal(this.bytes, this);
    if (!Number.isNaN(quick) && endsWord(this.bytes[this.at])) return quick;
    while (this.at < this.bytes.length && !endsWord(this.bytes[this.at])) this.at++;
    const word = excerpt(this.bytes, start, this.at);
    if (/^(true|false|null)$/.test(word)) return new Unusable(word, start, `${word} is not a number`);
    if (spellsNonFinite(word) || !Number.isNaN(parseDecimal(word))) return this.scalar(word, start, 'number');
    this.at = start;
    return this.unexpected('a value');
  }

  private scalar(text: string, at: number, type: string): number | Unusable {
    const value = parseDecimal(text.trim());
    if (Number.isFinite(value)) return value;
    if (Number.isNaN(value) && !spellsNonFinite(text))
      return new Unusable(type, at, `${describeValue(text)} is not a number`);
    return new Unusable(type, at, `${describeValue(text)} is not finite in double precision`, 'NOT_FINITE');
  }

  private string(): string {
    const { bytes } = this;
    const start = this.at++;
    while (this.at < bytes.length && bytes[this.at] !== 0x22) this.at += bytes[this.at] === 0x5c ? 2 : 1;
    if (this.at >= bytes.length) this.fail('the quote is never closed', start);
    const text = excerpt(bytes, start + 1, this.at++);
    if (!text.includes('\\')) return text;
    try {
      return JSON.parse(`"${text}"`);
    } catch {
      // Text only names things, so a Windows path with single backslashes may stand as it is.
      return text;
    }
  }

  private object(depth: number): Members {
    const members = new Members(this.at);
    this.enter(depth);
    while (this.hasItem('}', members.size === 0)) {
      const start = this.at;
      if (this.next() !== '"') this.unexpected('a name in double quotes');
      const name = this.string();
      if (members.has(name)) this.fail(`the name ${describeValue(name)} occurs twice`, start);
      if (++this.members > MAX_MEMBERS)
        this.fail(`there are more names than the limit of ${MAX_MEMBERS}`, start, 'TOO_LARGE');
      if (this.next() !== ':') this.unexpected('":"');
      this.at++;
      members.set(name, this.value(depth + 1));
    }
    return members;
  }

  private array(depth: number): Tensor | Unusable {
    const nest: Nest = { numbers: new NumberList(this.file), shape: [] };
    this.level(nest, 0, depth);
    return nest.flaw ?? nest.numbers.toTensor(nest.shape);
  }

  private level(nest: Nest, mode: number, depth: number): void {
    const start = this.at;
    this.enter(depth);
    if (mode === nest.order) nest.flaw ??= new Unusable('array', start, 'an array stands where others have a number');
    if (mode === MAX_ORDER) nest.flaw ??= new Unusable('array', start, `the order exceeds ${MAX_ORDER}`, 'TOO_LARGE');
    let length = 0;
    for (; this.hasItem(']', length === 0); length++) {
      if (this.next() === '[') this.level(nest, mode + 1, depth + 1);
      else this.entry(nest, mode + 1, depth + 1);
    }
    nest.shape[mode] ??= length;
    if (length !== nest.shape[mode]) {
      nest.flaw ??= new Unusable(
        'array',
        start,
        `this array has length ${length}, but the first at its level has ${nest.shape[mode]}`,
      );
    }
  }

  private entry(nest: Nest, order: number, depth: number): void {
    const { at, members } = this;
    const value = this.value(depth);
    // Objects within arrays are not kept, so their names do not count.
    this.members = members;
    if (nest.flaw) return;
    nest.order ??= order;
    if (order !== nest.order || nest.shape.length > order) {
      nest.flaw = new Unusable('array', at, 'a single value stands where others have an array');
    } else if (typeof value === 'number') nest.numbers.push(value);
    else if (value instanceof Members) this.complexEntry(nest, value);
    else if (value instanceof Unusable) nest.flaw = new Unusable('array', at, value.problem, value.code);
  }

  private complexEntry(nest: Nest, entry: Members): void {
    const [re, im] = [entry.get('re'), entry.get('im')];
    if (typeof re === 'number' && typeof im === 'number') nest.numbers.pushComplex(re, im);
    else nest.flaw = new Unusable('array', entry.at, 'an entry must be a number, or { "re", "im" } with two numbers');
  }
}
