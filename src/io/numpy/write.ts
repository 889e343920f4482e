// Arrays as .npy files: version 1.0, little-endian, row-major.
import type { Tensor } from '../../tensor/tensor';
import { littleEndianBytes, newBytes, viewOf } from '../binary';
import { writeNpyHeader } from './header';

/** A file with its header written, and the part of it that is left for the data. */
function begin(descr: string, shape: readonly number[], length: number): [file: Uint8Array, data: Uint8Array] {
  const header = writeNpyHeader(descr, shape);
  const file = newBytes(header.length + length, 'the .npy file');
  file.set(header);
  return [file, file.subarray(header.length)];
}

function assemble(descr: string, shape: readonly number[], bytes: Uint8Array): Uint8Array {
  const [file, data] = begin(descr, shape, bytes.length);
  data.set(bytes);
  return file;
}

/** A tensor as float64 or complex128. */
export function writeNpy({ shape, data, imag }: Tensor): Uint8Array {
  if (!imag) return assemble('<f8', shape, littleEndianBytes(data));
  const [file, pairs] = begin('<c16', shape, 16 * data.length);
  const view = viewOf(pairs);
  for (let i = 0; i < data.length; i++) {
    view.setFloat64(16 * i, data[i], true);
    view.setFloat64(16 * i + 8, imag[i], true);
  }
  return file;
}

/** A list of integers, or one alone, as int32. */
export function writeIntegers(values: Int32Array | readonly number[] | number): Uint8Array {
  if (typeof values === 'number') return assemble('<i4', [], littleEndianBytes(Int32Array.of(values)));
  return assemble('<i4', [values.length], littleEndianBytes(new Int32Array(values)));
}

/** An ASCII word, as Python's `bytes` or `str`. */
export function writeWord(word: string, as: 'bytes' | 'str'): Uint8Array {
  const codes = new TextEncoder().encode(word);
  if (as === 'bytes') return assemble(`|S${codes.length}`, [], codes);
  return assemble(`<U${codes.length}`, [], littleEndianBytes(new Int32Array(codes)));
}
