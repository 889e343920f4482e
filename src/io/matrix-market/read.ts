import { describeCount } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { MAX_EMPTY_ROWS } from '../codec';
import type { Scanner } from '../scanner';
import { type Header, readHeader, scan } from './header';

const VALUE_NAMES = ['no value', 'one value', 'a real and an imaginary part'];

function startEntry(scanner: Scanner, header: Header, done: number): void {
  if (!scanner.skipToContent())
    scanner.fail(`the file ends after ${done} of its ${describeCount(header.count, 'entry', 'entries')}`);
}

/** Reads the value that ends a line into position p. */
function readValue(scanner: Scanner, header: Header, into: Tensor, p: number): void {
  into.data[p] = header.parts === 0 ? 1 : scanner.number('the value');
  if (into.imag) into.imag[p] = scanner.number('the imaginary part');
  if (scanner.atLineEnd()) return;
  const value = VALUE_NAMES[header.parts];
  scanner.expectLineEnd(
    header.coordinate ? `a line holds a row, a column and ${value}` : `a line holds ${value}, column after column`,
  );
}

function mirrorValue({ data, imag }: Tensor, factors: readonly number[], from: number, to: number): void {
  // Adding zero keeps a mirrored 0 from turning into −0.
  data[to] = factors[0] * data[from] + 0;
  if (imag) imag[to] = factors[1] * imag[from] + 0;
}

/** SciPy 1.10 also writes the diagonal of a complex skew-symmetric array. Only the number of lines tells that form apart. */
function withDiagonalCounted(header: Header, bytes: Uint8Array): Header {
  if (header.coordinate || header.symmetry !== 'skew-symmetric') return header;
  const scanner = scan(bytes, '');
  readHeader(scanner);
  let lines = 0;
  for (; scanner.skipToContent(); scanner.nextLine()) lines++;
  return lines === header.count + header.shape[0] ? { ...header, count: lines } : header;
}

function readArray(scanner: Scanner, header: Header, file: string): Tensor {
  const { shape, mirror, count } = header;
  const [rows, cols] = shape;
  const matrix = zeroTensor(shape, header.parts === 2, file);
  const isSkew = header.symmetry === 'skew-symmetric';
  const diagonalGap = isSkew && count < (rows * (rows + 1)) / 2 ? 1 : 0;
  for (let j = 0, done = 0; done < count; j++) {
    for (let i = mirror ? j + diagonalGap : 0; i < rows; i++) {
      startEntry(scanner, header, done++);
      readValue(scanner, header, matrix, i * cols + j);
      if (mirror && i !== j) mirrorValue(matrix, mirror, i * cols + j, j * cols + i);
      else if (isSkew && (matrix.data[i * cols + j] || matrix.imag?.[i * cols + j])) {
        scanner.fail('the number of entries puts this one on the diagonal, where a skew-symmetric array has 0');
      }
    }
  }
  return matrix;
}

function readCoordinates(scanner: Scanner, header: Header, file: string): SparseMatrix {
  const { shape, mirror, count } = header;
  const capacity = mirror ? 2 * count : count;
  if (shape[0] - capacity > MAX_EMPTY_ROWS) {
    scanner.fail(`more than ${MAX_EMPTY_ROWS} of the ${shape[0]} rows are empty, which is the limit`, 'TOO_LARGE');
  }
  const values = zeroTensor([capacity], header.parts === 2, `the entries of ${file}`);
  const rows = new Int32Array(capacity);
  const cols = new Int32Array(capacity);
  let length = 0;
  let triangle = 0;
  for (let done = 0; done < count; done++) {
    startEntry(scanner, header, done);
    const i = scanner.integer('the row', 1, shape[0]) - 1;
    const j = scanner.integer('the column', 1, shape[1]) - 1;
    readValue(scanner, header, values, length);
    rows[length] = i;
    cols[length++] = j;
    if (!mirror || i === j) continue;
    // A full matrix under a symmetric banner would read with its off-diagonal doubled.
    triangle ||= Math.sign(i - j);
    if (triangle !== Math.sign(i - j)) {
      scanner.fail(`a ${header.symmetry} file holds one triangle, but this has entries in both; declare it general`);
    }
    mirrorValue(values, mirror, length - 1, length);
    rows[length] = j;
    cols[length++] = i;
  }
  try {
    return compressTriplets(shape, rows.subarray(0, length), cols.subarray(0, length), values.data, values.imag);
  } catch (error) {
    throw error instanceof KronsolveError ? new KronsolveError(error.code, `${file}: ${error.message}`) : error;
  }
}

/** Reads a Matrix Market file: an array as a dense matrix, coordinates as a sparse one whose repeats add up. */
export function readMatrixMarket(bytes: Uint8Array, file: string): Tensor | SparseMatrix {
  const scanner = scan(bytes, file);
  const header = withDiagonalCounted(readHeader(scanner), bytes);
  const matrix = header.coordinate ? readCoordinates(scanner, header, file) : readArray(scanner, header, file);
  if (scanner.skipToContent())
    scanner.fail(`more follows the ${describeCount(header.count, 'entry', 'entries')} that the header promises`);
  return matrix;
}
