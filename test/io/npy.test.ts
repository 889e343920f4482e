import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { configure, laplacian } from '../../src';
import { limits } from '../../src/core/limits';
import { decode, encode } from '../../src/io';
import { readTensor, writeTensor } from '../../src/io/node';
import { expectError, publicData, seeds } from '../support';
import { fuzz } from '../support/fuzz';
import { NUMPY_HELPERS, npyFile, numbersOf } from '../support/numpy';
import { temporaryFolder } from '../support/package';
import { runPython } from '../support/python';
import { random } from '../support/reference';

const folder = temporaryFolder();
const header = (descr, shape, fortran = 'False') =>
  `{'descr': ${descr}, 'fortran_order': ${fortran}, 'shape': ${shape}}`;
const doubles = (...values) => Buffer.from(Float64Array.from(values).buffer);

function readWithNotes(bytes) {
  const notes = [];
  return { values: [...decode(bytes, { file: 'x.npy', onNote: (note) => notes.push(note) }).data], notes };
}

describe('beside NumPy', () => {
  test('every numeric type, byte order, layout and version reads as NumPy reads it', (context) => {
    const script = `${NUMPY_HELPERS}
rng = np.random.default_rng(1)
found = {}
def save(x, version):
    path = f"{given}/{len(found)}.npy"
    with open(path, "wb") as file:
        np.lib.format.write_array(file, x, version)
    found[path] = numbers(np.load(path))
for code in "?bBhHiIqQefdgFDG":
    for order in "<>":
        dtype = np.dtype(code).newbyteorder(order)
        for k, shape in enumerate([(), (0, 3), (5,), (3, 4), (2, 1, 3, 5)]):
            if dtype.kind in "iu":
                x = rng.integers(np.iinfo(code).min, np.iinfo(code).max, shape, code, endpoint=True)
            else:
                x = rng.normal(size=shape) * 10.0 ** rng.integers(-7, 4, shape)
                x = x > 0 if code == "?" else x + 1j * rng.normal(size=shape) if dtype.kind == "c" else x
                x = np.asarray(x, code) / np.asarray(3, code) if code != "?" else x
            for layout in "CF":
                save(np.array(x, dtype, order=layout), (1 + k % 3, 0))
halves = np.arange(2**16, dtype="u2").view("f2")
save(halves[np.isfinite(halves)], None)
for shape, code in [((1001, 70), "<f8"), ((3, 30000), ">i2"), ((37, 29, 67), "<c8")]:
    x = rng.integers(-999, 999, shape) * (1 + 2j if "c" in code else 1)
    for layout in "CF":
        save(np.array(x, code, order=layout), None)
print(json.dumps(found))`;
    const found = Object.entries(runPython(context, script, folder));
    expect(found).toHaveLength(327);
    for (const [path, expected] of found) {
      expect(numbersOf(readTensor(path)), path).toEqual(expected);
      expect(numbersOf(decode(readFileSync(path))), path).toEqual(expected);
    }
  });

  test('NumPy would write the very bytes that we write', (context) => {
    const values = [random([7], 1), random([3, 4], 2, true), random([2, 0], 3), random([2, 3, 1, 2], 4), laplacian(3)];
    const paths = values.map((_, k) => join(folder, `ours${k}.npy`));
    for (const [k, path] of paths.entries()) writeTensor(path, values[k]);
    const script = `${NUMPY_HELPERS}
for path in given:
    np.save(path + ".again.npy", np.load(path))
print(json.dumps([numbers(np.load(path)) for path in given]))`;
    expect(runPython(context, script, paths)).toEqual(values.map(numbersOf));
    for (const path of paths) expect(readFileSync(`${path}.again.npy`)).toEqual(readFileSync(path));
  });

  test('each array of the public files reads as NumPy reads it, and NumPy reads our copy', (context) => {
    const root = publicData(context, '.');
    const paths = readdirSync(root, { recursive: true }).filter((name) => /\.np[yz]$/.test(name));
    const script = `${NUMPY_HELPERS}
def arrays(path):
    x = np.load(path)
    return [[path, name, numbers(x[name])] for name in x.files] if path.endswith("z") else [[path, "x", numbers(x)]]
print(json.dumps([row for path in given for row in arrays(path)]))`;
    const arrays = runPython(
      context,
      script,
      paths.map((name) => join(root, name)),
    );
    expect(arrays.length).toBeGreaterThan(0);
    const copies = arrays.map(([path, name, expected], k) => {
      const x = readTensor(path, { name });
      expect(numbersOf(x), `${path}:${name}`).toEqual(expected);
      const copy = join(folder, `copy${k}${path.slice(-4)}`);
      writeTensor(copy, x, { name });
      return [copy, name, expected];
    });
    expect(
      runPython(
        context,
        script,
        copies.map(([copy]) => copy),
      ),
    ).toEqual(copies);
  });
});

test('any tensor reads back bit for bit, at any alignment', () => {
  const shapes = fc.array(fc.integer({ min: 0, max: 5 }), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(shapes, seeds, fc.boolean(), fc.nat(7), (shape, seed, complex, offset) => {
      const x = random(shape, seed, complex);
      x.data.set([-0, Number.MIN_VALUE, Number.MAX_VALUE].slice(0, x.data.length));
      const shifted = Uint8Array.of(...Array(offset).fill(0), ...encode(x, 'npy')).subarray(offset);
      expect(numbersOf(decode(shifted))).toEqual(numbersOf(x));
    }),
  );
});

