import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { laplacian, sparse } from '../../src';
import { decode, encode } from '../../src/io';
import { readTensor, writeTensor } from '../../src/io/node';
import { partsOf } from '../../src/lowrank/format';
import { SparseMatrix } from '../../src/tensor/sparse';
import { expectError, seeds } from '../support';
import { KINDS, kinds, randomFormat, smallShapes } from '../support/formats';
import { fuzz } from '../support/fuzz';
import { NUMPY_HELPERS, npyFile, numbersOf } from '../support/numpy';
import { temporaryFolder } from '../support/package';
import { runPython } from '../support/python';
import { random } from '../support/reference';

const folder = temporaryFolder();
const several = new Map([
  ['A', random([2, 3], 1)],
  ['größe', random([4], 2, true)],
  ['__proto__', random([1, 1], 3)],
]);
const scalar = (value) => npyFile("{'descr': '|u1', 'fortran_order': False, 'shape': ()}", Buffer.of(value));
const word = (text) => npyFile(`{'descr': '|S${text.length}', 'fortran_order': False, 'shape': ()}`, Buffer.from(text));
const bitsOf = (x) => [x.kind, x.shape, partsOf(x).arrays.map(numbersOf)];

/** The archive with some arrays replaced by bytes or numbers, or dropped for null. */
function changed(archive, changes) {
  const members = unzipSync(archive);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete members[`${name}.npy`];
    else members[`${name}.npy`] = value instanceof Uint8Array ? value : encode(value, 'npy');
  }
  return zipSync(members, { mtime: new Date(2000, 0) });
}

