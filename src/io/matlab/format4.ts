// The variables of a file in format 4: each is five integers, a name, and a matrix column after column.
import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { type NumberType, viewOf, WIDTHS } from '../binary';
import type { Entry, Reading } from '../codec';
import { damaged } from './elements';
import {
  checkVariableCount,
  decodeName,
  denseValue,
  doublesOf,
  MAX_NAME_BYTES,
  type Numbers,
  placeOf,
  sparseValue,
  type Variable,
} from './values';

const HEADING_BYTES = 20;
const TYPES: readonly NumberType[] = ['float64', 'float32', 'int32', 'int16', 'uint16', 'uint8'];
const KINDS = ['dense', 'text', 'sparse'] as const;

interface Heading extends Omit<Numbers, 'bytes'> {
  readonly name: string;
  readonly kind: (typeof KINDS)[number];
  readonly isIeee: boolean;
  readonly shape: readonly [number, number];
  readonly planes: number;
  /** Where the numbers start. */
  readonly start: number;
}

/** The heading at a position, if one stands there. */
function readHeading(bytes: Uint8Array, at: number): Heading | undefined {
  if (at + HEADING_BYTES > bytes.length) return undefined;
  const view = viewOf(bytes);
  // The name's length is small and never zero, so it shows the byte order.
  const littleEndian = view.getUint32(at + 16, true) <= MAX_NAME_BYTES + 1;
  const [code, rows, cols, complex, nameBytes] = [0, 4, 8, 12, 16].map((k) => view.getUint32(at + k, littleEndian));
  // The code's decimal digits are the machine, a zero, the type and the kind.
  const machine = Math.floor(code / 1000);
  const type = TYPES[Math.floor(code / 10) % 100];
  const kind = KINDS[code % 10];
  const start = at + HEADING_BYTES + nameBytes;
  if (machine > 4 || !type || !kind || complex > 1 || Math.max(rows, cols) >= 2 ** 31) return undefined;
  if (nameBytes < 2 || nameBytes > MAX_NAME_BYTES + 1 || bytes[start - 1] !== 0) return undefined;
  const name = decodeName(bytes.subarray(at + HEADING_BYTES, start));
  return { name, kind, type, littleEndian, isIeee: machine < 2, shape: [rows, cols], planes: 1 + complex, start };
}

/** Whether a file opens as format 4 does, which has no mark of its own. */
export function isFormat4(bytes: Uint8Array): boolean {
  return readHeading(bytes, 0) !== undefined;
}

/** The numbers from the one at `position` on. */
function numbersFrom(numbers: Numbers, position: number): Numbers {
  return { ...numbers, bytes: numbers.bytes.subarray(position * WIDTHS[numbers.type]) };
}

function denseEntry({ shape, planes }: Heading, numbers: Numbers, variable: Variable): Entry {
  const count = shape[0] * shape[1];
  const plane = (_: unknown, k: number): Float64Array => doublesOf(numbersFrom(numbers, k * count), count, variable);
  const read: Entry['read'] = () => denseValue(shape, Array.from({ length: planes }, plane), variable);
  return { name: variable.name, type: planes > 1 ? 'complex double' : 'double', shape, read };
}

/** The table has a line (row, column, real part, perhaps imaginary part) for each entry, and a last one with the shape. */
function sparseEntry({ shape: [lines, width], planes }: Heading, numbers: Numbers, variable: Variable): Entry {
  if (lines < 1 || width < 3 || width > 4 || planes > 1) {
    throw damaged(placeOf(variable), `a ${describeShape([lines, width])} table is no sparse matrix`);
  }
  const shape = [1, 2].map((k) => doublesOf(numbersFrom(numbers, k * lines - 1), 1, variable)[0]);
  if (!shape.every((size) => Number.isInteger(size) && size >= 0 && size < 2 ** 31)) {
    throw damaged(placeOf(variable), `its shape cannot be ${describeShape(shape)}`);
  }
  const column = (_: unknown, k: number): Float64Array =>
    doublesOf(numbersFrom(numbers, k * lines), lines - 1, variable);
  const fromZero = (indices: Float64Array): Float64Array => indices.map((index) => index - 1);
  const read: Entry['read'] = () => {
    const [rows, cols, ...values] = Array.from({ length: width }, column);
    return sparseValue(shape, fromZero(rows), fromZero(cols), values, variable);
  };
  return { name: variable.name, type: width > 3 ? 'sparse complex double' : 'sparse double', shape, read };
}

/** Lists the variables. Throws `FORMAT` or `TOO_LARGE`. */
export function listFormat4(bytes: Uint8Array, reading: Reading): Entry[] {
  const entries: Entry[] = [];
  for (let at = 0; at < bytes.length; ) {
    checkVariableCount(entries.length + 1, reading.file);
    const heading = readHeading(bytes, at);
    if (!heading) throw damaged(reading.file, `no variable starts at byte ${at}`);
    const { name, kind, type, littleEndian, shape, planes, start } = heading;
    const variable = { ...reading, name };
    if (!heading.isIeee) {
      throw new KronsolveError('FORMAT', `${placeOf(variable)} holds VAX or Cray numbers; only IEEE numbers are read`);
    }
    const size = shape[0] * shape[1] * planes * WIDTHS[type];
    at = start + size;
    if (at > bytes.length)
      throw damaged(placeOf(variable), `it promises ${size} bytes, but has ${bytes.length - start}`);
    const numbers = { bytes: bytes.subarray(start, at), type, littleEndian };
    if (kind === 'text') entries.push({ name, type: 'char', shape });
    else entries.push((kind === 'dense' ? denseEntry : sparseEntry)(heading, numbers, variable));
  }
  return entries;
}
