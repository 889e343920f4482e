import { describe, expect, test } from 'vitest';
import { KronsolveError } from '../../../src';
import { fuzz } from '../../support/fuzz';
import { builder, entriesOf, LOGICAL } from './build';

const cases = Math.max(300, Number(process.env.RUNS ?? 0));
const seed = Number(process.env.SEED ?? 1);
const readAll = (bytes) => entriesOf(bytes).flatMap(({ read }) => read?.() ?? []);

describe.each([true, false])('damaged files end in a value or our error; little-endian: %s', (little) => {
  const { numbers, array, dense, sparse, struct, compressed, file, old } = builder(little);
  const variables = {
    dense: dense('T', [2, 1, 3], [1, 2, 3, 4, 5, 6], [6, 5, 4, 3, 2, 1]),
    integers: dense('n', [1, 3], [1, -2, 3], undefined, 'int64'),
    sparse: sparse('S', [3, 2], [0, 2, 1], [0, 2, 3], [1, 2, 3], [4, 5, 6]),
    logical: array('L', 5 | LOGICAL, [2, 1], numbers('int32', [1]), numbers('int32', [0, 1]), numbers('uint8', [1])),
    struct: struct('m', { A: dense('', [1, 1], [1]), s: struct('', { c: array('', 1, [0, 0]) }, 4) }, 4),
  };
  const expectBothEnds = (original, read) => {
    const { values, errors } = fuzz(original, read, { cases, seed });
    expect(values.length).toBeGreaterThan(0);
    expect(errors).toBeGreaterThan(0);
  };

  test('format 4', () => {
    const parts = [
      old('A', [2, 1], [1, 2, 3, 4], { complex: 1 }),
      old('s', [1, 2], [104, 105], { kind: 1, type: 'uint8' }),
      old('S', [3, 3], [1, 2, 2, 1, 3, 3, 5, 6, 0], { kind: 2 }),
    ];
    expectBothEnds(Buffer.concat(parts), readAll);
  });

  test('format 5', () => expectBothEnds(file(...Object.values(variables)), readAll));

  test.each(Object.entries(variables))('inside the compressed payload: %s', (_, variable) => {
    expectBothEnds(variable, (bytes) => readAll(file(compressed(bytes))));
  });

  test('damage to a compressed stream never changes a number', () => {
    const original = compressed(variables.dense);
    const [right] = readAll(file(original));
    const { values, errors } = fuzz(original, (bytes) => readAll(file(bytes)), { cases, seed });
    for (const value of values.flat()) expect(value).toEqual(right);
    expect(errors).toBeGreaterThan(cases / 2);
  });

  test('a variable cut anywhere is refused', () => {
    for (const variable of [variables.sparse, compressed(variables.struct)]) {
      for (let end = 1; end < variable.length; end++) {
        expect(() => readAll(file(variable.subarray(0, end)))).toThrow(KronsolveError);
      }
    }
  });
});
