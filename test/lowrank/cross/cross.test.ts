import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { configure, cp, crossTT, solveSylvester } from '../../../src';
import { withScratch } from '../../../src/kernel/scratch';
import { maxvol } from '../../../src/lowrank/cross/maxvol';
import { loadColumns, storeMatrix } from '../../../src/tensor/transfer';
import { expectError, onEveryBackend, seeds } from '../../support';
import { cubeOf, expand, randomFormat, smallShapes } from '../../support/formats';
import { matrixOf, random, relativeError, times } from '../../support/reference';

const total = (index) => index.reduce((a, b) => a + b);
const hilbert = (index) => 1 / (1 + total(index));
const repeat = (count, value) => new Array(count).fill(value);
const vectorOf = (n, entry) => Float64Array.from({ length: n }, (_, i) => entry(i));
const errorOf = (x, exact) => Math.exp(x.subtract(exact).logNorm() - exact.logNorm());

it('maxvol picks rows that give the others with small coefficients', () => {
  const a = random([200, 9], 1);
  const { rows, coefficients } = withScratch(() => {
    const found = maxvol(loadColumns(a));
    return { rows: found.rows, coefficients: storeMatrix(found.coefficients) };
  });
  const picked = matrixOf(9, 9, (i, j) => a.data[9 * rows[i] + j]);
  expect(relativeError(times(coefficients, picked), a)).toBeLessThan(1e-14);
  expect(Math.max(...coefficients.data.map(Math.abs))).toBeLessThanOrEqual(1.05);
});

onEveryBackend('crossTT', () => {
  it('meets tol on a small Hilbert tensor', () => {
    const exact = cubeOf(9, (...index) => hilbert(index));
    expect(relativeError(expand(crossTT(hilbert, exact.shape, { tol: 1e-6 }).x), exact)).toBeLessThan(1e-6);
  });
});

