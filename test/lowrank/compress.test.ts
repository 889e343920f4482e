import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cp, toCP, toTT, toTucker, tucker } from '../../src';
import { hosvd } from '../../src/lowrank/hosvd';
import { keptCount } from '../../src/lowrank/truncate';
import { tensor } from '../../src/tensor/input';
import { expectError, onEveryBackend, seeds } from '../support';
import { cubeOf, expand, KINDS, randomFormat, smallShapes } from '../support/formats';
import { matrixOf, orthogonalityLoss, random, relativeError, scaledBy, size } from '../support/reference';

const hilbert = (n) => cubeOf(n, (i, j, k) => 1 / (i + j + k + 1));
const sources = fc.constantFrom('dense', ...KINDS);

function sourceOf(kind, shape, seed, complex) {
  const x = kind === 'dense' ? random(shape, seed, complex) : randomFormat(kind, shape, seed, complex);
  return [x, kind === 'dense' ? x : expand(x)];
}

describe('known ranks', () => {
  it('of the Hilbert tensor', () => {
    const h = hilbert(100);
    const [train, small] = [toTT(h, { tol: 1e-10 }), toTucker(h, { tol: 1e-10 })];
    expect([train.ranks, small.ranks]).toEqual([
      [15, 15],
      [15, 15, 15],
    ]);
    expect([train, small].map((x) => relativeError(x.toDense(), h).toPrecision(2))).toEqual(['1.7e-11', '2.1e-11']);
    for (const x of [train, small]) expect(x.norm()).toBeCloseTo(9.41570018077542, 11);
  });

  it('of cos(x + y + z) and of a constant, with no tolerance given', () => {
    const wave = cubeOf(30, (i, j, k) => Math.cos((i + j + k) / 9));
    const flat = cubeOf(60, () => 0.7);
    expect([toTT(wave), toTucker(wave), toTT(flat), toTucker(flat)].map(({ ranks }) => String(ranks))).toEqual([
      '2,2',
      '2,2,2',
      '1,1',
      '1,1,1',
    ]);
  });

  it('are not cut short where singular values decay', () => {
    const h = hilbert(40);
    for (const to of [toTT, toTucker]) expect(relativeError(to(h).toDense(), h)).toBeLessThan(3e-14);
  });

  it('stay finite and exact when more is asked', () => {
    const ones = cubeOf(4, () => 1);
    const found = [toTucker(ones, { ranks: [3, 3, 3] }), toTT(ones, { maxRank: 9 }), toCP(ones, { maxRank: 3 })];
    for (const x of found) expect(relativeError(expand(x), ones)).toBeLessThan(1e-14);
    expect(found[0].ranks).toEqual([1, 1, 1]);
  });

  it('count the fewest values that leave a small tail', () => {
    const values = Float64Array.of(12e-200, 4e-200, 3e-200);
    expect([0, 3.1e-200, 4.9e-200, 5.1e-200, 14e-200].map((delta) => keptCount(values, delta))).toEqual([
      3, 2, 2, 1, 0,
    ]);
  });
});

describe.each([
  ['toTT', toTT],
  ['toTucker', toTucker],
])('%s', (_, to) => {
  it('meets its tolerance from every kind of tensor, with the ranks that the dense tensor gets', () => {
    const tols = fc.constantFrom(undefined, 1e-9, 0.1, 0.4, 0.9);
    fc.assert(
      fc.property(sources, smallShapes, seeds, fc.boolean(), tols, (kind, shape, seed, complex, tol) => {
        const [x, dense] = sourceOf(kind, shape, seed, complex);
        const found = to(x, { tol });
        expect(relativeError(expand(found), dense)).toBeLessThan(tol ?? 1e-13);
        if (tol) expect(found.ranks).toEqual(to(dense, { tol }).ranks);
        for (const factor of found.factors ?? []) expect(orthogonalityLoss(factor)).toBeLessThan(1e-13);
      }),
      { numRuns: 150 },
    );
  });

  it('truncates to maxRank, and throws with the true error if tol is then missed', () => {
    const h = hilbert(20);
    const truncated = to(h, { maxRank: 4 });
    const error = Number(relativeError(expand(truncated), h).toPrecision(2));
    const needed = Math.max(...to(h, { tol: 1e-9 }).ranks);
    expect(new Set(truncated.ranks)).toEqual(new Set([4]));
    const message = `tol 1e-9 needs rank ${needed}, but with maxRank 4 the relative error is ${error};`;
    const { result } = expectError(() => to(h, { tol: 1e-9, maxRank: 4 }), 'NO_CONVERGENCE', message);
    expect(relativeError(expand(result), expand(truncated))).toBe(0);
    expectError(() => to(h).round({ tol: 1e-9, maxRank: 4 }), 'NO_CONVERGENCE', message);
    expect(Math.max(...to(h, { tol: 1e-9, maxRank: needed }).ranks)).toBe(needed);
    // Equal shares of this tolerance would want a fifth vector somewhere, but the whole of it is met.
    expect(relativeError(expand(to(h, { tol: 1.1 * error, maxRank: 4 })), h)).toBeLessThan(1.1 * error);
  });

  it.each([1e-300, 1e-150, 1e150, 1e307])('is right for dense entries near %d', (scale) => {
    const h = hilbert(9);
    const found = to(scaledBy(h, scale), { tol: 1e-6 });
    expect(found.ranks).toEqual(to(h, { tol: 1e-6 }).ranks);
    expect(relativeError(scaledBy(found.toDense(), 1 / scale), h)).toBeLessThan(1e-6);
  });

  it('needs a mode', () => {
    expectError(() => to({ shape: [], data: [1] }), 'SHAPE', /at least one mode/);
  });
});

