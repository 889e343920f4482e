import fc from 'fast-check';
import { expect, test } from 'vitest';
import { laplacian, sparse } from '../../../src';
import { decode, encode } from '../../../src/io';
import { SparseMatrix } from '../../../src/tensor/sparse';
import { expectError, seeds } from '../../support';
import { random } from '../../support/reference';
import { entriesOf } from './build';

test('tensors read back exactly, with at least two modes, and are left unchanged', () => {
  const shapes = fc.array(fc.constantFrom(0, 1, 2, 3, 5, 7), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(shapes, seeds, fc.boolean(), (shape, seed, complex) => {
      const x = random(shape, seed, complex);
      const back = decode(encode(x, 'mat')).toDense();
      expect(back.shape).toEqual(shape.length === 1 ? [...shape, 1] : shape);
      expect([back.data, back.imag]).toEqual([x.data, x.imag]);
      expect(x).toEqual(random(shape, seed, complex));
    }),
  );
});

test('extreme doubles keep their bits', () => {
  const row = [-0, Number.MIN_VALUE, -Number.MAX_VALUE, 0.1];
  expect(decode(encode([row], 'mat')).toArray()).toEqual([row]);
});

test.each([
  ['banded', laplacian(5)],
  ['complex', sparse([2, 3], [1, 0], [0, 2], [{ re: 1, im: 2 }, 3])],
  ['zero', sparse([3, 2], [], [], [])],
  ['empty', sparse([0, 0], [], [], [])],
])('a %s matrix is written sparse', (_, A) => {
  const back = decode(encode(A, 'mat'));
  expect(back).toBeInstanceOf(SparseMatrix);
  expect(back.toDense()).toEqual(A.toDense());
});

test('the name is X unless one is given', () => {
  const names = (bytes) => entriesOf(bytes).map(({ name }) => name);
  expect(names(encode([1], 'mat'))).toEqual(['X']);
  expect(names(encode([1], 'mat', { name: 'P_1' }))).toEqual(['P_1']);
  expect(names(encode(new Map(Object.entries({ Z: [1], Y: [2] })), 'mat'))).toEqual(['Z', 'Y']);
});

test.each(['1x', '_x', 'a b', 'model.A', 'é', 'end', 'x\n', 'x'.repeat(64)])('%j is no name', (name) => {
  expectError(() => encode([1], 'mat', { name }), 'OPTION', /no name for a MATLAB variable/);
});

test('a variable above 2 GiB is refused before allocating', () => {
  expectError(() => encode(sparse([1, 2 ** 30], [], [], []), 'mat'), 'TOO_LARGE', /2 GiB; write .npy or .mtx/);
});
