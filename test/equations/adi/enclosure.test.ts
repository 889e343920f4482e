import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { banded, diagonal, laplacian, sparse } from '../../../src';
import { readShifted } from '../../../src/equations/adi/coefficient';
import { overlapError } from '../../../src/equations/adi/enclosure';
import { listSpectra } from '../../../src/equations/adi/given-spectra';
import { intervalSteps, negated } from '../../../src/equations/adi/zolotarev';
import { eigh } from '../../../src/linalg';
import { expectError, oddSize, seeds } from '../../support';
import { generalFamilies, hermitianFamilies } from '../../support/matrices';
import { adjoint, disguised, entryOf, eye, matrixOf, random, scaledBy, sum, times } from '../../support/reference';

const enclose = (a, options = {}, sharp = false) => readShifted(a, 'A', options).enclosure(sharp);
const extremes = (a) => {
  const { data } = eigh(a, { vectors: false }).values;
  return [data[0], data.at(-1)];
};
const secondDifference = (n) => [Math.sin, Math.cos].map((f) => (2 * (n + 1) * f(Math.PI / 2 / (n + 1))) ** 2);
const withEigenvalues = (values, seed = 1) => {
  const a = disguised(
    matrixOf(values.length, values.length, (i, j) => (i === j ? values[i] : 0)),
    seed,
  );
  return scaledBy(sum(a, adjoint(a)), 0.5);
};

/** `found` holds [lo, hi], and is no looser than `share` of each end and of the width. */
function expectTight(found, [lo, hi], share = 0.0051, noise = 1e-13) {
  const rounding = noise * Math.max(-lo, hi);
  for (const [end, margin] of [
    [lo, lo - found[0]],
    [hi, found[1] - hi],
  ]) {
    expect(margin).toBeGreaterThanOrEqual(-rounding);
    expect(margin).toBeLessThanOrEqual(share * Math.min(Math.abs(end), hi - lo) + rounding);
  }
}

