import fc from 'fast-check';
import * as math from 'mathjs';
import * as ml from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import {
  banded,
  diagonal,
  einsteinProduct,
  fold,
  inner,
  kron,
  modeProduct,
  norm,
  sparse,
  tensor,
  unfold,
} from '../../src';
import { readOperand, readSquare } from '../../src/tensor/input';
import { expectError, seeds } from '../support';
import { random } from '../support/reference';

const flat = [1, 2, 3, 4, 5, 6];
const byColumns = [1, 4, 2, 5, 3, 6];
const rows = [flat.slice(0, 3), flat.slice(3)];
const shape = [2, 3];
const z = (re, im) => ({ re, im });
const complexRows = rows.map((row) => row.map((x) => z(x, -x)));
const toMathjs = (convert) => rows.map((row) => row.map((x) => convert(x)));
const padded = new ml.Matrix([
  [0, 0, 0, 0],
  [0, 1, 2, 3],
  [0, 4, 5, 6],
]);

const REAL = {
  'nested arrays': rows,
  'typed rows': [Float32Array.from(rows[0]), BigInt64Array.of(4n, 5n, 6n)],
  'a tensor': tensor(rows),
  'a cloned tensor': structuredClone(tensor(rows)),
  'a tensor from JSON': JSON.parse(JSON.stringify(tensor(rows))),
  'flat doubles': { shape, data: Float64Array.from(flat) },
  'flat bytes': { shape: Int32Array.from(shape), data: Uint8Array.from(flat), imag: null, strides: null },
  'an offset': { shape, data: Float64Array.of(Number.NaN, ...flat, Number.NaN), offset: 1 },
  'column strides': { shape, data: Float64Array.from(byColumns), stride: [1, 2] },
  'negative strides': { shape, data: [0, 6, 5, 4, 'gap', 3, 2, 1], strides: [-4, -1], offset: 7 },
  fortranOrder: { shape, data: Float64Array.from(byColumns), fortranOrder: true },
  'order F': { shape, data: byColumns, order: 'F' },
  'order column-major': { shape, data: byColumns, order: 'column-major' },
  'ml-matrix': new ml.Matrix(rows),
  'ml-matrix transposed view': new ml.MatrixTransposeView(new ml.Matrix(rows).transpose()),
  'ml-matrix sub-view': new ml.MatrixSubView(padded, 1, 2, 1, 3),
  'ml-matrix wrapper': ml.wrap(flat, { rows: 2 }),
  'mathjs dense': math.matrix(rows),
  'mathjs sparse': math.sparse(rows),
  'mathjs BigNumbers': math.matrix(toMathjs(math.bignumber)),
  'mathjs sparse Fractions': math.sparse(toMathjs(math.fraction)),
  sparse: sparse(shape, [0, 0, 0, 1, 1, 1], [0, 1, 2, 0, 1, 2], flat),
  toDense: { toDense: () => ({ shape, data: Float64Array.from(flat) }) },
};

const COMPLEX = {
  'nested arrays': complexRows,
  'two planes': { shape, data: flat, imag: Float64Array.from(flat, (x) => -x) },
  'strided planes': { shape, data: byColumns, imag: byColumns.map((x) => -x), stride: [1, 2] },
  'flat entries': { shape, data: complexRows.flat() },
  'a tensor from JSON': JSON.parse(JSON.stringify(tensor(complexRows))),
  'mathjs dense': math.matrix(toMathjs((x) => math.complex(x, -x))),
  'mathjs sparse': math.sparse(toMathjs((x) => math.complex(x, -x))),
};

describe.each([
  ['real', REAL, rows],
  ['complex', COMPLEX, complexRows],
])('%s input', (_, kinds, expected) => {
  const results = (x) => [
    tensor(x),
    unfold(x, 0),
    fold(x, 0, shape),
    kron(x, [1]),
    modeProduct(x, diagonal([1, 1]), 0),
    modeProduct(diagonal([1, 1, 1]), x, 0),
    einsteinProduct(x, diagonal([1, 1, 1]), 1),
  ];

  it.each(Object.entries(kinds))('as %s is read everywhere, and never changed or shared', (_, input) => {
    for (const result of results(input)) {
      expect(result.toArray()).toEqual(expected);
      for (const array of [result.data, result.imag, result.shape]) array?.fill(9);
    }
    expect(tensor(input).toArray()).toEqual(expected);
    expect([norm(input), inner(input, rows)]).toEqual([norm(expected), inner(expected, rows)]);
  });
});

