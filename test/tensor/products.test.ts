import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { banded, einsteinProduct, fold, kron, laplacian, modeProduct, sparse, tensor, unfold } from '../../src';
import { withScratch } from '../../src/kernel/scratch';
import { addModeProduct, streamModeProduct } from '../../src/tensor/mode-product';
import { loadColumns, loadMatrix, storeMatrix } from '../../src/tensor/transfer';
import { EPS, expectError, oddSize, onEveryBackend, seeds } from '../support';
import * as ref from '../support/reference';

const small = fc.constantFrom(1, 1, 2, 2, 3, 3, 4, 5, 7, 0);
const shapes = (minLength, maxLength) => fc.array(small, { minLength, maxLength });
const count = (shape) => shape.reduce((a, b) => a * b, 1);
const empty = (...shape) => ({ shape, data: [] });
const VAST = 1e15;

function expectProduct(found, expected, a, b) {
  expect(!!found.imag).toBe(!!expected.imag);
  expect(ref.distance(found, expected)).toBeLessThanOrEqual(8 * EPS * ref.size(a) * ref.size(b));
}

const MATRICES = {
  dense: (m, n, seed, complex) => tensor(ref.random([m, n], seed, complex)),
  banded: (_, n, seed, complex) =>
    banded(n, { [-2]: 0.5, 0: ref.random([n], seed), 1: ref.random([Math.max(0, n - 1)], seed + 1, complex) }),
  sparse: (m, n, seed, complex) => {
    const at = Array.from({ length: Math.ceil((m * n) / 3) }, (_, p) => (seed + 7 * p) % (m * n));
    return sparse(
      [m, n],
      at.map((p) => p % m),
      at.map((p) => Math.floor(p / m)),
      ref.random([at.length], seed, complex),
    );
  },
};

onEveryBackend('products', () => {
  it.each(Object.entries(MATRICES))('modeProduct is right in every mode with a %s matrix', (_, make) => {
    fc.assert(
      fc.property(shapes(1, 5), small, seeds, fc.boolean(), fc.boolean(), (shape, rows, seed, xComplex, aComplex) => {
        const x = tensor(ref.random(shape, seed, xComplex));
        shape.forEach((size, k) => {
          const a = make(rows, size, seed + 1, aComplex);
          const expected = ref.alongMode(x, a.toDense(), k);
          const found = modeProduct(x, a, k);
          expectProduct(found, expected, x, a.toDense());
          addModeProduct(-3, x, a, k, found);
          expectProduct(ref.scaledBy(found, -0.5), expected, x, a.toDense());
        });
      }),
    );
  });

  it.each([[[3, 130, 301]], [[260, 3, 129]], [[2, 2, 20001]], [[9000, 2, 3]]])(
    'modeProduct is right across panels of %j',
    (shape) => {
      const x = ref.random(shape, 1);
      shape.forEach((size, k) => {
        const a = ref.random([5, size], 2, k === 1);
        expectProduct(modeProduct(x, a, k), ref.alongMode(x, a, k), x, a);
      });
    },
  );

  it('a square mode product may overwrite its tensor', () => {
    for (const k of [0, 1, 2]) {
      const x = tensor(ref.random([7, 5, 9], k, true));
      const a = tensor(ref.random([x.shape[k], x.shape[k]], 9, true));
      const expected = ref.alongMode(x, ref.adjoint(a), k);
      withScratch(() => streamModeProduct(1, x, loadMatrix(a).h, k, 0, x));
      expect(ref.relativeError(x, expected)).toBeLessThan(8 * EPS);
    }
  });

  it('einsteinProduct is the product of the reshaped matrices', () => {
    fc.assert(
      fc.property(
        shapes(0, 2),
        shapes(0, 3),
        shapes(0, 2),
        seeds,
        fc.boolean(),
        fc.boolean(),
        (left, shared, right, seed, aComplex, bComplex) => {
          const a = ref.random([count(left), count(shared)], seed, aComplex);
          const b = ref.random([count(shared), count(right)], seed + 1, bComplex);
          const found = einsteinProduct(
            { ...a, shape: [...left, ...shared] },
            { ...b, shape: [...shared, ...right] },
            shared.length,
          );
          expectProduct(found, { ...ref.times(a, b), shape: [...left, ...right] }, a, b);
        },
      ),
    );
  });

  it.each([
    [1025, 3, 2],
    [3, 1025, 2],
    [2, 3, 1025],
  ])('einsteinProduct is right across tiles: %i×%i×%i', (m, k, n) => {
    const [a, b] = [ref.random([m, k], 1, true), ref.random([k, n], 2)];
    expectProduct(einsteinProduct(a, b, 1), ref.times(a, b), a, b);
  });

  it('matrices pass through scratch memory unchanged', () => {
    const sizes = fc.oneof(oddSize, fc.constantFrom(0, 1, 41, 64));
    fc.assert(
      fc.property(sizes, sizes, fc.boolean(), fc.constantFrom(loadMatrix, loadColumns), (m, n, complex, load) => {
        const a = ref.random([m, n], m + n, complex);
        withScratch(() => {
          expect({ ...storeMatrix(load(a)) }).toEqual(a);
          expect(ref.distance(storeMatrix(load(a, true).h), ref.adjoint(a))).toBe(0);
          expect(ref.distance(storeMatrix(load(a).conj), ref.conjugated(a))).toBe(0);
        });
      }),
    );
  });
});

