// Writes format 5, little-endian and not compressed.
import { describeShape, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import type { Operand } from '../../tensor/input';
import { isComplex } from '../../tensor/mode-product';
import { asSparse, transposeOperand } from '../../tensor/operand';
import { planesOf, Tensor } from '../../tensor/tensor';
import { reverseModes } from '../../tensor/unfold';
import { littleEndianBytes, newBytes, viewOf } from '../binary';
import type { Item } from '../codec';
import { CLASS, FLAG } from './arrays';
import { type Element, HEADER_BYTES, padded, TAG } from './elements';

/** MATLAB loads no larger variable from this format, and no longer mode. */
const MAX_SIZE = 2 ** 31 - 1;
const DEFAULT_NAME = 'X';
const KEYWORDS = new Set([
  ...['break', 'case', 'catch', 'classdef', 'continue', 'else', 'elseif', 'end', 'for', 'function', 'global', 'if'],
  ...['otherwise', 'parfor', 'persistent', 'return', 'spmd', 'switch', 'try', 'while'],
]);

function checkName(name: string): void {
  if (/^[A-Za-z]\w{0,62}$/.test(name) && !KEYWORDS.has(name)) return;
  const rule = 'a letter and then up to 62 letters, digits or underscores, and no keyword';
  throw new KronsolveError('OPTION', `${describeValue(name)} is no name for a MATLAB variable, which is ${rule}`);
}

const integers = (values: Int32Array): Element => ({ tag: TAG.int32, bytes: littleEndianBytes(values) });
const doubles = (values: Float64Array): Element => ({ tag: TAG.float64, bytes: littleEndianBytes(values) });
const sizeOf = (elements: readonly Element[]): number =>
  elements.reduce((sum, { bytes }) => sum + 8 + padded(bytes.length), 0);

/** The elements of one variable. */
function elementsOf(name: string, given: Operand): Element[] {
  checkName(name);
  const value = given instanceof Tensor ? given : asSparse(given);
  const isDense = value instanceof Tensor;
  const planes = isComplex(value) ? 2 : 1;
  const count = isDense ? value.data.length : value.values.length;
  const shape = [...value.shape, 1, 1].slice(0, Math.max(2, value.shape.length));
  // The second word is the room for sparse entries, which MATLAB wants positive.
  const flags = Int32Array.of(
    (isDense ? CLASS.double : CLASS.sparse) | (planes > 1 ? FLAG.complex : 0),
    isDense ? 0 : Math.max(count, 1),
  );
  const heading = [
    { tag: TAG.uint32, bytes: littleEndianBytes(flags) },
    integers(Int32Array.from(shape)),
    { tag: TAG.int8, bytes: new TextEncoder().encode(name) },
  ];
  const indexBytes = isDense ? 0 : 16 + padded(4 * count) + padded(4 * (shape[1] + 1));
  if (Math.max(...shape, sizeOf(heading) + indexBytes + planes * (8 + 8 * count)) > MAX_SIZE) {
    const problem = `${name} (${describeShape(shape)}) is too large for a .mat file, whose variables end at 2 GiB`;
    throw new KronsolveError('TOO_LARGE', `${problem}; write .npy or .mtx`);
  }
  if (isDense) return [...heading, ...planesOf(reverseModes(value)).map(doubles)];
  // The compressed rows of Aᵀ are the compressed columns of A.
  const { columns, rowStart, values, imag } = asSparse(transposeOperand(value));
  return [...heading, integers(columns), integers(rowStart), ...(imag ? [values, imag] : [values]).map(doubles)];
}

/** A file with one variable for each item. Throws `OPTION` for a name that MATLAB would refuse, or `TOO_LARGE`. */
export function writeFormat5(items: readonly Item[]): Uint8Array {
  const variables = items.map(({ name = DEFAULT_NAME, value }) => elementsOf(name, value as Operand));
  const size = variables.reduce((sum, elements) => sum + 8 + sizeOf(elements), HEADER_BYTES);
  const file = newBytes(size, 'the .mat file');
  const view = viewOf(file);
  file.set(new TextEncoder().encode('MATLAB 5.0 MAT-file, written by kronsolve'.padEnd(116)));
  file.set(new TextEncoder().encode('\x00\x01IM'), HEADER_BYTES - 4);
  let at = HEADER_BYTES;
  const putTag = (tag: number, length: number): void => {
    view.setUint32(at, tag, true);
    view.setUint32(at + 4, length, true);
    at += 8;
  };
  for (const elements of variables) {
    putTag(TAG.array, sizeOf(elements));
    for (const { tag, bytes } of elements) {
      putTag(tag, bytes.length);
      file.set(bytes, at);
      at += padded(bytes.length);
    }
  }
  return file;
}
