import fc from 'fast-check';
import { expect, test } from 'vitest';
import { relativeError } from '../../bench/lib/arithmetic.mjs';
import { lastState, REGIMES } from '../../bench/lib/photobleaching.mjs';
import { expm } from '../../src/linalg/expm';
import { solveFrap } from '../../src/pde';
import { expectError, seeds } from '../support';
import { matrixOf, random } from '../support/reference';

/** exp(t·L)·y for the three-point Laplacian on [0, 3], with L written out in full. */
function denseRun({ boundary, diffusion, binding: { on, off } }, bleach, y, t) {
  const n = bleach.length;
  const neighbour = (i) => (boundary === 'periodic' ? (i + n) % n : Math.min(n - 1, Math.max(0, i)));
  const generator = matrixOf(2 * n, 2 * n, (row, col) => {
    const [kind, i, j] = [Math.floor(row / n), row % n, col % n];
    if (kind !== Math.floor(col / n)) return i === j ? t * [off, on][kind] : 0;
    const stencil = (neighbour(i - 1) === j) + (neighbour(i + 1) === j) - 2 * (i === j);
    return t * (diffusion[kind] * stencil * (n / 3) ** 2 - (i === j) * (bleach[i] + [on, off][kind]));
  });
  const { data } = expm(generator);
  return y.map((_, row) => y.reduce((sum, value, col) => sum + data[row * 2 * n + col] * value, 0));
}

const vector = (data) => ({ shape: [data.length], data: Float64Array.from(data) });
const rates = fc.constantFrom(0, 1e-3, 0.5, 2, 300);
const setups = fc.record({
  boundary: fc.constantFrom('periodic', { neumann: 0 }),
  diffusion: fc.tuple(fc.constantFrom(0, 0.5, 30), fc.constantFrom(0, 0.5)),
  binding: fc.record({ on: rates, off: rates }),
});
const sizes = fc.constantFrom(1, 2, 3, 7, 12);
const LINE = { domain: [[0, 3]], derivatives: 'differences', boundFraction: 0.25 };

function draw(n, seed) {
  const [initial, bleach] = [seed, seed + 1].map((own) => random([n], own).data.map((x) => 2 * Math.abs(x)));
  return { initial, bleach, start: [0.75, 0.25].flatMap((share) => [...initial].map((x) => share * x)) };
}

test('a bleach between two dark spells agrees with dense exponentials, for any rates', () => {
  const agrees = (setup, n, seed) => {
    const { initial, bleach, start } = draw(n, seed);
    const dark = new Float64Array(n);
    const exact = denseRun(setup, dark, denseRun(setup, bleach, denseRun(setup, dark, start, 0.1), 0.3), 0.6);
    const problem = { ...LINE, ...setup, initial, bleach, time: [2, 3], bleachTime: [2.1, 2.4] };
    const result = solveFrap({ ...problem, tol: 1e-8 });
    expect(result.times).toEqual([2, 2.1, 2.4, 3]);
    expect(relativeError(lastState(result), vector(exact))).toBeLessThan(1e-8);
    const stepped = solveFrap({ ...problem, method: 'kss', tol: 1e-2 });
    expect(relativeError(lastState(stepped), vector(exact))).toBeLessThan(2 * stepped.residual + 1e-11);
  };
  fc.assert(fc.property(setups, sizes, seeds, agrees), { numRuns: 25 });
});

test('KSS is exact for an even beam in one step, even where the two branches meet', () => {
  const isExact = (setup, n, seed) => {
    const { initial, start } = draw(n, seed);
    const result = solveFrap({ ...LINE, ...setup, initial, bleach: 0.7, time: 2, method: 'kss', steps: 1 });
    const exact = denseRun(setup, new Float64Array(n).fill(0.7), start, 2);
    expect(relativeError(lastState(result), vector(exact))).toBeLessThan(1e-11);
  };
  const defective = { boundary: 'periodic', diffusion: [2 + 4 / 9, 4 / 9], binding: { on: 0, off: 2 * (16 / 9) } };
  fc.assert(fc.property(setups, sizes, seeds, isExact), { numRuns: 40, examples: [[defective, 2, 1]] });
});

test.each(REGIMES)('the errors of Sheikholeslami and Lambers’s scheme with $name', ({ problem, errors, mean }) => {
  const exact = solveFrap({ ...problem, n: 16, tol: 1e-10 });
  expect(exact.u.at(1).integral() / (2 * Math.PI) ** 2).toBeCloseTo(mean, 7);
  for (const [i, steps] of [10, 100].entries()) {
    const stepped = solveFrap({ ...problem, n: 16, method: 'kss', steps, check: false });
    expect(Math.abs(relativeError(lastState(stepped), lastState(exact)) / errors[i] - 1)).toBeLessThan(0.05);
  }
});

