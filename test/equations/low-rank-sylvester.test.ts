import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import {
  banded,
  diagonal,
  laplacian,
  solveLowRankStein,
  solveLowRankSylvester,
  solveSylvester,
  sparse,
  tensor,
} from '../../src';
import { FactoredIterate } from '../../src/equations/adi/factored';
import { svd } from '../../src/linalg';
import { expectError, onEveryBackend, seeds } from '../support';
import { eye, matrixOf, random, relativeError, scaledBy, size, sum, times, transposed } from '../support/reference';
import {
  around,
  convection,
  cyclic,
  expand,
  kroneckerStein,
  kroneckerSylvester,
  ones,
  sylvesterResidual,
} from './adi/problems';

const outer = (U, V) => times(U, transposed(V));
const allOnes = (m, n) => matrixOf(m, n, () => 1);
const sizes = fc.constantFrom(1, 2, 3, 5, 8, 13);
const kinds = fc.constantFrom('hermitian', 'skew', 'general', 'triangular');

/** Both solvers of AX + XB = UVᵀ, with a dense x. */
const solvers = {
  fadi: (A, B, U, V, options = {}) => {
    const result = solveLowRankSylvester(A, B, U, V, options);
    return { ...result, x: expand(result.x) };
  },
  adi: (A, B, U, V, options = {}) => solveSylvester(A, B, outer(U, V), { ...options, method: 'adi' }),
};

