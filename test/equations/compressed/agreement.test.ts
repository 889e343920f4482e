import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { banded, cp, diagonal, laplacian, solveTensorSylvester, toTucker, tt, tucker } from '../../../src';
import { onEveryBackend, seeds } from '../../support';
import { applyTerms } from '../../support/equations';
import {
  adjoint,
  diagonalOf,
  disguised,
  eye,
  matrixOf,
  random,
  relativeError,
  scaledBy,
  sum,
  times,
} from '../../support/reference';

const geometric = (n, top) => Float64Array.from({ length: n }, (_, i) => top ** (i / Math.max(1, n - 1)));
const definite = (n, seed, complex = false) =>
  disguised(diagonalOf({ data: geometric(n, 1e3), imag: complex ? new Float64Array(n) : undefined }), seed);
const train = (shape, ranks, seed, complex = false) =>
  tt(shape.map((n, k) => random([ranks[k - 1] ?? 1, n, ranks[k] ?? 1], seed + k, complex)));
const skew = (n, seed, complex) => sum(random([n, n], seed, complex), adjoint(random([n, n], seed, complex)), -1);
const turned = (a, angle) => ({
  shape: a.shape,
  data: a.data.map((re, p) => re * Math.cos(angle) - (a.imag?.[p] ?? 0) * Math.sin(angle)),
  imag: a.data.map((re, p) => re * Math.sin(angle) + (a.imag?.[p] ?? 0) * Math.cos(angle)),
});
const convection = (n, c) => {
  const h = 2 / (n + 1);
  return banded(n, { [-1]: -1 / h ** 2 - c / (2 * h), 0: 2 / h ** 2, 1: -1 / h ** 2 + c / (2 * h) });
};

const FAMILIES = {
  definite,
  negative: (n, seed, complex) => scaledBy(definite(n, seed, complex), -1),
  // Only the sum is definite.
  offset: (n, seed, complex, k) => sum(definite(n, seed, complex), eye(n), k === 0 ? 400 : k === 1 ? -400 : 0),
  dissipative: (n, seed, complex) => sum(definite(n, seed, complex), skew(n, seed, complex), 3),
  normal: (n, seed, complex) => sum(skew(n, seed, complex), eye(n), 2),
  turned: (n, seed, complex) => turned(definite(n, seed, complex), 2),
  // The field of values holds 0, and only the eigenvalues are separated.
  lopsided: (n, seed) =>
    disguised(
      matrixOf(n, n, (i, j) => (i === j ? 1 + i : j === i + 1 && i < 2 ? 8 : 0)),
      seed,
    ),
};

const FORMATS = {
  tt: (shape, seed, complex) => train(shape, [2, 3, 2].slice(0, shape.length - 1), seed, complex),
  cp: (shape, seed, complex) => cp([0, 9].map((term) => shape.map((n, k) => random([n], seed + term + k, complex)))),
  tucker: (shape, seed, complex) =>
    tucker(
      random(
        shape.map(() => 2),
        seed,
        complex,
      ),
      shape.map((n, k) => random([n, 2], seed + k, complex)),
    ),
};

/** Checks the tolerance, the residual and the kind of the answer, against the Kronecker solve. */
function expectSolves(As, F, options = {}) {
  const { mass, tol = 1e-10 } = options;
  const result = solveTensorSylvester(As, F, options);
  const [x, f] = [result.x.toDense(), F.toDense()];
  const method = f.data.length > 600 ? 'schur' : 'kronecker';
  const exact = solveTensorSylvester(As, f, { mass, method, refine: true }).x;
  const dense = (a) => a?.toDense?.() ?? a;
  const terms = As.map((a, k) => [1, ...As.map((_, j) => dense(j === k ? a : mass?.[j]))]);
  const residual = relativeError(applyTerms(terms, x), f);
  expect(Math.abs(result.residual - residual)).toBeLessThan(0.01 * residual + 2e-12);
  if (result.errorEstimate === undefined) expect(residual).toBeLessThanOrEqual(tol);
  else expect(relativeError(x, exact)).toBeLessThanOrEqual(Math.min(tol, 2 * result.errorEstimate + 1e-12));
  expect(relativeError(x, exact)).toBeLessThan(1e4 * tol);
  expect(result.x.kind).toBe(F.kind === 'tucker' ? 'tucker' : 'tt');
  expect(!!x.imag).toBe(!!exact.imag);
  expect(result.converged).toBe(true);
  return result;
}

