import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { banded, cp, inner, modeProduct, norm, sparse, toCP, toTT, toTucker, tt, tucker } from '../../src';
import { expectError, seeds } from '../support';
import { expand, KINDS, kinds, randomFormat, smallShapes } from '../support/formats';
import { alongMode, distance, matrixOf, random, relativeError, scaledBy, size, sum } from '../support/reference';

const arraysOf = (x) => x.cores ?? (x.core ? [x.core, ...x.factors] : x.factors);
const single = fc.tuple(smallShapes, seeds, fc.boolean());
const gap = (found, [re, im]) => Math.hypot((found.re ?? found) - re, (found.im ?? 0) - im);

/** Σ conj(a)·b. */
function dot(a, b) {
  const planes = (x, y) => (x && y ? x.reduce((total, entry, p) => total + entry * y[p], 0) : 0);
  return [planes(a.data, b.data) + planes(a.imag, b.imag), planes(a.data, b.imag) - planes(a.imag, b.data)];
}

function entrywise(a, b) {
  const im = (x, p) => x.imag?.[p] ?? 0;
  const data = a.data.map((re, p) => re * b.data[p] - im(a, p) * im(b, p));
  return { shape: a.shape, data, imag: a.data.map((re, p) => re * im(b, p) + im(a, p) * b.data[p]) };
}

