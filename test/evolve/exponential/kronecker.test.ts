import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  banded,
  cp,
  expmv,
  kroneckerOperator,
  laplacian,
  steinOperator,
  sylvesterOperator,
  toTT,
  toTucker,
} from '../../../src';
import { expectError, seeds } from '../../support';
import { alongMode, eye, random, relativeError, scaledBy, sum, times } from '../../support/reference';
import { heat, massOf, taylor } from './problems';

const bySum = (As) => (x) => As.map((a, k) => alongMode(x, a, k)).reduce((p, q) => sum(p, q));

test('a Kronecker sum goes mode by mode, and by Sylvester plans in the rational method, with or without mass', () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 2, maxLength: 3 });
  const moments = fc.constantFrom(0.7, -0.4, { re: 0, im: -1 });
  const check = (shape, t, complex, hasMass, seed) => {
    const As = shape.map((n, k) => random([n, n], seed + k, complex && k === 1));
    const masses = shape.map((n, k) => massOf(n, seed + 5 + k));
    const mass = masses.map((mode) => (hasMass ? mode.mass : null));
    const v = random(shape, seed + 9);
    const exact = taylor(bySum(As.map((a, k) => (hasMass ? times(masses[k].inverse, a) : a))), v, t, 6);
    for (const method of ['auto', 'arnoldi', 'rational']) {
      const result = expmv(sylvesterOperator(As, { mass }), v, t, {
        method,
        mass: hasMass ? kroneckerOperator([mass]) : undefined,
      });
      expect(result.method).toBe(method === 'auto' ? 'kronecker' : method);
      expect(relativeError(result.x, exact)).toBeLessThan(1e-10);
    }
  };
  fc.assert(fc.property(shapes, moments, fc.boolean(), fc.boolean(), seeds, check), { numRuns: 12 });
});

test('a sum is recognized term by term, and other operators are not mistaken for one', () => {
  const [A, B, v] = [random([3, 3], 1), random([4, 4], 2), random([3, 4], 3)];
  const operators = [
    [
      kroneckerOperator([
        [A, null],
        [eye(3), B],
        [scaledBy(A, 2), eye(4)],
        [null, null],
      ]),
      'kronecker',
    ],
    [kroneckerOperator([[A, B]]), 'arnoldi'],
    [steinOperator([A, B]), 'arnoldi'],
    [sylvesterOperator([A, B], { mass: [A, B] }), 'arnoldi'],
  ];
  for (const [operator, method] of operators) {
    const result = expmv(operator, v, 0.5);
    expect(result.method).toBe(method);
    expect(relativeError(result.x, taylor(operator.apply, v, 0.5, 6))).toBeLessThan(1e-10);
  }
});

test('Tucker and TT tensors keep their format and ranks', () => {
  const As = [3, 4, 5].map((n) => random([n, n], n));
  const v = random([3, 4, 5], 1);
  for (const start of [toTT(v), toTucker(v)]) {
    const { x, snapshots } = expmv(sylvesterOperator(As), start, 1, { snapshots: 2 });
    expect([x.constructor, x.ranks]).toEqual([start.constructor, start.ranks]);
    expect(relativeError(snapshots[1].toDense(), taylor(bySum(As), v, 0.5, 4))).toBeLessThan(1e-12);
    expectError(() => expmv(sylvesterOperator(As), start, 1, { method: 'arnoldi' }), 'OPTION', /toDense/);
  }
});

test('heat flows in twenty dimensions as a CP tensor, and a Schrödinger step keeps its norm', () => {
  const { at } = heat(31);
  const operator = sylvesterOperator(Array(20).fill(laplacian(31)));
  const v = cp([Array(20).fill(at({ 1: 1, 3: 1 }, 0).data)]);
  const { x, errorEstimate } = expmv(operator, v, -0.01);
  expect(x.get(Array(20).fill(7)) / at({ 1: 1, 3: 1 }, 0.01).data[7] ** 20).toBeCloseTo(1, 11);
  expect(errorEstimate).toBeLessThan(1e-9);
  expect(expmv(operator, v, { re: 0, im: -0.01 }).drift).toBeLessThan(1e-11);
});

test('a long mode is not made dense', () => {
  const operator = sylvesterOperator([banded(3000, { 0: -1 }), [[-2]]]);
  const v = random([3000, 1], 1);
  const { x, method } = expmv(operator, v);
  expect(method).toBe('lanczos');
  expect(relativeError(x, scaledBy(v, Math.exp(-3)))).toBeLessThan(1e-13);
});
