import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { configure, KronsolveError, laplacian, sparse } from '../../src';
import { decode, encode } from '../../src/io';
import { expectError, oddSize, publicData } from '../support';

const mtx = (kind, ...lines) => `%%MatrixMarket matrix ${kind}\n${lines.join('\n')}\n`;
const z = (re, im) => ({ re, im });

// biome-ignore format: a table
describe('reading', () => {
  test.each([
    ['array real general', ['2 3', 1, 4, 2, 5, 3, 6], [[1, 2, 3], [4, 5, 6]]],
    ['array integer symmetric', ['2 2', 1, 2, 3], [[1, 2], [2, 3]]],
    ['array real skew-symmetric', ['3 3', 1, 0, 3], [[0, -1, 0], [1, 0, -3], [0, 3, 0]]],
    ['array real skew-symmetric', ['1 1'], [[0]]],
    ['array real skew-symmetric', ['3 3', 0, 1, 0, '% a remark', '', 0, 3, 0], [[0, -1, 0], [1, 0, -3], [0, 3, 0]]],
    ['array complex skew-symmetric', ['2 2', '0 0', '2 3', '0 0'], [[z(0, 0), z(-2, -3)], [z(2, 3), z(0, 0)]]],
    ['array complex hermitian', ['2 2', '1 0', '2 3', '4 0'], [[z(1, 0), z(2, -3)], [z(2, 3), z(4, 0)]]],
    ['array complex symmetric', ['2 2', '1 1', '2 3', '4 0'], [[z(1, 1), z(2, 3)], [z(2, 3), z(4, 0)]]],
    ['coordinate real general', ['2 3 3', '2 3 5', '1 1 1', '2 3 0.5'], [[1, 0, 0], [0, 0, 5.5]]],
    ['coordinate real general', ['1 2 0'], [[0, 0]]],
    ['coordinate unsigned-integer symmetric', ['2 2 2', '1 2 7', '2 2 1'], [[0, 7], [7, 1]]],
    ['coordinate pattern symmetric', ['2 2 2', '2 1', '1 1'], [[1, 1], [1, 0]]],
    ['coordinate complex skew-symmetric', ['2 2 1', '2 1 1 2'], [[z(0, 0), z(-1, -2)], [z(1, 2), z(0, 0)]]],
    ['coordinate complex hermitian', ['2 2 1', '2 1 1 2'], [[z(0, 0), z(1, -2)], [z(1, 2), z(0, 0)]]],
  ])('%s %j', (kind, lines, expected) => {
    const matrix = decode(mtx(kind, ...lines));
    expect(matrix.toArray()).toEqual(expected);
    expect(matrix.kind === 'sparse').toBe(kind.startsWith('coordinate'));
  });
});

describe('text as people save it', () => {
  const clean = mtx('coordinate real general', '% café', '2 2 2', '1 1 -1.5e+00', '2 1 3');
  test.each([
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['no last line end', clean.trimEnd()],
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(clean, 'utf16le').swap16()],
    ['Latin-1', Buffer.from(clean, 'latin1')],
    ['a DOS end mark', `${clean}\x1a`],
    ['upper case', clean.toUpperCase()],
    ['blank lines, tabs and indents', `\n${clean.replaceAll(' ', '\t').replaceAll('\n', ' \n\n  ')}`],
    ['no-break spaces', clean.replaceAll(' ', '\u00a0')],
    ['comments among the entries', clean.replace('e+00\n', ' % first\n% second\n')],
    ['Fortran exponents', clean.replace('e+00', 'D+00')],
    ['a typographic minus', clean.replace('-1.5', '\u22121.5')],
    ['indices written as reals', clean.replace('2 1 3', '2.0e+00 1.0 +3.')],
    ['an ArrayBuffer', new TextEncoder().encode(clean).buffer],
  ])('%s', (_, content) => {
    expect([...decode(content).toDense().data]).toEqual([-1.5, 0, 3, 0]);
  });
});

describe('numbers are rounded correctly', () => {
  const check = (words) => {
    const finite = words.filter((word) => Number.isFinite(Number(word)));
    expect([...decode(mtx('array real general', `${finite.length} 1`, ...finite)).data]).toEqual(finite.map(Number));
  };

  test('at the edges of the range', () => {
    check(['5e-324', '2.2250738585072011e-308', '1.7976931348623157e308', '1e-400', '-0', '0e999', '1e23', '.5']);
  });

  test('for any digits and exponent', () => {
    const word = fc.stringMatching(/^[+-]?\d{1,20}(\.\d{0,20})?([eE][+-]?[0-2]?\d{1,2})?$/);
    fc.assert(fc.property(fc.array(word, { minLength: 200, maxLength: 200 }), check));
  });

  test('at and beside the midpoints of neighbouring doubles', () => {
    const midpoints = fc.property(fc.bigInt(2n ** 52n, 2n ** 53n - 1n), (significand) => {
      const odd = 2n * significand + 1n;
      const around = (digits, exponent) => [-1n, 0n, 1n].map((step) => `${digits + step}e${exponent}`);
      for (let k = 0n; k < 20n; k++) check([...around(odd * 5n ** k, -k), ...around(odd * 4n ** k, 0)]);
    });
    fc.assert(midpoints);
  });
});