describe('tensor', () => {
  it('round-trips any order through nested arrays', () => {
    fc.assert(
      fc.property(
        fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 5 }),
        seeds,
        fc.boolean(),
        (sizes, seed, complex) => {
          const x = random(sizes, seed, complex);
          const nested = tensor(x).toArray();
          expect({ ...tensor(nested) }).toEqual(x);
          const index = sizes.map((size) => seed % size);
          const entry = index.reduce((level, i) => level[i], nested);
          expect(tensor(x).get(index)).toBe(entry.re ?? entry);
        },
      ),
    );
  });

  it('reads mixed entries, broadcasts, scalars and patterns', () => {
    expect(tensor([1, z(2, 3), 4]).toArray()).toEqual([z(1, 0), z(2, 3), z(4, 0)]);
    expect(tensor({ shape, data: [7, 8], stride: [1, 0] }).data).toEqual(Float64Array.of(7, 7, 7, 8, 8, 8));
    expect(tensor({ shape: [], data: [5] }).toArray()).toBe(5);
    expect(tensor({ shape: [], data: [5, 6], strides: [0], offset: 1 }).get([])).toBe(6);
    const pattern = math.SparseMatrix.fromJSON({ size: [2, 2], index: [1], ptr: [0, 1, 1] });
    expect(tensor(pattern).data).toEqual(Float64Array.of(0, 0, 1, 0));
  });

  it('keeps empty shapes', () => {
    const empties = [
      [],
      [[], []],
      new ml.Matrix(0, 3),
      math.zeros(0, 3),
      math.zeros(3, 0, 'sparse'),
      { shape: [1e15, 0], data: [] },
    ];
    expect(empties.map((x) => tensor(x).shape)).toEqual([[0], [2, 0], [0, 3], [0, 3], [3, 0], [1e15, 0]]);
    expect(tensor([[], []]).toArray()).toEqual([[], []]);
    expect(readSquare([], 'A').shape).toEqual([0, 0]);
  });

  it('keeps a large mathjs matrix sparse', () => {
    expect(readOperand(math.identity(50000, 50000, 'sparse'), 'A').values).toHaveLength(50000);
  });
});