describe('enclosures of Hermitian pencils', () => {
  it('are exact for diagonal matrices', () => {
    expect(enclose(diagonal([3, -1e-200, 7e200]))).toEqual({ real: [-1e-200, 7e200], imag: [0, 0], isNormal: true });
    expect(enclose([[5]]).real).toEqual([5, 5]);
    expect(enclose(eye(4), { mass: diagonal([1, 2, 4, 8]) }).real).toEqual([0.125, 1]);
    expect(enclose([]).real).toEqual([0, 0]);
  });

  it.each([2, 3, 63, 1023, 50000])('are tight for second differences of order %d', (n) => {
    expectTight(enclose(laplacian(n)).real, secondDifference(n), 0.0051, 1e-15);
    expectTight(enclose(laplacian(n), {}, true).real, secondDifference(n), 0, 1e-14);
  });

  it('give the step counts of the exact ends', () => {
    const steps = (n) => {
      const { real } = enclose(laplacian(n));
      return intervalSteps(real, negated([2 * real[0], 2 * real[1]]), 1e-10 / Math.sqrt(3));
    };
    expect([63, 255, 1023].map(steps)).toEqual([22, 29, 36]);
  });

  it.each(Object.keys(hermitianFamilies))('hold the family %s at any scale', (family) => {
    const scales = fc.constantFrom(1, -1, 1e150, -1e-150);
    fc.assert(
      fc.property(oddSize, seeds, fc.boolean(), scales, fc.boolean(), (n, seed, complex, s, sharp) => {
        const given = hermitianFamilies[family](n, seed, complex);
        const a = scaledBy(sum(given, adjoint(given)), s);
        expectTight(enclose(a, {}, sharp).real, extremes(a), sharp ? 0 : 0.0051);
      }),
      { numRuns: 12 },
    );
  });

  it.each([
    ['a cluster far from zero', (i) => 1000 + i / 50],
    ['a lone small eigenvalue', (i) => (i ? 1 + i : 1e-9)],
    ['a lone negative eigenvalue', (i) => (i ? 1 + i : -1e-7)],
    ['negative definite', (i) => -(1.5 ** i)],
    ['semidefinite', (i) => Math.max(0, i - 3)],
    ['a multiple of I', () => 3],
  ])('are tight for %s', (_, value) => {
    const values = Array.from({ length: 50 }, (_, i) => value(i));
    expectTight(enclose(withEigenvalues(values)).real, [Math.min(...values), Math.max(...values)]);
  });

  it('put the end of a singular matrix at zero, despite rounding', () => {
    const links = Array.from({ length: 99 }, (_, i) => -1 / (i + 3));
    const main = Array.from({ length: 100 }, (_, i) => -(links[i] ?? 0) - (links[i - 1] ?? 0));
    expect(enclose(banded(100, { [-1]: links, 0: main, 1: links })).real[0]).toBe(0);
  });

  it('are tight for a five-point stencil given as a sparse matrix', () => {
    const [m, rows, cols] = [40, [], []];
    for (let k = 0; k < m * m; k++) {
      for (const other of [k, k - m, k + m, k % m ? k - 1 : -1, (k + 1) % m ? k + 1 : -1]) {
        if (other >= 0 && other < m * m) cols[rows.push(k) - 1] = other;
      }
    }
    const a = sparse(
      [m * m, m * m],
      rows,
      cols,
      rows.map((row, p) => (row === cols[p] ? 4 : -1)),
    );
    expectTight(
      enclose(a).real,
      secondDifference(m).map((end) => (2 * end) / (m + 1) ** 2),
    );
  });

  it.each([
    [1, 1],
    [1e150, 1e-150],
    [1e-150, 1e150],
    [1e200, 1e200],
  ])('are tight for finite elements, scaled by %d and %d', (s, t) => {
    const n = 300;
    const value = (k) =>
      ((s / t) * (2 - 2 * Math.cos((k * Math.PI) / (n + 1)))) / (4 + 2 * Math.cos((k * Math.PI) / (n + 1)));
    const mass = banded(n, { [-1]: t, 0: 4 * t, 1: t });
    expectTight(enclose(banded(n, { [-1]: -s, 0: 2 * s, 1: -s }), { mass }).real, [value(1), value(n)]);
  });

  it('follow a congruence, real or complex', () => {
    fc.assert(
      fc.property(oddSize, seeds, fc.boolean(), (n, seed, complex) => {
        const g = sum(random([n, n], seed, complex), eye(n), 3 * Math.sqrt(n));
        const form = (d) => {
          const product = times(
            adjoint(g),
            matrixOf(n, n, (i, j) => (i === j ? d(i) : 0)),
            g,
          );
          return sum(product, adjoint(product));
        };
        expectTight(
          enclose(
            form((i) => i * i - 2),
            { mass: form(() => 1) },
          ).real,
          [-2, (n - 1) ** 2 - 2],
        );
      }),
      { numRuns: 15 },
    );
  });

  it('do not exist without a definite mass', () => {
    expect(enclose(eye(2), { mass: diagonal([1, -1]) })).toBeUndefined();
    expect(
      enclose(eye(2), {
        mass: [
          [2, 1],
          [0, 2],
        ],
      }),
    ).toBeUndefined();
  });

  it('name eigenvalues that overflow', () => {
    expectError(() => enclose([[1e300]], { mass: [[1e-300]] }), 'NOT_FINITE', /eigenvalues of A overflow/);
    for (const s of [8e307, 1e-320])
      expectError(() => enclose(banded(100, { [-1]: -s, 0: 2 * s, 1: -s })), 'NOT_FINITE', /scale the input/);
  });
});

