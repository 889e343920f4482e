import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { conjugate, minus, modulus, over, plus, scaled, times } from '../../src/core/complex';
import { moderatingExponent, timesPowerOfTwo } from '../../src/core/floats';
import { seededRandom } from '../../src/core/random';
import { EPS, seeds } from '../support';

const z = (re, im) => ({ re, im });

describe('complex numbers', () => {
  it('follow the rules of arithmetic', () => {
    expect(plus(z(1, 2), z(3, -4))).toEqual(z(4, -2));
    expect(minus(z(1, 2), z(3, -4))).toEqual(z(-2, 6));
    expect(times(z(1, 2), z(3, -4))).toEqual(z(11, 2));
    expect(conjugate(z(1, 2))).toEqual(z(1, -2));
    expect(modulus(z(3 * 2 ** 900, -4 * 2 ** 900))).toBe(5 * 2 ** 900);
    expect(modulus(z(-2, 0))).toBe(2);
  });

  it.each([1e-300, 1, 1e300])('divide at scale %d', (scale) => {
    fc.assert(
      fc.property(seeds, (seed) => {
        const { normal } = seededRandom(seed);
        const [a, b] = [z(normal(), normal()), scaled(z(normal(), normal()), scale)];
        expect(modulus(minus(over(times(a, b), b), a))).toBeLessThan(8 * EPS * modulus(a));
      }),
    );
  });

  it('divide where the sum of the parts overflows', () => {
    const top = 2 ** 1023;
    expect(over(z(top, top), z(top, top))).toEqual(z(1, 0));
    expect(over(z(top, 0), z(top, top))).toEqual(z(0.5, -0.5));
    expect(over(z(top, top), z(2, 2))).toEqual(z(top / 2, 0));
  });
});

describe('scaling by powers of two', () => {
  it.each([0, 1, 1e-19, 1e19, Number.NaN])('leaves %d alone', (x) => expect(moderatingExponent(x)).toBe(0));

  it.each([Number.MIN_VALUE, 1e-310, 1e-21, 1e21, Number.MAX_VALUE])('brings %d near 1 and back exactly', (x) => {
    const exponent = moderatingExponent(x);
    const moderate = timesPowerOfTwo(x, exponent);
    expect(Math.abs(Math.log2(moderate))).toBeLessThanOrEqual(0.5);
    expect(timesPowerOfTwo(moderate, -exponent)).toBe(x);
  });

  it('stays finite for a magnitude that overflowed', () => expect(moderatingExponent(Infinity)).toBe(-1024));

  it('ends for any exponent', () => {
    expect(timesPowerOfTwo(2 ** -1000, 2000)).toBe(2 ** 1000);
    expect(timesPowerOfTwo(1, Infinity)).toBe(Infinity);
    expect(timesPowerOfTwo(1, -1e9)).toBe(0);
    expect(timesPowerOfTwo(0, 1e9)).toBe(0);
    expect(timesPowerOfTwo(1, Number.NaN)).toBeNaN();
  });
});

describe('seededRandom', () => {
  const draw = (next, length = 20000) => Array.from({ length }, next);
  const moment = (values, power) => values.reduce((sum, x) => sum + x ** power, 0) / values.length;

  it('repeats for one seed and differs for another', () => {
    expect(draw(seededRandom(7).normal, 5)).toEqual(draw(seededRandom(7).normal, 5));
    expect(draw(seededRandom(7).normal, 5)).not.toEqual(draw(seededRandom(8).normal, 5));
  });

  it('has the right moments, to four standard errors', () => {
    const uniform = draw(seededRandom(0).uniform);
    expect(uniform.every((x) => x > 0 && x < 1)).toBe(true);
    expect(Math.abs(moment(uniform, 1) - 0.5)).toBeLessThan(0.009);
    const normal = draw(seededRandom(1).normal);
    expect(Math.abs(moment(normal, 1))).toBeLessThan(0.03);
    expect(Math.abs(moment(normal, 2) - 1)).toBeLessThan(0.04);
    expect(Math.abs(moment(normal, 4) - 3)).toBeLessThan(0.28);
  });
});
