import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { banded, diagonal, expmv, modeProduct, sparse, tensor } from '../../../src';
import { expm } from '../../../src/linalg';
import { expectError, seeds } from '../../support';
import { adjoint, random, relativeError, scaledBy, size, sum, times } from '../../support/reference';
import { byMatrix, heat, hidden, KRYLOV, massOf, taylor, turned, vector } from './problems';

const unseen = (A) => hidden((x) => modeProduct(x, A, 0), A.shape[0]);

function expectHonest(result, exact, tol = 1e-10) {
  const error = relativeError(result.x, exact);
  expect([result.converged, result.warnings]).toEqual([true, []]);
  expect(error).toBeLessThan(tol);
  expect(error).toBeLessThan(3 * result.errorEstimate + 2e-14);
}

describe('against a Taylor series', () => {
  const kinds = { hermitian: (a) => sum(a, adjoint(a)), skew: (a) => sum(a, adjoint(a), -1), general: (a) => a };
  const cases = fc.record({
    n: fc.constantFrom(1, 2, 3, 7, 13, 20),
    kind: fc.constantFrom(...Object.keys(kinds)),
    method: fc.constantFrom('auto', 'kronecker', ...KRYLOV),
    complex: fc.tuple(fc.boolean(), fc.boolean()),
    t: fc.constantFrom(1e-9, 0.3, -2, { re: 0, im: -3 }, { re: 0.5, im: 1 }),
    columns: fc.constantFrom([], [1], [3]),
    tol: fc.constantFrom(1e-4, 1e-10),
    isShort: fc.boolean(),
    seed: seeds,
  });
  const suited = (kind, method) => (kind === 'general' && /lanczos|chebyshev/.test(method) ? 'arnoldi' : method);

  test('every method, symmetry, field and direction of time', () => {
    const check = ({ n, kind, method: wanted, complex, t, columns, tol, isShort, seed }) => {
      const method = suited(kind, wanted);
      const A = kinds[kind](random([n, n], seed, complex[0]));
      const v = random([n, ...columns], seed + 1, complex[1]);
      const before = structuredClone([A, v]);
      const dimension = isShort && /lanczos|arnoldi/.test(method) ? 8 : undefined;
      const result = expmv(A, v, t, { method, tol, dimension });
      expectHonest(result, taylor(byMatrix(A), v, t, 3 * Math.sqrt(n)), tol);
      expect(result.x.shape).toEqual(v.shape);
      expect(result.x.imag !== undefined).toBe(complex[0] || complex[1] || typeof t !== 'number');
      expect([A, v]).toEqual(before);
    };
    fc.assert(fc.property(cases, check), { numRuns: Number(process.env.RUNS ?? 70) });
  });

  test('with a mass matrix', () => {
    const check = ({ n, kind, method, complex, t, seed }) => {
      const A = kinds[kind](random([n, n], seed, complex[0]));
      const { mass, inverse } = massOf(n, seed + 2, complex[1]);
      const v = random([n, 1], seed + 1);
      const exact = times(expm(turned(times(inverse, A), t)), v);
      expect(relativeError(expmv(A, v, t, { method: suited(kind, method), mass }).x, exact)).toBeLessThan(1e-10);
    };
    fc.assert(fc.property(cases, check), { numRuns: Number(process.env.RUNS ?? 40) });
  });
});

