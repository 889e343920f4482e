import { afterEach, describe, expect, test, vi } from 'vitest';
import {
  banded,
  cg,
  configure,
  diagonal,
  gmres,
  kroneckerOperator,
  qgmres,
  solveTensorStein,
  solveTensorSylvester,
  sylvesterOperator,
  tbicor,
  tcors,
  tlb,
} from '../../src';
import { limits } from '../../src/core/limits';
import { expectError } from '../support';
import { random, size } from '../support/reference';
import { convection, everySolver, generalSolvers, matrixOperator, residualOf } from './problems';

const As = [convection(13), convection(11)];
const operator = sylvesterOperator(As);
const f = random([13, 11], 1);
const { maxBytes } = limits;

afterEach(() => {
  vi.unstubAllGlobals();
  configure({ maxBytes });
});

describe.each(everySolver)('%s', (name, solve) => {
  test('out of steps, throws with the best iterate or returns it', () => {
    const options = { maxIterations: 7 };
    const { result } = expectError(() => solve(operator, f, options), 'NO_CONVERGENCE', /maxIterations.*best iterate/);
    expect(result).toMatchObject({ method: name, iterations: 7, converged: false });
    expect(result.residual).toBeCloseTo(Math.min(...result.history), 12);
    expect(result.residual).toBeCloseTo(residualOf(As, result.x, f), 12);
    expect(solve(operator, f, { ...options, allowUnconverged: true })).toEqual(result);
  });

  test('ends when rounding forbids the tolerance', () => {
    const call = () => solve(operator, f, { tol: 1e-30, maxIterations: 1e9 });
    const { result } = expectError(call, 'NO_CONVERGENCE', /stagnated.*raise tol/);
    expect(result.residual).toBeLessThan(1e-14);
    expect(result.iterations).toBeLessThan(1000);
  });

  test('ends on an equation without a solution, near the least residual', () => {
    const neumann = banded(9, { '-1': -1, 0: [1, 2, 2, 2, 2, 2, 2, 2, 1], 1: -1 });
    const rhs = random([9, 9], 2);
    const call = () => solve(sylvesterOperator([neumann, neumann]), rhs, { maxIterations: 1e9 });
    const { result } = expectError(call, 'NO_CONVERGENCE', /singular/);
    const least = Math.abs(rhs.data.reduce((a, b) => a + b)) / 9 / size(rhs);
    expect(result.residual).toBeLessThan((name === 'cg' ? 3 : 1.01) * least);
    expectError(() => solve(matrixOperator(diagonal([0, 0])), [1, 2]), 'NO_CONVERGENCE', /singular/);
  });

  test('refuses a solution outside the range of doubles', () => {
    const scalar = (a, b) => () => solve(matrixOperator([[a]]), [b]);
    expectError(scalar(1e-200, 1e200), 'NOT_FINITE', /solution overflows/);
    expectError(scalar(1e-300, 1e15), 'NOT_FINITE', /solution overflows/);
    expectError(scalar(1e200, 1e-200), 'NOT_FINITE', /solution underflows/);
  });

  test('names a bad argument', () => {
    const own = (apply) => ({ shape: [13, 11], apply, applyAdjoint: apply });
    const nan = own((x) => ({ shape: x.shape, data: x.data.fill(Number.NaN) }));
    for (const [args, code, message] of [
      [[As[0], f], 'SHAPE', /^operator must be/],
      [[kroneckerOperator([[[[1, 2]]]]), [1]], 'SHAPE', /^operator must map/],
      [[own(() => [1]), f], 'SHAPE', /operator\.apply/],
      [[nan, f], 'NOT_FINITE', /operator\.apply/],
      [[operator, [1]], 'SHAPE', /^F must be/],
      [[operator, f, { x0: [1] }], 'SHAPE', /^x0 must be/],
      [[matrixOperator([[1e300]]), [1], { x0: [1e300] }], 'NOT_FINITE', /x0/],
      [[operator, f, { preconditioner: matrixOperator([[1]]) }], 'SHAPE', /^preconditioner must map/],
      [[operator, f, { preconditioner: nan }], 'NOT_FINITE', /preconditioner\.apply/],
      [[operator, f, { tolerance: 1 }], 'OPTION', /unknown key.*x0/],
      [[operator, f, { tol: 0 }], 'OPTION', /^tol/],
      [[operator, f, { seed: -1 }], 'OPTION', /^seed/],
      [[operator, f, null], 'OPTION', /^options/],
    ]) {
      expectError(() => solve(...args), code, message);
    }
  });

  test('allocates no more in 180 steps than in 60', () => {
    const slow = matrixOperator(convection(800));
    const rhs = random([800], 1);
    let count = 0;
    const construct = (target, args) => {
      if (args[0] >= 800) count++;
      return new target(...args);
    };
    vi.stubGlobal('Float64Array', new Proxy(Float64Array, { construct }));
    const counts = [];
    solve(slow, rhs, { onProgress: () => counts.push(count) < 180 });
    expect(counts[59]).toBeGreaterThan(5);
    expect(counts[179]).toBe(counts[59]);
  });
});

