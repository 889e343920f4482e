// The array in a .npy file, read piece by piece into its place.
import { describeCount } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkFinite, findNonFinite } from '../../tensor/entries';
import { countEntries, indexAt } from '../../tensor/shape';
import { planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';
import { bytesOf, HOST_IS_LITTLE, newBytes, toDoubles } from '../binary';
import type { Entry, Reading } from '../codec';
import { prefixOf, type Source, sourceOf } from '../source';
import { dataLength, type NpyHeader, type Numbers, readNpyHeader } from './header';
import { narrowLongDoubles } from './long-double';

/** Fills `into` with the file's numbers from number `first` on. A complex entry is two numbers. */
type Fetch = (first: number, into: Float64Array) => void;

/** The entries handled at a time: few enough to stay in the cache. */
const TILE = 2 ** 16;
/** The longest run of a column in a tile. Not a power of two, at which the runs would evict each other. */
const RUN = 1000;

function readRowMajor(fetch: Fetch, { data, imag }: Tensor): void {
  const pairs = new Float64Array(imag ? 2 * Math.min(TILE, data.length) : 0);
  for (let first = 0; first < data.length; first += TILE) {
    const count = Math.min(TILE, data.length - first);
    if (!imag) {
      fetch(first, data.subarray(first, first + count));
      continue;
    }
    fetch(2 * first, pairs.subarray(0, 2 * count));
    for (let i = 0; i < count; i++) {
      data[first + i] = pairs[2 * i];
      imag[first + i] = pairs[2 * i + 1];
    }
  }
}

/** Where the fibres along the last mode start in row-major data, for `count` of them in column-major order. */
function fibreStarts(shape: readonly number[], first: number, count: number): Float64Array {
  const sizes = shape.slice(0, -1).reverse();
  const strides = sizes.map((_, k) => countEntries(shape, sizes.length - k));
  return new Float64Array(count).map((_, p) =>
    indexAt(sizes, first + p).reduce((position, i, k) => position + i * strides[k], 0),
  );
}

function gather(tile: Float64Array, from: number, step: number, plane: Float64Array, to: number, count: number): void {
  for (let j = 0; j < count; j++) plane[to + j] = tile[from + j * step];
}

/** Takes the file as a matrix with the last mode as its columns, and transposes it tile by tile. */
function readColumnMajor(fetch: Fetch, x: Tensor, shape: readonly number[]): void {
  const planes = planesOf(x);
  const parts = planes.length;
  const cols = shape[shape.length - 1];
  const rows = x.data.length / cols;
  const tile = new Float64Array(parts * Math.min(TILE, x.data.length));
  for (let top = 0; top < rows; top += RUN) {
    const height = Math.min(RUN, rows - top);
    const starts = fibreStarts(shape, top, height);
    const run = parts * height;
    const band = Math.floor(TILE / height);
    for (let left = 0; left < cols; left += band) {
      const width = Math.min(band, cols - left);
      const [runs, length] = height === rows ? [1, width * run] : [width, run];
      for (let j = 0; j < runs; j++) fetch(parts * ((left + j) * rows + top), tile.subarray(j * run, j * run + length));
      planes.forEach((plane, part) => {
        for (let i = 0; i < height; i++) gather(tile, parts * i + part, run, plane, starts[i] + left, width);
      });
    }
  }
}

function readNumbers(
  source: Source,
  header: NpyHeader,
  numbers: Numbers,
  { file, note }: Reading,
  checked: boolean,
): Tensor {
  const { shape, start, fortranOrder } = header;
  const { type, width, complex, littleEndian } = numbers;
  if (type === 'longdouble') {
    const bytes = newBytes(dataLength(shape, numbers), file);
    source.copy(start, bytes);
    const { values, layout } = narrowLongDoubles(bytes, width, littleEndian, file);
    note(`${file}: long doubles, in the ${layout} layout, were rounded to doubles`);
    const doubles: Numbers = { type: 'float64', width: 8, complex, littleEndian: HOST_IS_LITTLE };
    return readNumbers(sourceOf(bytesOf(values)), { ...header, start: 0 }, doubles, { file, note }, checked);
  }
  const x = zeroTensor(shape, complex, file);
  for (const plane of planesOf(x)) source.prepare?.(plane);
  const isNative = type === 'float64' && littleEndian === HOST_IS_LITTLE;
  const raw = new Uint8Array(isNative ? 0 : 2 * width * Math.min(TILE, x.data.length));
  let rounded = 0;
  let isFaulty = false;
  const fetch: Fetch = (first, into) => {
    source.copy(start + first * width, isNative ? bytesOf(into) : raw.subarray(0, into.length * width));
    if (type === 'bool') for (let i = 0; i < into.length; i++) into[i] = raw[i] === 0 ? 0 : 1;
    else if (!isNative) rounded += toDoubles(raw, type, littleEndian, into);
    // While the piece is in the cache.
    isFaulty ||= checked && findNonFinite(into) >= 0;
  };
  const modes = shape.filter((size) => size !== 1);
  if (fortranOrder && modes.length > 1 && x.data.length > 0) readColumnMajor(fetch, x, modes);
  else readRowMajor(fetch, x);
  if (rounded > 0) note(`${file}: ${rounded} of the integers lie beyond 2^53 and were rounded to doubles`);
  return isFaulty ? checkFinite(x, file) : x;
}

/** The header of a .npy file. Throws `FORMAT`. */
export function headerOf(source: Source, file: string): NpyHeader {
  return readNpyHeader((count) => prefixOf(source, count), source.length, file);
}

function numbersOf({ numbers, type }: NpyHeader, file: string): Numbers {
  if (numbers) return numbers;
  const reason = type === 'pickled objects' ? ', which are refused because loading them can run code' : ', not numbers';
  throw new KronsolveError('FORMAT', `${file} holds ${type}${reason}; save an array of a numeric dtype`);
}

/** The array in a .npy file. Throws `FORMAT`, `TOO_LARGE` before allocating, and `NOT_FINITE` if `checked`. */
export function readNpy(source: Source, reading: Reading, checked: boolean = true): Tensor {
  const header = headerOf(source, reading.file);
  const numbers = numbersOf(header, reading.file);
  const extra = source.length - header.start - dataLength(header.shape, numbers);
  if (extra > 0) reading.note(`${reading.file}: skipped ${describeCount(extra, 'byte')} after the first array`);
  return readNumbers(source, header, numbers, reading, checked);
}

/** The one entry of a .npy file. */
export function openNpy(source: Source, reading: Reading): Entry[] {
  const header = headerOf(source, reading.file);
  numbersOf(header, reading.file);
  return [{ type: header.type, shape: header.shape, read: () => readNpy(source, reading) }];
}
