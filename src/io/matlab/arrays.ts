// One array of format 5: its heading, and its numbers.
import { describeShape } from '../../core/describe';
import { checkSize, MAX_ORDER } from '../../core/limits';
import { countEntries } from '../../tensor/shape';
import type { SparseMatrix } from '../../tensor/sparse';
import type { Tensor } from '../../tensor/tensor';
import { WIDTHS } from '../binary';
import { damaged, type ElementReader, padded } from './elements';
import {
  decodeName,
  denseValue,
  doublesOf,
  MAX_NAME_BYTES,
  type Numbers,
  placeOf,
  sparseValue,
  type Variable,
} from './values';

/** The codes of the classes that are told apart by name. */
export const CLASS = { struct: 2, sparse: 5, double: 6, uint64: 15, opaque: 17 } as const;
/** Bits beside the class in an array's first word. */
export const FLAG = { logical: 0x200, complex: 0x800 } as const;

/** From code 1 on. */
const CLASS_NAMES = [
  ...['cell', 'struct', 'object', 'char', 'double', 'double', 'single'],
  ...['int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64'],
  ...['function_handle', 'object', 'object'],
];

/** No heading is longer: the flags, the sizes and the name, each with its tag. */
export const MAX_HEADING_BYTES = 16 + (8 + 4 * MAX_ORDER) + (8 + MAX_NAME_BYTES);

/** What stands before an array's content. */
export interface Heading {
  readonly name: string;
  readonly classCode: number;
  readonly isComplex: boolean;
  readonly isLogical: boolean;
  /** Absent for strings, tables and other objects that MATLAB alone can read. */
  readonly shape?: readonly number[];
  /** Its length in bytes. */
  readonly length: number;
}

/** Reads the heading at the start of an array. Throws `FORMAT`. */
export function readHeading(elements: ElementReader): Heading {
  const [flags] = elements.integers('flags', 2, 2);
  const classCode = flags & 0xff;
  if (!CLASS_NAMES[classCode - 1]) elements.fail(`its class is ${classCode}, which MATLAB does not have`);
  const mostModes = classCode === CLASS.sparse ? 2 : MAX_ORDER;
  const shape = classCode === CLASS.opaque ? undefined : elements.integers('sizes', 2, mostModes);
  if (shape?.some((size) => size < 0)) elements.fail('it has a negative size');
  const { bytes } = elements.next('name');
  if (bytes.length > MAX_NAME_BYTES) elements.fail(`its name is longer than ${MAX_NAME_BYTES} bytes`);
  const [isComplex, isLogical] = [(flags & FLAG.complex) !== 0, (flags & FLAG.logical) !== 0];
  return { name: decodeName(bytes), classCode, isComplex, isLogical, shape, length: elements.at };
}

export const isNumeric = ({ classCode }: Heading): boolean => classCode >= CLASS.sparse && classCode <= CLASS.uint64;

/** An array's type in MATLAB's words, such as `sparse complex double`. */
export function describeType({ classCode, isComplex, isLogical }: Heading): string {
  const qualities = `${classCode === CLASS.sparse ? 'sparse ' : ''}${isComplex ? 'complex ' : ''}`;
  return qualities + (isLogical ? 'logical' : CLASS_NAMES[classCode - 1]);
}

/** Throws `FORMAT` or `TOO_LARGE` if a numeric array of `size` bytes is not worth inflating. */
export function checkPromise({ classCode, shape = [], length }: Heading, size: number, variable: Variable): void {
  if (classCode === CLASS.sparse) return;
  const count = countEntries(shape);
  // A number takes from one byte to two doubles.
  if (size - length < count || size - length > 2 * (8 + padded(8 * count))) {
    throw damaged(placeOf(variable), `its ${size - length} bytes cannot be a ${describeShape(shape)} array`);
  }
  checkSize(count, placeOf(variable));
}

const planeNames = ({ isComplex }: Heading): string[] => (isComplex ? ['real parts', 'imaginary parts'] : ['entries']);
const countOf = ({ bytes, type }: Numbers): number => bytes.length / WIDTHS[type];

function readDense(elements: ElementReader, heading: Heading, variable: Variable): Tensor {
  const { shape = [] } = heading;
  const count = countEntries(shape);
  const planes = planeNames(heading).map((part) => {
    const numbers = elements.numbers(part);
    if (countOf(numbers) !== count) elements.fail(`it is ${describeShape(shape)}, but has ${countOf(numbers)} ${part}`);
    return doublesOf(numbers, count, variable);
  });
  if (!elements.isDone) elements.fail('more follows its entries');
  return denseValue(shape, planes, variable);
}

function readSparse(elements: ElementReader, heading: Heading, variable: Variable): SparseMatrix {
  const { shape = [] } = heading;
  const width = shape[1];
  // The lists may have room to spare.
  const take = (numbers: Numbers, count: number, part: string): Float64Array => {
    if (countOf(numbers) < count) elements.fail(`it needs ${count} ${part}, but has ${countOf(numbers)}`);
    return doublesOf(numbers, count, variable);
  };
  const rowNumbers = elements.numbers('row indices');
  const starts = take(elements.numbers('column starts'), width + 1, 'column starts');
  if (!starts.every((start, j) => Number.isInteger(start) && (j === 0 ? start === 0 : start >= starts[j - 1]))) {
    elements.fail('its column starts do not rise from 0');
  }
  const count = starts[width];
  const rows = take(rowNumbers, count, 'row indices');
  const cols = new Int32Array(count);
  for (let j = 0; j < width; j++) cols.fill(j, starts[j], starts[j + 1]);
  const planes = planeNames(heading).map((part) => {
    const numbers = elements.numbers(part);
    // MATLAB writes one byte for each logical entry, yet tags them as doubles. The double 1 opens with no such byte.
    const areBytes = heading.isLogical && numbers.type === 'float64' && numbers.bytes[0] === 1;
    return take(areBytes ? { ...numbers, type: 'uint8' } : numbers, count, part);
  });
  if (!elements.isDone) elements.fail('more follows its entries');
  return sparseValue(shape, rows, cols, planes, variable);
}

/** Reads the numbers that follow a numeric array's heading. Throws `FORMAT`, `NOT_FINITE` or `TOO_LARGE`. */
export function readArray(elements: ElementReader, heading: Heading, variable: Variable): Tensor | SparseMatrix {
  return (heading.classCode === CLASS.sparse ? readSparse : readDense)(elements, heading, variable);
}