test('cg names a map that is indefinite or not Hermitian', () => {
  const indefinite = sylvesterOperator([As[0], banded(11, { 0: -1 })]);
  const skewed = sylvesterOperator([convection(13, 0.9), As[1]]);
  for (const [map, fault] of [
    [indefinite, 'indefinite'],
    [skewed, 'not Hermitian'],
  ]) {
    const { result } = expectError(() => cg(map, f), 'NO_CONVERGENCE', `operator is ${fault}`);
    expect(result.iterations).toBeLessThan(100);
    expectError(() => cg(operator, f, { preconditioner: map }), 'NO_CONVERGENCE', `preconditioner is ${fault}`);
  }
  const symmetric = matrixOperator(diagonal([{ re: 1, im: 2 }, 3]));
  expectError(() => cg(symmetric, [1, 1]), 'NO_CONVERGENCE', /operator is not Hermitian/);
});

test.each(generalSolvers)('%s solves an indefinite equation', (_, solve) => {
  const coefficients = [convection(6), banded(4, { 0: -1 })];
  const rhs = random([6, 4], 1);
  expect(residualOf(coefficients, solve(sylvesterOperator(coefficients), rhs).x, rhs)).toBeLessThanOrEqual(1e-10);
});

test('only tlb and tbicor need adjoints, and they name a missing or wrong one', () => {
  const { shape, apply } = sylvesterOperator([convection(13, 0.9), As[1]]);
  const preconditioner = { shape, apply: (x) => x };
  for (const solve of [tlb, tbicor]) {
    expectError(() => solve({ shape, apply }, f), 'OPTION', /needs operator\.applyAdjoint/);
    expectError(() => solve(operator, f, { preconditioner }), 'OPTION', /needs preconditioner\.applyAdjoint/);
    const call = () => solve({ shape, apply, applyAdjoint: apply }, f, { maxIterations: 50 });
    expectError(call, 'NO_CONVERGENCE', /operator\.applyAdjoint is not the adjoint/);
  }
  for (const solve of [gmres, qgmres, tcors])
    expect(solve({ shape, apply }, f, { preconditioner }).converged).toBe(true);
});

test('a basis too short for a cyclic shift stagnates, and a full one does not', () => {
  const shift = matrixOperator(banded(12, { '-1': 1, 11: 1 }));
  const first = new Float64Array(12).fill(1, 0, 1);
  expectError(() => gmres(shift, first, { restart: 11, maxIterations: 1e9 }), 'NO_CONVERGENCE', /stagnated.*restart/);
  expectError(() => qgmres(shift, first, { window: 3, maxIterations: 1e9 }), 'NO_CONVERGENCE', /stagnated.*window/);
  expect(gmres(shift, first, { restart: 12 }).iterations).toBe(12);
});

test('a basis counts against maxBytes as it grows', () => {
  configure({ maxBytes: 20 * 8 * 13 * 11 });
  expectError(() => gmres(operator, f), 'TOO_LARGE', /basis of 21 tensors.*smaller restart/);
  expectError(() => qgmres(operator, f, { window: 30 }), 'TOO_LARGE', /smaller window/);
  expect(gmres(operator, f, { restart: 1e9, tol: 0.1 }).converged).toBe(true);
  expect(qgmres(operator, f).iterations).toBeGreaterThan(20);
});

test('an iterate cannot be read after its step', () => {
  const seen = [];
  const { history } = cg(operator, f, { onProgress: (progress) => seen.push(progress) });
  expect(seen[0]).toEqual({ iteration: 1, residual: history[0] });
  expectError(() => seen[0].x, 'OPTION', /before onProgress returns/);
});

test('each method takes its own options only', () => {
  expectError(() => gmres(operator, f, { restart: 0 }), 'OPTION', /^restart/);
  expectError(() => qgmres(operator, f, { window: 1.5 }), 'OPTION', /^window/);
  for (const solve of [solveTensorSylvester, solveTensorStein]) {
    expectError(() => solve(As, f, { method: 'bicg' }), 'OPTION', /kronecker, cg, gmres, qgmres, tlb, tbicor, tcors/);
    expectError(() => solve(As, f, { method: 'tcors', restart: 5 }), 'OPTION', /unknown key.*restart/);
  }
  expect(solveTensorSylvester(As, f, { method: 'gmres', restart: 5 })).toEqual(gmres(operator, f, { restart: 5 }));
});
