import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  banded,
  cg,
  diagonal,
  einsteinOperator,
  gmres,
  qgmres,
  solveTensorStein,
  solveTensorSylvester,
  sylvesterOperator,
  sylvesterPreconditioner,
  tbicor,
  tlb,
} from '../../src';
import { Arnoldi } from '../../src/krylov/arnoldi';
import { readOperator } from '../../src/tensor/operator';
import { zeroTensor } from '../../src/tensor/tensor';
import { seeds } from '../support';
import { kroneckerMatrix } from '../support/equations';
import { hermitianPart, shifted } from '../support/matrices';
import {
  adjoint,
  matrixOf,
  orthogonalityLoss,
  random,
  relativeError,
  scaledBy,
  size,
  times,
  transposed,
} from '../support/reference';
import { convection, everySolver, generalSolvers, matrixOperator, residualOf } from './problems';

const shapes = fc.array(fc.constantFrom(1, 2, 3, 5, 7), { minLength: 1, maxLength: 3 });
const reshaped = (x, shape) => ({ ...x, shape });

describe.each(everySolver)('%s', (method, solve) => {
  const draw = (n, seed, complex) => {
    const a = random([n, n], seed, complex);
    return method === 'cg' ? hermitianPart(a) : a;
  };
  const drift = method === 'cg' ? 0 : 0.3;
  const As = [convection(9, drift), convection(7, drift)];
  const operator = sylvesterOperator(As);
  const f = random([9, 7], 1);
  const exact = solveTensorSylvester(As, f).x;

  test('agrees with the direct Sylvester and Stein solvers, real or complex', () => {
    fc.assert(
      fc.property(shapes, seeds, fc.boolean(), fc.boolean(), (shape, seed, complexA, complexF) => {
        const drawn = shape.map((n, k) => draw(n, seed + k, complexA && k === 0));
        const rhs = random(shape, seed + 9, complexF);
        for (const [solveEquation, coefficients] of [
          [solveTensorSylvester, drawn.map(shifted)],
          [solveTensorStein, drawn.map((a) => scaledBy(a, 0.8 / size(a)))],
        ]) {
          const result = solveEquation(coefficients, rhs, { method, tol: 1e-12 });
          expect(result).toMatchObject({ method, converged: true, iterations: result.history.length });
          expect(relativeError(result.x, solveEquation(coefficients, rhs).x)).toBeLessThan(1e-10);
          expect(result.x.imag !== undefined).toBe(complexA || complexF);
        }
      }),
      { numRuns: 25 },
    );
  });

  test.each([false, true])('ends within as many steps as there are unknowns (complex: %s)', (complex) => {
    const a = shifted(draw(6, 3, complex));
    const preconditioner = matrixOperator(shifted(draw(6, 4, complex)));
    for (const options of [{}, { preconditioner }]) {
      expect(solve(matrixOperator(a), random([6], 5, complex), options).iterations).toBeLessThanOrEqual(6);
    }
  });

  test('takes mass matrices as a method of solveTensorSylvester', () => {
    const mass = [banded(9, { '-1': 1, 0: 4, 1: 1 }), null];
    const { x } = solveTensorSylvester(As, f, { method, mass });
    expect(relativeError(x, solveTensorSylvester(As, f, { mass }).x)).toBeLessThan(1e-8);
  });

  test('reports the true residual, and tracks it with a preconditioner too', () => {
    const preconditioner = sylvesterPreconditioner([convection(9), banded(7, { '-1': -1, 0: 2.5, 1: -1 })]);
    const [plain, helped] = [{}, { preconditioner }].map((options) => solve(operator, f, { tol: 1e-7, ...options }));
    for (const { x, residual } of [plain, helped]) {
      expect(residual).toBeLessThanOrEqual(1e-7);
      expect(residualOf(As, x, f) / residual).toBeCloseTo(1, 4);
    }
    expect(helped.iterations).toBeLessThan(plain.iterations);
    if (method !== 'qgmres') expect(helped.history.at(-1) / helped.residual).toBeCloseTo(1, 4);
    expect(solve(operator, f, { preconditioner: sylvesterPreconditioner(As) }).iterations).toBe(1);
  });

  test("runs a user's operator that turns out to be complex", () => {
    const a = shifted(draw(5, 2, true));
    const own = { shape: [5, 1], apply: (x) => times(a, x), applyAdjoint: (y) => times(adjoint(a), y) };
    const rhs = random([5, 1], 3);
    expect(relativeError(times(a, solve(own, rhs).x), rhs)).toBeLessThan(1e-10);
  });

  test('is the same at extreme scales of the operator, the preconditioner and F', () => {
    const { iterations } = solve(operator, f);
    for (const [l, m, r] of [
      [1e150, 1, 1e150],
      [1e150, 1e150, 1e-150],
      [1e-150, 1e-150, 1e150],
      [1e-150, 1e150, 1e-300],
      [1e19, 1e19, 1e307],
    ]) {
      const scaled = sylvesterOperator(As.map((a) => scaledBy(a.toDense(), l)));
      const preconditioner = sylvesterOperator([9, 7].map((n) => banded(n, { 0: m })));
      const result = solve(scaled, scaledBy(f, r), { preconditioner });
      expect(relativeError(scaledBy(result.x, l / r), exact)).toBeLessThan(1e-8);
      expect(Math.abs(result.iterations - iterations)).toBeLessThanOrEqual(2);
    }
  });

  test('takes no step from an exact start, for F = 0 or for an empty tensor', () => {
    const twice = matrixOperator(diagonal([2, 2]));
    const done = { residual: 0, iterations: 0, converged: true, history: [] };
    expect(solve(twice, [2, 4], { x0: [1, 2] })).toMatchObject({ ...done, x: { data: Float64Array.of(1, 2) } });
    expect(solve(twice, [0, 0], { x0: [1, 2] })).toMatchObject({ ...done, x: { data: Float64Array.of(0, 0) } });
    expect(solve({ shape: [0], apply: (x) => x, applyAdjoint: (x) => x }, [])).toMatchObject(done);
  });

  test('leaves its inputs alone, and repeats itself', () => {
    const [rhs, x0] = [random([9, 7], 1), random([9, 7], 2)];
    expect(solve(operator, rhs, { x0 })).toEqual(solve(operator, rhs, { x0 }));
    expect([rhs, x0]).toEqual([random([9, 7], 1), random([9, 7], 2)]);
  });

  test('recovers when a distant start makes the tracked residual drift', () => {
    const { x, history } = solve(operator, f, { x0: scaledBy(random([9, 7], 2), 1e30) });
    expect(history[0]).toBeGreaterThan(1e28);
    expect(residualOf(As, x, f)).toBeLessThanOrEqual(1e-10);
  });

  test('offers each iterate, and returns the one at which it is stopped', () => {
    const seen = [];
    const onProgress = ({ iteration, residual, x }) => seen.push({ iteration, residual, x }) < 5;
    const result = solve(operator, scaledBy(f, 1e40), { onProgress });
    expect(result).toMatchObject({ iterations: 5, converged: false, x: seen[4].x });
    expect(result.history).toEqual(seen.map(({ residual }) => residual));
    expect(seen.map(({ iteration }) => iteration)).toEqual([1, 2, 3, 4, 5]);
    for (const { x, residual } of seen) expect(residualOf(As, x, scaledBy(f, 1e40))).toBeCloseTo(residual, 10);
  });
});