describe('beside NumPy and SciPy', () => {
  test('stored, deflated, streamed and zip64 archives and every sparse layout read', (context) => {
    const script = `${NUMPY_HELPERS}
import io, zipfile
from scipy import sparse
rng = np.random.default_rng(2)
found = []
def path():
    return f"{given}/{len(found)}.npz"
class Pipe(io.RawIOBase):
    def __init__(self, file): self.file = file
    def write(self, data): return self.file.write(data)
arrays = dict(A=np.asfortranarray(rng.normal(size=(3, 4))), n=np.int16(3), z=rng.normal(size=5).astype(">c8"))
for save in np.savez, np.savez_compressed:
    for limit, streamed in (zipfile.ZIP64_LIMIT, False), (zipfile.ZIP64_LIMIT, True), (10, False):
        usual, zipfile.ZIP64_LIMIT, name = zipfile.ZIP64_LIMIT, limit, path()
        with open(name, "wb") as file:
            save(Pipe(file) if streamed else file, **arrays, title="text", more=np.array([{}]))
        zipfile.ZIP64_LIMIT = usual
        found += [[name, key, numbers(value)] for key, value in arrays.items()]
for rows, cols, code in (6, 9, "d"), (8, 3, "D"), (4, 6, "i"), (2, 3, "?"):
    a = sparse.csr_matrix((rng.integers(1, 9, (rows, cols)) * (rng.random((rows, cols)) < 0.4)).astype(code))
    a = a * (1 + 0.1j) if code == "D" else a
    for b in a, a.tocsc(), a.tocoo(), a.todia(), a.tobsr((2, 3)), sparse.coo_matrix(a.shape):
        sparse.save_npz(path(), b, compressed=len(found) % 5 > 1)
        found.append([path(), None, numbers(b.toarray())])
repeated = sparse.coo_matrix(([1.0, 2, 4], ([1, 0, 1], [2, 0, 2])))
unsorted = sparse.csr_matrix(([1.0, 2, 4], [2, 0, 2], [0, 3, 3]))
padded = sparse.dia_matrix(([[np.nan, 1, 2], [3, 4, np.inf]], [1, -1]), (3, 3))
for b in repeated, unsorted, padded:
    sparse.save_npz(path(), b)
    found.append([path(), None, numbers(b.toarray())])
print(json.dumps(found))`;
    const found = runPython(context, script, folder);
    expect(found).toHaveLength(45);
    for (const [path, name, expected] of found) {
      const x = readTensor(path, { name: name ?? undefined });
      expect(x instanceof SparseMatrix).toBe(name === null);
      expect(numbersOf(x), `${path}:${name}`).toEqual(expected);
    }
    const [[path]] = found;
    expectError(() => readTensor(path), 'OPTION', /pick one by name: "A" \(3×4 float64\).*"more" \(.*pickled/);
    expectError(() => readTensor(path, { name: 'more' }), 'FORMAT', /no numbers in "more".*pickled/);
  });

  test('they read the named arrays, sparse matrices and low-rank tensors that we write', (context) => {
    const matrices = [laplacian(5), sparse([2, 4], [1, 0], [3, 1], random([2], 1, true)), sparse([3, 2], [], [], [])];
    const tensors = KINDS.map((kind, k) => randomFormat(kind, [3, 2, 4], 5 + k, k !== 1));
    const write = (value, k) => {
      writeTensor(join(folder, `ours${k}.npz`), value);
      return join(folder, `ours${k}.npz`);
    };
    const script = `${NUMPY_HELPERS}
from scipy import sparse
def expand(f):
    assert f["kronsolve_version"] == 1
    parts = lambda stem: [f[f"{stem}_{k}"] for k in range(len(f["shape"]))]
    if f["kind"] == "tt": return np.einsum("aib,bjc,ckd->ijk", *parts("core"))
    if f["kind"] == "cp": return np.einsum("ir,jr,kr->ijk", *parts("factor"))
    return np.einsum("abc,ia,jb,kc->ijk", f["core"], *parts("factor"))
print(json.dumps([
    [[name, numbers(x)] for name, x in np.load(given[0]).items()],
    [numbers(sparse.load_npz(path).toarray()) for path in given[1:4]],
    [[x.real.ravel().tolist(), x.imag.ravel().tolist()] for x in (expand(np.load(path)) for path in given[4:])],
]))`;
    const [named, read, expanded] = runPython(context, script, [several, ...matrices, ...tensors].map(write));
    expect(named).toEqual([...several].map(([name, x]) => [name, numbersOf(x)]));
    expect(read).toEqual(matrices.map(numbersOf));
    for (const [k, x] of tensors.entries()) {
      const { data, imag = data.map(() => 0) } = x.toDense();
      expect(expanded[k]).toEqual([data, imag].map((part) => Array.from(part, (value) => expect.closeTo(value, 12))));
    }
  });
});

describe('low-rank tensors', () => {
  test('they read back bit for bit', () => {
    fc.assert(
      fc.property(kinds, smallShapes, seeds, fc.boolean(), (kind, shape, seed, complex) => {
        const x = randomFormat(kind, shape, seed, complex);
        expect(bitsOf(decode(encode(x, 'npz')))).toEqual(bitsOf(x));
      }),
    );
  });

  // Each holds i + 10j + 100k, and must never be written anew.
  test.each(KINDS)('a %s file of version 1 reads', (kind) => {
    const x = decode(readFileSync(new URL(`fixtures/${kind}-version-1.npz`, import.meta.url)));
    expect([x.kind, x.shape]).toEqual([kind, [2, 3, 4]]);
    const entry = (_, p) => Math.floor(p / 12) + 10 * (Math.floor(p / 4) % 3) + 100 * (p % 4);
    expect([...x.toDense().data]).toEqual(Array.from({ length: 24 }, entry));
  });

  test.each([
    [{ kronsolve_version: scalar(2) }, /version 2, but this release reads 1; update/],
    [{ kind: word('ht') }, /kind must be/],
    [{ core_1: null }, /core_1 is missing/],
    [{ core_1: random([9, 2, 1], 1) }, /^x\.npz: /],
    [{ shape: [3] }, /it has core_1, but shape lists only 1/],
    [{ shape: [3, 5] }, /^x\.npz: .*3×5/],
  ])('inconsistent file %# is refused', (changes, message) => {
    const bytes = changed(encode(randomFormat('tt', [3, 2], 1), 'npz'), changes);
    expectError(() => decode(bytes, { file: 'x.npz' }), 'FORMAT', message);
  });
});

test.each([
  [{ indices: [0, 1, 0, 2] }, 'FORMAT', /\(1, 2\) lies outside/],
  [{ indices: [0, 1, 0, 0.5] }, 'FORMAT', /indices must hold integers/],
  [{ indptr: [0, 5, 4] }, 'FORMAT', /indptr must rise/],
  [{ indptr: [0, 4] }, 'FORMAT', /indptr has 2 entries, not 3/],
  [{ shape: [2, 2, 2] }, 'FORMAT', /must be a matrix/],
  [{ shape: [2e9, 2] }, 'TOO_LARGE', /rows are empty/],
])('inconsistent sparse file %# is refused', (changes, code, message) => {
  expectError(() => decode(changed(encode(laplacian(2), 'npz'), changes)), code, message);
});

test('what an archive cannot hold is refused', () => {
  expectError(() => encode(new Map([...several, ['K', laplacian(3)]]), 'npz'), 'OPTION', /"K" is a sparse matrix/);
  expectError(() => encode([1], 'npz', { name: 'kronsolve_version' }), 'OPTION', /cannot name an array/);
  expectError(() => encode(several, 'npy'), 'OPTION', /holds one array, but value has 3/);
  expectError(() => decode(zipSync({ 'sheet.xml': Uint8Array.of(1) })), 'FORMAT', /holds no \.npy arrays/);
});

test('a member that inflates past its stated size, or cannot reach it, is refused', () => {
  const archive = Buffer.from(zipSync({ 'x.npy': encode(new Float64Array(1e4), 'npy') }));
  const sizeAt = archive.indexOf('PK\x01\x02') + 24;
  archive.writeUInt32LE(4e9, sizeAt);
  expectError(() => decode(archive), 'FORMAT', /promises 4000000000 bytes/);
  archive.writeUInt32LE(1000, sizeAt);
  expectError(() => decode(archive), 'FORMAT', /promises 80000 bytes/);
});

describe('damage', () => {
  const csr = encode(laplacian(2), 'npz');
  const pair = { row: [0, 0, 1, 1], col: [0, 1, 0, 1] };
  const archives = Object.entries({
    dense: encode(random([2, 3], 1), 'npz'),
    csr,
    csc: changed(csr, { format: word('csc') }),
    coo: changed(csr, { format: word('coo'), indices: null, indptr: null, ...pair }),
    dia: changed(csr, { format: word('dia'), indices: null, indptr: null, offsets: [0, 1], data: random([2, 2], 1) }),
    bsr: changed(csr, { format: word('bsr'), data: random([4, 1, 1], 1) }),
    ...Object.fromEntries(KINDS.map((kind) => [kind, encode(randomFormat(kind, [2, 3], 1), 'npz')])),
  });

  test.each(archives)('to a %s archive never gives other numbers', (_, archive) => {
    const { values, errors } = fuzz(archive, (bytes) => decode(bytes, { format: 'npz' }), { cases: 150 });
    expect(errors).toBeGreaterThan(50);
    for (const value of values) expect(numbersOf(value)).toEqual(numbersOf(decode(archive)));
  });

  test.each(archives)('under right checksums in a %s archive ends in a value or our error', (_, archive) => {
    const members = unzipSync(archive);
    for (const [name, member] of Object.entries(members)) {
      const read = (bytes) => decode(zipSync({ ...members, [name]: bytes }, { level: 0 }));
      expect(fuzz(member, read, { cases: 30 }).errors).toBeGreaterThan(0);
    }
  });
});