describe('unfold and fold', () => {
  it('order the columns row-major', () => {
    const x = { shape: [2, 3, 2], data: Array.from({ length: 12 }, (_, p) => p) };
    expect(unfold(x, 1).toArray()).toEqual([
      [0, 1, 6, 7],
      [2, 3, 8, 9],
      [4, 5, 10, 11],
    ]);
  });

  it('are inverse, and turn a mode product into a matrix product', () => {
    fc.assert(
      fc.property(fc.oneof(shapes(1, 5), fc.constant([33, 65, 2])), seeds, fc.boolean(), (shape, seed, complex) => {
        const x = ref.random(shape, seed, complex);
        shape.forEach((size, k) => {
          const a = ref.random([2, size], seed + 1);
          expect(ref.distance(fold(unfold(x, k), k, shape), x)).toBe(0);
          expectProduct(unfold(ref.alongMode(x, a, k), k), ref.times(a, unfold(x, k)), a, x);
        });
      }),
    );
  });
});

describe('kron', () => {
  it('lays out blocks as NumPy does', () => {
    expect(
      kron(
        [
          [1, 2],
          [3, 4],
        ],
        [[1, 10]],
      ).toArray(),
    ).toEqual([
      [1, 10, 2, 20],
      [3, 30, 4, 40],
    ]);
    expect(kron([1, 2], [[1], [10]]).toArray()).toEqual([
      [1, 2],
      [10, 20],
    ]);
    expect(kron([[[1]], [[2]]], [[[1, 3]], [[5, 7]]]).toArray()).toEqual([[[1, 3]], [[5, 7]], [[2, 6]], [[10, 14]]]);
  });

  it('of any number of factors acts on flat data as the mode products do', () => {
    fc.assert(
      fc.property(shapes(2, 3), small, seeds, (shape, rows, seed) => {
        const x = ref.random(shape, seed);
        const factors = shape.map((size, k) => ref.random([rows + k, size], seed + k + 1, (seed >> k) % 2 === 0));
        const expected = factors.reduce((y, a, k) => ref.alongMode(y, a, k), x);
        const product = kron(...factors);
        const found = ref.times(product, { ...x, shape: [count(shape)] });
        expectProduct({ ...found, shape: expected.shape }, expected, product, x);
        expect(ref.distance(factors.reduce(kron), product)).toBe(0);
      }),
    );
  });
});

