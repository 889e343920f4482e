import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { configure } from '../../../src';
import { decode } from '../../../src/io';
import { SparseMatrix } from '../../../src/tensor/sparse';
import { expectError } from '../../support';
import { builder, COMPLEX, entriesOf, LOGICAL, TYPES } from './build';

const read = (bytes, name = undefined) => decode(bytes, { file: 'm.mat', name });
const z = (re, im) => ({ re, im });

// biome-ignore format: matrices
describe.each([['little', true], ['big', false]])('%s-endian', (_, little) => {
  const { raw, element, numbers, text, array, dense, sparse, struct, compressed, file, old } = builder(little);

  describe.each([['plain', (bytes) => bytes], ['compressed', compressed]])('format 5, %s', (_, wrap) => {
    const fileOf = (...variables) => file(...variables.map(wrap));

    test.each(Object.keys(TYPES))('%s', (type) => {
      const last = type.startsWith('u') ? 200 : -100;
      const bytes = fileOf(dense('A', [2, 3], [1, 4, 2, 5, 3, last], undefined, type), dense('z', [1, 1], [1], [last], type));
      expect(read(bytes, 'A').toArray()).toEqual([[1, 2, 3], [4, 5, last]]);
      expect(read(bytes, 'z').toArray()).toEqual([[z(1, last)]]);
      expect(entriesOf(bytes).map((entry) => entry.type)).toEqual([type, `complex ${type}`]);
    });

    test('doubles stored as smaller numbers, each plane in its own type', () => {
      const A = array('A', 6 | COMPLEX, [1, 2], numbers('uint8', [1, 255]), numbers('int16', [-300, 2]));
      expect(read(fileOf(A)).toArray()).toEqual([[z(1, -300), z(255, 2)]]);
    });

    test('the first index runs fastest, whatever the shape', () => {
      const shapes = fc.array(fc.constantFrom(0, 1, 1, 2, 2, 3, 3, 5), { minLength: 2, maxLength: 5 });
      fc.assert(fc.property(shapes, (shape) => {
        const positions = Array.from({ length: shape.reduce((a, b) => a * b) }, (_, p) => p);
        const indexOf = (p) => shape.map((n, k) => Math.floor(p / shape.slice(0, k).reduce((a, b) => a * b, 1)) % n);
        const x = read(fileOf(dense('T', shape, positions)));
        expect(x.shape).toEqual(shape);
        expect(positions.map((p) => x.get(indexOf(p)))).toEqual(positions);
      }));
    });

    test('sparse stays sparse, and spare room is ignored', () => {
      const A = read(fileOf(sparse('A', [2, 3], [1, 0, 1, 99], [0, 1, 1, 3], [1, 2, 3, Number.NaN], [4, 5, 6, 0])));
      expect(A).toBeInstanceOf(SparseMatrix);
      expect(A.toArray()).toEqual([[z(0, 0), z(0, 0), z(2, 5)], [z(1, 4), z(0, 0), z(3, 6)]]);
      expect(read(fileOf(sparse('A', [1, 2], [], [0, 0, 0], []))).toArray()).toEqual([[0, 0]]);
    });

    test.each([
      ['bytes', numbers('uint8', [1, 1])],
      ['bytes tagged as doubles', element(9, Buffer.from([1, 1]))],
      ['bytes tagged as doubles, with spare room', element(9, Buffer.concat([Buffer.from([1, 1])], 16))],
      ['doubles', numbers('double', [1, 1])],
    ])('sparse logical entries as %s', (_, values) => {
      const rows = numbers('int32', [1, ...Array(15).fill(0)]);
      const L = array('L', 5 | LOGICAL, [2, 2], rows, numbers('int32', [0, 1, 2]), values);
      expect(read(fileOf(L)).toArray()).toEqual([[0, 1], [1, 0]]);
    });

    test('fields are picked by dotted names, among variables that hold no numbers', () => {
      const bytes = fileOf(
        array('title', 4, [1, 2], numbers('uint16', [104, 105])),
        array('list', 1, [1, 1], dense('', [1, 1], [9])),
        array('sys', 17, undefined, text('MCOS'), text('ss'), dense('', [1, 1], [9])),
        struct('model', { A: dense('', [1, 2], [1, 2]), unset: element(14, Buffer.alloc(0)), in: struct('', { B: dense('', [1, 1], [3]) }) }),
        struct('other', { A: dense('', [1, 1], [4]) }),
        dense('', [1, 1], [9], undefined, 'uint8'),
      );
      const entries = entriesOf(bytes);
      expect(entries.map(({ name, type }) => `${name} ${type}`)).toEqual([
        'title char', 'list cell', 'sys object', 'model.A double', 'model.unset double', 'model.in.B double', 'other.A double',
      ]);
      expect([3, 6, 5, 4].map((k) => entries[k].read().toArray())).toEqual([[[1, 2]], [[4]], [[3]], []]);
      expect(read(bytes, 'model.in.B').toArray()).toEqual([[3]]);
      expectError(() => read(bytes), 'OPTION', /pick one.*"model.A" \(1×2 double\)/);
      expectError(() => read(bytes, 'title'), 'FORMAT', /no numbers in "title"/);
    });
  });

  test.each(['double', 'single', 'int32', 'int16', 'uint16', 'uint8'])('format 4, %s', (type) => {
    const bytes = Buffer.concat([
      old('s', [1, 2], [104, 105], { kind: 1, type }),
      old('A', [2, 2], [1, 3, 2, 4], { type }),
      old('z', [1, 2], [1, 2, 3, 4], { complex: 1, type }),
      old('S', [2, 4], [2, 2, 1, 1, 5, 0, 6, 0], { kind: 2, type }),
    ]);
    expect(read(bytes, 'A').toArray()).toEqual([[1, 2], [3, 4]]);
    expect(read(bytes, 'z').toArray()).toEqual([[z(1, 3), z(2, 4)]]);
    expect(read(bytes, 'S')).toBeInstanceOf(SparseMatrix);
    expect(read(bytes, 'S').toArray()).toEqual([[z(0, 0)], [z(5, 6)]]);
  });

  test('a compressed size that the stream cannot hold is refused', () => {
    const A = array('A', 6, [2 ** 14, 2 ** 14], raw('uint32', [9, 2 ** 31]));
    A.set(raw('uint32', [2 ** 31 + 48]), 4);
    expectError(() => read(file(compressed(A))), 'FORMAT', /promises 2147483704 bytes, more than/);
  });
});