test('molecules that stand still fade as exp(−bleach·t), and the estimate covers the error', () => {
  const bleach = (x, y) => 6 * Math.exp(-4 * (x - 0.3) ** 2 - y * y);
  const domain = [
    [-3, 3],
    [-5, 5],
  ];
  const problem = { domain, diffusion: 0, bleach, bleachTime: 0.5, time: 3 };
  const grid = domain.map(([a, b]) => Array.from({ length: 41 }, (_, i) => a + ((b - a) * i) / 40));
  const exact = vector(grid[0].flatMap((x) => grid[1].map((y) => Math.exp(-0.5 * bleach(x, y)))));
  for (const options of [{ tol: 1e-4 }, { n: 12 }, { n: 30 }]) {
    const { u, errorEstimate } = solveFrap({ ...problem, ...options });
    expect(relativeError(vector(u.at(1.7).sample(grid).data), exact)).toBeLessThan(errorEstimate);
    expect(errorEstimate).toBeLessThan(options.tol ?? 1);
  }
});

test.each(['spectral', 'differences'])('a pattern relaxes and keeps its molecules, with %s', (derivatives) => {
  const initial = (x, y, z) => 1 + Math.cos(Math.PI * x) * Math.sin(Math.PI * y) * Math.cos((Math.PI * z) / 2);
  const closed = [{ neumann: 0 }, { neumann: 0 }];
  const result = solveFrap({
    domain: [0, 1, 2].map(() => [0, 2]),
    boundary: [closed, 'periodic', closed],
    ...{ diffusion: 0.1, boundFraction: 0.3, initial, time: 0.5, n: 9, derivatives },
  });
  const point = [0.1, 0.4, 0.3];
  const free = 0.7 * (1 + (initial(...point) - 1) * Math.exp(-0.05 * 2.25 * Math.PI ** 2));
  const error = Math.abs(result.free.evaluate([...point, 0.5]) - free);
  expect(error).toBeLessThan(derivatives === 'spectral' ? 1e-13 : result.errorEstimate);
  expect(result.bound.evaluate([...point, 0.5])).toBeCloseTo(0.3 * initial(...point), 12);
  expect(result.signal[1]).toBeCloseTo(1, 13);
  expect([result.invariant, result.drift < 1e-14]).toEqual(['integral', true]);
});

const SPOT = { domain: [[-5, 5]], diffusion: 1, boundFraction: 0.5, time: 4, bleach: (x) => 20 * Math.exp(-9 * x * x) };

test('a beam narrower than the first grids is found', () => {
  const bleach = (x) => Math.exp(-(((x - 0.23) / 0.05) ** 2));
  const { u } = solveFrap({ ...SPOT, diffusion: 0, bleach, time: 1, tol: 1e-4 });
  expect(u.evaluate([0.23, 1])).toBeCloseTo(Math.exp(-1), 3);
});

test('the signal is the mean under the beam', () => {
  // With an even start, ∫b·exp(−b·t)/∫b for b = 1 + cos x is exp(−t)·(I₀(t) − I₁(t)).
  const { signal } = solveFrap({ domain: [[0, Math.PI]], diffusion: 0, bleach: (x) => 1 + Math.cos(x), time: 1 });
  expect(signal[1]).toBeCloseTo((1.2660658777520084 - 0.565159103992485) / Math.E, 6);
});

const SQUARE = [0, 1].map(() => [-4, 4]);

test('a brief Gaussian bleach recovers along Axelrod’s curve', () => {
  const bleach = (x, y) => 2e7 * Math.exp(-2 * (x * x + y * y));
  const { signal } = solveFrap({ domain: SQUARE, diffusion: 1, bleach, bleachTime: 1e-7, time: 0.25, n: 40 });
  let [sum, term] = [0, 1];
  for (let m = 0; m < 30; term *= -2 / ++m) sum += term / (1 + 3 * m);
  expect(signal[2]).toBeCloseTo(sum, 5);
});

