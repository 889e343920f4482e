import { expect, test, vi } from 'vitest';
import { sylvesterOperator } from '../../src';
import { newDoubles } from '../../src/core/limits';
import { readOperator } from '../../src/tensor/operator';
import { zeroTensor } from '../../src/tensor/tensor';
import { entryOf, matrixOf, random } from '../support/reference';

vi.mock('../../src/core/limits', async (original) => {
  const actual = await original();
  return { ...actual, newDoubles: vi.fn(actual.newDoubles) };
});

test.each([
  ['full', () => true],
  ['band', (i, j) => j - i >= -1 && j - i <= 2],
])('an operator with %s factors allocates no tensor after its first use', (_, isStored) => {
  const As = [14, 15, 16].map((n) => {
    const a = random([n, n], n);
    return matrixOf(n, n, (i, j) => (isStored(i, j) ? entryOf(a, i, j) : 0));
  });
  const map = readOperator(sylvesterOperator(As, { mass: As }), 'operator');
  newDoubles.mockClear();
  const [x, y] = [zeroTensor(map.shape, true), zeroTensor(map.shape, true)];
  expect(newDoubles).toHaveBeenCalledTimes(4);
  const both = () => [map.forward(x, y), map.adjoint(y, x)];
  both();
  newDoubles.mockClear();
  both();
  expect(newDoubles).not.toHaveBeenCalled();
});