const { raw, numbers, array, dense, sparse, struct, compressed, header, file, old } = builder();
const one = dense('x', [1, 1], [7]);

test('rounding of 64-bit integers is noted', () => {
  const notes = [];
  const bytes = file(dense('n', [1, 2], [2n ** 53n + 1n, 5n], undefined, 'int64'));
  expect(decode(bytes, { onNote: (note) => notes.push(note) }).toArray()).toEqual([[2 ** 53, 5]]);
  expect(notes).toEqual([expect.stringMatching(/rounded 1 of/)]);
});

describe('one bad variable leaves the others readable', () => {
  const withWrongChecksum = (bytes) => {
    const packed = compressed(bytes);
    packed[packed.length - 1] ^= 1;
    return packed;
  };
  const nested = (depth, name = '') => (depth === 0 ? dense('', [1, 1], [1]) : struct(name, { f: nested(depth - 1) }));

  test.each([
    ['NaN', dense('bad', [2, 2], [1, Number.NaN, 3, 4]), 'NOT_FINITE', /m.mat:bad\[1\]\[0\]/],
    ['sparse Inf', sparse('bad', [2, 1], [1], [0, 1], [1 / 0]), 'NOT_FINITE', /m.mat:bad\[1\]\[0\]/],
    ['a wrong checksum', withWrongChecksum(dense('bad', [1, 1], [1])), 'FORMAT', /"bad" in m.mat.*checksum/],
    ['a damaged struct', withWrongChecksum(nested(1, 'bad')), 'FORMAT', /"bad" in m.mat.*checksum/],
    ['deep nesting', nested(33, 'bad'), 'TOO_LARGE', /more than 32 deep/],
    ['a long name', struct('bad', { ['f'.repeat(2047)]: one }, 2048), 'FORMAT', /longer than 2048/],
    ['too few entries', dense('bad', [2, 2], [1, 2, 3]), 'FORMAT', /2×2, but has 3 entries/],
    ['a huge shape', dense('bad', [2 ** 30, 2 ** 30], [1]), 'FORMAT', /cannot be a/],
    ['a row out of range', sparse('bad', [2, 1], [2], [0, 1], [1]), 'FORMAT', /no entry \(3, 1\)/],
    ['falling column starts', sparse('bad', [2, 2], [0], [0, 1, 0], [1]), 'FORMAT', /do not rise/],
    ['missing sparse entries', sparse('bad', [2, 1], [0], [0, 2 ** 30], [1]), 'FORMAT', /needs 1073741824 row/],
    ['a huge sparse width', sparse('bad', [1, 2 ** 30], [], [0], []), 'FORMAT', /needs 1073741825 column/],
    ['a huge sparse height', sparse('bad', [2 ** 30, 1], [], [0, 0], []), 'TOO_LARGE', /rows are empty/],
  ])('%s', (_, bad, code, message) => {
    expectError(() => read(file(bad, one), 'bad'), code, message);
    expect(read(file(bad, one), 'x').toArray()).toEqual([[7]]);
    expectError(() => read(file(bad, one)), 'OPTION', /pick one/);
  });

  test('32 structs may nest', () => {
    expect(read(file(nested(32, 's')), `s${'.f'.repeat(32)}`).toArray()).toEqual([[1]]);
  });

  test('an array or a struct above maxBytes', () => {
    const zeros = (name) => array(name, 6, [500, 500], numbers('uint8', new Uint8Array(250_000)));
    const bytes = file(compressed(zeros('big')), compressed(struct('s', { A: zeros('') })), one);
    configure({ maxBytes: 200_000 });
    try {
      const notes = [];
      const [big, s, x] = entriesOf(bytes, (note) => notes.push(note));
      expect(big.shape).toEqual([500, 500]);
      expect(notes).toEqual([expect.stringMatching(/maxBytes.*fields of "s" are not listed/)]);
      for (const entry of [big, s]) expectError(entry.read, 'TOO_LARGE', /maxBytes/);
      expect(x.read().toArray()).toEqual([[7]]);
    } finally {
      configure({ maxBytes: 4 * 2 ** 30 });
    }
  });
});