describe('enclosures of other matrices', () => {
  const ring = sum(generalFamilies.cyclic(40, 0, false), eye(40), 2);

  it.each(['random', 'orthogonal', 'lower Jordan', 'skew', 'grcar', 'non-normal'])(
    'box the field of values of %s',
    (family) => {
      fc.assert(
        fc.property(oddSize, seeds, fc.boolean(), fc.constantFrom(1, 1e150, 1e-150), (n, seed, complex, s) => {
          const a = scaledBy(generalFamilies[family](n, seed, complex), s);
          const turned = matrixOf(n, n, (i, j) => [entryOf(a, i, j)[1], -entryOf(a, i, j)[0]], true);
          const { real, imag, isNormal } = enclose(a);
          expectTight(real, extremes(scaledBy(sum(a, adjoint(a)), 0.5)));
          expectTight(imag, extremes(scaledBy(sum(turned, adjoint(turned)), 0.5)));
          if (n > 2) expect(isNormal).toBe(family === 'orthogonal' || family === 'skew');
        }),
        { numRuns: 10 },
      );
    },
  );

  it('find the disk of a shifted cycle, also in disguise', () => {
    expect(enclose(ring)).toMatchObject({ disk: { center: { re: 2, im: 0 }, radius: 1 }, isNormal: true });
    const { disk, isNormal } = enclose(disguised(ring, 5));
    expect(isNormal).toBe(true);
    expect(disk.radius - Math.abs(disk.center.re - 2)).toBeGreaterThan(1 - 1e-12);
    expect(disk.radius).toBeLessThan(1.02);
  });

  it('are exact for complex diagonals', () => {
    expect(
      enclose(
        diagonal([
          { re: 1, im: 2 },
          { re: 7, im: -6 },
        ]),
      ),
    ).toEqual({ real: [1, 7], imag: [-6, 2], disk: { center: { re: 4, im: -2 }, radius: 5 }, isNormal: true });
  });

  it('see a small departure from normality', () => {
    expect(enclose(banded(20, { 0: 1e9, 1: 1 })).isNormal).toBe(false);
    expect(enclose(banded(5000, { [-1]: -1 - 1e-6, 0: 2, 1: -1 + 1e-6 })).isNormal).toBe(false);
    expect(enclose(banded(20, { [-1]: -1, 0: 1e9, 1: 1 })).isNormal).toBe(true);
  });

  it('take the mass into account', () => {
    const g = sum(random([40, 40], 3), eye(40), 20);
    const { real, imag, isNormal } = enclose(times(adjoint(g), ring, g), { mass: times(adjoint(g), g) });
    expectTight(real, [1, 3]);
    expectTight(imag, [-1, 1]);
    expect(isNormal).toBe(true);
  });
});

describe('given enclosures', () => {
  const given = (a, spectrum, mass?) => enclose(a, { spectrum, spectrumName: 'spectra[0]', mass });

  it('are taken as they are, even if rounded', () => {
    expect(given(laplacian(63), [Math.PI ** 2, 16384])).toEqual({
      real: [Math.PI ** 2, 16384],
      imag: [0, 0],
      isNormal: true,
    });
    expect(given([[2]], [2, 2]).real).toEqual([2, 2]);
    expectTight(given([[2]], { center: { re: 2, im: 3 }, radius: 5 }).real, [-2, 6], 0);
    expect(
      given(
        [
          [2, 1],
          [-1, 2],
        ],
        { center: 2, radius: 1 },
      ),
    ).toMatchObject({ imag: [-1, 1], isNormal: true });
    expect(
      given(
        [
          [1, 9],
          [0, 2],
        ],
        [1, 2],
      ).isNormal,
    ).toBe(false);
    expect(given([[1]], [-1, -1], [[-1]]).real).toEqual([-1, -1]);
  });

  it('are refused when they miss eigenvalues', () => {
    expectError(() => given(laplacian(999), [11, 4e6]), 'OPTION', /spectra\[0\].* of A: one is below 11/);
    expectError(() => given(laplacian(999), [9, 3.9e6]), 'OPTION', /above 3900000/);
    expectError(() => given([[2]], { center: { re: 2, im: 3 }, radius: 1 }), 'OPTION', /they are real/);
    expectError(
      () =>
        given(
          [
            [1, 9],
            [0, 2],
          ],
          [-2, -1],
        ),
      'OPTION',
      /mean is 1.5/,
    );
  });

  it('are refused when malformed', () => {
    for (const bad of [
      3,
      [1],
      [2, 1],
      ['1', 2],
      {},
      { center: 1 },
      { center: 1, radius: -1 },
      { centre: 1, radius: 1 },
    ]) {
      expectError(() => given([[1]], bad), 'OPTION', /spectra\[0\]/);
    }
    expectError(() => given([[1]], [0, Infinity]), 'NOT_FINITE', /spectra\[0\]\[1\]/);
    expectError(() => listSpectra([1, 2], 2), 'OPTION', /spectra must be a list with one/);
    expectError(() => enclose(eye(2), { mass: eye(3) }), 'SHAPE', /E must be 2×2, as A is/);
  });
});

it('tells overlapping spectra from touching ones', () => {
  const error = (a, b) => overlapError({ name: 'A', range: a }, { name: '−B', range: b }, 'use a direct method');
  expect(error([1, 3], [2, 2])).toMatchObject({
    code: 'OPTION',
    message: expect.stringMatching(/\[1, 3\].*\[2, 2\].*overlap.*direct/),
  });
  expect(error([0, 3], [-3, 1e-16]).code).toBe('SINGULAR');
  expect(error([0, 0], [0, 0]).code).toBe('SINGULAR');
  expect(error({ center: { re: 0, im: 1 }, radius: 2 }, [0, 1]).code).toBe('OPTION');
});
