import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toTucker, unfold } from '../../src';
import { expectError, seeds } from '../support';
import { cubeOf, expand, kinds, randomFormat, smallShapes } from '../support/formats';
import {
  adjoint,
  alongMode,
  distance,
  orthogonalityLoss,
  random,
  relativeError,
  size,
  times,
} from '../support/reference';

const errors = (x, exact, ranks) =>
  ['hosvd', 'hooi'].map((method) => relativeError(expand(toTucker(x, { ranks, method })), exact));

describe("toTucker with method 'hooi'", () => {
  it.each([false, true])('beats the SVD on noise, and stops at a stationary point (complex: %s)', (complex) => {
    const x = random([7, 8, 6], 3, complex);
    const [before, after] = errors(x, x, [3, 2, 3]);
    expect(after).toBeLessThan(before - 0.005);
    const { factors } = toTucker(x, { ranks: [3, 2, 3], method: 'hooi' });
    factors.forEach((u, k) => {
      const y = unfold(
        factors.reduce((rest, factor, mode) => (mode === k ? rest : alongMode(rest, adjoint(factor), mode)), x),
        k,
      );
      const image = times(y, adjoint(y), u);
      expect(distance(times(u, adjoint(u), image), image)).toBeLessThan(1e-5 * size(image));
      expect(orthogonalityLoss(u)).toBeLessThan(1e-14);
    });
  });

  it('is never worse than the SVD, for any format', () => {
    fc.assert(
      fc.property(kinds, smallShapes, seeds, fc.boolean(), (kind, shape, seed, complex) => {
        const x = randomFormat(kind, shape, seed, complex);
        const ranks = shape.map((_, k) => 1 + ((seed >> (2 * k)) % 3));
        const [before, after] = errors(x, expand(x), ranks);
        expect(after).toBeLessThan(before + 1e-14);
      }),
      { numRuns: 20 },
    );
  });

  it('is exact at ranks above the true ones, and keeps a tiny error tiny', () => {
    const [ones, hilbert] = [cubeOf(4, () => 1), cubeOf(20, (i, j, k) => 1 / (1 + i + j + k))];
    expect(errors(ones, ones, [3, 3, 3])[1]).toBeLessThan(1e-14);
    const [before, after] = errors(hilbert, hilbert, [11, 11, 11]);
    expect(after).toBeLessThan(before + 1e-15);
  });

  it.each([1e-300, 1e300])('gains as much at the scale %d squared', (scale) => {
    const x = toTucker(random([5, 6, 4], 1));
    const extreme = x.scale(scale).scale(scale);
    const found = extreme.round({ maxRank: 2, method: 'hooi' });
    const error = Math.exp(found.subtract(extreme).logNorm() - extreme.logNorm());
    expect(error).toBeCloseTo(errors(x, expand(x), [2, 2, 2])[1], 9);
  });

  it('meets a tolerance that the SVD misses at the same ranks', () => {
    const [x, ranks] = [random([7, 8, 6], 3), [3, 2, 3]];
    const [before, after] = errors(x, x, ranks);
    const tol = (before + after) / 2;
    expectError(() => toTucker(x, { ranks, tol }), 'NO_CONVERGENCE', /ranks/);
    expect(relativeError(expand(toTucker(x, { ranks, tol, method: 'hooi' })), x)).toBeLessThan(tol);
    expectError(() => toTucker(x, { method: 'als' }), 'OPTION', /one of hosvd, hooi/);
  });
});
