import fc from 'fast-check';
import * as math from 'mathjs';
import { describe, expect, it } from 'vitest';
import { banded, diagonal, laplacian, modeProduct, norm, sparse, tensor } from '../../src';
import { EPS, expectError, oddSize, seeds } from '../support';
import { distance, entryOf, matrixOf, random, relativeError, scaledBy, size } from '../support/reference';

function expectMatrix(a, expected) {
  const [rows, cols] = expected.shape;
  expect(distance(a.toDense(), expected)).toBe(0);
  expect(distance(tensor(a.toArray()), expected)).toBe(0);
  expect(matrixOf(rows, cols, (i, j) => a.get([i, j])).data).toEqual(expected.data);
  expect(Math.abs(norm(a) - size(expected))).toBeLessThanOrEqual(20 * EPS * size(expected));
}

describe('banded', () => {
  it('puts each diagonal at its offset', () => {
    const offsets = fc.uniqueArray(fc.integer({ min: -6, max: 6 }), { maxLength: 5 });
    fc.assert(
      fc.property(oddSize, offsets, seeds, (n, chosen, seed) => {
        const bands = Object.fromEntries(
          chosen.map((d) => [d, random([Math.max(0, n - Math.abs(d))], seed + d, (seed + d) % 3 === 0)]),
        );
        const entry = (i, j) => [bands[j - i]?.data[Math.min(i, j)] ?? 0, bands[j - i]?.imag?.[Math.min(i, j)] ?? 0];
        expectMatrix(banded(n, bands), matrixOf(n, n, entry, true));
        expectMatrix(banded(n, bands).toSparse(), matrixOf(n, n, entry, true));
      }),
    );
  });

  it('repeats a number along its diagonal, and drops one outside the matrix', () => {
    const a = banded(2, { [-1]: { re: 1, im: 2 }, 0: 3, 1: [4], 2: 5 }).toDense();
    expect([[...a.data], [...a.imag]]).toEqual([
      [3, 4, 1, 3],
      [0, 0, 2, 0],
    ]);
    expect(banded(0, { 0: 1 }).toDense().shape).toEqual([0, 0]);
  });

  it.each([
    [() => banded(-1, {}), 'OPTION', /n must be an integer/],
    [() => banded(3, [1, -2, 1]), 'OPTION', /diagonals must be a plain object/],
    [() => banded(3, new Map([[0, 1]])), 'OPTION', /but is a Map/],
    [() => banded(3), 'OPTION', /but is undefined/],
    [() => banded(3, { upper: 1 }), 'SHAPE', /"upper", which is no integer offset/],
    [() => banded(3, { 1: [1, 2, 3] }), 'SHAPE', /diagonals\[1\] must have 2 entries, but has 3/],
    [() => banded(3, { 0: '1' }), 'SHAPE', /diagonals\[0\] must be a number/],
    [() => banded(3, { 0: Infinity }), 'NOT_FINITE', /diagonals\[0\] is Infinity/],
    [() => banded(3, { 1: [1, Number.NaN] }), 'NOT_FINITE', /diagonals\[1\]\[1\] is NaN/],
    [() => banded(1e12, { 0: 1 }), 'TOO_LARGE', /diagonals\[0\]/],
    [() => banded(1e6, {}).toDense(), 'TOO_LARGE', /dense form/],
    [() => banded(3, {}).get([0, 3]), 'SHAPE', /index\[1\]/],
  ])('refuses bad input (%#)', expectError);
});

describe('diagonal', () => {
  it.each([[[1, 2]], [Float64Array.of(1, 2)], [tensor([1, 2])], [math.matrix([1, 2])]])(
    'takes any vector (%#)',
    (values) => {
      const a = diagonal(values);
      expect(a.toArray()).toEqual([
        [1, 0],
        [0, 2],
      ]);
      a.diagonals.get(0).data.fill(9);
      expect(tensor(values).toArray()).toEqual([1, 2]);
    },
  );

  it.each([
    [() => diagonal([[1, 2]]), 'SHAPE', 'values must be a flat list of numbers, but is nested'],
    [() => diagonal(tensor([[1, 2]])), 'SHAPE', 'values must be a flat list of numbers, but is 1×2'],
    [() => diagonal(3), 'SHAPE', /but is 3/],
    [() => diagonal({ shape: [1], data: [Number.NaN] }), 'NOT_FINITE', 'values[0] is NaN'],
  ])('refuses bad input (%#)', expectError);
});