describe('stiff diffusion', () => {
  const { A, at } = heat(200);
  const weights = { 1: 1, 2: -0.5, 17: 0.3, 60: 1, 131: 0.2, 199: 1 };
  const rough = vector(200, (i) => (i > 60 && i < 90 ? 1 : 0));

  test.each(['auto', ...KRYLOV])('%s meets the sine series', (method) => {
    expectHonest(expmv(A, at(weights, 0), 0.002, { method }), at(weights, 0.002));
  });

  test.each(['auto', 'lanczos', 'chebyshev'])('%s keeps the norm of a Schrödinger step', (method) => {
    const t = { re: 0, im: -0.002 };
    const result = expmv(A, rough, t, { method });
    expect(Math.abs(size(result.x) / size(rough) - 1)).toBeLessThanOrEqual(result.drift + 1e-14);
    expect(result.drift).toBeLessThan(1e-11);
    expectHonest(expmv(A, result.x, { re: 0, im: 0.002 }, { method, tol: 1e-11 }), rough);
    expectHonest(expmv(A, at(weights, 0), t, { method }), at(weights, t));
  });

  test('the rational method takes as many solves on a grid 20 times as fine, and auto turns to it', () => {
    const step = (n) => vector(n, (i) => (i < n / 3 ? 1 : 0));
    const [coarse, fine] = [100, 2000].map((n) => expmv(heat(n).A, step(n), 0.1, { method: 'rational', tol: 1e-7 }));
    expect(fine.iterations).toBeLessThan(coarse.iterations + 6);
    const chosen = expmv(heat(2000).A, step(2000), 0.1);
    expect(chosen.method).toBe('rational');
    expect(relativeError(chosen.x, fine.x)).toBeLessThan(1e-7);
  });

  test('an operator too stiff for its products is refused early', () => {
    const A = unseen(diagonal(vector(200, (i) => 1e7 * i * i).data));
    const { result } = expectError(
      () => expmv(A, vector(200, Math.cos), { re: 0, im: 1 }, { method: 'lanczos' }),
      'NO_CONVERGENCE',
      /reached only t/,
    );
    expect(result.iterations).toBeLessThan(2000);
  });

  test.each(['auto', ...KRYLOV])('%s finds a faint slow mode that outlasts the rest', (method) => {
    const rates = vector(150, (i) => (i === 0 ? 0 : -40 - i)).data;
    const v = vector(150, (i) => (i === 0 ? 1e-9 : i === 5 ? 1 : 0));
    const exact = vector(150, (i) => v.data[i] * Math.exp(rates[i]));
    for (const A of method === 'rational' ? [diagonal(rates)] : [diagonal(rates), unseen(diagonal(rates))]) {
      expectHonest(expmv(A, v, 1, { method, tol: 1e-3 }), exact, 1e-3);
    }
  });

  test.each(['auto', 'kronecker', ...KRYLOV])(
    '%s keeps the digits of a tiny result, and owns up to noise',
    (method) => {
      const { A, at } = heat(20);
      const small = at({ 1: 1, 5: 1 }, 30);
      expect(size(small)).toBeLessThan(1e-120);
      expect(relativeError(expmv(A, at({ 1: 1, 5: 1 }, 0), 30, { method }).x, small)).toBeLessThan(1e-10);
      const noise = expmv(A, at({ 9: 1 }, 0), 0.1, { method });
      expect(size(noise.x)).toBeLessThan(1e-13);
      expect(noise.errorEstimate).toBeGreaterThan(0.1);
      expect(noise.warnings).toEqual([expect.stringMatching(/e-1\d of v$/)]);
      expectError(() => expmv(A, at({ 9: 1 }, 0), 0.1, { method, tol: 1e-6 }), 'NO_CONVERGENCE', /far smaller than v/);
    },
  );
});

describe('far from normal', () => {
  test.each(['auto', 'arnoldi', 'rational'])('%s crosses the hump of a Jordan block', (method) => {
    const [n, t] = [140, 12];
    const A = banded(n, { 0: -1, 1: 2 });
    const exact = vector(n, (i) => {
      let [term, total] = [Math.exp(-t), 0];
      for (let k = 0; i + k < n; term *= (2 * t) / ++k) total += term * Math.cos(i + k);
      return total;
    });
    expectHonest(expmv(A, vector(n, Math.cos), t, { method, tol: 1e-6 }), exact, 1e-6);
  });

  test.each(['arnoldi', 'rational', 'kronecker'])('%s owns up to a hump that rounding has spoiled', (method) => {
    for (const c of [1e2, 1e3, 1e4, 1e6]) {
      const A = [
        [-1 - c, c],
        [-c, c - 1],
      ];
      const { x, errorEstimate, converged } = expmv(A, [1, 0], 5, { method, allowUnconverged: true });
      const error = relativeError(x, scaledBy(tensor([1 - 5 * c, -5 * c]), Math.exp(-5)));
      expect(errorEstimate).toBeGreaterThanOrEqual(Math.min(1, error));
      if (c === 1e2 || c === 1e6) expect(converged).toBe(c === 1e2);
      expect(error < 1e-6 || !converged).toBe(true);
    }
    const spoiled = [
      [-1 - 1e8, 1e8],
      [-1e8, 1e8 - 1],
    ];
    expectError(() => expmv(scaledBy(tensor(spoiled), 5), [1, 0], 1, { method }), 'NO_CONVERGENCE', /far from normal/);
  });

  test.each([1e4, 1e9])('an oscillator of frequency %d is not refused for its units', (omega) => {
    const A = [
      [0, 1],
      [-omega * omega, 0],
    ];
    expectHonest(expmv(A, [1, 0], 10 / omega, { tol: 1e-10 }), tensor([Math.cos(10), -omega * Math.sin(10)]));
    expectHonest(expmv(A, [0, 1], 10 / omega, { tol: 1e-10 }), tensor([Math.sin(10) / omega, Math.cos(10)]));
  });

  test('a chain of decays whose rates differ by twelve digits', () => {
    const A = banded(3, { 0: [-1e6, -1e-6, 0], '-1': [1e6, 1e-6] });
    const middle = Math.exp(-1) / (1 - 1e-12);
    expectHonest(expmv(A, [1, 0, 0], 1e6), tensor([0, middle, 1 - middle]));
  });

  test('what convection leaves behind keeps its digits', () => {
    const [n, t] = [30, 120];
    const exact = vector(n, () => Math.exp(-t));
    for (let i = 1; i < n; i++) exact.data[i] = (exact.data[i - 1] * t) / i;
    const v = vector(n, (i) => (i === 0 ? 1 : 0));
    expectHonest(expmv(banded(n, { 0: -1, '-1': 1 }), v, t, { tol: 1e-10 }), exact);
  });

  test.each([3, 5])('the rational estimate holds for waves whose amplitudes fall like k^-%d', (power) => {
    const [rates, v] = [vector(200, (k) => 2 * k).data, vector(200, (k) => (k + 1) ** -power)];
    const [data, imag] = [Math.cos, Math.sin].map((part) => v.data.map((x, k) => x * part(rates[k])));
    const tol = 10 ** -power;
    const { x, errorEstimate, iterations } = expmv(diagonal(rates), v, { re: 0, im: 1 }, { method: 'rational', tol });
    expect(relativeError(x, { shape: [200], data, imag })).toBeLessThan(errorEstimate);
    expect(iterations).toBeLessThan(40);
  });

  test('the rational method does not lose a fast wave of small amplitude', () => {
    const rates = vector(140, (i) => (i < 10 ? i / 5 : 150 + i)).data;
    const v = vector(140, (i) => (i < 10 ? 1 : 1e-6));
    const A = diagonal({ shape: [140], data: rates.map(() => -0.1), imag: rates });
    const grown = (part) => v.data.map((x, i) => x * Math.exp(-0.1) * part(rates[i]));
    const exact = { shape: [140], data: grown(Math.cos), imag: grown(Math.sin) };
    expect(relativeError(expmv(A, v, 1, { method: 'rational', tol: 1e-6 }).x, exact)).toBeLessThan(1e-6);
  });
});

