import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cp, laplacian, tensor, toTT, toTucker } from '../../src';
import { seededRandom } from '../../src/core/random';
import { modeExponentials, multiplyEachMode } from '../../src/evolve/kronecker-exponential';
import { addMultiple, scale } from '../../src/krylov/vectors';
import { frobeniusNorm } from '../../src/tensor/norms';
import { sylvesterOperator } from '../../src/tensor/operators/sylvester';
import { copyTensor, planesOf, zeroTensor } from '../../src/tensor/tensor';

const kroneckerExponential = (modes, v, t) => multiplyEachMode(modeExponentials(modes, t), v);

function filled(shape, complex, random) {
  const x = zeroTensor(shape, complex);
  for (const plane of planesOf(x)) for (let i = 0; i < plane.length; i++) plane[i] = random.uniform() - 0.5;
  return x;
}

function taylor(operator, v, t) {
  const sum = copyTensor(v, true);
  for (let k = 1, term = copyTensor(v, true); k < 40; k++) {
    term = operator.apply(term);
    scale(term, { re: t.re / k, im: t.im / k }, term);
    addMultiple(sum, 1, term);
  }
  return sum;
}

test('every format, real or complex, matches the Taylor series and keeps its ranks', () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 4 }), { minLength: 1, maxLength: 4 });
  const check = (shape, [complexA, complexV, complexT], seed) => {
    const random = seededRandom(seed);
    const matrices = shape.map((n, k) => filled([n, n], complexA && k === 0, random));
    const terms = cp([0, 1].map(() => shape.map((n) => filled([n], complexV, random))));
    const t = { re: 0.7, im: complexT ? -0.4 : 0 };
    const expected = taylor(sylvesterOperator(matrices), terms.toDense(), t);
    for (const v of [terms.toDense(), terms, toTT(terms), toTucker(terms)]) {
      const x = kroneckerExponential(
        matrices.map((a) => ({ a })),
        v,
        t,
      );
      expect([x.kind, x.ranks]).toEqual([v.kind, v.ranks]);
      expect(x.toDense().imag !== undefined).toBe(complexA || complexV || complexT);
      const gap = copyTensor(x.toDense(), true);
      addMultiple(gap, -1, expected);
      expect(frobeniusNorm(gap)).toBeLessThan(1e-13 * frobeniusNorm(expected));
    }
  };
  fc.assert(fc.property(shapes, fc.tuple(fc.boolean(), fc.boolean(), fc.boolean()), fc.nat(1e6), check), {
    numRuns: 12,
  });
});

test('a sine mode of finite elements decays at the rate of its pencil, in ten dimensions', () => {
  const [n, t] = [9, -0.01];
  const mass = tensor(
    Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => [4 / 6, 1 / 6][Math.abs(i - j)] ?? 0)),
  );
  const cosine = Math.cos(Math.PI / 10);
  const rate = (200 * (1 - cosine)) / ((2 + cosine) / 3);
  const v = cp([Array(10).fill(Array.from({ length: n }, (_, i) => Math.sin((Math.PI * (i + 1)) / 10)))]);
  const x = kroneckerExponential(Array(10).fill({ a: laplacian(n), mass }), v, t);
  expect(x.subtract(v.scale(Math.exp(10 * rate * t))).norm()).toBeLessThan(1e-13 * x.norm());
});

test('modes may overflow and vanish, if their product does not', () => {
  const [up, down] = [2000, -1999].map((rate) => ({ a: tensor([[rate]]) }));
  expect(kroneckerExponential([up, down], tensor([[1]]), 1).data[0]).toBeCloseTo(Math.E, 10);
  expect(kroneckerExponential([down, down], tensor([[1]]), 1).data[0]).toBe(0);
  expect(() => kroneckerExponential([up, up], tensor([[1]]), 1)).toThrow(/overflow/);
  expect(() => kroneckerExponential([{ ...up, mass: tensor([[0]]) }], tensor([1]), 1)).toThrow(/mass\[0\] is singular/);
});
