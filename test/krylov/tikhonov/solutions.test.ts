import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { diagonal, golubKahanTikhonov, sylvesterOperator } from '../../../src';
import { seeds } from '../../support';
import {
  adjoint,
  distance,
  eye,
  matrixOf,
  random,
  relativeError,
  scaledBy,
  size,
  sum,
  times,
} from '../../support/reference';
import { blurredPicture, denseTikhonov, graded, withNoise } from './problems';

const sizes = fc.constantFrom(1, 2, 3, 5, 8, 13, 17);
const storages = fc.constantFrom({}, { twoPass: true }, { reorthogonalize: false });

function expectFit({ residual, converged }, noise, safety = 1.01) {
  expect(converged).toBe(true);
  expect(residual).toBeGreaterThanOrEqual(noise);
  expect(residual).toBeLessThanOrEqual(safety * noise);
}

describe('a fixed lambda', () => {
  test('gives the dense solution, for any shape, field and storage', () => {
    const lambdas = fc.constantFrom(1e-5, 1e-2, 1, 1e6);
    fc.assert(
      fc.property(sizes, sizes, seeds, fc.boolean(), lambdas, storages, (m, n, seed, complex, lambda, storage) => {
        const { a, operator, f } = graded(m, n, { seed, complex });
        const result = golubKahanTikhonov(operator, f, { lambda, ...storage });
        expect(relativeError(result.x, denseTikhonov(a, f, lambda))).toBeLessThan(1e-8);
        expect(result.residual).toBeCloseTo(distance(times(a, result.x), f) / size(f), 12);
        expect(result).toMatchObject({ lambda, converged: true, iterations: result.history.length });
      }),
    );
  });

  test('a prior shifts the penalty', () => {
    const { a, operator, f } = graded(9, 12);
    const prior = random([12, 1], 5, true);
    const expected = sum(prior, denseTikhonov(a, sum(f, times(a, prior), -1), 0.01));
    expect(relativeError(golubKahanTikhonov(operator, f, { lambda: 0.01, prior }).x, expected)).toBeLessThan(1e-8);
  });

  test.each([
    [true, false],
    [false, true],
  ])("takes a user's operator (complex: %s) with data of the other field", (complex, complexData) => {
    const { a } = graded(7, 5, { complex });
    const f = random([7, 1], 3, complexData);
    const operator = {
      shape: [5, 1],
      rangeShape: [7, 1],
      apply: (x) => times(a, x),
      applyAdjoint: (y) => times(adjoint(a), y),
    };
    const { x } = golubKahanTikhonov(operator, f, { lambda: 1e-3 });
    expect(relativeError(x, denseTikhonov(a, f, 1e-3))).toBeLessThan(1e-8);
  });
});

describe('the discrepancy principle', () => {
  test('the iterate and the dense solution both leave 1 to 1.01 times the noise', () => {
    const levels = fc.constantFrom(0.3, 1e-2, 1e-3);
    fc.assert(
      fc.property(sizes, sizes, seeds, fc.boolean(), levels, storages, (m, n, seed, complex, level, storage) => {
        const { a, operator, f, noise } = graded(m, n, { seed, complex, level, smallest: 1e-3 });
        fc.pre(noise < 0.9);
        const result = golubKahanTikhonov(operator, f, { noise, stop: 'discrepancy', ...storage });
        expectFit(result, noise);
        const exact = distance(times(a, denseTikhonov(a, f, result.lambda)), f) / size(f);
        expectFit({ residual: exact, converged: true }, noise);
        expectFit(golubKahanTikhonov(operator, f, { noise, stop: 'residual', ...storage }), noise);
      }),
    );
  });

  test('on a small problem, x is by default the dense solution', () => {
    fc.assert(
      fc.property(sizes, sizes, seeds, fc.boolean(), storages, (m, n, seed, complex, storage) => {
        const { a, operator, f, noise } = graded(m, n, { seed, complex, level: 1e-2, smallest: 1e-3 });
        fc.pre(noise < 0.9);
        const result = golubKahanTikhonov(operator, f, { noise, ...storage });
        expectFit(result, noise);
        expect(relativeError(result.x, denseTikhonov(a, f, result.lambda))).toBeLessThan(1e-8);
      }),
    );
  });

  test('with tol, x is the dense solution', () => {
    const { a, operator, f, noise } = graded(40, 30);
    const result = golubKahanTikhonov(operator, f, { noise, tol: 1e-10 });
    expectFit(result, noise);
    expect(relativeError(result.x, denseTikhonov(a, f, result.lambda))).toBeLessThan(1e-10);
  });

  test('a wider safety factor, the earliest fit and reorthogonalization each save steps', () => {
    const { operator, f, noise } = blurredPicture(24, 1e-3);
    const plain = { noise, stop: 'discrepancy', reorthogonalize: false };
    const solve = (options) => golubKahanTikhonov(operator, f, { ...plain, ...options });
    const { iterations } = solve({});
    for (const options of [{ safety: 1.2 }, { stop: 'residual' }, { reorthogonalize: true }]) {
      const result = solve(options);
      expectFit(result, noise, options.safety);
      expect(result.iterations).toBeLessThan(iterations);
    }
  });

  test('two passes give the same bits for twice the products', () => {
    const { operator, f, noise } = blurredPicture(40, 0.01);
    const counted = { ...operator, apply: vi.fn(operator.apply) };
    const kept = golubKahanTikhonov(counted, f, { noise, twoPass: false });
    expect(counted.apply).toHaveBeenCalledTimes(kept.iterations + 1);
    counted.apply.mockClear();
    expect(golubKahanTikhonov(counted, f, { noise, twoPass: true })).toEqual(kept);
    expect(counted.apply).toHaveBeenCalledTimes(2 * kept.iterations);
  });

  test.each([
    [1e-140, 1e150],
    [1e150, 1e-140],
    [1e-280, 1e-290],
    [1e290, 1e300],
  ])('an operator of size %s and data of size %s change only the scale', (operatorScale, dataScale) => {
    const { a, operator, f, noise } = graded(9, 9);
    for (const options of [{ noise }, { noise, tol: 1e-9 }, {}]) {
      const plain = golubKahanTikhonov(operator, f, options);
      const scaledOperator = sylvesterOperator([scaledBy(a, operatorScale), [[0]]]);
      const { x, residual } = golubKahanTikhonov(scaledOperator, scaledBy(f, dataScale), options);
      expect(relativeError(scaledBy(x, operatorScale / dataScale), plain.x)).toBeLessThan(1e-7);
      expect(residual).toBeCloseTo(plain.residual, 9);
    }
  });

  // Example 1 of Beik, Jbilou, Najafi-Kalyani and Reichel. Its figures hardly depend on the size of the grid.
  test('the singular Fourier collocation problem has the published error', () => {
    const n = 24;
    const a = matrixOf(n, n, (i, j) =>
      i === j ? -(n * n + 2) / 3 : (-2 * (-1) ** (i + j)) / Math.sin((Math.PI * (j - i)) / n) ** 2,
    );
    const operator = sylvesterOperator([a, a, a]);
    const exact = random([n, n, n], 1);
    const { f, noise } = withNoise(operator.apply(exact), 0.01);
    const result = golubKahanTikhonov(operator, f, { noise });
    expectFit(result, noise);
    expect(Math.abs(relativeError(result.x, exact) / 0.111 - 1)).toBeLessThan(0.15);
  });
});