describe('bad input', () => {
  const loop = [];
  loop.push(loop);
  const lateLoop = [[1]];
  lateLoop.push(lateLoop);
  const endless = () => ({ toDense: endless });
  const doubled = (leaf) => Array.from({ length: 60 }).reduce((level) => [level, level], leaf);
  const transferred = tensor(complexRows);
  structuredClone(transferred.imag, { transfer: [transferred.imag.buffer] });

  it.each([
    [undefined, /^input must be nested arrays.*but is undefined$/],
    [null, /but is null$/],
    ['[[1]]', /but is "\[\[1\]\]"$/],
    [5, /write \[\[5\]\]/],
    [{ x: tensor(rows), residual: 0 }, /but is an object \{ x, residual \}/],
    [Promise.resolve(rows), /not yet awaited/],
    [endless(), /must be nested arrays/],
    [[[1, 2], [3]], /ragged: input\[1\] should have 2 entries, but has 1/],
    [
      [
        [[1], [2]],
        [[3], 4],
      ],
      /ragged: input\[1\]\[1\] should have 1 entry, but is 4/,
    ],
    [[[], [1]], /ragged: input\[1\] should have 0/],
    [[1, [2]], /input\[1\] must be a number or \{ re, im \}, but is an array/],
    [[[1, '2']], /input\[0\]\[1\] must be a number.*"2"/],
    [[1, null], /input\[1\].*null/],
    [[true], /input\[0\].*true/],
    [new Array(2), /input\[0\].*undefined/],
    [[{ re: 1 }], /input\[0\].*an object \{ re \}/],
    [math.matrix([math.unit('1 m')]), /input\[0\] must be a number/],
    [loop, /contains itself/],
    [lateLoop, /ragged/],
    [{ shape, data: [1] }, /input.data has 1 entry, but 2×3 needs 6/],
    [{ shape, data: flat, imag: [1] }, /input.imag has 1 entry/],
    [transferred, /input.imag has 0 entries/],
    [{ shape, data: 'abcdef' }, /input.data must be an array/],
    [{ shape: [1], data: [z(1, 1)], imag: [1] }, /must both be real/],
    [{ shape: 6, data: flat }, /input.shape must list/],
    [{ shape: [-2, -3], data: flat }, /input.shape\[0\] must be a whole number, but is -2/],
    [{ shape: [4, 1.5], data: flat }, /input.shape\[1\]/],
    [{ shape, data: flat, stride: [1] }, /2 integer strides/],
    [{ shape, data: flat, stride: [1.5, 1] }, /2 integer strides/],
    [{ shape, data: flat, offset: Number.NaN }, /integer offset/],
    [{ shape, data: flat, offset: 1 }, /do not fit/],
    [{ shape, data: flat, stride: [-3, 1], offset: 2 }, /do not fit/],
  ])('gets SHAPE (%#)', (input, message) => expectError(() => tensor(input), 'SHAPE', message));

  const spoil = (matrix, values) => {
    values(matrix)[0] = Number.NaN;
    return matrix;
  };
  const holed = [
    [1, 0],
    [Number.NaN, 1],
  ];

  it.each([
    [holed],
    [{ shape: [2, 2], data: [1, Number.NaN, 0, 1], stride: [1, 2] }],
    [{ shape: [2, 2], data: Float64Array.from(holed.flat()) }],
    [new ml.Matrix(holed)],
    [math.matrix(holed)],
    [math.sparse(holed)],
    [spoil(sparse([2, 2], [1], [0], [1]), (a) => a.values)],
    [spoil(banded(2, { [-1]: 1 }), (a) => a.diagonals.get(-1).data)],
  ])('gets NOT_FINITE with the index (%#)', (input) => {
    expectError(() => modeProduct([1, 1], input, 0), 'NOT_FINITE', /^A\[1\]\[0\] is NaN$/);
  });

  it('names an infinite imaginary part', () => {
    expectError(() => tensor([1, z(0, -Infinity)]), 'NOT_FINITE', 'the imaginary part of input[1] is -Infinity');
  });

  it.each([
    [() => tensor({ shape: [1e6, 1e6], data: [1], stride: [0, 0] }), /input \(1000000×1000000\) needs 7.276 TiB/],
    [() => tensor(new Array(1e5).fill(new Array(1e5).fill(0))), /74.51 GiB/],
    [() => tensor(doubled([1])), /above the limit/],
    [() => tensor(doubled([])), /nesting of input/],
    [() => tensor({ rows: 1e6, columns: 1e6, get: () => 0 }), /above the limit/],
    [() => tensor(banded(1e6, {})), /input as a dense 1000000×1000000 matrix/],
    [() => tensor({ shape: [1e9, 0], data: [] }).toArray(), /as plain arrays/],
    [() => banded(20000, {}).toArray(), /as plain arrays/],
  ])('gets TOO_LARGE at once (%#)', (call, message) => expectError(call, 'TOO_LARGE', message));

  it('to get is refused', () => {
    const x = tensor(rows);
    expectError(() => x.get(0, 1), 'SHAPE', /write get\(\[i, j/);
    expectError(() => x.get([0]), 'SHAPE', /index must list 2 numbers/);
    for (const j of [3, -1, 0.5, '1']) expectError(() => x.get([0, j]), 'SHAPE', /index\[1\] is .*of size 3/);
  });

  it('is refused where a square matrix is needed', () => {
    expectError(() => readSquare(rows, 'B'), 'SHAPE', 'B must be a square matrix, but is 2×3');
  });
});