describe.each(Object.entries(solvers))('%s', (name, solve) => {
  test.each([
    [1e-4, 8, 5.8e-5],
    [1e-10, 18, 5.1e-11],
  ])('two Laplacians to %d take %d steps', (tol, steps, error) => {
    const [A, B] = [laplacian(31, 2 / 32), laplacian(23, 2 / 24)];
    const spectra = [32, 24].map((n) => [1, n - 1].map((k) => (n * Math.sin((Math.PI * k) / (2 * n))) ** 2));
    const exact = kroneckerSylvester(A, B, allOnes(31, 23));
    expect(size(exact)).toBeCloseTo(4.568725528274, 11);
    for (const options of [{ tol }, { tol, spectra }]) {
      const result = solve(A, B, allOnes(31, 1), allOnes(23, 1), options);
      expect(result).toMatchObject({ iterations: steps, converged: true, method: name });
      expect(result.history).toHaveLength(steps);
      expect(result.residual).toBeLessThan(tol);
      expect(relativeError(result.x, exact)).toBeLessThan(tol);
      if (options.spectra) expect(relativeError(result.x, exact) / error).toBeCloseTo(1, 1);
    }
  });

  test('spectra in two disks take 9 steps', () => {
    const [A, B] = [cyclic(40, 2, 1), transposed(cyclic(40, 4, 2))];
    const e = matrixOf(40, 1, (i) => (i === 0 ? 1 : 0));
    const { x, iterations } = solve(A, B, e, e);
    expect(iterations).toBe(9);
    expect(relativeError(x, solveSylvester(A, B, outer(e, e)).x) / 2e-11).toBeCloseTo(1, 1);
    const spectra = [{ center: 2, radius: 0.5 }, null];
    expectError(() => solve(A, B, e, e, { spectra }), 'OPTION', /spectra.* does not hold/);
  });

  test('agrees with the Kronecker solve, whatever line separates the spectra', () => {
    const centers = fc.constantFrom(
      [
        [1.2, 0],
        [1.2, 0],
      ],
      [
        [-3, 0],
        [0.5, 0],
      ],
      [
        [-50, 0],
        [53, 0],
      ],
      [
        [0, 1.5],
        [0, 1],
      ],
      [
        [2, -1],
        [0, 3],
      ],
    );
    const flags = fc.tuple(fc.boolean(), fc.boolean(), fc.boolean());
    const scales = fc.constantFrom(1, 1e150, 1e-150);
    fc.assert(
      fc.property(
        sizes,
        sizes,
        sizes,
        kinds,
        kinds,
        centers,
        flags,
        scales,
        scales,
        seeds,
        (m, n, r, first, second, center, complex, scale, load, seed) => {
          const A = around(m, seed, { center: center[0], kind: first, complex: complex[0], scale });
          const B = around(n, seed + 1, { center: center[1], kind: second, complex: complex[1], scale });
          const [U, V] = [scaledBy(random([m, r], seed + 2, complex[2]), load), random([n, r], seed + 3)];
          const { x, residual } = solve(A, B, U, V);
          expect(x.imag !== undefined).toBe([A, B, U].some(({ imag }) => imag));
          expect(relativeError(x, kroneckerSylvester(A, B, outer(U, V)))).toBeLessThan(5e-10);
          expect(residual).toBeLessThan(1e-10);
          expect(Math.abs(residual - sylvesterResidual(A, B, outer(U, V), x))).toBeLessThan(1e-13);
        },
      ),
    );
  });

  test.each([1, 10, 50, 200, 2000])('convection at speed %d meets tol on the residual', (speed) => {
    const [A, B] = [convection(63, speed), convection(50, -speed / 2, 3)];
    const { x, residual } = solve(A, B, allOnes(63, 1), allOnes(50, 1));
    expect(x.imag).toBeUndefined();
    expect(residual).toBeLessThan(1e-10);
    expect(relativeError(x, solveSylvester(A, B, allOnes(63, 50)).x)).toBeLessThan(1e-9);
  });

  test('a zero or empty right-hand side gives zero', () => {
    const result = solve(laplacian(3), laplacian(2), scaledBy(allOnes(3, 2), 0), allOnes(2, 2));
    expect(result).toMatchObject({ residual: 0, iterations: 0, converged: true, history: [] });
    expect([...result.x.data]).toEqual([0, 0, 0, 0, 0, 0]);
    expect(solve([], laplacian(2), allOnes(0, 1), allOnes(2, 1)).x.shape).toEqual([0, 2]);
  });

  test('spectra that overlap or clash are named', () => {
    const call = (A, B) => () => solve(A, B, random([A.shape[0], 1], 1), random([B.shape[0], 1], 2));
    expectError(call(laplacian(50), diagonal([-100, 5])), 'OPTION', /overlap.*direct method/);
    expectError(call(diagonal([1, 2]), diagonal([-2, -5])), 'SINGULAR', /singular/);
    expectError(call(convection(300, 5), convection(200, 3, -1)), 'OPTION', /overlap/);
    expectError(
      () =>
        solve(laplacian(3), laplacian(3), allOnes(3, 1), allOnes(3, 1), {
          spectra: [
            [0, 99],
            [0, 99],
          ],
        }),
      'OPTION',
      /spectra leaves no room/,
    );
    expectError(
      call(
        tensor([
          [1, 1],
          [0, 2],
        ]),
        tensor([
          [-2, 1],
          [0, -5],
        ]),
      ),
      'SINGULAR',
      /2 of A and -2 of B/,
    );
  });

  test.each([0, 30])('a run that is cut short says so (speed %d)', (speed) => {
    const run = (options) =>
      solve(convection(40, speed), convection(30, speed), allOnes(40, 1), allOnes(30, 1), options);
    const { result } = expectError(() => run({ maxIterations: 4 }), 'NO_CONVERGENCE', /maxIterations \(4\)/);
    expect(result.converged).toBe(false);
    expect(run({ maxIterations: 4, allowUnconverged: true }).residual).toBe(result.residual);
    const seen = [];
    const stopped = run({ onProgress: (progress) => seen.push(progress) < 3 });
    expect(seen).toHaveLength(3);
    expect(seen[2]).toEqual({ iteration: stopped.iterations, residual: stopped.history.at(-1) });
    expect(stopped.converged).toBe(false);
    expect(stopped.residual / seen[2].residual).toBeCloseTo(1, 2);
    expectError(() => run({ tol: 1e-17 }), 'NO_CONVERGENCE', /rounding.*attainable/);
  });
});

onEveryBackend('factored ADI', () => {
  test('takes vectors and sparse factors, and leaves them as they were', () => {
    const [A, B] = [convection(37, 90).toSparse(), convection(20, 0)];
    const [u, V] = [ones(37), sparse([20, 1], [3], [0], [2])];
    const { x } = solveLowRankSylvester(A, B, u, V);
    expect(relativeError(expand(x), solveSylvester(A, B, outer(allOnes(37, 1), V.toDense())).x)).toBeLessThan(1e-9);
    expect(u).toEqual(ones(37));
  });
});

