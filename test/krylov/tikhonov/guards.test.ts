import { describe, expect, onTestFinished, test } from 'vitest';
import { configure, golubKahanTikhonov } from '../../../src';
import { limits } from '../../../src/core/limits';
import { expectError } from '../../support';
import { matrixOf, relativeError, scaledBy, times } from '../../support/reference';
import { blurredPicture, diagonalOperator, graded } from './problems';

const column = (...values) => matrixOf(values.length, 1, (i) => values[i]);
const rules = [[{ noise: 0.01 }], [{ lambda: 0.1 }], [{}]];

describe('degenerate problems', () => {
  test.each(rules)('zero data give zero without a step, with %o', (options) => {
    const result = golubKahanTikhonov(diagonalOperator(1, 2), column(0, 0), options);
    expect(result).toMatchObject({ residual: 0, iterations: 0, converged: true });
    expect([...result.x.data]).toEqual([0, 0]);
  });

  test('a multiple of the identity takes one step', () => {
    const result = golubKahanTikhonov(diagonalOperator(2, 2), column(2, 4), { noise: 0.2 });
    expect(result.iterations).toBe(1);
    expect(result.lambda).toBeCloseTo(1, 4);
    expect(relativeError(result.x, column(0.8, 1.6))).toBeLessThan(1e-5);
  });

  test('data outside the range give zero, or cannot meet the noise level', () => {
    for (const operator of [diagonalOperator(1, 0), diagonalOperator(0, 0)]) {
      for (const options of [{ lambda: 1 }, {}]) {
        expect([...golubKahanTikhonov(operator, column(0, 1), options).x.data]).toEqual([0, 0]);
      }
      expectError(() => golubKahanTikhonov(operator, column(0, 1), { noise: 0.1 }), 'NO_CONVERGENCE', /cannot be/);
    }
  });

  test.each([[{}], [{ twoPass: true }], [{ stop: 'residual' }]])(
    'an unreachable noise level ends early, at the least-squares solution, with %o',
    (options) => {
      const solve = () =>
        golubKahanTikhonov(diagonalOperator(1, 2, 4, 0), column(1, 1, 1, 1), { noise: 0.1, ...options });
      const { result } = expectError(solve, 'NO_CONVERGENCE', /noise = 0.1 cannot be reached.*5.00e-1/);
      expect(relativeError(result.x, column(1, 0.5, 0.25, 0))).toBeLessThan(1e-9);
      expect(result.iterations).toBeLessThan(10);
    },
  );

  test('a prior that fits is the answer', () => {
    const prior = column(1, 2.001);
    const result = golubKahanTikhonov(diagonalOperator(2, 2), column(2, 4), { noise: 0.01, prior });
    expect(result).toMatchObject({ iterations: 0, converged: true, lambda: Number.POSITIVE_INFINITY });
    expect(result.x.data).toEqual(prior.data);
    expect(result.x.data).not.toBe(prior.data);
  });

  test.each([{}, { stop: 'residual' }, { tol: 1e-6 }])('lambda is infinite if no step is needed, with %o', (rule) => {
    const [operator, f] = [diagonalOperator(1, 2), column(1, 2)];
    for (const options of [
      { noise: 0.995 },
      { noise: 0.6, safety: 2 },
      { noise: 0.0995, prior: column(0.9, 0.9) },
      { noise: 0.1, prior: column(1, 1) },
    ]) {
      const result = golubKahanTikhonov(operator, f, { ...options, ...rule });
      expect(result).toMatchObject({ iterations: 0, converged: true, lambda: Number.POSITIVE_INFINITY });
    }
  });

  test.each([[[3]], [[2, 2, 2]], [[1, -1, 1]], [[4, 2, 1]]])(
    'cross-validation does not pass off zero as the answer for the diagonal %j',
    (values) => {
      const [operator, f] = [diagonalOperator(...values), column(...values.map((_, i) => 1 + i))];
      expectError(() => golubKahanTikhonov(operator, f), 'NO_CONVERGENCE', /cannot tell F from white noise/);
      const prior = scaledBy(f, 1e-3);
      expect(relativeError(golubKahanTikhonov(operator, f, { prior }).x, prior)).toBeLessThan(0.01);
    },
  );

  test('extreme values of lambda and noise', () => {
    const [operator, f] = [diagonalOperator(1, 2, 4), column(1, 1, 1)];
    const solve = (options) => golubKahanTikhonov(operator, f, options).x;
    expect(relativeError(solve({ lambda: 1e-320 }), column(1, 0.5, 0.25))).toBeLessThan(1e-14);
    expect(relativeError(scaledBy(solve({ lambda: 1e300 }), 1e300), column(1, 2, 4))).toBeLessThan(1e-14);
    expect(relativeError(solve({ noise: 1e-12 }), column(1, 0.5, 0.25))).toBeLessThan(1e-11);
    expectError(() => solve({ noise: 1e-30 }), 'NO_CONVERGENCE', /noise|rounding/);
    expect(golubKahanTikhonov(operator, f, { noise: 0.999 }).residual).toBeGreaterThanOrEqual(0.999);
  });

  test('a solution out of range is refused', () => {
    const solve = () => golubKahanTikhonov(diagonalOperator(1e-200), column(1e200), { noise: 0.1 });
    expectError(solve, 'NOT_FINITE', /solution overflows/);
  });
});