describe('bounds', () => {
  const A = diagonal(vector(300, (i) => -i).data);
  const v = vector(300, () => 1);

  test('right ones are used', () => {
    const exact = vector(300, (i) => Math.exp(-i));
    expectHonest(expmv(unseen(A), v, 1, { method: 'chebyshev', bounds: [-299, 0] }), exact);
  });

  test.each([[[-150, 0]], [[-299, -20]], [[-298.9, 0]], [[-299, -0.1]], [[0, 0]]])('%j is caught', (bounds) => {
    for (const t of [1, { re: 0, im: 1 }]) {
      expectError(() => expmv(A, v, t, { method: 'chebyshev', bounds }), 'OPTION', /miss part of the spectrum/);
    }
  });

  test.each([1, 1e-8])('a narrow miss with a weight of %d in v is caught before it does harm', (weight) => {
    const rates = vector(500, (i) => (i === 7 ? 1.001 : Math.cos((Math.PI * i) / 499))).data;
    const v = vector(500, (i) => (i === 7 ? weight : Math.sin(i * i + 1)));
    const run = (im) => expmv(diagonal(rates), v, { re: 0, im }, { method: 'chebyshev', bounds: [-1, 1] });
    const [data, imag] = [Math.cos, Math.sin].map((part) => v.data.map((x, i) => x * part(20 * rates[i])));
    expectHonest(run(20), { shape: [500], data, imag });
    expectError(() => run(1000), 'OPTION', /miss part of the spectrum/);
  });
});

