// The header of a .npy file: the type, order and shape of its array, and where the data starts.
import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { MAX_ORDER } from '../../core/limits';
import { countEntries } from '../../tensor/shape';
import { type NumberType, viewOf, WIDTHS } from '../binary';
import { type Literal, parseLiteral } from './literal';

/** How the entries of a numeric array are stored. */
export interface Numbers {
  /** The type of an entry, or of each of its two parts. */
  readonly type: NumberType | 'bool' | 'longdouble';
  /** The bytes that one number of that type takes. */
  readonly width: number;
  readonly complex: boolean;
  readonly littleEndian: boolean;
}

export interface NpyHeader {
  /** NumPy's code for the type, such as `<f8`; empty for a structured array. */
  readonly descr: string;
  /** The type in words, such as `float64` or `text`. */
  readonly type: string;
  /** Absent if the array holds no numbers. */
  readonly numbers?: Numbers;
  readonly shape: readonly number[];
  /** Whether the first index runs fastest. */
  readonly fortranOrder: boolean;
  /** The position of the data. */
  readonly start: number;
}

const MAGIC = [0x93, ...Array.from('NUMPY', (letter) => letter.charCodeAt(0))];
const MAX_HEADER_BYTES = 2 ** 16;
/** The magic, the version and the header's length. */
const PREAMBLE_BYTES = 12;
const ALIGNMENT = 64;

const FAMILIES: Record<string, string> = { b: 'bool', i: 'int', u: 'uint', f: 'float', c: 'complex' };
const OTHER_TYPES: Record<string, string> = {
  O: 'pickled objects',
  S: 'text',
  U: 'text',
  M: 'dates',
  m: 'durations',
  V: 'raw bytes',
};

/** Whether the bytes open as a .npy file does. */
export function isNpy(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, k) => bytes[k] === byte);
}

function numberType(family: string, width: number, complex: boolean): Numbers['type'] | undefined {
  if (family === 'b') return width === 1 ? 'bool' : undefined;
  const name = `${complex ? 'float' : FAMILIES[family]}${8 * width}`;
  if (name === 'float96' || name === 'float128') return 'longdouble';
  return name in WIDTHS ? (name as NumberType) : undefined;
}

function readType(descr: string): Pick<NpyHeader, 'type' | 'numbers'> | undefined {
  const [, order, family, size] = /^([<>|=]?)([a-zA-Z])(\d*)(?:\[\w+\])?$/.exec(descr) ?? [];
  if (family in OTHER_TYPES) return { type: OTHER_TYPES[family] };
  const complex = family === 'c';
  const width = Number(size) / (complex ? 2 : 1);
  const type = numberType(family, width, complex);
  if (!type) return undefined;
  const name = type === 'bool' ? type : `${FAMILIES[family]}${8 * Number(size)}`;
  return { type: name, numbers: { type, width, complex, littleEndian: order !== '>' } };
}

function isShape(value: Literal | undefined): value is number[] {
  return Array.isArray(value) && value.length <= MAX_ORDER && value.every(Number.isSafeInteger);
}

/** The bytes that the data of a numeric array takes. */
export function dataLength(shape: readonly number[], { width, complex }: Numbers): number {
  return countEntries(shape) * width * (complex ? 2 : 1);
}

/**
 * Reads the header of a file of `length` bytes, of which `prefix(count)` gives the first, and checks that the numbers it
 * promises fit in the file. `what` names the file. Throws `FORMAT`.
 */
export function readNpyHeader(prefix: (count: number) => Uint8Array, length: number, what: string): NpyHeader {
  const wrong = (problem: string): KronsolveError => new KronsolveError('FORMAT', `${what} ${problem}`);
  const preamble = prefix(PREAMBLE_BYTES);
  if (!isNpy(preamble)) throw wrong(length === 0 ? 'is empty' : 'does not start as a .npy file does');
  if (preamble.length < PREAMBLE_BYTES) throw wrong('ends within its header');
  const [major, minor] = preamble.subarray(MAGIC.length);
  if (major < 1 || major > 3 || minor !== 0) throw wrong(`has .npy version ${major}.${minor}; 1.0 to 3.0 are known`);
  const size = major === 1 ? viewOf(preamble).getUint16(8, true) : viewOf(preamble).getUint32(8, true);
  if (size > MAX_HEADER_BYTES) throw wrong(`has a header of ${size} bytes, above the limit of ${MAX_HEADER_BYTES}`);
  const start = (major === 1 ? 10 : 12) + size;
  if (start > length) throw wrong('ends within its header');

  const text = new TextDecoder().decode(prefix(start).subarray(start - size));
  const fields = parseLiteral(text);
  const [descr, fortranOrder, shape] = ['descr', 'fortran_order', 'shape'].map((key) =>
    fields instanceof Map ? fields.get(key) : undefined,
  );
  if (!descr || typeof fortranOrder !== 'boolean' || !isShape(shape)) {
    throw wrong(`has no valid descr, fortran_order and shape in its header, ${describeValue(text.trim())}`);
  }
  if (typeof descr !== 'string') return { descr: '', type: 'structured records', shape, fortranOrder, start };
  const type = readType(descr);
  if (!type) throw wrong(`has the unknown type ${describeValue(descr)}`);
  const promised = type.numbers ? dataLength(shape, type.numbers) : 0;
  if (promised > length - start) {
    throw wrong(`is cut short: its header promises ${promised} bytes of data, but ${length - start} follow`);
  }
  return { descr, ...type, shape, fortranOrder, start };
}

/** A header of version 1.0, for data in row-major order. */
export function writeNpyHeader(descr: string, shape: readonly number[]): Uint8Array {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const fields = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const size = Math.ceil((10 + fields.length + 1) / ALIGNMENT) * ALIGNMENT - 10;
  const text = new TextEncoder().encode(`${fields.padEnd(size - 1)}\n`);
  return Uint8Array.of(...MAGIC, 1, 0, size & 255, size >> 8, ...text);
}