test('cg solves negative definite and consistent semidefinite equations', () => {
  expect(cg(matrixOperator(diagonal([-1, -2, -4])), [1, 2, 4]).x.toArray()).toEqual(
    [-1, -1, -1].map((entry) => expect.closeTo(entry, 12)),
  );
  expect(cg(matrixOperator(diagonal([1, 2, 0])), [1, 2, 0]).x.toArray()).toEqual(
    [1, 1, 0].map((entry) => expect.closeTo(entry, 12)),
  );
});

test.each(generalSolvers)('%s gets past vanishing inner products', (_, solve) => {
  const [swap, skew] = [1, -1].map((below) => banded(8, { 1: 1, '-1': below }));
  const [cyclic, jordan] = [banded(8, { '-1': 1, 7: 1 }), banded(8, { 0: 1, '-1': 1 })];
  const first = { shape: [8], data: new Float64Array(8).fill(1, 0, 1) };
  for (const a of [swap, skew, cyclic, jordan]) {
    const { x, iterations } = solve(matrixOperator(a), first);
    expect(residualOf([a], x, first)).toBeLessThanOrEqual(1e-10);
    expect(iterations).toBeLessThan(30);
  }
});

test.each([false, true])('tlb and tbicor have the same iterates (complex: %s)', (complex) => {
  const [operator, f] = [matrixOperator(shifted(random([20, 20], 1, complex))), random([20], 2, complex)];
  const [first, second] = [tlb, tbicor].map((solve) => solve(operator, f, { onProgress: (p) => p.iteration < 6 }));
  expect(relativeError(first.x, second.x)).toBeLessThan(1e-12);
});