describe('writing', () => {
  const doubles = (length) =>
    fc.float64Array({ minLength: length, maxLength: length, noNaN: true, noDefaultInfinity: true });

  test('lists a dense matrix column after column, and a vector as one column', () => {
    const text = (value) => new TextDecoder().decode(encode(value, 'mtx'));
    expect(text({ shape: [2, 2], data: [1, 0.1, -0, 1e300] })).toBe(
      mtx('array real general', '2 2', 1, '-0', 0.1, 1e300),
    );
    expect(text([z(1, 2), z(3, 4)])).toBe(mtx('array complex general', '2 1', '1 2', '3 4'));
  });

  test('dense matrices come back bit for bit', () => {
    const size = fc.oneof(oddSize, fc.constant(0));
    const matrices = fc
      .tuple(size, size)
      .chain(([m, n]) =>
        fc.record(
          { shape: fc.constant([m, n]), data: doubles(m * n), imag: doubles(m * n) },
          { requiredKeys: ['shape', 'data'] },
        ),
      );
    fc.assert(fc.property(matrices, (matrix) => void expect({ ...decode(encode(matrix, 'mtx')) }).toEqual(matrix)));
  });

  test('sparse and banded matrices stay sparse', () => {
    const huge = sparse([1e6, 2e6], [999_999, 0], [5, 1_999_999], [z(Math.PI, -1e-310), z(1 / 3, 0)]);
    const { shape, columns, values, imag, rowStart } = decode(encode(huge, 'mtx'));
    expect([shape, columns, values, imag]).toEqual([huge.shape, huge.columns, huge.values, huge.imag]);
    expect([rowStart[1], rowStart[999_999], rowStart[1e6]]).toEqual([1, 1, 2]);
    expect(decode(encode(laplacian(5), 'mtx'))).toEqual(laplacian(5).toSparse());
  });

  // biome-ignore format: a table
  test.each([
    ['real symmetric', [[1, 2], [2, 3]]],
    ['real skew-symmetric', [[0, -2], [2, 0]]],
    ['real general', [[1, -2], [2, 0]]],
    ['real general', [[1, 2], [2 + 2 ** -51, 3]]],
    ['real general', [[1, 0], [2, 3]]],
    ['complex symmetric', [[z(1, 1), z(2, 3)], [z(2, 3), z(4, 0)]]],
    ['complex hermitian', [[z(1, 0), z(2, -3)], [z(2, 3), z(4, 0)]]],
    ['complex general', [[z(1, 1), z(2, -3)], [z(2, 3), z(4, 0)]]],
  ])('finds %s in %j', (kind, rows) => {
    const places = [0, 1, 2, 3].filter((p) => rows.flat()[p] !== 0);
    const stored = sparse([2, 2], places.map((p) => p >> 1), places.map((p) => p & 1), places.map((p) => rows.flat()[p]));
    for (const [format, value] of [['array', rows], ['coordinate', stored]]) {
      const text = new TextDecoder().decode(encode(value, 'mtx'));
      expect(text).toContain(`matrix ${format} ${kind}\n`);
      expect(decode(text).toArray()).toEqual(rows);
    }
  });

  test('refuses what the format cannot hold', () => {
    expectError(() => encode([[[1]]], 'mtx'), 'SHAPE', /holds a matrix, but value is 1×1×1/);
    expectError(() => encode([[Number.NaN]], 'mtx'), 'NOT_FINITE', /value\[0\]\[0\] is NaN/);
    expectError(() => encode([[1]], 'xls'), 'OPTION', /format must be one of mtx/);
    expectError(() => encode([[1]]), 'OPTION', /format must be one of mtx.* undefined/);
  });
});

