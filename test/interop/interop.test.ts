import * as stock from 'mathjs';
import { Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { laplacian, tensor } from '../../src';
import { mathjsPlugin, toMathjs, toMlMatrix } from '../../src/interop';
import { expectError } from '../support';
import { random } from '../support/reference';

const math = stock.create(stock.all);
math.import(mathjsPlugin, { override: true });
const { add, multiply, subtract, ctranspose } = math;
const largest = (a) => math.max(math.abs(a));

test('toMlMatrix copies matrices and vectors', () => {
  const x = tensor(random([2, 3], 1));
  const copy = toMlMatrix(x);
  expect(copy).toBeInstanceOf(Matrix);
  expect(copy.to2DArray()).toEqual(x.toArray());
  copy.set(0, 0, 99);
  expect(x.data[0]).not.toBe(99);
  expect(toMlMatrix([1, { re: 2, im: 0 }]).to2DArray()).toEqual([[1], [2]]);
  expect(toMlMatrix(laplacian(2, 1)).to1DArray()).toEqual([2, -1, -1, 2]);
  expect(toMlMatrix({ shape: [0, 3], data: [] }).columns).toBe(3);
  expectError(() => toMlMatrix(random([2, 2], 1, true)), 'SHAPE', /X must be real/);
  expectError(() => toMlMatrix(random([2, 2, 2], 1)), 'SHAPE', /2×2×2/);
});

test.each([[[3]], [[1, 1]], [[2, 3]], [[2, 1, 3]], [[0, 3]], [[2, 0]]])('toMathjs keeps the shape %j', (shape) => {
  for (const complex of [false, true]) {
    const x = tensor(random(shape, 1, complex));
    const copy = toMathjs(x);
    expect(stock.isDenseMatrix(copy)).toBe(true);
    expect(copy.size()).toEqual(shape);
    if (x.data.length === 0) continue;
    expect(stock.isComplex(copy.get(shape.map(() => 0)))).toBe(complex);
    expect(tensor(stock.multiply(copy, 1))).toEqual(x);
  }
});

test('toMathjs refuses a scalar', () => {
  expectError(() => toMathjs({ shape: [], data: [1] }), 'SHAPE', /scalar/);
});

test.each([false, true])("the plugin's answers satisfy mathjs's equations (complex: %s)", (complex) => {
  const [A, B, C, Q] = [
    [10, 10],
    [7, 7],
    [10, 7],
    [10, 10],
  ].map((shape, k) => toMathjs(random(shape, k, complex)));
  const X = math.sylvester(A, B, C);
  expect(largest(subtract(add(multiply(A, X), multiply(X, B)), C))).toBeLessThan(1e-11);
  const P = math.lyap(A, Q);
  expect(largest(add(multiply(A, P), multiply(P, ctranspose(A)), Q))).toBeLessThan(1e-11);
  const { U, T } = math.schur(A);
  expect(largest(subtract(multiply(U, T, ctranspose(U)), A))).toBeLessThan(1e-13);
  T.forEach((entry, [i, j]) => {
    if (i > j + Number(!complex)) expect(math.abs(entry)).toBe(0);
  });
});

test('signs and return types are those of mathjs, for each mix of arrays and matrices', () => {
  const given = [
    [
      [-2, 0],
      [1, -4],
    ],
    [
      [-3, 1],
      [0, -1],
    ],
    [
      [3, 1],
      [1, 3],
    ],
  ];
  for (let mix = 0; mix < 8; mix++) {
    const [A, B, C] = given.map((rows, k) => ((mix >> k) & 1 ? math.matrix(rows) : rows));
    for (const call of [(m) => m.sylvester(A, B, C), (m) => m.lyap(A, C)]) {
      expect(math.typeOf(call(math))).toBe(math.typeOf(call(stock)));
      expect(largest(subtract(call(math), call(stock)))).toBeLessThan(1e-3);
    }
    const kinds = (m) => Object.entries(m.schur(A)).map(([key, value]) => [key, math.typeOf(value)]);
    expect(kinds(math)).toEqual(kinds(stock));
  }
});

test('the plugin serves expressions and sparse matrices, and refuses what it cannot solve', () => {
  expect(math.evaluate('lyap([-1, 0; 0, -2], [2, 0; 0, 8])').valueOf()[1][1]).toBe(2);
  expect(math.sylvester(math.sparse([[2]]), [[3]], [[10]]).valueOf()).toEqual([[2]]);
  expectError(() => math.evaluate('sylvester([[2]], [[-2]], [[1]])'), 'SINGULAR', /2 of A/);
  expect(math.lyap([[math.bignumber(-1)]], [[math.fraction(1, 2)]])).toEqual([[0.25]]);
  expectError(() => math.lyap([[math.unit('1 m')]], [[1]]), 'SHAPE', /A/);
  expect(() => math.lyap([[1]])).toThrow(/Too few arguments/);
});
