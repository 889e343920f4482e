import fc from 'fast-check';
import { expect, it } from 'vitest';
import { tensor } from '../../src/tensor/input';
import {
  asBanded,
  asSparse,
  conjugateOperand,
  hermitianParts,
  isHermitianOperand,
  patternOf,
  transposeOperand,
} from '../../src/tensor/operand';
import { oddSize, seeds } from '../support';
import { generalFamilies } from '../support/matrices';
import { adjoint, conjugated, distance, random, scaledBy, sum, transposed } from '../support/reference';

const containers = [(a) => tensor(a), (a) => asBanded(tensor(a)), (a) => asSparse(tensor(a))];

it('transposes, conjugates and splits a matrix within its kind', () => {
  fc.assert(
    fc.property(oddSize, seeds, fc.boolean(), fc.constantFrom(...containers), (n, seed, complex, container) => {
      const dense = generalFamilies['sparse pattern'](n, seed, complex);
      const a = container(dense);
      const { hermitian, skew } = hermitianParts(a);
      for (const [found, expected] of [
        [a, dense],
        [transposeOperand(a), transposed(dense)],
        [conjugateOperand(a), conjugated(dense)],
        [hermitian, scaledBy(sum(dense, adjoint(dense)), 0.5)],
        [skew, scaledBy(sum(dense, adjoint(dense), -1), 0.5)],
      ]) {
        expect(found.constructor).toBe(a.constructor);
        expect(distance(found.toDense(), expected)).toBe(0);
      }
      expect(isHermitianOperand(hermitian)).toBe(true);
      expect(isHermitianOperand(a)).toBe(distance(dense, adjoint(dense)) === 0);
    }),
  );
});

it('transposes a rectangular sparse matrix', () => {
  const a = random([3, 7], 1, true);
  expect(distance(transposeOperand(asSparse(tensor(a))).toDense(), transposed(a))).toBe(0);
});

it.each(containers)('finds the pattern, and forgives asymmetry only of rounding size (%#)', (container) => {
  const leaning = (by) =>
    container([
      [1, 0.5, by],
      [0.5, 1, 0],
      [0, 0, 1],
    ]);
  expect(patternOf(leaning(1))).toEqual({ lower: 1, upper: 2, count: 6 });
  expect(isHermitianOperand(leaning(1e-16))).toBe(true);
  expect(isHermitianOperand(leaning(1e-14))).toBe(false);
  expect(isHermitianOperand(transposeOperand(leaning(1e-14)))).toBe(false);
});
