import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rankBounds, unfold } from '../../../src';
import { svd } from '../../../src/linalg';
import { expectError, seeds } from '../../support';
import { random } from '../../support/reference';

const cube = (n, spectrum, rest = {}) =>
  rankBounds({ shape: [n, n, n], spectra: [spectrum, spectrum, spectrum], ...rest });

it('bounds the Hilbert tensor', () => {
  expect(cube(100, [1 / 3, 100 - 2 / 3])).toEqual({ ranks: [18, 18], stored: 100 * (18 + 18 * 18 + 18) });
  expect(cube(100, [1 / 3, 100 - 2 / 3], { format: 'tucker' })).toEqual({
    ranks: [18, 18, 18],
    stored: 300 * 18 + 18 ** 3,
  });
});

it.each([
  [64, 25],
  [256, 32],
  [1024, 39],
])('bounds Poisson on %d intervals by %d, at any scale and sign', (n, rank) => {
  for (const s of [1, 1e150, 1e-150]) expect(cube(n - 1, [s, s * n * n]).ranks).toEqual([rank, rank]);
  expect(cube(n - 1, [-n * n, -1]).ranks).toEqual([rank, rank]);
});

it('bounds disks, and follows the ranks of F and the shape', () => {
  // These unfold to the disks about 2 and −4, which gain a factor of 15.4 a step.
  expect(cube(99, { center: 2, radius: 1 }, { ranks: [2, 3] }).ranks).toEqual([18, 27]);
  expect(cube(99, [2, 2], { ranks: 4 }).ranks).toEqual([4, 4]);
  const spectra = new Array(4).fill([1, 1e6]);
  expect(rankBounds({ shape: [2, 3, 500, 4], spectra }).ranks).toEqual([2, 6, 4]);
  expect(rankBounds({ shape: [2, 3, 500, 4], spectra, format: 'tucker' }).ranks).toEqual([2, 3, 24, 4]);
  expect(rankBounds({ shape: [7], spectra: [[1, 2]] })).toEqual({ ranks: [], stored: 7 });
});

it('is never exceeded by the ranks of exact solutions', () => {
  const shape = [23, 19, 29];
  fc.assert(
    fc.property(seeds, fc.boolean(), fc.constantFrom(1e-2, 1e-5), (seed, disks, tol) => {
      const spectra = shape.map((_, k) =>
        disks && k !== 1 ? { center: { re: 3, im: k }, radius: 2 } : [1 + k, disks ? 3 : 50 * (k + 1)],
      );
      const eigenvalue = (k, i) => {
        const s = spectra[k];
        return s.radius
          ? [3 + 2 * Math.cos(i), k + 2 * Math.sin(i)]
          : [s[0] * (s[1] / s[0]) ** (i / (shape[k] - 1)), 0];
      };
      const factors = shape.map((n, k) => random([n], seed + k).data);
      const x = { shape, data: [], imag: [] };
      for (let p = 0; p < 23 * 19 * 29; p++) {
        const index = [Math.floor(p / (19 * 29)), Math.floor(p / 29) % 19, p % 29];
        const [re, im] = [0, 1].map((part) => index.reduce((total, i, k) => total + eigenvalue(k, i)[part], 0));
        const f = index.reduce((total, i, k) => total * factors[k][i], 1) / (re * re + im * im);
        x.data.push(f * re);
        x.imag.push(-f * im);
      }
      const tail = (mode, rank) => {
        const { data } = svd(unfold(x, mode), { vectors: false }).values;
        expect(rank).toBeLessThan(data.length);
        return Math.hypot(...data.slice(rank)) / Math.hypot(...data);
      };
      const train = rankBounds({ shape, spectra, tol }).ranks;
      const tucker = rankBounds({ shape, spectra, tol, format: 'tucker' }).ranks;
      expect(Math.hypot(tail(0, train[0]), tail(2, train[1]))).toBeLessThan(tol);
      expect(Math.hypot(...tucker.map((rank, mode) => tail(mode, rank)))).toBeLessThan(tol);
    }),
    { numRuns: 6 },
  );
});

it('names bad fields', () => {
  expectError(() => cube(9, [-1, 2]), 'OPTION', /mode 0.*overlap/);
  expectError(() => cube(9, { center: 1, radius: 2 }), 'OPTION', /overlap/);
  expectError(() => cube(9, [0, 2]), 'SINGULAR', /touch/);
  expectError(() => cube(9, [1, 1e308]), 'NOT_FINITE', /overflows/);
  expectError(() => cube(9, null), 'OPTION', /spectra\[0\]/);
  expectError(() => cube(0, [1, 2]), 'SHAPE', /shape/);
  expectError(() => cube(9, [1, 2], { tol: 0 }), 'OPTION', /tol/);
  expectError(() => cube(9, [1, 2], { ranks: [1, 1, 1] }), 'OPTION', /ranks.*list of 2/);
  expectError(() => cube(9, [1, 2], { format: 'cp' }), 'OPTION', /format/);
  expectError(() => rankBounds({ shape: [3, 3], spectra: [1, 2] }), 'OPTION', /spectra must be a list/);
  expectError(() => rankBounds(), 'OPTION', /problem/);
});