test('FI-ADI needs a third fewer solves than fADI on the Hilbert matrix', () => {
  const K = laplacian(255, 2 / 256);
  const { u, values, v } = svd(matrixOf(255, 255, (i, j) => 1 / (i + j + 1)));
  const U = matrixOf(255, 25, (i, j) => u.get([i, j]) * values.data[j]);
  const V = matrixOf(255, 25, (i, j) => v.get([i, j]));
  const exact = solveSylvester(K, K, outer(U, V), { refine: true }).x;
  const step = vi.spyOn(FactoredIterate.prototype, 'step');
  const [plain, grouped] = ['fadi', 'auto'].map((method) => {
    step.mockClear();
    const result = solveLowRankSylvester(K, K, U, V, { method });
    expect(relativeError(expand(result.x), exact)).toBeLessThan(1e-10);
    return { method: result.method, solves: step.mock.contexts.reduce((total, run) => total + run.rest[0].length, 0) };
  });
  step.mockRestore();
  expect(plain).toEqual({ method: 'fadi', solves: 725 });
  expect(grouped.method).toBe('fi-adi');
  expect(grouped.solves).toBeLessThan(500);
});

test.each(['fadi', 'fi-adi', 'diagonal'])('%s divides by sums of diagonal entries', (method) => {
  fc.assert(
    fc.property(
      fc.constantFrom(1, 7, 60),
      fc.constantFrom(1, 45),
      fc.constantFrom(2, 1e4, 1e12),
      fc.boolean(),
      seeds,
      (m, n, spread, complex, seed) => {
        const entries = (count, tilt) =>
          Array.from({ length: count }, (_, i) => ({ re: spread ** (i / count), im: complex ? tilt * i : 0 }));
        const [a, b] = [entries(m, 0.1), entries(n, -0.03)];
        const weights = matrixOf(4, 4, (i, j) => (i === j ? 1e-3 ** i : 0));
        const [U, V] = [times(random([m, 4], seed, complex), weights), random([n, 4], seed + 1)];
        const F = outer(U, V);
        const exact = matrixOf(
          m,
          n,
          (i, j) => {
            const [re, im, p, q] = [F.data[i * n + j], F.imag?.[i * n + j] ?? 0, a[i].re + b[j].re, a[i].im + b[j].im];
            return [(re * p + im * q) / (p * p + q * q), (im * p - re * q) / (p * p + q * q)];
          },
          complex,
        );
        const [A, B] = [a, b].map((values) => diagonal(complex ? values : values.map(({ re }) => re)));
        const result = solveLowRankSylvester(A, B, U, V, { method, tol: 1e-9 });
        expect(result.method).toBe(method);
        expect(relativeError(expand(result.x), exact)).toBeLessThan(1e-9);
      },
    ),
    { numRuns: 25 },
  );
});

test('terms that cancel, differ in scale or outnumber the rows are taken', () => {
  const [A, B] = [laplacian(3), laplacian(2)];
  const cancelled = solveLowRankSylvester(A, B, allOnes(3, 2), [
    [1, -1],
    [3, -3],
  ]);
  expect([size(expand(cancelled.x)), cancelled.residual]).toEqual([0, 0]);
  const [U, V] = [random([3, 500], 1), random([2, 500], 2)];
  const tilt = (M, sign) => matrixOf(M.shape[0], 500, (i, j) => M.data[500 * i + j] * 10 ** (sign * (j - 250)));
  const { x } = solveLowRankSylvester(A, B, tilt(U, 1), tilt(V, -1));
  expect(x.left.shape).toEqual([3, 2]);
  expect(relativeError(expand(x), kroneckerSylvester(A, B, outer(U, V)))).toBeLessThan(1e-10);
});

test('a long run is compressed on the way', () => {
  const [A, B, U, V] = [laplacian(90), convection(70, 20), random([90, 30], 1), random([70, 30], 2)];
  const { x, iterations } = solveLowRankSylvester(A, B, U, V);
  expect(30 * iterations).toBeGreaterThan(500);
  expect(sylvesterResidual(A, B, outer(U, V), expand(x))).toBeLessThan(1e-10);
});