describe('edges', () => {
  const A = [
    [-2, 1],
    [1, -2],
  ];

  test.each(['auto', 'kronecker', ...KRYLOV])('%s: zeros, eigenvectors, and the ends of the range', (method) => {
    const x = (...args) => expmv(...args, { method }).x;
    expect(x(A, [3, 0.1], 0).toArray()).toEqual([3, 0.1]);
    expect(x(A, [0, 0], 5).toArray()).toEqual([0, 0]);
    expect(x({ shape: [0, 0], data: [] }, [], 5).shape).toEqual([0]);
    expect(relativeError(x(sparse([2, 2], [], [], []), [1, 2], 5), tensor([1, 2]))).toBeLessThan(1e-14);
    for (const [entry, t] of [
      [1, 1],
      [1e-300, -700],
      [1e300, 700],
      [5e-324, -100],
    ]) {
      const exact = entry * Math.exp(-t);
      expect(x(diagonal([-1, -1]), [entry, entry], t).data[0] / exact).toBeCloseTo(1, 10);
    }
    for (const unit of [1e-200, 1e200]) {
      const exact = tensor([Math.exp(-1) + Math.exp(-3), Math.exp(-1) - Math.exp(-3)]);
      expect(relativeError(x(scaledBy(tensor(A), unit), [2, 0], 1 / unit), exact)).toBeLessThan(1e-10);
    }
    expect(x(A, [1, 0], 3000).toArray().map(Math.abs)).toEqual([0, 0]);
    for (const t of [-300, -3000]) expectError(() => x(A, [1, 0], t), 'NOT_FINITE', /overflows/);
  });

  test('a complex operator is found out, and one with shifted solves is solved with', () => {
    const twist = hidden((x) => turned(x, { re: 0, im: 1 }), 1);
    expect(relativeError(expmv(twist, [1], Math.PI).x, tensor([-1]))).toBeLessThan(1e-14);
    const rate = (i) => -1e3 * i - 1;
    const entrywise = (x, change) => ({ shape: x.shape, data: x.data.map(change) });
    const operator = {
      shape: [50, 50],
      apply: (x) => entrywise(x, (entry, i) => entry * rate(i)),
      solveShifted: (shift, x) => entrywise(x, (entry, i) => entry / (rate(i) + shift)),
    };
    const exact = vector(50, (i) => Math.exp(rate(i)));
    expectHonest(
      expmv(
        operator,
        vector(50, () => 1),
        1,
        { method: 'rational' },
      ),
      exact,
    );
  });

  test.each([
    [[A, [1, 2, 3]], 'SHAPE', /v must have 2 rows/],
    [[[[1, 2]], [1]], 'SHAPE', /A must be/],
    [[{ shape: [2], rangeShape: [3], apply: (x) => x }, [1, 2]], 'SHAPE', /keep its shape/],
    [[hidden(() => [Number.NaN], 1), [1]], 'NOT_FINITE', /A.apply/],
    [[A, [1, Number.NaN]], 'NOT_FINITE', /v/],
    [[A, [1, 2], 1e300, { method: 'chebyshev' }], 'NO_CONVERGENCE', /no sure digit/],
    [[A, [1, 2], Infinity], 'NOT_FINITE', /t is/],
    [[A, [1, 2], { tol: 1e-3 }], 'OPTION', /t must be a number/],
    [[A, [1, 2], 1, { steps: 3 }], 'OPTION', /unknown key/],
    [[A, [1, 2], 1, { bounds: [0, 1] }], 'OPTION', /belongs to method 'chebyshev'/],
    [[A, [1, 2], 1, { snapshots: [2] }], 'OPTION', /snapshots\[0\]/],
    [[A, [1, 2], 1, { mass: A }], 'OPTION', /not positive definite/],
    [[A, [1, 2], 1, { mass: [[1]] }], 'SHAPE', /mass must be 2/],
    [[banded(2, { 1: 1 }), [1, 2], 1, { method: 'lanczos' }], 'OPTION', /Hermitian or skew/],
    [[hidden((x) => x, 1), [1], 1, { method: 'rational' }], 'OPTION', /shifted solves/],
    [[hidden((x) => x, 1), [1], 1, { method: 'kronecker' }], 'OPTION', /Kronecker sum/],
  ])('bad call %#', (args, code, message) => {
    expectError(() => expmv(...args), code, message);
  });
});

describe('along the way', () => {
  const { A, at } = heat(150);
  const weights = Object.fromEntries(Array.from({ length: 150 }, (_, k) => [k + 1, 1 / (k + 1)]));
  const v = at(weights, 0);

  test.each(['auto', 'chebyshev', 'rational', 'kronecker'])('%s keeps snapshots, also backward', (method) => {
    for (const [t, snapshots, asked] of [
      [0.001, 2, [0, 0.0005, 0.001]],
      [-2e-5, [-1e-5], [0, -1e-5, -2e-5]],
    ]) {
      const result = expmv(A, v, t, { method, snapshots });
      expect(result.times).toEqual(asked);
      for (const [k, time] of asked.entries())
        expect(relativeError(result.snapshots[k], at(weights, time))).toBeLessThan(1e-10);
    }
  });

  test('a stopped or exhausted run returns the state at the time it reached', () => {
    const stopped = expmv(A, v, 0.01, { method: 'lanczos', onProgress: ({ time }) => time === 0 });
    const exhausted = expmv(A, v, 0.01, { method: 'lanczos', maxIterations: 60, allowUnconverged: true });
    for (const { converged, times, x } of [stopped, exhausted]) {
      expect([converged, times.length, times[1] > 0 && times[1] < 0.01]).toEqual([false, 2, true]);
      expect(relativeError(x, at(weights, times[1]))).toBeLessThan(1e-10);
    }
    expect(exhausted.iterations).toBe(60);
    const unmoved = expmv(A, v, 0.01, { onProgress: () => false });
    expect(unmoved.times).toEqual([0]);
    expect(relativeError(unmoved.x, v)).toBeLessThan(1e-15);
  });
});
