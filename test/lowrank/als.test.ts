import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cp, toCP, toTT, toTucker } from '../../src';
import { svd } from '../../src/linalg';
import { expectError, onEveryBackend, seeds } from '../support';
import { cubeOf, expand, kinds, randomFormat, smallShapes } from '../support/formats';
import { adjoint, alongMode, distance, random, relativeError, scaledBy, size, sum } from '../support/reference';

/** Gaussian terms. A `shift` makes them nearly parallel. */
function randomCp(shape, rank, complex = false, shift = 0) {
  const vector = (n, seed) => {
    const v = random([n], seed, complex);
    return { ...v, data: v.data.map((entry) => entry + shift) };
  };
  return cp(Array.from({ length: rank }, (_, r) => shape.map((n, k) => vector(n, 3 + 1000 * r + k))));
}

const onCube = (f) => cubeOf(30, (...index) => f(...index.map((i) => Math.cos((Math.PI * (i + 0.5)) / 30))));
const errorOf = (x, exact) => Math.exp(x.subtract(exact).logNorm() - exact.logNorm());

onEveryBackend('toCP', () => {
  it('recovers more complex terms than a mode has indices', () => {
    const exact = expand(randomCp([3, 3, 4], 4, true));
    expect(relativeError(expand(toCP(exact, { rank: 4 })), exact)).toBeLessThan(1e-12);
  });
});

describe('toCP with a rank', () => {
  it.each([
    [[10, 11, 12], 5, false, 0],
    [[10, 11, 12], 5, true, 0],
    [[12, 12, 12], 4, false, 20],
    [[5, 5, 5], 7, false, 0],
    [[8, 8, 2], 5, false, 0],
    [[4, 5, 4, 3], 7, true, 0],
  ])('recovers %j of rank %i from every kind of source', (shape, rank, complex, shift) => {
    const x = randomCp(shape, rank, complex, shift);
    const exact = expand(x);
    for (const source of [exact, toTT(x), toTucker(x), x.add(x).scale(0.5)]) {
      const found = toCP(source, { rank });
      expect(found.ranks).toEqual([rank]);
      expect(relativeError(expand(found), exact)).toBeLessThan(1e-12);
    }
  });

  it('is the truncated SVD of a matrix, and exact for a vector', () => {
    const a = random([8, 6], 1, true);
    const tail = Math.hypot(...svd(a).values.data.subarray(3));
    expect(distance(expand(toCP(a, { rank: 3 })), a)).toBeCloseTo(tail, 12);
    expect(relativeError(expand(toCP([1, -2, 3], { tol: 0.5 })), { shape: [3], data: [1, -2, 3] })).toBeLessThan(1e-15);
  });

  it('fills a rank that is too high with zeros, which maxRank does not', () => {
    const ones = cubeOf(4, () => 1);
    expect([toCP(ones, { rank: 3 }).ranks, toCP(ones, { maxRank: 3 }).ranks]).toEqual([[3], [1]]);
    expect(relativeError(expand(toCP(ones, { rank: 3 })), ones)).toBeLessThan(1e-14);
    const zero = toCP(scaledBy(ones, 0), { rank: 2 });
    expect([zero.ranks, zero.norm()]).toEqual([[2], 0]);
  });

  it.each([
    [[5, 6, 4], 2, true],
    [[42, 41, 40], 2, false],
  ])('fits a noisy %j tensor no worse than its signal does, at a stationary point', (shape, rank, complex) => {
    const signal = expand(randomCp(shape, rank, complex));
    const noisy = sum(signal, random(shape, 9, complex), 0.3);
    const found = toCP(noisy, { rank });
    const residual = sum(noisy, expand(found), -1);
    expect(size(residual)).toBeLessThan(distance(noisy, signal));
    // The slope in column r of the first factor is the residual contracted with the other two columns r.
    const { data, imag } = [1, 2].reduce((x, k) => alongMode(x, adjoint(found.factors[k]), k), residual);
    const slopes = data.map((re, p) => (p % rank === Math.floor(p / rank) % rank ? Math.hypot(re, imag?.[p] ?? 0) : 0));
    expect(Math.hypot(...slopes)).toBeLessThan(1e-6 * size(residual));
    expect(size(found.factors[1]) ** 2).toBeCloseTo(rank, 12);
  });

  it('repeats itself, and leaves the source alone', () => {
    const x = random([3, 4, 3], 2);
    expect(toCP(x, { rank: 2, seed: 7 })).toEqual(toCP(x, { rank: 2, seed: 7 }));
    expect(x).toEqual(random([3, 4, 3], 2));
  });
});