describe.each(KINDS)('a %s tensor', (kind) => {
  const forAll = (check) =>
    fc.assert(
      fc.property(single, ([shape, seed, complex]) => {
        const x = randomFormat(kind, shape, seed, complex);
        check(x, expand(x), seed);
      }),
    );

  it('has the entries, norm and sum of its definition', () => {
    forAll((x, dense, seed) => {
      const slack = 1e-13 * size(dense);
      const count = dense.data.length;
      expect(distance(x.toDense(), dense)).toBeLessThan(slack);
      expect(x.toDense().imag !== undefined).toBe(dense.imag !== undefined);
      const index = x.shape.map((n, k) => (seed >> k) % n);
      const position = index.reduce((at, i, k) => at * x.shape[k] + i, 0);
      expect(Math.abs(x.get(index) - dense.data[position])).toBeLessThan(slack);
      expect(Math.abs(norm(x) - size(dense))).toBeLessThan(slack);
      expect(x.logNorm()).toBeCloseTo(Math.log(size(dense)), 12);
      const total = dot({ data: new Float64Array(count).fill(1) }, dense);
      expect(typeof x.sum()).toBe(dense.imag ? 'object' : 'number');
      expect(gap(x.sum(), total)).toBeLessThan(slack * count);
      expect(gap(x.mean(), [total[0] / count, total[1] / count])).toBeLessThan(slack);
    });
  });

  it('scales by real and complex numbers', () => {
    forAll((x, dense) => {
      expect(relativeError(expand(x.scale(-37.5)), scaledBy(dense, -37.5))).toBeLessThan(1e-13);
      const factor = { data: dense.data.map(() => 3), imag: dense.data.map(() => -0.25) };
      expect(relativeError(expand(x.scale({ re: 3, im: -0.25 })), entrywise(dense, factor))).toBeLessThan(1e-13);
      expect(x.scale(0).norm()).toBe(0);
    });
  });

  it('keeps its format in slices and in mode products with any kind of matrix', () => {
    forAll((x, dense, seed) => {
      const k = seed % x.shape.length;
      const n = x.shape[k];
      const corner = sparse([2, n], [0, 1], [n - 1, 0], [2, { re: 0, im: 1 }]);
      for (const a of [random([3, n], seed, seed % 2 === 0), banded(n, n > 1 ? { 0: 2, 1: -1 } : { 0: 2 }), corner]) {
        const product = modeProduct(x, a, k);
        expect([product.kind, product.ranks]).toEqual([kind, x.ranks]);
        expect(distance(expand(product), alongMode(dense, a.toDense?.() ?? a, k))).toBeLessThan(1e-13 * size(dense));
      }
      if (x.shape.length === 1) return;
      const i = (seed >> 3) % n;
      const row = matrixOf(1, n, (_, j) => +(j === i));
      const expected = { ...alongMode(dense, row, k), shape: x.shape.toSpliced(k, 1) };
      expect(x.slice(k, i).kind).toBe(kind);
      expect(distance(expand(x.slice(k, i)), expected)).toBeLessThan(1e-13 * size(dense));
    });
  });

  it('combines with every format, and with dense tensors in inner products', () => {
    fc.assert(
      fc.property(single, kinds, fc.boolean(), ([shape, seed, complex], otherKind, otherComplex) => {
        const [x, y] = [
          randomFormat(kind, shape, seed, complex),
          randomFormat(otherKind, shape, seed + 9, otherComplex),
        ];
        const [a, b] = [expand(x), expand(y)];
        const [ofSum, ofProduct] = [1e-13 * (size(a) + size(b)), 1e-13 * size(a) * size(b)];
        expect(x.add(y).kind).toBe(kind === otherKind ? kind : 'tt');
        expect(distance(expand(x.add(y)), sum(a, b))).toBeLessThan(ofSum);
        expect(distance(expand(x.subtract(y)), sum(a, b, -1))).toBeLessThan(ofSum);
        expect(distance(expand(x.multiply(y)), entrywise(a, b))).toBeLessThan(ofProduct);
        for (const found of [inner(x, y), inner(x, b), inner(a, y)]) {
          expect(typeof found).toBe(complex || otherComplex ? 'object' : 'number');
          expect(gap(found, dot(a, b))).toBeLessThan(ofProduct);
        }
      }),
    );
  });

  it('is never changed, and shares no memory with results', () => {
    for (const shape of [[3], [3, 4, 2]]) {
      const x = randomFormat(kind, shape, 12, true);
      const before = JSON.stringify(x);
      const results = [x.scale(1), x.round(), x.add(x), x.multiply(x), toTT(x), toTucker(x), toCP(x)];
      results.push(modeProduct(x, [[1, 2, 3]], 0), ...(shape.length > 1 ? [x.slice(1, 0)] : []));
      for (const array of [...results.flatMap(arraysOf), x.toDense()])
        for (const plane of [array.data, array.imag]) plane?.fill(7);
      expect(JSON.stringify(x)).toBe(before);
    }
  });

  it.each([[[0]], [[3, 0, 2]], [[2, 3, 4]]])('of shape %j may be zero or empty', (shape) => {
    const x = randomFormat(kind, shape, 12).scale(0);
    const sources = [x, x.toDense(), x.add(x), x.multiply(x)];
    const converted = sources.flatMap((source) =>
      [toTT, toTucker, toCP].map((to) => to(source, { tol: 1e-8, maxRank: 1 })),
    );
    for (const zero of [...converted, x.round()]) {
      expect([zero.shape, zero.norm(), zero.logNorm(), zero.sum() + 0]).toEqual([shape, 0, -Infinity, 0]);
      expect(zero.ranks.every((rank) => rank === 1)).toBe(true);
      expect([size(zero.toDense()), inner(zero, x) + 0, inner(zero, x.toDense()) + 0]).toEqual([0, 0, 0]);
    }
    if (shape.includes(0)) expectError(() => x.mean(), 'SHAPE', /empty mode/);
  });

  it('notices arrays that were overwritten', () => {
    const x = randomFormat(kind, [3, 4, 2], 12);
    for (const bad of [Number.NaN, Infinity]) {
      arraysOf(x)[1].data[0] = bad;
      const calls = [() => x.get([0, 0, 0]), () => norm(x), () => x.round(), () => x.toDense(), () => toTT(x)];
      for (const call of calls) expectError(call, 'NOT_FINITE', /^X\.(cores|factors)\[\d\](\[0\])+ is (NaN|Infinity)/);
    }
  });

  it('rejects bad arguments', () => {
    const x = randomFormat(kind, [3, 4, 2], 1);
    expectError(() => x.get([0, 4, 0]), 'SHAPE', /index\[1\] is 4/);
    expectError(() => x.slice(3, 0), 'SHAPE', /k is 3/);
    expectError(() => x.slice(1, 4), 'SHAPE', /i is 4, outside mode 1/);
    expectError(() => x.slice(0, 0).slice(0, 0).slice(0, 0), 'SHAPE', /use get/);
    expectError(() => x.scale(Number.NaN), 'NOT_FINITE', /factor is NaN/);
    expectError(() => x.scale('2'), 'OPTION', /factor must be a number/);
    expectError(() => x.add(x.toDense()), 'SHAPE', /other must be a TT, Tucker or CP tensor.*toTT/);
    expectError(() => x.multiply(2), 'SHAPE', /scale multiplies/);
    expectError(() => x.add(randomFormat('tt', [3, 5, 2], 1)), 'SHAPE', /mode 1 has sizes 4 and 5/);
    expectError(() => inner(x, [1, 2, 3]), 'SHAPE', /X is 3×4×2, but Y is a vector/);
    expectError(() => modeProduct(x, [[1, 2]], 0), 'SHAPE', /mode 0 of X has size 3/);
    expectError(() => x.round({ tol: 1 }), 'OPTION', /tol must be/);
    expectError(() => x.round({ maxRank: 0 }), 'OPTION', /maxRank must be/);
    expectError(() => x.round({ eps: 0.1 }), 'OPTION', /unknown key "eps"/);
    const vast = randomFormat(kind, new Array(100).fill(10), 1, false, 1);
    expectError(() => vast.toDense(), 'TOO_LARGE', /10×10×10×10×…×10 in 100 modes.*use get or slice/);
  });
});

