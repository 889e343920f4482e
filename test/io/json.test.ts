import fc from 'fast-check';
import { expect, test } from 'vitest';
import { laplacian } from '../../src';
import { decode, encode } from '../../src/io';
import { expectError } from '../support';

const read = (text, name = undefined) => decode(text, { file: 'a.json', name });

// biome-ignore format: a table
test.each([
  ['[1, 2.5e1]', [1, 25]],
  ['\ufeff[[1, "2"],\r\n [3, 4],]', [[1, 2], [3, 4]]],
  ['[[[1], [2]]]', [[[1], [2]]]],
  ['[1, {"re": 2, "im": 3}]', [{ re: 1, im: 0 }, { re: 2, im: 3 }]],
  ['{"shape": [2, 2], "data": [1, 2, 3, 4]}', [[1, 2], [3, 4]]],
  ['{"shape": [2, 2], "rows": [0], "cols": [1], "values": [3]}', [[0, 3], [0, 0]]],
  ['{"title": "a \\"run\\"", "A": [[7]]}', [[7]]],
])('reads %s', (text, expected) => expect(read(text).toArray()).toEqual(expected));

test('a name picks one of several arrays', () => {
  const text = '{"A": [1], "B": [2], "C": [null]}';
  expect(read(text, 'B').toArray()).toEqual([2]);
  expectError(() => read(text), 'OPTION', /"A".*"B"/);
  expectError(() => read(text, 'C'), 'FORMAT', /column 28: null is not a number/);
});

test.each([
  ['', 'FORMAT', /line 1, column 1: .* the file ends/],
  ['[[1, 2],\n [3]]', 'FORMAT', /line 2, column 2: this array has length 1/],
  ['[1, [2]]', 'FORMAT', /column 5: an array stands/],
  ['[[], 1]', 'FORMAT', /column 6: a single value stands/],
  ['[1, true]', 'FORMAT', /column 5: true is not a number/],
  ['[1, "1,5"]', 'FORMAT', /column 5: "1,5" is not a number/],
  ['[1,000]', 'FORMAT', /column 4: .* leading zeros/],
  ['[1 2]', 'FORMAT', /column 4: expected ","/],
  ['[1]\n[2]', 'FORMAT', /line 2, column 1: expected the end/],
  ['[NaN]', 'NOT_FINITE', /column 2/],
  ['[1e999]', 'NOT_FINITE', /column 2/],
  ['{"A": [1], "A": [2]}', 'FORMAT', /column 12: .* occurs twice/],
  ['{"shape": [1], "data": [1], "order": "F"}', 'FORMAT', /but not "order"/],
  ['{"shape": [3, 3], "data": [1]}', 'FORMAT', /line 1, column 1/],
  ['{"shape": [2, 2], "rows": [2], "cols": [0], "values": [1]}', 'FORMAT', /rows/],
  ['{"shape": [1e9, 2], "rows": [], "cols": [], "values": []}', 'TOO_LARGE', /rows are empty/],
])('refuses %j', (text, code, message) => {
  expect(expectError(() => read(text), code, message).message).toMatch(/^a\.json, line/);
});

test('nesting and names are limited', () => {
  for (const open of ['[', '{"a":']) expectError(() => read(open.repeat(1e5)), 'TOO_LARGE', /nesting is deeper/);
  const names = Array.from({ length: 100_001 }, (_, k) => `"${k}":1`);
  expectError(() => read(`{${names}}`), 'TOO_LARGE', /more names than the limit/);
});

test('tensors come back bit for bit, from text that JSON.parse accepts', () => {
  const tensors = fc.array(fc.nat(3), { minLength: 1, maxLength: 4 }).chain((shape) => {
    const length = shape.reduce((a, b) => a * b);
    const plane = fc.float64Array({ minLength: length, maxLength: length, noNaN: true, noDefaultInfinity: true });
    return fc.record({ shape: fc.constant(shape), data: plane, imag: plane }, { requiredKeys: ['shape', 'data'] });
  });
  const comesBack = (tensor) => {
    const text = new TextDecoder().decode(encode(tensor, 'json'));
    expect({ ...read(text) }).toEqual(tensor);
    if (tensor.data.length > 0) expect(JSON.parse(text)).toEqual(read(text).toArray());
  };
  fc.assert(fc.property(tensors, comesBack));
});

test('a sparse matrix stays sparse', () => {
  expect(read(encode(laplacian(5), 'json'))).toEqual(laplacian(5).toSparse());
});