describe('crossTT', () => {
  it('recovers trains of odd shapes', () => {
    fc.assert(
      fc.property(smallShapes, seeds, (shape, seed) => {
        const exact = expand(randomFormat('tt', shape, seed));
        const f = (index) => exact.data[index.reduce((p, i, k) => p * shape[k] + i, 0)];
        expect(relativeError(expand(crossTT(f, shape, { seed }).x), exact)).toBeLessThan(1e-10);
      }),
      { numRuns: 12 },
    );
  });

  it('finds the ranks of the TT-SVD for the Hilbert tensor, and knows its error', () => {
    const { x, errorEstimate, evaluations, converged } = crossTT(hilbert, [100, 100, 100], { maxRank: 15 });
    const error = relativeError(
      x.toDense(),
      cubeOf(100, (i, j, k) => 1 / (1 + i + j + k)),
    );
    expect([x.ranks, converged]).toEqual([[15, 15], true]);
    expect(error).toBeLessThan(1e-10);
    expect(Math.abs(Math.log(errorEstimate / error))).toBeLessThan(1);
    expect(evaluations).toBeLessThan(2e5);
  });

  it.each([
    [100, 12],
    [3, 2000],
  ])('gives sin(Σx) rank 2 with %i modes of size %i', (d, n) => {
    const { x } = crossTT((index) => Math.sin(total(index) / n), repeat(d, n));
    const wave = { shape: [n], data: vectorOf(n, (i) => Math.cos(i / n)), imag: vectorOf(n, (i) => Math.sin(i / n)) };
    const exponential = cp([repeat(d, wave)]);
    const conjugate = cp([repeat(d, { ...wave, imag: wave.imag.map((part) => -part) })]);
    expect(x.ranks).toEqual(repeat(d - 1, 2));
    expect(errorOf(x, exponential.subtract(conjugate).scale({ re: 0, im: -0.5 }))).toBeLessThan(1e-12);
  });

  it('approximates 1/(1 + Σx) in 100 dimensions', () => {
    const { x } = crossTT(hilbert, repeat(100, 4));
    // The distribution of the sum gives the mean and the mean square exactly.
    let chances = [1];
    for (let k = 0; k < 100; k++) {
      chances = [...chances, 0, 0, 0].map((_, s, old) => total([0, 1, 2, 3].map((i) => old[s - i] ?? 0)) / 4);
    }
    const moment = (power) => total(chances.map((chance, s) => chance / (1 + s) ** power));
    expect(Math.abs(x.mean() / moment(1) - 1)).toBeLessThan(1e-10);
    expect(Math.abs(x.norm() / Math.sqrt(4 ** 100 * moment(2)) - 1)).toBeLessThan(1e-10);
    const index = repeat(100, 0).map((_, k) => (k * k + (k >> 1)) % 4);
    expect(Math.abs(x.get(index) / hilbert(index) - 1)).toBeLessThan(1e-9);
  });

  it.each([10, 40])('finds three narrow Gaussians in %i dimensions', (d) => {
    const bell = (centre) => vectorOf(41, (i) => Math.exp(-(((i / 20 - 1 - centre) / 0.3) ** 2)));
    const terms = [0, 2, 4].map((phase) => repeat(d, 0).map((_, k) => bell(Math.sin(k + phase) / 2)));
    const f = (index) => total(terms.map((term) => index.reduce((product, i, k) => product * term[k][i], 1)));
    expect(errorOf(crossTT(f, repeat(d, 41), { seed: 5, tol: 1e-8 }).x, cp(terms))).toBeLessThan(1e-12);
  });

  it('keeps a constant that is below the rounding of the largest entries, but holds much of the norm', () => {
    const { x } = crossTT((index) => Math.exp(total(index) / 7) + 1e24, repeat(100, 8));
    const [growing, flat] = [(i) => Math.exp(i / 7), () => 1].map((g) => cp([repeat(100, vectorOf(8, g))]));
    expect(errorOf(x, growing.add(flat.scale(1e24)))).toBeLessThan(1e-10);
  });

  it.each([
    ['a small ball', (i, j, k) => Number((i - 7) ** 2 + (j - 15) ** 2 + (k - 22) ** 2 < 12)],
    ['the diagonal', (i, j, k) => Number(i === j && j === k)],
    ['one line', (i, _, k) => Number(i === 3 && k === 17)],
    ['a kink', (i, j, k) => Math.abs(i + j - k - 10)],
  ])('is exact for %s', (_, entry) => {
    const { x } = crossTT((index) => entry(...index), [30, 30, 30]);
    expect(relativeError(x.toDense(), cubeOf(30, entry))).toBeLessThan(1e-13);
  });

  it('gives zero for zero', () => {
    const { x, errorEstimate, converged } = crossTT(() => 0, [5, 6, 7, 8]);
    expect([x.norm(), x.ranks, errorEstimate, converged]).toEqual([0, [1, 1, 1], 0, true]);
  });

  it.each([1e-300, 1e-150, 1e150, 1e308])('works at the scale %d', (scale) => {
    const shape = repeat(8, 4);
    const { x } = crossTT((index) => scale * hilbert(index), shape);
    expect(errorOf(x, crossTT(hilbert, shape).x.scale(scale))).toBeLessThan(2e-10);
  });

  it('repeats itself, whatever f does with its argument or the library', () => {
    const kept = [];
    const unruly = (index) => {
      const value = hilbert(index);
      if (kept.push(index.fill(-1)) % 2000 === 0) {
        configure({ backend: 'wasm' });
        solveSylvester([[1]], [[2]], [[3]]);
      }
      return value;
    };
    const found = crossTT(unruly, [9, 8, 7], { seed: 4 });
    expect(found).toEqual(crossTT(hilbert, [9, 8, 7], { seed: 4 }));
    expect(new Set(kept).size).toBe(found.evaluations);
  });

  it('names the limit that kept it from tol', () => {
    const run = (options) => crossTT(hilbert, [40, 40, 40], options);
    const { result } = expectError(() => run({ maxRank: 4 }), 'NO_CONVERGENCE', /maxRank 4 is too low/);
    expect([result.x.ranks, result.converged]).toEqual([[4, 4], false]);
    expect(run({ maxRank: 4, allowUnconverged: true })).toEqual(result);
    expectError(() => run({ maxRank: 11 }), 'NO_CONVERGENCE', /maxRank 11 is too low/);
    expectError(() => run({ maxIterations: 1 }), 'NO_CONVERGENCE', /maxIterations 1 was reached/);
    expectError(() => run({ tol: 1e-18 }), 'NO_CONVERGENCE', /rounding errors/);
    expect(run({ onProgress: ({ iteration }) => iteration < 1 })).toMatchObject({ iterations: 1, converged: false });
    const noise = random([6 ** 6], 1).data;
    const f = (index) => noise[index.reduce((p, i) => 6 * p + i)];
    expectError(() => crossTT(f, repeat(6, 6), { maxRank: 10 }), 'NO_CONVERGENCE', /maxRank 10/);
  });

  it('rejects bad values and arguments', () => {
    const spoiled = (value) => (index) => (index.join() === '1,2' ? value : 1);
    expectError(() => crossTT(spoiled(Number.NaN), [3, 3]), 'NOT_FINITE', /f returned NaN at index \[1, 2\]/);
    expectError(() => crossTT(spoiled('1'), [3, 3]), 'OPTION', /"1" at index \[1, 2\], but must return a real number/);
    expectError(() => crossTT([1], [3]), 'OPTION', /f must be a function/);
    expectError(() => crossTT(hilbert, []), 'SHAPE', /at least one mode/);
    expectError(() => crossTT(hilbert, [3, 0]), 'SHAPE', /shape\[1\] is 0/);
    expectError(() => crossTT(hilbert, [1e12, 2]), 'TOO_LARGE', /a sample of f along mode 0/);
    expectError(() => crossTT(hilbert, [3], { rank: 2 }), 'OPTION', /unknown key "rank"/);
    for (const name of ['tol', 'maxRank', 'seed']) {
      expectError(() => crossTT(hilbert, [3], { [name]: -1 }), 'OPTION', new RegExp(`${name} must be`));
    }
  });
});