describe('the constructors', () => {
  it('follow the documented layouts, and copy', () => {
    const u = Float64Array.of(1, 2);
    const outer = '[[3,4,5],[6,8,10]]';
    const formats = [
      cp([[u, [3, 4, 5]]]),
      tt([{ shape: [1, 2, 1], data: u }, [[[3], [4], [5]]]]),
      tucker([[1]], [{ shape: [2, 1], data: u }, [[3], [4], [5]]]),
    ];
    u.fill(0);
    expect(formats.map((x) => JSON.stringify(x.toArray()))).toEqual([outer, outer, outer]);
    expect(formats.map((x) => x.ranks)).toEqual([[1], [1], [1, 1]]);
    expect(formats.map((x) => x.storage)).toEqual([5, 5, 6]);
  });

  it('name what does not fit', () => {
    const array = (...shape) => random(shape, 1);
    expectError(() => tt([]), 'SHAPE', /cores must list/);
    expectError(() => tt([array(2, 3, 1)]), 'SHAPE', 'cores[0] must be 1×n×1, but is 2×3×1');
    expectError(() => tt([array(1, 3, 2), array(3, 3, 1)]), 'SHAPE', 'cores[1] must be 2×n×1');
    expectError(() => tt([array(1, 3, 0), array(0, 3, 1)]), 'SHAPE', /r at least 1/);
    expectError(() => tt([[[[Number.NaN]]]]), 'NOT_FINITE', 'cores[0][0][0][0] is NaN');
    expectError(() => tucker(array(2, 2), [array(3, 2)]), 'SHAPE', /core must be of order 1/);
    expectError(() => tucker(array(2, 2), [array(3, 2), array(2, 3)]), 'SHAPE', 'factors[1] must be an n×2 matrix');
    expectError(() => cp([]), 'SHAPE', /terms must list/);
    expectError(() => cp([[1, 2]]), 'SHAPE', 'terms[0][0] must be a flat list');
    expectError(() => cp([[[1]], [[1, 2]]]), 'SHAPE', /terms\[1\] is a vector of length 2/);
  });
});
