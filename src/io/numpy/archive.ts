// The named arrays of a .npz file.
import { describeShape, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import type { Tensor } from '../../tensor/tensor';
import type { Entry, Reading } from '../codec';
import { sourceOf } from '../source';
import { type NpyHeader, readNpyHeader } from './header';
import { readNpy } from './read';
import { type Member, readZip, writeZip } from './zip';

/** The bytes of .npy files, by the names of their arrays. */
export type NamedFiles = (readonly [name: string, bytes: Uint8Array])[];

const SUFFIX = '.npy';
/** Enough for the name of any layout. */
const MAX_WORD_BYTES = 256;

/** A .npz file. Its methods throw `FORMAT` for an array that is missing, damaged or of the wrong kind. */
export class Archive {
  private readonly members = new Map<string, Member>();
  readonly file: string;

  constructor(
    bytes: Uint8Array,
    private readonly reading: Reading,
  ) {
    this.file = reading.file;
    const members = readZip(bytes, this.file);
    for (const member of members) {
      // macOS adds a file of attributes for each that it zips.
      if (!member.name.endsWith(SUFFIX) || member.name.startsWith('__MACOSX/')) continue;
      const name = member.name.slice(0, -SUFFIX.length);
      if (this.has(name)) throw this.wrong(`it has several arrays called ${describeValue(name)}`);
      this.members.set(name, member);
    }
    if (members.length > 0 && this.members.size === 0) {
      throw this.wrong('this zip archive holds no .npy arrays; unpack it, or save a spreadsheet as CSV');
    }
  }

  wrong(problem: string): KronsolveError {
    return new KronsolveError('FORMAT', `${this.file}: ${problem}`);
  }

  has(name: string): boolean {
    return this.members.has(name);
  }

  private label(name: string): string {
    return `${this.file}:${/^[\w./-]{1,40}$/.test(name) ? name : describeValue(name)}`;
  }

  private member(name: string): Member {
    const member = this.members.get(name);
    if (!member) throw this.wrong(`the array ${name} is missing`);
    return member;
  }

  header(name: string): NpyHeader {
    const { prefix, length } = this.member(name);
    return readNpyHeader((count) => prefix(count, this.label(name)), length, this.label(name));
  }

  /** An array. Throws `NOT_FINITE` too, if `checked`. */
  tensor(name: string, checked: boolean = true): Tensor {
    const file = this.label(name);
    return readNpy(sourceOf(this.member(name).content(file)), { file, note: this.reading.note }, checked);
  }

  /** An array of integers with this many modes. */
  integers(name: string, order: number = 1): Float64Array {
    const { shape, data, imag } = this.tensor(name, false);
    if (shape.length !== order) throw this.wrong(`${name} must be of order ${order}, but is ${describeShape(shape)}`);
    if (imag || !data.every(Number.isSafeInteger)) throw this.wrong(`${name} must hold integers`);
    return data;
  }

  /** The ASCII word in an array of one short string; undefined for any other array, or none. */
  word(name: string): string | undefined {
    if (!this.has(name)) return undefined;
    const { type, shape, start } = this.header(name);
    const { length, content } = this.member(name);
    if (type !== 'text' || shape.length > 0 || length - start > MAX_WORD_BYTES) return undefined;
    // Without its zero bytes, ASCII is the same in every width and byte order.
    const codes = content(this.label(name)).subarray(start);
    return String.fromCharCode(...codes.filter((code) => code !== 0));
  }

  /** Each array by itself. */
  entries(): Entry[] {
    return [...this.members.keys()].map((name) => {
      const { type, shape, numbers } = this.header(name);
      return { name, type, shape, read: numbers && (() => this.tensor(name)) };
    });
  }
}

/** A .npz file of these arrays. */
export function writeArchive(files: NamedFiles, deflate: boolean): Uint8Array {
  const members = files.map(([name, bytes]) => [name + SUFFIX, bytes] as const);
  return writeZip(members, deflate);
}