test('the Arnoldi process gives an orthonormal V with A·V = V·H', () => {
  const [a, v] = [random([12, 12], 1, true), random([12], 2, true)];
  const arnoldi = new Arnoldi(readOperator(matrixOperator(a), 'A').forward, () => zeroTensor([12], true), '');
  arnoldi.start(scaledBy(v, 1 / size(v)));
  const columns = Array.from({ length: 6 }, () => arnoldi.step()).map(({ entries, below }) => [
    ...entries.map(({ re, im }) => [re, im]),
    below,
  ]);
  const basis = (count) =>
    matrixOf(12, count, (i, j) => [arnoldi.vectors[j].data[i], arnoldi.vectors[j].imag[i]], true);
  const h = matrixOf(7, 6, (i, j) => columns[j][i] ?? 0, true);
  expect(orthogonalityLoss(basis(7))).toBeLessThan(1e-14);
  expect(relativeError(times(a, basis(6)), times(basis(7), h))).toBeLessThan(1e-14);
});

describe('qgmres', () => {
  const f = random([12, 11], 1);
  const iterates = (solve, As, options) => {
    const steps = [];
    solve(sylvesterOperator(As), f, {
      tol: 1e-9,
      ...options,
      onProgress: ({ x, residual }) => steps.push({ x, residual }),
    });
    return steps;
  };
  const expectSame = (first, second, tolerance) => {
    expect(first.length).toBe(second.length);
    first.forEach(({ x, residual }, k) => {
      expect(relativeError(x, second[k].x)).toBeLessThan(tolerance);
      expect(Math.abs(residual - second[k].residual)).toBeLessThan(tolerance);
    });
  };
  const As = [convection(12, 0.4), convection(11, 0.2)];

  test('with a full window equals GMRES step by step', () => {
    for (const coefficients of [As, [shifted(random([12, 12], 2, true)), As[1]]]) {
      expectSame(
        iterates(qgmres, coefficients, { window: 132 }),
        iterates(gmres, coefficients, { restart: 132 }),
        1e-13,
      );
    }
  });

  test('with a window of 2 equals GMRES on a symmetric operator', () => {
    const symmetric = [convection(12), convection(11)];
    const [short, full] = [iterates(qgmres, symmetric, { window: 2 }), iterates(gmres, symmetric, { restart: 132 })];
    expectSame(short.slice(0, 35), full.slice(0, 35), 1e-11);
  });

  test.each([2, 3, 5, 10])('with a window of %i has a residual within √(k − window + 1) of its estimate', (window) => {
    const ratios = iterates(qgmres, As, { window }).map(({ x, residual }) => residualOf(As, x, f) / residual);
    ratios.forEach((ratio, i) => {
      expect(ratio).toBeLessThanOrEqual(Math.sqrt(Math.max(1, i + 2 - window)) * (1 + 1e-12));
    });
    expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeGreaterThan(0.01);
  });

  test.each([false, true])('solves A∗X∗B + C∗X∗D = F with fourth-order coefficients (complex: %s)', (complex) => {
    const [a, b, c, d] = [6, 8, 6, 8].map((n, k) => random([n, n], k + 1, complex));
    const pairs = [
      [shifted(a), shifted(b)],
      [c, d],
    ];
    const rhs = random([2, 3, 4, 2], 5, complex);
    const operator = einsteinOperator(pairs.map(([l, r]) => [reshaped(l, [2, 3, 2, 3]), reshaped(r, [4, 2, 4, 2])]));
    const matrix = kroneckerMatrix({ shape: [6, 8], terms: pairs.map(([l, r]) => [1, l, transposed(r)]) });
    const direct = solveTensorSylvester([matrix], reshaped(rhs, [48]), { method: 'kronecker' }).x;
    const { x } = qgmres(operator, rhs, { window: 5, tol: 1e-13 });
    expect(relativeError(x, reshaped(direct, rhs.shape))).toBeLessThan(1e-12);
  });
});