describe('toCP with a tolerance', () => {
  it('meets it for every format of odd shape', () => {
    fc.assert(
      fc.property(kinds, smallShapes, seeds, fc.boolean(), (kind, shape, seed, complex) => {
        const x = randomFormat(kind, shape, seed, complex, 2);
        const tol = seed % 2 ? 1e-9 : 0.2;
        expect(relativeError(expand(toCP(x, { tol })), expand(x))).toBeLessThanOrEqual(tol);
      }),
      { numRuns: 30 },
    );
  });

  it.each([
    [3, (x, y, z) => 1 + x * x + y * y + z * z],
    [3, (x, y, z) => Math.sin(x + y + z)],
    [6, (x, y, z) => 2 + Math.sin(x + y + z) + x * y * z + Math.exp(x - y)],
    [12, (x, y, z) => Math.exp(x * y * z)],
  ])('splits a smooth coefficient into at most %i terms at 1e-13', (rank, f) => {
    const found = toCP(onCube(f), { tol: 1e-13 });
    expect(found.ranks[0]).toBeLessThanOrEqual(rank);
    expect(relativeError(expand(found), onCube(f))).toBeLessThan(1e-13);
  });

  it('finds the terms of a train of 100 modes', () => {
    const x = randomCp(new Array(100).fill(4), 3);
    const found = toCP(toTT(x), { tol: 1e-10 });
    expect(found.ranks[0]).toBeLessThanOrEqual(3);
    expect(errorOf(found, x)).toBeLessThan(1e-10);
  });

  it.each([1e-300, 1e-150, 1e150, 1e300])('works at the scale %d, and at its square', (scale) => {
    const x = randomCp([5, 4, 6], 3).scale(scale);
    expect(errorOf(toCP(x.toDense(), { tol: 1e-12, maxRank: 3 }), x)).toBeLessThan(1e-12);
    const beyond = x.add(x).scale(scale);
    expect(errorOf(beyond.round({ tol: 1e-12, maxRank: 3 }), beyond)).toBeLessThan(1e-12);
  });

  it('merges the terms of a sum, and never adds any', () => {
    const x = randomCp([9, 8, 7, 6], 4);
    const merged = x.add(x.scale(2)).round({ tol: 1e-12 });
    expect(merged.ranks).toEqual([4]);
    expect(errorOf(merged, x.scale(3))).toBeLessThan(1e-12);
    expect(x.round({ tol: 1e-18 })).toEqual(x);
    expect(x.subtract(x).round({ tol: 1e-8 }).norm()).toBeLessThan(1e-14 * x.norm());
  });

  it('says why it was missed', () => {
    const x = random([4, 4, 4], 5);
    const few = () => toCP(x, { tol: 1e-6, maxRank: 2 });
    const { result, message } = expectError(few, 'NO_CONVERGENCE', /within maxRank 2 .* needs rank 4 or more/);
    expect(message).toContain(`error ${Number(relativeError(expand(result), x).toPrecision(2))},`);
    expectError(() => toCP(x, { tol: 1e-6, rank: 4 }), 'NO_CONVERGENCE', /no CP fit within rank 4 was found/);
    expectError(() => toCP(x, { rank: 2, maxRank: 2 }), 'OPTION', /not both/);
    expectError(() => toCP(x, { rank: 0 }), 'OPTION', /rank must be an integer/);
    expectError(() => toCP(x, { rank: 1e12 }), 'TOO_LARGE', /rank 1000000000000/);
  });
});