it('einsteinProduct keeps a banded matrix banded', () => {
  const y = einsteinProduct(laplacian(1e5, 1), new Float64Array(1e5).fill(1), 1);
  expect([y.get([0]), y.get([1e5 - 1]), ref.size(y)]).toEqual([1, 1, Math.SQRT2]);
});

it.each([
  [() => modeProduct(empty(VAST, 3, 0), laplacian(3), 1), [VAST, 3, 0]],
  [() => modeProduct(empty(VAST, 0), empty(0, 0), 1), [VAST, 0]],
  [() => modeProduct(empty(1e7, 0, 1e7), banded(0, {}), 1), [1e7, 0, 1e7]],
  [() => modeProduct(empty(0, 0), empty(VAST, 0), 0), [VAST, 0]],
  [() => modeProduct(empty(VAST, 0), empty(0, VAST), 0), [0, 0]],
  [() => unfold(empty(VAST, 0), 1), [0, VAST]],
  [() => fold(empty(0, VAST), 1, [VAST, 0]), [VAST, 0]],
  [() => kron(empty(1e9, 0), laplacian(1e5)), [1e14, 0]],
  [() => einsteinProduct(empty(VAST, VAST, 0), empty(0, 0), 1), [VAST, VAST, 0]],
  [() => einsteinProduct(empty(2, VAST, 0), empty(VAST, 0, 3), 2), [2, 3]],
])('an empty mode beside vast ones costs nothing (%#)', (call, shape) => expect(call().shape).toEqual(shape));

it.each([
  [() => modeProduct([[1, 2]], [[1]], 1), 'SHAPE', 'A is 1×1, but mode 1 of X has size 2'],
  [() => modeProduct([[1]], [1], 0), 'SHAPE', 'A must be a matrix, but is a vector of length 1'],
  [() => modeProduct([[1]], [[1]], 2), 'SHAPE', 'k is 2, but the tensor has 2 modes, counted from 0'],
  [() => modeProduct([[1]], [[1]]), 'SHAPE', /k is undefined/],
  [() => modeProduct([1e200], [[1e200]], 0), 'NOT_FINITE', /overflows/],
  [() => modeProduct([1e308, -1e308], laplacian(2), 0), 'NOT_FINITE', /overflows/],
  [() => modeProduct(empty(1e6, 0), empty(1e6, 0), 1), 'TOO_LARGE', /the result \(1000000×1000000\)/],
  [() => unfold([[1]], -1), 'SHAPE', /k is -1/],
  [() => unfold(empty(0, VAST, VAST), 0), 'TOO_LARGE', /too long to index/],
  [() => fold([[1, 2]], 1, [1, 2]), 'SHAPE', 'M must be 2×1 to fold along mode 1, but is 1×2'],
  [() => fold([[1]], [1, 1], 0), 'SHAPE', /shape must list/],
  [() => kron([[1]]), 'SHAPE', /^B must be/],
  [() => kron([1], [1], [Number.NaN]), 'NOT_FINITE', 'factor 3[0] is NaN'],
  [() => kron([1e200], [1e200]), 'NOT_FINITE', /overflows/],
  [
    () => kron(laplacian(1e5), laplacian(1e5)),
    'TOO_LARGE',
    /Kronecker product \(10000000000×10000000000\).*modeProduct/,
  ],
  [() => einsteinProduct([[1, 2]], [[1, 2]], 1), 'SHAPE', /last 1 modes of A must match.*A is 1×2 and B is 1×2/],
  [() => einsteinProduct([1], [[1]], 2), 'SHAPE', /last 2 modes/],
  [() => einsteinProduct([[1]], [1], 2), 'SHAPE', /last 2 modes/],
  [() => einsteinProduct([1], [1]), 'OPTION', /count must be an integer/],
  [() => einsteinProduct([1e200], [1e200], 1), 'NOT_FINITE', /overflows/],
  [() => einsteinProduct(new Float64Array(1e5), new Float64Array(1e5), 0), 'TOO_LARGE', /100000×100000/],
])('products refuse bad input (%#)', expectError);