describe.each(['sweep', 'tucker', 'tt-fadi'])('method %s', (method) => {
  test.each([[[12, 14, 16]], [[60, 6, 7]]])('solves definite equations of shape %j', (shape) => {
    const As = shape.map((n, k) => definite(n, k));
    for (const tol of [1e-4, 1e-10])
      expect(expectSolves(As, train(shape, [2, 3], 5), { method, tol }).method).toBe(method);
  });

  test.each(Object.keys(FAMILIES))('agrees with the Kronecker solve on %s coefficients', (family) => {
    const [minLength, maxLength] = method === 'tt-fadi' ? [3, 3] : [family === 'offset' ? 2 : 1, 4];
    const shapes = fc
      .array(fc.constantFrom(1, 2, 3, 5, 7, 13, 31), { minLength, maxLength })
      .filter((shape) => shape.reduce((a, b) => a * b) < 300);
    const formats = fc.constantFrom(...Object.keys(FORMATS));
    const tols = fc.constantFrom(1e-3, 1e-7, 1e-10);
    fc.assert(
      fc.property(
        shapes,
        formats,
        tols,
        fc.boolean(),
        fc.boolean(),
        seeds,
        (shape, format, tol, complexA, complexF, seed) => {
          const As = shape.map((n, k) => FAMILIES[family](n, seed + k, complexA, k));
          expectSolves(As, FORMATS[format](shape, seed, complexF), { method, tol });
        },
      ),
      { numRuns: Number(process.env.RUNS ?? 6) },
    );
  });

  test.each(['definite', 'dissipative'])('takes mass matrices with %s coefficients', (family) => {
    const shape = [31, 4, 5];
    const As = shape.map((n, k) => FAMILIES[family](n, k, false));
    const mass = shape.map((n, k) => (k === 1 ? null : banded(n, { [-1]: 1 + k, 0: 4 + 4 * k, 1: 1 + k })));
    expectSolves(As, train(shape, [1, 2], 3), { method, mass });
  });
});

test('takes a mass matrix that is not symmetric', () => {
  const mass = [banded(7, { 0: 2, 1: 0.2 }), banded(5, { [-1]: 0.1, 0: 1 })];
  expectSolves([laplacian(7), laplacian(5)], train([7, 5], [2], 1), { mass });
});

test.each([1, 10, 50, 200])('meets the residual with convection %d, and stays real', (c) => {
  const As = [convection(63, c), convection(31, -c), convection(20, c)];
  const { errorEstimate } = expectSolves(As, cp([As.map(({ shape }) => new Float64Array(shape[0]).fill(1))]));
  expect(errorEstimate).toBeUndefined();
});

test('repeats one shift for normal coefficients with spectra in disks', () => {
  const cycle = (n, centre) => matrixOf(n, n, (i, j) => (i === j ? centre : 0) + (j === (i + 1) % n ? 1 : 0));
  const { iterations, errorEstimate } = expectSolves(
    [cycle(40, 2), cycle(23, 3), cycle(5, 2)],
    train([40, 23, 5], [1, 1], 1),
  );
  expect(errorEstimate).toBeLessThan(1e-10);
  expect(iterations).toBeLessThan(20);
});

test('meets tol where the right-hand side is rough but for a faint smooth part', () => {
  const values = geometric(200, 1e10);
  const rough = values.map((value) => (value > 1e8 ? 1 : 1e-9));
  const F = cp([[rough, rough]]);
  const exact = matrixOf(200, 200, (i, j) => (rough[i] * rough[j]) / (values[i] + values[j]));
  const { x } = solveTensorSylvester([diagonal(values), diagonal(values)], F, { tol: 1e-8 });
  expect(relativeError(x.toDense(), exact)).toBeLessThan(1e-8);
});

test.each(['schur', 'eigen', 'kronecker'])(
  'method %s compresses the dense answer, also for overlapping spectra',
  (method) => {
    const As = [diagonal([-3.3, 1, 2]), laplacian(4, 1), times(definite(5, 1), eye(5))];
    const F = train([3, 4, 5], [2, 2], 1);
    for (const given of [F, toTucker(F)]) expect(expectSolves(As, given, { method }).method).toBe(method);
  },
);

onEveryBackend('the compressed solver', () => {
  test('solves a definite and a dissipative equation', () => {
    for (const family of ['definite', 'dissipative']) {
      expectSolves(
        [9, 5, 4].map((n, k) => FAMILIES[family](n, k, false)),
        train([9, 5, 4], [1, 2], 1),
      );
    }
  });
});
