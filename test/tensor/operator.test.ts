import { describe, expect, test } from 'vitest';
import { tensor } from '../../src/tensor/input';
import { inField, readOperator, requireAdjoint, toOperator } from '../../src/tensor/operator';
import { copyTensor, zeroTensor } from '../../src/tensor/tensor';

const z = (re, im) => ({ re, im });

function image(operator, input) {
  const x = tensor(input);
  const map = readOperator(operator, 'operator');
  return inField(x.imag !== undefined, (complex) => {
    const y = zeroTensor(map.rangeShape, complex);
    map.forward(copyTensor(x, complex), y);
    return y.toArray();
  });
}

describe("a user's operator", () => {
  test('that reads only real parts still acts on complex data', () => {
    const double = { shape: [2], apply: ({ data }) => [2 * data[0], 2 * data[1]] };
    expect(image(double, [z(1, 2), z(3, 4)])).toEqual([z(2, 4), z(6, 8)]);
  });

  test('that is complex moves a real run to complex arithmetic', () => {
    const turn = { shape: [1], apply: ({ data, imag }) => [z(-(imag?.[0] ?? 0), data[0])] };
    expect(image(turn, [3])).toEqual([z(0, 3)]);
    expect(image(turn, [z(3, 1)])).toEqual([z(-1, 3)]);
  });

  test('may overwrite its argument', () => {
    const x = tensor([1, 2]);
    const map = readOperator({ shape: [2], apply: (X) => X.data.reverse() }, 'operator');
    const y = zeroTensor([2]);
    map.forward(x, y);
    expect([x.toArray(), y.toArray()]).toEqual([
      [1, 2],
      [2, 1],
    ]);
  });

  test('is named when it is at fault', () => {
    expect(() => image({ shape: [2], apply: () => [1] }, [1, 2])).toThrow(/result of operator\.apply must be/);
    expect(() => image({ shape: [1], apply: () => [Number.NaN] }, [1])).toThrow(/result of operator\.apply.*NaN/);
    expect(() => readOperator([[1]], 'operator')).toThrow(/sylvesterOperator\(\[A\]\)/);
    expect(() => readOperator((x) => x, 'operator')).toThrow(/must be \{ shape, apply\(X\) \}/);
    const bare = readOperator({ shape: [1], apply: (x) => x }, 'operator');
    expect(() => requireAdjoint(bare, 'operator', 'tlb')).toThrow(/tlb needs operator\.applyAdjoint/);
  });
});

test("a built-in operator is run directly, and a changed copy of it as the user's", () => {
  const copy = (x, y) => y.data.set(x.data);
  const map = { shape: [1], rangeShape: [1], isComplex: false, forward: copy, adjoint: copy };
  const identity = toOperator(map);
  expect(readOperator(identity, 'operator')).toBe(map);
  expect(identity.apply([5]).toArray()).toEqual([5]);
  expect(image({ ...identity, apply: () => [7] }, [5])).toEqual([7]);
});
