import fc from 'fast-check';
import { expect, test } from 'vitest';
import { laplacian } from '../../src';
import { eig, eigh, schur } from '../../src/linalg';
import { EPS, expectError, oddSize, onEveryBackend, seeds } from '../support';
import { generalFamilies, hermitianFamilies } from '../support/matrices';
import {
  diagonalOf,
  distance,
  entryOf,
  matrixOf,
  orthogonalityLoss,
  random,
  scaledBy,
  size,
  times,
} from '../support/reference';

const scales = fc.constantFrom(1, 1, 1e-150, 1e150, 1e-19, 1e19);
const bound = (a) => 10 * EPS * Math.sqrt(a.shape[0] + 4) * size(a);

function expectSchurForm(a, { q, t, values }) {
  const n = a.shape[0];
  expect(distance(times(a, q), times(q, t))).toBeLessThanOrEqual(bound(a));
  expect(orthogonalityLoss(q)).toBeLessThan(20 * EPS * n);
  expect(size(matrixOf(n, n, (i, j) => (i > j + (t.imag ? 0 : 1) ? entryOf(t, i, j) : 0), true))).toBe(0);
  for (let i = 0; i + 1 < n && !t.imag; i++) {
    if (t.get([i + 1, i]) === 0) continue;
    expect(t.get([i, i])).toBe(t.get([i + 1, i + 1]));
    expect(Math.sign(t.get([i, i + 1])) * Math.sign(t.get([i + 1, i]))).toBe(-1);
    expect(values.imag[i]).toBe(-values.imag[i + 1]);
    if (i + 2 < n) expect(t.get([i + 2, i + 1])).toBe(0);
  }
}

function expectEigenpairs(a, { values, vectors }) {
  const residual = distance(times(a, vectors), times(vectors, diagonalOf(values)));
  expect(residual).toBeLessThanOrEqual(bound(a) * Math.sqrt(a.shape[0]));
  expect(size(vectors) ** 2).toBeCloseTo(a.shape[0], 10);
}

function forAllOf(family, check) {
  const property = fc.property(oddSize, seeds, fc.boolean(), scales, (n, seed, complex, scale) => {
    check(scaledBy(family(n, seed, complex), scale));
  });
  fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 4 });
  check(family(107, 1, false));
  check(family(53, 2, true));
}

onEveryBackend('eigenvalue problems', () => {
  test.each(Object.entries(generalFamilies))('schur and eig of %s matrices', (_, family) => {
    forAllOf(family, (a) => {
      expectSchurForm(a, schur(a));
      if (!a.imag) expectSchurForm(a, schur(a, { complex: true }));
      expectEigenpairs(a, eig(a, { balance: false }));
    });
  });

  test.each(Object.entries(hermitianFamilies))('eigh of %s matrices', (_, family) => {
    forAllOf(family, (a) => {
      const { values, vectors } = eigh(a);
      expect(distance(times(a, vectors), times(vectors, diagonalOf(values)))).toBeLessThanOrEqual(bound(a));
      expect(orthogonalityLoss(vectors)).toBeLessThan(10 * EPS * a.shape[0]);
      expect(values.data).toEqual(values.data.toSorted());
      expect(distance(eigh(a, { vectors: false }).values, values)).toBeLessThanOrEqual(bound(a));
    });
  });

  test('the Laplacian has its known spectrum', () => {
    const exact = Float64Array.from({ length: 120 }, (_, k) => 4 * Math.sin((Math.PI * (k + 1)) / 242) ** 2);
    for (const solve of [eigh, eig]) {
      const found = solve(laplacian(120, 1), { vectors: false }).values.data.sort();
      expect(Math.max(...found.map((x, k) => Math.abs(x - exact[k])))).toBeLessThan(1e-13);
    }
  });

  test('balancing recovers the eigenvalues of a badly scaled matrix', () => {
    const a = hermitianFamilies.random(9, 3, false);
    const skewed = matrixOf(9, 9, (i, j) => a.data[9 * i + j] * 1e6 ** (i - j));
    const found = eig(skewed);
    expectEigenpairs(skewed, found);
    expect(distance({ shape: [9], data: found.values.data.toSorted() }, eigh(a).values)).toBeLessThan(1e-13);
  });

  test('a real matrix has real vectors for real eigenvalues, and conjugate ones for pairs', () => {
    const { values, vectors } = eig(random([11, 11], 5));
    expect(values.imag).toContain(0);
    values.imag.forEach((im, j) => {
      for (let i = 0; i < 11; i++) {
        if (im === 0) expect(Math.abs(entryOf(vectors, i, j)[1])).toBe(0);
        if (im < 0) expect(entryOf(vectors, i, j)[1] + entryOf(vectors, i, j - 1)[1]).toBe(0);
      }
    });
  });

  test('size 0', () => {
    for (const solve of [eig, eigh, schur]) expect(solve([]).values.shape).toEqual([0]);
  });
});

test('bad input is named', () => {
  const withInfinity = matrixOf(3, 3, (i, j) => (i === 1 && j === 2 ? Number.POSITIVE_INFINITY : Number(i === j)));
  for (const solve of [eig, eigh, schur]) {
    expectError(() => solve(withInfinity), 'NOT_FINITE', /A\[1\]\[2\] is Infinity/);
    expectError(() => solve([[1, 2]]), 'SHAPE', /A must be a square matrix, but is 1×2/);
    expectError(() => solve([[1]], { vector: true }), 'OPTION', /unknown key "vector"/);
    expectError(() => solve(laplacian(20_000)), 'TOO_LARGE', /factoring A \(20000×20000\)/);
  }
  expectError(
    () => eigh(matrixOf(2, 2, (i, j) => 2 * i + j)),
    'SHAPE',
    /symmetric, but A\[0\]\[1\] is 1 and A\[1\]\[0\] is 2/,
  );
});

test('balancing is undone where it would ruin the eigenvectors', () => {
  const rows = [
    [0, 1, 0, 0],
    [-1e-110, 0, 1, 0],
    [0, 0, 0, 1],
    [0, -1e-110, 0, 0],
  ];
  const a = matrixOf(4, 4, (i, j) => rows[i][j]);
  expectEigenpairs(a, eig(a));
});