describe('mistakes', () => {
  const array = (...lines) => mtx('array real general', ...lines);
  const coordinates = (...lines) => mtx('coordinate real general', ...lines);
  test.each([
    ['', 'FORMAT', /line 1: .* is empty/],
    ['1 2\n3 4\n', 'FORMAT', /line 1: .* starts with "1"/],
    [mtx('array real'), 'FORMAT', /line 1, column 5: .*symmetry must be .* but is missing/],
    [mtx('array constructor general'), 'FORMAT', /line 1, column 4: .*field must be .* but is "constructor"/],
    [mtx('array pattern general', '1 1'), 'FORMAT', /line 1: a pattern needs/],
    [mtx('array real symmetric', '2 3'), 'FORMAT', /line 2: a symmetric matrix cannot be 2×3/],
    [array('% no size'), 'FORMAT', /line 2, column 1: the number of rows is missing/],
    [array('-1 2'), 'FORMAT', /line 2, column 1: the number of rows must be a whole number/],
    [array('1 1 1', '1 1 5'), 'FORMAT', /line 2, column 3: the size line holds rows and columns/],
    [array('20000 20000', 1), 'FORMAT', /line 2: the header promises 400000000 entries/],
    [coordinates('9 9 1000000000000', '1 1 1'), 'FORMAT', /line 2: the header promises 1000000000000 entries/],
    [coordinates('400000000 9 1', '1 1 1'), 'TOO_LARGE', /line 2: .* rows are empty/],
    [array('3 1', 1.25, 2.25), 'FORMAT', /line 4: the file ends after 2 of its 3 entries/],
    [array('1 1', 1, '', 2), 'FORMAT', /line 5: more follows the 1 entry/],
    [array('2 2', '1 2', '3 4'), 'FORMAT', /line 3, column 2: a line holds one value, column after column/],
    [array('1 1', '1,5'), 'FORMAT', /line 3, column 1: .* "1,5"; write decimals with a point/],
    [array('2 1', 1, 'NaN').replaceAll('\n', '\r\n'), 'NOT_FINITE', /line 4, column 1: the value is NaN/],
    [array('1 1', '1e999'), 'NOT_FINITE', /line 3, column 1: .* overflows/],
    [mtx('array complex general', '1 1', 1.25), 'FORMAT', /line 3, column 2: the imaginary part is missing/],
    [coordinates('2 2 1', '0 1 5'), 'FORMAT', /line 3, column 1: the row must be a whole number from 1 to 2, but is 0/],
    [coordinates('2 2 1', '1 1.5 5'), 'FORMAT', /line 3, column 2: the column must be .* but is 1.5/],
    [coordinates('2 2 1', ' 1\u00a0\u00a0 1\t x'), 'FORMAT', /line 3, column 3: the value must be a number/],
    [coordinates('2 2 1', '1 1 5 6'), 'FORMAT', /line 3, column 4: .* but "6" follows/],
    [coordinates('1 1 2', '1 1 1e308', '1 1 1e308'), 'NOT_FINITE', /sum of repeated entries overflows/],
    [mtx('coordinate real symmetric', '2 2 2', '2 1 5', '1 2 5'), 'FORMAT', /line 4: .* entries in both/],
  ])('%j', (text, code, message) => {
    expect(expectError(() => decode(text, { file: 'a.mtx' }), code, message).message).toMatch(/^a\.mtx/);
  });

  test.each(['.', '-', 'e5', '1e', '1e+', '1.2.3', '1-2', '0x10', '1_000', '--1', '1\0'])('%j is no number', (word) => {
    expectError(() => decode(array('1 1', word)), 'FORMAT', /line 3, column 1: the value must be a number/);
  });

  test('bad arguments', () => {
    expectError(() => decode('1,2'), 'FORMAT', /the input is in none of the known formats/);
    expectError(() => decode([1]), 'OPTION', /bytes must be/);
    expectError(() => decode('', { fromat: 'mtx' }), 'OPTION', /unknown key "fromat"/);
    expectError(() => decode('', { name: 3 }), 'OPTION', /name must be a string/);
  });

  test('the memory limit holds', ({ onTestFinished }) => {
    onTestFinished(() => configure({ maxBytes: 2 ** 32 }));
    configure({ maxBytes: 16 });
    expectError(() => decode(array('3 1', 1, 2, 3), { file: 'a.mtx' }), 'TOO_LARGE', /a\.mtx \(3×1\) needs 24 bytes/);
  });

  test('a damaged file gives a finite matrix or a KronsolveError', () => {
    const samples = [
      array('2 2', 1.5, '-2e3', 3, 4),
      mtx('coordinate complex hermitian', '3 3 2', '1 1 1 0', '3 2 0.5 -1e-3'),
    ];
    const edit = fc.tuple(fc.nat(), fc.nat(3), fc.constantFrom(...'019.-e %\n\r\0é', '', '99999', 'e400'));
    const damaged = fc.property(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }), (sample, edits) => {
      let text = sample;
      for (const [place, length, insert] of edits) {
        const at = Math.max(0, text.length - (place % 35));
        text = text.slice(0, at) + insert + text.slice(at + length);
      }
      try {
        const matrix = decode(text);
        return (matrix.values ?? matrix.data).every(Number.isFinite);
      } catch (error) {
        return error instanceof KronsolveError;
      }
    });
    fc.assert(damaged, { numRuns: 2000 });
  });
});

test.for(['array_hermitian', 'array_symmetric'])('the public file %s equals its full form', (name, context) => {
  const read = (file) => decode(readFileSync(publicData(context, `fast-matrix-market/${file}.mtx`)));
  expect(read(name)).toEqual(read(`${name}_general`));
});

test.each([
  ['array real skew-symmetric', ['2 2', 0, 1, 5], /line 5: .* on the diagonal/],
  ['array complex skew-symmetric', ['2 2', '0 1', '2 3', '0 0'], /line 3: .* on the diagonal/],
  ['array real skew-symmetric', ['2 2', 0, 1], /more follows the 1 entry that/],
  ['array real skew-symmetric', ['2 2', 0, 1, 0, 0], /more follows/],
  ['array unsigned-integer skew-symmetric', ['2 2', 255], /cannot be skew-symmetric/],
])('%s %j has no single meaning', (kind, lines, message) => {
  expectError(() => decode(mtx(kind, ...lines)), 'FORMAT', message);
});