test('the relative change stops at the first step that moves x by less than tol', () => {
  const { operator, f, noise } = blurredPicture(20, 1e-3);
  const { x, iterations } = golubKahanTikhonov(operator, f, { noise, stop: 'change', tol: 0.01 });
  const iterate = (maxIterations) =>
    golubKahanTikhonov(operator, f, { noise, maxIterations, allowUnconverged: true }).x;
  expect(relativeError(x, iterate(iterations - 1))).toBeLessThanOrEqual(0.01);
  for (let k = 2; k < iterations; k++) expect(relativeError(iterate(k), iterate(k - 1))).toBeGreaterThan(0.01);
});

describe('cross-validation', () => {
  test.each([
    [30, 20, false],
    [24, 24, true],
    [20, 30, false],
  ])('minimizes the dense score of a %i×%i matrix', (m, n, complex) => {
    const { a, operator, f } = graded(m, n, { complex });
    const score = (lambda) => {
      const filter = sum(eye(m), times(a, denseTikhonov(a, eye(m), lambda)), -1);
      return size(times(filter, f)) / filter.data.reduce((total, entry, p) => total + (p % (m + 1) ? 0 : entry), 0);
    };
    const { x, lambda } = golubKahanTikhonov(operator, f, { tol: 1e-9 });
    for (const factor of [0.01, 0.1, 0.5, 0.9, 1.1, 2, 10, 100]) {
      expect(score(lambda)).toBeLessThan(score(factor * lambda));
    }
    expect(relativeError(x, denseTikhonov(a, f, lambda))).toBeLessThan(1e-8);
  });

  test.each([false, true])('looks past a score that rises at first, for a fine texture (prior: %s)', (withPrior) => {
    const n = 1500;
    const gains = Float64Array.from({ length: n }, (_, i) => Math.exp(-20 * (i / n) ** 2));
    const operator = sylvesterOperator([diagonal(gains)]);
    const data = random([n], 1).data.map((entry, i) => entry * Math.exp(-(((i / n - 0.35) / 0.05) ** 2)));
    const texture = { shape: [n], data };
    const { f } = withNoise(operator.apply(texture), 0.03);
    const { x } = golubKahanTikhonov(operator, f, withPrior ? { prior: f } : {});
    expect(relativeError(x, texture)).toBeLessThan(0.15);
  });

  test('sharpens a picture and finds its noise level, repeatably', () => {
    const { operator, picture, f, noise } = blurredPicture(48, 0.01);
    const result = golubKahanTikhonov(operator, f);
    expect(relativeError(result.x, picture)).toBeLessThan(0.7 * relativeError(f, picture));
    expect(Math.abs(result.noiseEstimate / noise - 1)).toBeLessThan(0.05);
    expect(golubKahanTikhonov(operator, f)).toEqual(result);
    expect(golubKahanTikhonov(operator, f, { seed: 2 }).lambda).not.toBe(result.lambda);
  });
});