test.each([
  ['format 7.3', header(0x200), /format 7\.3.*save\('new.mat', '-v7'\)/],
  ["Octave's text", '# Created by Octave 8.4.0\n# name: A\n# type: scalar\n1\n', /Octave's text.*save\('-v7', /],
  ["Octave's text without a title", '# name: A\n# type: scalar\n1\n', /Octave's text/],
  ["Octave's binary", 'Octave-1-L\0', /Octave's binary.*'-v7'/],
  ['HDF5', Buffer.from('\x89HDF\r\n\x1a\n', 'latin1'), /HDF5.*'-v7'/],
  ['save -ascii', ' 1.0e+00 2.0e+00\n', /plain text.*\.txt/],
  ['an empty file', '', /is empty/],
  ['a header alone', file(), /holds no arrays/],
  ['half a header', file().subarray(0, 60), /cut short/],
  ['a cut variable', file(one).subarray(0, -1), /byte 128 of m.mat.*promises 56 bytes.*has 55/],
  ['a huge variable', file(raw('uint32', [14, 2 ** 32 - 8])), /promises 4294967288 bytes/],
  ['a huge variable in format 4', old('A', [2 ** 20, 2 ** 20], [1]), /promises 8796093022208 bytes, but has 8/],
  ['VAX numbers', old('A', [1, 1], [1], { machine: 2 }), /VAX/],
])('%s is refused with the cause', (_, bytes, message) => {
  expectError(() => read(bytes), 'FORMAT', message);
});

test('the number of variables is limited', () => {
  const bytes = Buffer.concat(Array(100_001).fill(old('A', [0, 0], [])));
  expectError(() => read(bytes), 'TOO_LARGE', /more than 100000 variables/);
});