describe('Tucker ranks', () => {
  it('limit each mode', () => {
    const h = hilbert(12);
    expect(toTucker(h, { ranks: [2, 5, 4], maxRank: 4 }).ranks).toEqual([2, 4, 4]);
    expectError(() => toTucker(h, { ranks: [2, 5, 4], tol: 1e-9 }), 'NO_CONVERGENCE', /with ranks \[2, 5, 4\]/);
    expectError(() => toTucker(h, { ranks: [2, 5] }), 'OPTION', /a list of 3 integers/);
    expectError(() => toTucker(h, { ranks: [2, 0, 1] }), 'OPTION', /ranks\[1\]/);
  });

  it('are refused where the core would be vast', () => {
    const x = randomFormat('tt', new Array(60).fill(3), 8);
    expectError(() => toTucker(x), 'TOO_LARGE', /the Tucker core.*use toTT/);
  });

  it('come from hosvd as plain arrays', () => {
    const h = tensor(hilbert(12));
    const { core, factors } = hosvd(h, 1e-5);
    expect(relativeError(expand(tucker(core, factors)), h)).toBeLessThan(1e-5);
    expect(core.data.length).toBeLessThan(7 ** 3);
  });
});

describe('toCP', () => {
  it('is exact from every kind of tensor', () => {
    fc.assert(
      fc.property(sources, smallShapes, seeds, fc.boolean(), (kind, shape, seed, complex) => {
        const [x, dense] = sourceOf(kind, shape, seed, complex);
        expect(relativeError(expand(toCP(x)), dense)).toBeLessThan(1e-13);
      }),
    );
  });

  it('finds the terms of a sum of a hundred modes, and refuses countless ones', () => {
    const shape = new Array(100).fill(3);
    const [a, b] = [randomFormat('cp', shape, 14), randomFormat('tt', shape, 2, false, 1)];
    const found = toCP(a.scale(1 / a.norm()).add(b.scale(1 / b.norm())));
    expect(
      found
        .subtract(a.scale(1 / a.norm()))
        .subtract(b.scale(1 / b.norm()))
        .norm(),
    ).toBeLessThan(1e-12);
    expect(found.ranks[0]).toBeLessThanOrEqual(a.ranks[0] + 1);
    expectError(() => toCP(randomFormat('tt', shape, 8)), 'TOO_LARGE', /an exact CP form/);
  });

  it('drops small terms within tol, and not beyond it', () => {
    const unit = (i, length) => matrixOf(1, 3, (_, j) => (i === j ? length : 0)).data;
    const x = cp([1e-3, 1, 1e-9].map((length, i) => [unit(i, length), unit(i, 1), unit(i, 1)]));
    expect([{}, { tol: 1e-6 }, { maxRank: 1 }].map((options) => x.round(options).ranks[0])).toEqual([3, 2, 1]);
    expect(size(expand(x.round({ maxRank: 1 })))).toBeCloseTo(1, 5);
    expectError(() => x.round({ tol: 1e-6, maxRank: 1 }), 'NO_CONVERGENCE', /maxRank 1.*0\.001/);
  });
});

onEveryBackend('streaming by panels', () => {
  it.each(KINDS)('compresses and measures a %s tensor', (kind) => {
    const x = randomFormat(kind, [17, 31, 13], 15, true);
    const dense = expand(x);
    expect(x.norm() / size(dense)).toBeCloseTo(1, 13);
    for (const found of [toTT(x), toTucker(x), toTT(dense)])
      expect(relativeError(found.toDense(), dense)).toBeLessThan(1e-13);
  });
});
