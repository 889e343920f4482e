import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { inner, laplacian, norm } from '../../src';
import { EPS, expectError, oddSize, seeds } from '../support';
import { adjoint, entryOf, random, scaledBy, size, times } from '../support/reference';

describe('norm', () => {
  it.each([1e-305, 1e-160, 1e-141, 1, 1e149, 1e160, 1e305])('is right at scale %d', (scale) => {
    fc.assert(
      fc.property(oddSize, oddSize, seeds, fc.boolean(), (m, n, seed, complex) => {
        const x = scaledBy(random([m, n], seed, complex), scale);
        expect(Math.abs(norm(x) / size(x) - 1)).toBeLessThan(20 * EPS);
      }),
    );
  });

  it('is exact at the ends of the range', () => {
    const cases = [[], [0, 0], [3 * Number.MIN_VALUE, 4 * Number.MIN_VALUE], [-Number.MAX_VALUE, 1e-300]];
    expect(cases.map(norm)).toEqual([0, 0, 5 * Number.MIN_VALUE, Number.MAX_VALUE]);
    expectError(() => norm([1.5e308, 1.5e308]), 'NOT_FINITE', /the norm overflows/);
  });

  it('does not drift on long data', () => {
    expect(Math.abs(norm(new Float64Array(1e6).fill(0.1)) / 100 - 1)).toBeLessThan(40 * EPS);
  });

  it('needs no dense form of structured or compressed data', () => {
    expect(norm(laplacian(1e5, 1))).toBeCloseTo(Math.sqrt(6e5 - 2), 10);
    expect(norm({ norm: () => 7, toDense: () => expect.unreachable() })).toBe(7);
  });

  it('refuses to stand in for another norm', () => {
    for (const kind of [1, 2, Infinity, 'inf']) expectError(() => norm([[3, 4]], kind), 'OPTION', /Frobenius/);
    expect(norm([[3, 4]], 'fro')).toBe(5);
  });
});

describe('inner', () => {
  it('conjugates its first argument, and is a number for real data', () => {
    fc.assert(
      fc.property(fc.nat(1500), seeds, fc.boolean(), fc.boolean(), (n, seed, xComplex, yComplex) => {
        const [x, y] = [random([n, 1], seed, xComplex), random([n, 1], seed + 1, yComplex)];
        const [re, im] = entryOf(times(adjoint(x), y), 0, 0);
        const found = inner(x, y);
        expect(typeof found).toBe(xComplex || yComplex ? 'object' : 'number');
        expect(Math.hypot((found.re ?? found) - re, (found.im ?? 0) - im)).toBeLessThanOrEqual(
          8 * EPS * size(x) * size(y),
        );
      }),
    );
  });

  it('overflows only if its value does', () => {
    expect(inner([2 ** 1000, 2 ** -1000], [2 ** -1000, 2 ** 1000])).toBe(2);
    expect(inner([1e308, 1e308, -1e308], [1, 1, 1])).toBe(1e308);
    expect(inner([1e200, 1e200], [1e200, -1e200])).toBe(0);
    expectError(() => inner([1e200], [{ re: 0, im: 1e200 }]), 'NOT_FINITE', /the inner product overflows/);
  });

  it('needs equal shapes', () => {
    expectError(() => inner([1, 2], [[1, 2]]), 'SHAPE', 'X is a vector of length 2, but Y is 1×2');
  });
});