test.each([0, 30])('maxRank is met or named (speed %d)', (speed) => {
  const run = (maxRank) =>
    solveLowRankSylvester(convection(80, speed), convection(70, speed), ones(80), ones(70), { maxRank });
  const { result, message } = expectError(() => run(4), 'NO_CONVERGENCE', /needs rank \d+, which is above maxRank 4/);
  expect(result.x.left.shape).toEqual([80, 4]);
  const needed = Number(message.match(/needs rank (\d+)/)[1]);
  expect(run(needed).x.right.shape).toEqual([70, needed]);
});

test('bad arguments are named', () => {
  const K = laplacian(3);
  const call = (U, V, options?) => () => solveLowRankSylvester(K, K, U, V, options);
  expectError(call(ones(2), ones(3)), 'SHAPE', /U must be a matrix with 3 rows to match A/);
  expectError(call(ones(3), eye(3)), 'SHAPE', /have 1 and 3/);
  expectError(call(ones(3), [1, Number.NaN, 1]), 'NOT_FINITE', /V\[1\]/);
  expectError(call(ones(3), ones(3), { method: 'diagonal' }), 'OPTION', /A is not/);
  expectError(call(ones(3), ones(3), { method: 'adi' }), 'OPTION', /auto, fadi, fi-adi, diagonal/);
  expectError(call(ones(3), ones(3), { maxRank: 0 }), 'OPTION', /maxRank/);
  expectError(call(ones(3), ones(3), null), 'OPTION', /options must be an object/);
  expectError(() => solveSylvester(K, K, K, { method: 'adi', refine: true }), 'OPTION', /"refine"/);
  expectError(() => solveSylvester(K, K, K, { method: 'fadi' }), 'OPTION', /kronecker, adi/);
});

describe('Stein', () => {
  const check = (A, B, U, V, error = 1e-9) => {
    const { x, residual } = solveLowRankStein(A, B, U, V);
    const [X, F] = [expand(x), outer(U, V)];
    expect(x.left.imag !== undefined).toBe([A, B, U].some(({ imag }) => imag));
    expect(relativeError(X, kroneckerStein(A, B, F))).toBeLessThan(error);
    expect(Math.abs(residual - relativeError(sum(X, times(tensor(A), X, tensor(B)), -1), F))).toBeLessThan(1e-12);
  };

  test('agrees with the Kronecker solve, inside and outside the circle', () => {
    const cases = fc.constantFrom([0, 0, 0.9], [0.5, -0.3, 0.4], [3, 2.5, 1], [-3, 1.5, 1]);
    fc.assert(
      fc.property(
        sizes,
        sizes,
        sizes,
        kinds,
        kinds,
        cases,
        fc.boolean(),
        fc.constantFrom(1, 1e150, 1e-150),
        seeds,
        (m, n, r, first, second, [a, b, radius], complex, scale, seed) => {
          const A = around(m, seed, { center: [a, 0], kind: first, complex, scale: scale * radius });
          const B = around(n, seed + 1, { center: [b, 0], kind: second, scale: 1 / scale });
          check(A, B, random([m, r], seed + 2), random([n, r], seed + 3));
        },
      ),
    );
  });

  test('takes singular coefficients', () => {
    const singular = {
      zero: (n) => banded(n, {}),
      nilpotent: (n) => banded(n, { 1: 0.9 }),
      semidefinite: (n) => diagonal(Array.from({ length: n }, (_, i) => (0.999 * i) / (n - 1))),
      indefinite: (n) => banded(n, { [-1]: 0.5, 1: 0.5 }),
    };
    for (const left of Object.values(singular))
      for (const right of Object.values(singular)) check(left(21), right(13), random([21, 2], 1), random([13, 2], 2));
  });

  test('takes real spectra of opposite signs, however large', () => {
    check(convection(25, 0), convection(17, 0, -1), allOnes(25, 1), allOnes(17, 1), 1e-10);
  });

  test('names spectra that overlap or clash', () => {
    const call = (A, B) => () => solveLowRankStein(A, B, random([A.shape[0], 1], 1), random([B.shape[0], 1], 2));
    expectError(call(diagonal([0.5, 3]), diagonal([0.5, 1])), 'OPTION', /overlap.*solveStein/);
    expectError(call(diagonal([0.5, 2]), diagonal([0.1, 0.5])), 'SINGULAR', /product of 1/);
    expectError(call(convection(400, 5, 1e-5), convection(300, 3, 1e-5)), 'OPTION', /overlap/);
  });
});