test('a bleached disk fills as exp(−r²/4Dt) at its centre, and along Soumpasis’s curve, at the second order', () => {
  const disk = (x, y) => ((x - 0.13) ** 2 + y * y < 1 ? 1 : 0);
  const problem = { domain: SQUARE, diffusion: 1, initial: (x, y) => 1 - disk(x, y), time: 0.25 };
  const [coarse, fine] = [24, 72].map((n) => solveFrap({ ...problem, bleach: (x, y) => 1e-9 * disk(x, y), n }));
  // exp(−2)·(I₀(2) + I₁(2)).
  const misses = [coarse, fine].map(({ signal }) => Math.abs(signal[1] - 0.5237776118026086));
  expect(misses[1]).toBeLessThan(Math.min(1e-3, misses[0] / 6));
  expect(fine.u.evaluate([0.13, 0, 0.25])).toBeCloseTo(Math.exp(-1), 2);
  expect(fine.errorEstimate).toBeLessThan(1e-3);
});

test.each(['periodic', { neumann: 0 }])('the estimate covers a strip that is bleached evenly, with %j', (boundary) => {
  const problem = {
    domain: [[-2, 2]],
    boundary,
    diffusion: 1,
    bleach: (x) => (Math.abs(x) < 0.77 ? 1 : 0),
    time: 1e-3,
  };
  // To the first order in the dose, each mode of the strip is taken out as it decays.
  const lost = (m, x, w = (m * Math.PI) / 2) =>
    (Math.sin(0.77 * w) / w) * Math.cos(w * x) * (-Math.expm1(-1e-3 * w * w) / (w * w));
  const xs = Array.from({ length: 101 }, (_, i) => -2 + i / 25);
  const modes = Array.from({ length: 2000 }, (_, m) => m + 1);
  const exact = vector(xs.map((x) => modes.reduce((sum, m) => sum - lost(m, x), 1 - 0.385e-3)));
  for (const n of [20, 64]) {
    const { u, errorEstimate } = solveFrap({ ...problem, n });
    const error = relativeError(u.at(1e-3).sample([xs]), exact);
    expect(error).toBeLessThan(errorEstimate);
    expect(errorEstimate).toBeLessThan(10 * error);
  }
});

test.each([1e-13, 1e-11, 1e-4, 1e11])('rates in the ratio %d agree with dense exponentials', (ratio) => {
  const setup = { boundary: 'periodic', diffusion: [30, 0], binding: { on: ratio ** -0.5, off: ratio ** 0.5 } };
  const { initial, bleach, start } = draw(7, 1);
  const result = solveFrap({ ...LINE, ...setup, initial, bleach, time: 0.5 });
  expect(relativeError(lastState(result), vector(denseRun(setup, bleach, start, 0.5)))).toBeLessThan(1e-7);
});

test('a costly exposure can be stopped on its way', () => {
  const { times } = solveFrap({ ...SPOT, n: 4096, time: 0.04, bleachTime: 0.02, onProgress: () => false });
  expect(times[1]).toBeLessThan(0.02);
});

test('a step too long for the beam names one that works, and a run can be stopped', () => {
  const problem = { ...SPOT, n: 128, method: 'kss', check: false };
  const run = () => solveFrap({ ...problem, dt: 0.5 });
  expectError(run, 'NO_CONVERGENCE', /try dt: /);
  const dt = Number(/try dt: ([\d.e-]*\d)/.exec(thrownBy(run).message)[1]);
  expect(solveFrap({ ...problem, dt }).signal[1]).toBeCloseTo(solveFrap({ ...SPOT, n: 128 }).signal[1], 2);
  const stopped = solveFrap({ ...problem, dt: 0.01, onProgress: ({ iteration }) => iteration < 5 });
  expect([stopped.converged, stopped.times.at(-1), stopped.signal.length]).toEqual([false, expect.closeTo(0.05), 2]);
});

function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
}

test.each([
  [{ diffusion: undefined }, /diffusion must be a number or \[free, bound\]/],
  [{ diffusion: [1, -1] }, /diffusion\[1\]/],
  [{ binding: { on: 1 } }, /binding\.off/],
  [{ binding: { kon: 1, koff: 1 } }, /kon/],
  [{ bleach: (x) => x }, /bleach is a rate/],
  [{ bleach: (x) => 1e14 * x * x }, /bleach times the exposure/],
  [{ bleachTime: [5, 6] }, /bleachTime, from 5 to 6, covers no part/],
  [{ boundFraction: 2 }, /boundFraction/],
  [{ boundary: 0 }, /boundary must be 'periodic' or \{ neumann: 0 \}/],
  [{ method: 'rk4' }, /method/],
])('%j is refused', (change, message) => {
  expectError(() => solveFrap({ ...SPOT, ...change }), 'OPTION', message);
});
