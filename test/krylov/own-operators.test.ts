import { describe, expect, test } from 'vitest';
import { banded, cg, diagonal, gmres, tbicor, tlb } from '../../src';
import { expectError } from '../support';
import { random, relativeError } from '../support/reference';
import { convection, everySolver, matrixOperator } from './problems';

const complex = (data, imag) => ({ shape: [2], data: Float64Array.from(data), imag: Float64Array.from(imag) });
const selfAdjoint = (apply, shape = [2]) => ({ shape, apply, applyAdjoint: apply });
const base = matrixOperator(diagonal([2, 4]));
const F = complex([2, 4], [6, -4]);

/** diag(2 + weight, 4), with the weight missing from the imaginary part. */
const forgetful = (weight) =>
  selfAdjoint((X) => {
    const image = base.apply(X);
    image.data[0] += weight * X.data[0];
    return image;
  });

describe.each(everySolver)('%s on complex data', (_, solve) => {
  test('takes a real operator that changes its argument and returns it', () => {
    const inPlace = selfAdjoint((X) => {
      X.data[0] *= 2;
      X.data[1] *= 4;
      return X;
    });
    expect(relativeError(solve(inPlace, F).x, complex([1, 1], [3, -1]))).toBeLessThan(1e-14);
  });

  test('refuses an operator that drops the imaginary part of one term, or conjugates', () => {
    const conjugating = selfAdjoint((X) => ({ ...X, imag: X.imag.map((entry) => -entry) }));
    for (const operator of [forgetful(1), conjugating]) {
      expectError(() => solve(operator, F), 'OPTION', /operator.apply is not linear on complex tensors/);
    }
  });

  test('restores a dropped term that is too weak to tell from rounding', () => {
    const exact = complex([2 / (2 + 1e-6), 1], [6 / (2 + 1e-6), -1]);
    expect(relativeError(solve(forgetful(1e-6), F).x, exact)).toBeLessThan(1e-14);
  });

  test('takes such a preconditioner', () => {
    const { x } = solve(base, F, { preconditioner: forgetful(1) });
    expect(relativeError(x, complex([1, 1], [3, -1]))).toBeLessThan(1e-13);
  });
});

describe('a failure names its cause', () => {
  const operator = matrixOperator(convection(60));
  const f = random([60], 1);

  test.each(everySolver)('%s: a constant term, or a preconditioner that iterates', (_, solve) => {
    const affine = selfAdjoint((X) => operator.apply(X).data.map((entry) => entry + 1), [60]);
    expectError(() => solve(affine, f, { maxIterations: 3 }), 'NO_CONVERGENCE', /operator is not linear/);
    const preconditioner = selfAdjoint((X) => cg(operator, X, { maxIterations: 3, allowUnconverged: true }).x, [60]);
    const call = () => solve(operator, f, { preconditioner, maxIterations: 3 });
    expectError(call, 'NO_CONVERGENCE', /preconditioner is not a fixed linear map/);
  });

  test.each([tlb, tbicor])('a wrong adjoint, without a long wait', (solve) => {
    const wrong = selfAdjoint(matrixOperator(convection(200, 0.5)).apply, [200]);
    const { result } = expectError(() => solve(wrong, random([200], 1)), 'NO_CONVERGENCE', /is not the adjoint/);
    expect(result.iterations).toBeLessThanOrEqual(300);
  });

  test('a preconditioner that is singular, or a bare matrix', () => {
    const call = (preconditioner) => () => gmres(base, [1, 1], { preconditioner });
    expectError(call(matrixOperator(diagonal([1, 0]))), 'NO_CONVERGENCE', /preconditioner may be singular.*better/);
    expectError(call(diagonal([1, 2])), 'SHAPE', /write sylvesterPreconditioner/);
  });
});

describe('cg', () => {
  test('goes on while the residual rests, since the error still falls', () => {
    const values = Array.from({ length: 100 }, (_, i) => 10 ** (-i / 9.9));
    const { x } = cg(matrixOperator(diagonal(values)), new Array(100).fill(1), { maxIterations: 1e5 });
    for (const [i, value] of values.entries()) expect(x.data[i] * value).toBeCloseTo(1, 8);
  });

  test('ends on a matrix that is singular to working precision, whatever maxIterations is', () => {
    const hilbert = Array.from({ length: 30 }, (_, i) => Array.from({ length: 30 }, (_, j) => 1 / (i + j + 1)));
    expectError(
      () => cg(matrixOperator(hilbert), random([30], 1), { maxIterations: 1e9 }),
      'NO_CONVERGENCE',
      /singular/,
    );
  });

  test.each([7, 50, 301])('ends on an inconsistent system of order %i', (n) => {
    const main = Array.from({ length: n }, (_, i) => (i % (n - 1) === 0 ? 1 : 2));
    const neumann = matrixOperator(banded(n, { '-1': -1, 0: main, 1: -1 }));
    const { result } = expectError(
      () => cg(neumann, random([n], n), { maxIterations: 1e5 }),
      'NO_CONVERGENCE',
      /singular/,
    );
    expect(result.iterations).toBeLessThan(1e4);
  });
});