describe('laplacian', () => {
  it('is tridiag(−1, 2, −1)/h²', () => {
    expect(laplacian(3, 0.5).toArray()).toEqual([
      [8, -4, 0],
      [-4, 8, -4],
      [0, -4, 8],
    ]);
    expect(laplacian(1).toArray()).toEqual([[8]]);
    expect(laplacian(0).shape).toEqual([0, 0]);
  });

  it('has the sines as eigenvectors', () => {
    const n = 31;
    const sine = tensor(Array.from({ length: n }, (_, i) => Math.sin((5 * Math.PI * (i + 1)) / (n + 1))));
    const eigenvalue = (2 * (n + 1) * Math.sin((5 * Math.PI) / (2 * n + 2))) ** 2;
    expect(relativeError(modeProduct(sine, laplacian(n), 0), scaledBy(sine, eigenvalue))).toBeLessThan(1e-13);
  });

  it.each([
    [() => laplacian(2.5), 'OPTION', /n must be an integer/],
    [() => laplacian(2, 0), 'OPTION', /h must be positive/],
    [() => laplacian(2, Number.NaN), 'NOT_FINITE', /h is NaN/],
    [() => laplacian(2, 1e-200), 'NOT_FINITE', /h²/],
    [() => laplacian(2, 1e200), 'OPTION', /underflow/],
  ])('refuses bad input (%#)', expectError);
});

describe('sparse', () => {
  it('sorts triplets and sums repeats', () => {
    const places = fc.array(fc.tuple(fc.nat(40), fc.nat(40)), { maxLength: 80, size: 'max' });
    fc.assert(
      fc.property(oddSize, oddSize, places, seeds, fc.boolean(), (m, n, at, seed, complex) => {
        const [rows, cols] = [at.map(([i]) => i % m), Int32Array.from(at, ([, j]) => j % n)];
        const values = random([at.length, 1], seed, complex);
        const expected = matrixOf(m, n, () => 0, true);
        rows.forEach((i, p) => {
          expected.data[i * n + cols[p]] += entryOf(values, p, 0)[0];
          expected.imag[i * n + cols[p]] += entryOf(values, p, 0)[1];
        });
        const a = sparse([m, n], rows, cols, { ...values, shape: [at.length] });
        expectMatrix(a, expected);
        for (let i = 0; i < m; i++) {
          const wanted = [...new Set(cols.filter((_, p) => rows[p] === i))].sort((x, y) => x - y);
          expect([...a.columns.subarray(a.rowStart[i], a.rowStart[i + 1])]).toEqual(wanted);
        }
      }),
    );
  });

  it.each([
    [() => sparse([2], [], [], []), 'SHAPE', /must be a matrix/],
    [() => sparse([2, 2], [0], [0, 1], [1, 1]), 'SHAPE', /rows must have one index for each of the 2 values/],
    [() => sparse([2, 2], [0], [2], [1]), 'SHAPE', 'cols[0] must be an integer from 0 to 1, but is 2'],
    [() => sparse([2, 2], [0.5], [0], [1]), 'SHAPE', /rows\[0\]/],
    [() => sparse([0, 2], [0], [0], [1]), 'SHAPE', /empty matrix/],
    [() => sparse([2, 2], [0], [0], [Number.NaN]), 'NOT_FINITE', 'values[0] is NaN'],
    [() => sparse([2, 2], [0, 0], [0, 0], [1e308, 1e308]), 'NOT_FINITE', /repeated entries overflows/],
    [() => sparse([1, 2 ** 31], [], [], []), 'TOO_LARGE', /rows or columns/],
    [() => sparse([2e9, 1], [], [], []), 'TOO_LARGE', /above the limit/],
    [() => sparse([10, 2e9], [], [], []).toDense(), 'TOO_LARGE', /dense form/],
  ])('refuses bad input (%#)', expectError);
});