describe('the run', () => {
  const { operator, f, noise } = blurredPicture(40, 1e-3);

  test.each([
    [{ noise }, /noise = .* may be too low/],
    [{ lambda: 1e-4 }, /below tol/],
    [{}, /no minimum/],
  ])('out of steps with %o, it throws with its iterate', (options, message) => {
    const solve = (more) => golubKahanTikhonov(operator, f, { ...options, maxIterations: 3, ...more });
    const { result } = expectError(solve, 'NO_CONVERGENCE', message);
    expect(result).toMatchObject({ iterations: 3, converged: false });
    expect(result.residual).toBeCloseTo(result.history[2], 12);
    expect(solve({ allowUnconverged: true })).toEqual(result);
  });

  test('onProgress sees each step and can stop it, and F is not changed', () => {
    const [seen, before] = [[], f.data.slice()];
    const result = golubKahanTikhonov(operator, f, { noise, onProgress: ({ residual }) => seen.push(residual) < 4 });
    expect(result).toMatchObject({ iterations: 4, converged: false, history: seen });
    expect(f.data).toEqual(before);
  });

  test('a basis that outgrows the memory limit is dropped, unless it was asked for', () => {
    const { maxBytes } = limits;
    const kept = golubKahanTikhonov(operator, f, { noise });
    onTestFinished(() => configure({ maxBytes }));
    configure({ maxBytes: 10 * f.data.byteLength });
    expect(golubKahanTikhonov(operator, f, { noise })).toEqual(kept);
    expectError(() => golubKahanTikhonov(operator, f, { noise, twoPass: false }), 'TOO_LARGE', /twoPass: true/);
  });
});

describe('bad input', () => {
  const { a, operator, f } = graded(6, 6);
  const { shape, apply, applyAdjoint } = operator;

  test.each([
    ...[0, 1, -0.1, 5, Number.NaN, '0.1', null].map((noise) => [{ noise }, /noise must be .*above 0 and below 1/]),
    [{ lambda: 0 }, /lambda must be positive/],
    [{ lambda: 1, noise: 0.1 }, /not both/],
    [{ noise: 0.1, safety: 1 }, /safety must be above 1/],
    [{ safety: 2 }, /safety needs noise/],
    [{ stop: 'residual' }, /needs noise/],
    [{ stop: 'never' }, /stop must be one of/],
    [{ noise: 0.1, stop: 'discrepancy', tol: 0.1 }, /tol has no effect/],
    [{ twoPass: true, reorthogonalize: true }, /needs the basis/],
    [{ x0: f }, /unknown key.*prior/],
  ])('%o', (options, message) => {
    expectError(() => golubKahanTikhonov(operator, f, options), 'OPTION', message);
  });

  test.each([
    [{ shape, apply }, 'OPTION', /needs operator.applyAdjoint/],
    [{ shape, apply, applyAdjoint: apply }, 'OPTION', /not the adjoint/],
    [{ shape, apply: (x) => scaledBy(times(a, x), 1.01), applyAdjoint }, 'OPTION', /not the adjoint/],
    [{ shape, apply: () => [1], applyAdjoint }, 'SHAPE', /operator.apply must be/],
    [{ shape, apply, applyAdjoint: (y) => scaledBy(y, Number.NaN) }, 'NOT_FINITE', /operator.applyAdjoint/],
  ])('a faulty operator, case %#', (faulty, code, message) => {
    expectError(() => golubKahanTikhonov(faulty, f, { noise: 0.01 }), code, message);
  });

  test('an accuracy beyond that of the operator is not claimed', () => {
    const single = { shape, apply: (x) => ({ shape, data: Float32Array.from(apply(x).data) }), applyAdjoint };
    expect(golubKahanTikhonov(single, f, { lambda: 0.01, tol: 1e-4 }).converged).toBe(true);
    expectError(() => golubKahanTikhonov(single, f, { lambda: 0.01, tol: 1e-12 }), 'NO_CONVERGENCE', /rounding/);
  });

  test('data and priors are checked', () => {
    expectError(() => golubKahanTikhonov(operator, [1, 2]), 'SHAPE', /F must be/);
    expectError(() => golubKahanTikhonov(operator, scaledBy(f, Number.NaN)), 'NOT_FINITE', /F/);
    expectError(() => golubKahanTikhonov(operator, f, { prior: [1] }), 'SHAPE', /prior must be/);
  });
});
