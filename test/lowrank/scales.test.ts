// Many modes, extreme scales and cancellation.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cp, diagonal, inner, modeProduct, toCP, toTT, toTucker, tt, tucker } from '../../src';
import { addCores, coresNorm } from '../../src/lowrank/cores';
import { roundCores } from '../../src/lowrank/round';
import { expectError, seeds } from '../support';
import { expand, KINDS, kinds, randomFormat } from '../support/formats';
import { distance, random, relativeError, scaledBy, size, sum } from '../support/reference';

/** The outer product of these vectors. */
function outer(kind, vectors) {
  if (kind === 'cp') return cp([vectors]);
  if (kind === 'tt') return tt(vectors.map((data) => ({ shape: [1, data.length, 1], data })));
  const factors = vectors.map((data) => ({ shape: [data.length, 1], data }));
  return tucker({ shape: vectors.map(() => 1), data: [1] }, factors);
}

/** x with the array of mode k times `scales[k]`. */
function rescaled(x, scales) {
  const scaled = (arrays) => arrays.map((array, k) => scaledBy(array, scales[k]));
  if (x.kind === 'tt') return tt(scaled(x.cores));
  if (x.kind === 'tucker') return tucker(x.core, scaled(x.factors));
  const y = x.scale(1);
  for (const [k, factor] of scaled(x.factors).entries()) {
    y.factors[k].data.set(factor.data);
    y.factors[k].imag?.set(factor.imag);
  }
  return y;
}

const repeat = (d, make) => Array.from({ length: d }, (_, k) => make(k));

describe.each(KINDS)('a %s tensor', (kind) => {
  it('of 1000 modes has a logarithm of a norm, a mean and entries', () => {
    const x = outer(
      kind,
      repeat(1000, (k) => [1, 3, 1, 3, 1, 3, 1, 3].map((entry) => entry * (k < 500 ? 0.5e150 : 0.5e-150))),
    );
    const index = repeat(1000, (k) => k % 2);
    const logNorm = 500 * Math.log(10);
    expect(x.logNorm()).toBeCloseTo(logNorm, 10);
    expectError(() => x.norm(), 'NOT_FINITE', /the norm, about 1e500, overflows.*logNorm/);
    expectError(() => x.sum(), 'NOT_FINITE', /the sum, about 1e903/);
    for (const y of [x, x.round({ tol: 1e-10 }), toTT(x)]) {
      expect(y.mean()).toBeCloseTo(1, 11);
      expect(y.get(index) / 0.75 ** 500).toBeCloseTo(1, 11);
    }
    const unit = x.scale(1e-250).scale(1e-250);
    expect(inner(unit, unit)).toBeCloseTo(1, 11);
  });

  it.each([1e-150, 1e150])('of 100 modes may have %d in every array', (scale) => {
    const x = outer(
      kind,
      repeat(100, () => [3 * scale, 4 * scale]),
    );
    const logNorm = 100 * Math.log(5 * scale);
    for (const y of [x, toTT(x), toTucker(x), toCP(x)]) expect(y.logNorm()).toBeCloseTo(logNorm, 9);
    expect(x.multiply(x).logNorm()).toBeCloseTo(100 * Math.log(Math.hypot(9, 16) * scale * scale), 9);
    if (scale > 1) expectError(() => x.multiply(x).multiply(x), 'NOT_FINITE', /overflows/);
  });

  it('adds to one whose arrays are scaled the opposite way', () => {
    const powers = fc.constantFrom(1e80, 1e150, 1e290);
    fc.assert(
      fc.property(kinds, seeds, fc.boolean(), powers, (otherKind, seed, complex, big) => {
        const shape = [3, 4, 2, 3];
        const [x, y] = [
          randomFormat(kind, shape, seed, complex, 2),
          randomFormat(otherKind, shape, seed + 8, false, 2),
        ];
        const both = rescaled(x, [big, big, 1 / big, 1 / big]).add(rescaled(y, [1 / big, 1 / big, big, big]));
        const plain = x.add(y);
        const dense = sum(expand(x), expand(y));
        const slack = 1e-12 * size(dense);
        for (const found of [both, toTT(both), toTucker(both), toCP(both)])
          expect(distance(found.toDense(), dense)).toBeLessThan(slack);
        expect(Math.abs(both.norm() - size(dense))).toBeLessThan(slack);
        expect(Math.abs(both.get([0, 0, 0, 0]) - dense.data[0])).toBeLessThan(slack);
        for (const square of [inner(both, both), inner(both, dense), inner(plain, both)]) {
          expect((square.re ?? square) / size(dense) ** 2).toBeCloseTo(1, 11);
        }
        expect(relativeError(both.multiply(both).toDense(), expand(plain.multiply(plain)))).toBeLessThan(1e-12);
        expect(distance(both.slice(1, 2).toDense(), expand(plain.slice(1, 2)))).toBeLessThan(slack);
        for (const factor of [1e200, 1e-200]) {
          const byMode = modeProduct(both, diagonal([factor, factor, factor]), 0);
          for (const found of [both.scale(factor), byMode]) {
            expect(distance(scaledBy(found.toDense(), 1 / factor), dense)).toBeLessThan(slack);
          }
        }
      }),
      { numRuns: 15 },
    );
  });

  it('has an accurate difference from one that is nearly equal', () => {
    const shape = repeat(kind === 'tucker' ? 4 : 100, () => 4);
    const [x, y] = [15, 16].map((seed) => randomFormat(kind, shape, seed));
    const near = x.add(y.scale((1e-10 * x.norm()) / y.norm()));
    expect(near.subtract(x).norm() / x.norm() / 1e-10).toBeCloseTo(1, 3);
  });
});

describe('a CP tensor of many terms', () => {
  it('has its norm whether or not they cancel', () => {
    const x = cp(repeat(40, (r) => [5, 6, 7].map((n) => random([n], 10 * r + n, n === 6))));
    const small = randomFormat('cp', x.shape, 1).scale(1e-9);
    for (const factor of [1, 2, 1e-200]) expect(x.scale(factor).norm() / factor / size(expand(x))).toBeCloseTo(1, 13);
    expect(x.add(small).subtract(x).norm() / size(expand(small))).toBeCloseTo(1, 4);
  });
});

describe('lists of cores', () => {
  it('keep two terms whose partial norms drift apart over 1000 modes', () => {
    const [flat, spike] = [new Array(16).fill(1), [16, ...new Array(15).fill(0)]];
    // Each has the norm 8¹⁰⁰⁰, and they are orthogonal to working precision.
    const a = outer('tt', [...repeat(500, () => flat), ...repeat(500, () => spike)]);
    const b = outer('tt', [...repeat(500, () => spike), ...repeat(500, () => flat)]);
    const both = addCores(a.cores, b.cores, -2);
    const rounded = roundCores(addCores(both, both, 1), 1e-10);
    const { value, exponent } = coresNorm(rounded);
    expect(value * 2 ** (exponent - 3000)).toBeCloseTo(2 * Math.sqrt(5), 11);
    expect(new Set(tt(rounded).ranks)).toEqual(new Set([2]));
  });

  it('round a doubled train of 300 modes back to its ranks', () => {
    const x = randomFormat('tt', new Array(300).fill(5), 8, true);
    const rounded = x.add(x).round();
    expect(rounded.ranks).toEqual(x.ranks);
    expect(rounded.subtract(x.scale(2)).logNorm() - x.logNorm()).toBeLessThan(Math.log(1e-12));
  });
});
