// Sparse matrices as scipy.sparse.save_npz stores them.
import { describeCount, describeShape, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkFiniteAt } from '../../tensor/entries';
import { compressTriplets, type SparseMatrix } from '../../tensor/sparse';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { type Entry, MAX_EMPTY_ROWS } from '../codec';
import type { Archive, NamedFiles } from './archive';
import { writeIntegers, writeNpy, writeWord } from './write';

type Shape = readonly [number, number];
/** Calls `put` with the row and column of each entry, and its position in `data`. */
type Walk = (archive: Archive, shape: Shape, data: Tensor, put: (i: number, j: number, p: number) => void) => void;

/** Calls `put` for each of at most `count` items in `lines` compressed rows or columns. */
function walkCompressed(archive: Archive, lines: number, count: number, put: Parameters<Walk>[3]): void {
  const starts = archive.integers('indptr');
  const indices = archive.integers('indices');
  if (indices.length !== count)
    throw archive.wrong(`indices has ${describeCount(indices.length, 'entry', 'entries')}, but data has ${count}`);
  if (starts.length !== lines + 1)
    throw archive.wrong(`indptr has ${describeCount(starts.length, 'entry', 'entries')}, not ${lines + 1}`);
  if (starts[0] !== 0 || starts[lines] > count || starts.some((start, k) => k > 0 && start < starts[k - 1])) {
    throw archive.wrong(`indptr must rise from 0 to at most ${count}`);
  }
  for (let k = 0; k < lines; k++) for (let p = starts[k]; p < starts[k + 1]; p++) put(k, indices[p], p);
}

const walkCoordinates: Walk = (archive, _shape, { data }, put) => {
  // Newer versions of SciPy may stack the two lists.
  const stacked = archive.has('coords') ? archive.integers('coords', 2) : undefined;
  const rows = stacked?.subarray(0, data.length) ?? archive.integers('row');
  const cols = stacked?.subarray(data.length) ?? archive.integers('col');
  if (rows.length !== data.length || cols.length !== data.length) {
    throw archive.wrong(`each of the ${data.length} values needs one row and one column`);
  }
  for (let p = 0; p < data.length; p++) put(rows[p], cols[p], p);
};

const walkDiagonals: Walk = (archive, [rows, cols], { shape: [count, length], data, imag }, put) => {
  const offsets = archive.integers('offsets');
  if (offsets.length !== count)
    throw archive.wrong(
      `offsets has ${describeCount(offsets.length, 'entry', 'entries')}, but data ${describeCount(count, 'row')}`,
    );
  offsets.forEach((offset, k) => {
    for (let j = Math.max(0, offset); j < Math.min(length, cols, rows + offset); j++) {
      const p = k * length + j;
      if (data[p] !== 0 || (imag && imag[p] !== 0)) put(j - offset, j, p);
    }
  });
};

const walkBlocks: Walk = (archive, shape, { shape: [count, height, width] }, put) => {
  if (shape[0] % height !== 0 || shape[1] % width !== 0) {
    throw archive.wrong(`blocks of ${height}×${width} do not tile ${describeShape(shape)}`);
  }
  walkCompressed(archive, shape[0] / height, count, (row, col, block) => {
    for (let i = 0; i < height; i++) {
      for (let j = 0; j < width; j++) put(row * height + i, col * width + j, (block * height + i) * width + j);
    }
  });
};

/** For each layout, the order of its array `data`, and the way through it. */
const LAYOUTS = new Map<string, { order: number; walk: Walk }>([
  ['csr', { order: 1, walk: (archive, [rows], { data }, put) => walkCompressed(archive, rows, data.length, put) }],
  [
    'csc',
    {
      order: 1,
      walk: (archive, [, cols], { data }, put) => walkCompressed(archive, cols, data.length, (j, i, p) => put(i, j, p)),
    },
  ],
  ['coo', { order: 1, walk: walkCoordinates }],
  ['dia', { order: 2, walk: walkDiagonals }],
  ['bsr', { order: 3, walk: walkBlocks }],
]);

function readSparse(archive: Archive, shape: Shape, order: number, walk: Walk): SparseMatrix {
  // Unused places in `data` may hold anything.
  const stored = archive.tensor('data', false);
  const capacity = stored.data.length;
  if (stored.shape.length !== order) {
    throw archive.wrong(`data must be of order ${order}, but is ${describeShape(stored.shape)}`);
  }
  if (shape[0] - capacity > MAX_EMPTY_ROWS) {
    const problem = `more than ${MAX_EMPTY_ROWS} of the ${shape[0]} rows are empty, which is the limit`;
    throw new KronsolveError('TOO_LARGE', `${archive.file}: ${problem}`);
  }
  const { data, imag } = zeroTensor([capacity], stored.imag !== undefined, `the entries of ${archive.file}`);
  const [rows, cols] = [new Int32Array(capacity), new Int32Array(capacity)];
  let count = 0;
  walk(archive, shape, stored, (i, j, p) => {
    if (i < 0 || i >= shape[0] || j < 0 || j >= shape[1]) {
      throw archive.wrong(`the entry at (${i}, ${j}) lies outside the ${describeShape(shape)} matrix`);
    }
    rows[count] = i;
    cols[count] = j;
    if (imag && stored.imag) imag[count] = stored.imag[p];
    data[count++] = stored.data[p];
  });
  checkFiniteAt(new Tensor([capacity], data, imag), archive.file, (p) => [rows[p], cols[p]]);
  try {
    return compressTriplets(shape, rows.subarray(0, count), cols.subarray(0, count), data, imag);
  } catch (error) {
    throw error instanceof KronsolveError ? new KronsolveError(error.code, `${archive.file}: ${error.message}`) : error;
  }
}

/** The sparse matrix that an archive holds, if it is one of SciPy's. */
export function openSparse(archive: Archive): Entry | undefined {
  const format = archive.has('shape') && archive.has('data') ? archive.word('format') : undefined;
  const layout = LAYOUTS.get(format ?? '');
  if (!layout) return undefined;
  const sizes = archive.integers('shape');
  if (sizes.length !== 2 || sizes.some((size) => size < 0)) {
    throw archive.wrong(`a sparse array must be a matrix, but shape is ${describeValue(sizes.slice(0, 20).join())}`);
  }
  const shape = [sizes[0], sizes[1]] as const;
  const type = `sparse ${format} ${archive.header('data').type}`;
  return { type, shape, read: () => readSparse(archive, shape, layout.order, layout.walk) };
}

/** The arrays of a matrix in compressed rows. */
export function sparseFiles({ shape, rowStart, columns, values, imag }: SparseMatrix): NamedFiles {
  return [
    ['indices', writeIntegers(columns)],
    ['indptr', writeIntegers(rowStart)],
    ['format', writeWord('csr', 'bytes')],
    ['shape', writeIntegers(shape)],
    ['data', writeNpy(new Tensor([values.length], values, imag))],
  ];
}