test('a file large enough for huge pages reads back', () => {
  const data = new Float64Array(2 ** 23 + 3);
  for (let p = 0; p < data.length; p += 1009) data[p] = p;
  writeTensor(join(folder, 'large.npy'), { shape: [data.length], data });
  const back = readTensor(join(folder, 'large.npy'));
  expect(Buffer.from(back.data.buffer).equals(Buffer.from(data.buffer))).toBe(true);
});

test('rounded integers and skipped bytes are told', () => {
  const integers = Buffer.from(BigInt64Array.of(2n ** 53n + 1n, -(2n ** 63n), -7n).buffer);
  expect(readWithNotes(npyFile(header("'<i8'", '(3,)'), integers))).toEqual({
    values: [2 ** 53, -(2 ** 63), -7],
    notes: [expect.stringMatching(/x\.npy: 1 of the integers/)],
  });
  expect(readWithNotes(npyFile(header("'<f8'", '(1,)'), doubles(1, 2))).notes).toEqual([
    'x.npy: skipped 8 bytes after the first array',
  ]);
});

test.each([
  ['x86 extended', ['abcdef0123453ffdaaaaaaaaaaaaaaab', '000000000000c000a000000000000000']],
  ['IEEE quadruple', ['3ffd5555555555555555555555555555', 'c0004000000000000000000000000000']],
  ['double-double', ['3c755555555555553fd5555555555555', '0000000000000000c004000000000000']],
])('long doubles in the %s layout', (layout, words) => {
  const data = Buffer.concat(words.map((word) => Buffer.from(word, 'hex').reverse()));
  expect(readWithNotes(npyFile(header("'<f16'", '(2,)'), data))).toEqual({
    values: [1 / 3, -2.5],
    notes: [expect.stringContaining(layout)],
  });
});

test('headers of Python 2 and of other writers read', () => {
  const text = `{u"shape":(1L,2L),"fortran_order":True,"descr":u'<f8'}`;
  expect(decode(npyFile(text, doubles(1, 2))).toArray()).toEqual([[1, 2]]);
});

test.each([
  [header("'|O'", '(1,)'), /pickled objects, which are refused/],
  [header("[('a', '<f8'), ('b', '<i4', (2,))]", '(1,)'), /structured records, not numbers/],
  [header("'<U2'", '(1,)'), /text, not numbers/],
  [header("'<M8[ns]'", '(1,)'), /dates, not numbers/],
  [header("'<f3'", '(1,)'), /unknown type "<f3"/],
  [header("'<f8'", '(100000, 100000)'), /promises 80000000000 bytes of data, but 8 follow/],
  [header("'<f8'", '(-1,)'), /no valid descr/],
  [header("'<f8'", '(2-1,)'), /no valid descr/],
  [header("'<f8'", '(1,)', '0'), /no valid descr/],
  ['('.repeat(60000), /no valid descr/],
  ["'\\".repeat(30000), /no valid descr/],
])('bad header %# is refused', (text, message) => {
  expectError(() => decode(npyFile(text, doubles(1)), { file: 'x.npy' }), 'FORMAT', message);
});

test('an empty array with huge modes costs nothing', () => {
  for (const shape of ['(0, 9007199254740991)', `(${'9007199254740991, '.repeat(30)}0)`]) {
    expect(decode(npyFile(header("'<f8'", shape, 'True'), doubles())).data).toHaveLength(0);
  }
});

test('NaN is named by its place in either layout', () => {
  const data = doubles(1, Number.NaN, 3, 4);
  expectError(() => decode(npyFile(header("'<f8'", '(2, 2)'), data)), 'NOT_FINITE', /0\D+1\D+ is NaN/);
  expectError(() => decode(npyFile(header("'<f8'", '(2, 2)', 'True'), data)), 'NOT_FINITE', /1\D+0\D+ is NaN/);
});

test('an array above the limit is refused', () => {
  const { maxBytes } = limits;
  configure({ maxBytes: 2 ** 20 });
  try {
    const bytes = npyFile(header("'|u1'", '(200000,)'), Buffer.alloc(200000));
    expectError(() => decode(bytes, { file: 'x.npy' }), 'TOO_LARGE', /x\.npy.*above the limit/);
  } finally {
    configure({ maxBytes });
  }
});

test.each(['npy', 'npz', 'mtx'])('gzip wraps %s', (format) => {
  const path = join(folder, `wrapped.${format}.GZ`);
  writeTensor(path, [[1, 0.1]]);
  expect(new Uint8Array(gunzipSync(readFileSync(path)))).toEqual(encode([[1, 0.1]], format));
  writeFileSync(path, gzipSync(encode([[2, 0.3]], format)));
  expect(readTensor(path).toArray()).toEqual([[2, 0.3]]);
  expectError(() => decode(gzipSync(readFileSync(path))), 'FORMAT', /gzipped twice/);
});

test.each(["'<f8'", "'>c8'", "'<f2'", "'>i8'", "'|b1'", "'<f16'"])(
  'damaged files of %s end in a value or our error',
  (descr) => {
    const file = npyFile(header(descr, '(2, 1, 3)', 'True'), Buffer.alloc(96));
    const { values, errors } = fuzz(file, (bytes) => decode(bytes, { format: 'npy' }));
    expect(Math.min(values.length, errors)).toBeGreaterThan(10);
  },
);
