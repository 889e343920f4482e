import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as bench from '../../bench/lib/steppers.mjs';
import * as library from '../../src';
import { seededRandom } from '../../src/core/random';
import { scratchInUse } from '../../src/kernel/scratch';
import { expm } from '../../src/linalg';

const {
  banded,
  diagonal,
  integrateLinear,
  kroneckerOperator,
  laplacian,
  sylvesterOperator,
  sylvesterPreconditioner,
  tensor,
} = library;
const { sin, cos, exp, PI } = Math;
const METHODS = Object.keys(bench.ORDERS);
const WHOLE = METHODS.slice(0, 5);

/** The relative distance from anything that `tensor` reads. */
function gap(x, expected) {
  const { data, imag } = tensor(expected);
  const misses = [...data.map((re, i) => re - x.data[i]), ...data.map((_, i) => (imag?.[i] ?? 0) - (x.imag?.[i] ?? 0))];
  return Math.hypot(...misses) / Math.hypot(...data, ...(imag ?? []));
}

const rotation = (omega) => [
  [0, -omega],
  [omega, 0],
];
const heat = (n) => banded(n, { '-1': (n + 1) ** 2, 0: -2 * (n + 1) ** 2, 1: (n + 1) ** 2 });
const sine = (n, k) => Array.from({ length: n }, (_, i) => sin((k * PI * (i + 1)) / (n + 1)));
const rate = (n, k) => (2 * (n + 1) * sin((k * PI) / (2 * n + 2))) ** 2;

function failure(problem) {
  try {
    integrateLinear(problem);
  } catch (error) {
    return error;
  }
  throw new Error('the problem was solved');
}

describe.each(METHODS)('%s', (method) => {
  const [order] = bench.ORDERS[method];

  test('shows its order', () => {
    const problems = [bench.forcedProblem(method), bench.forcedProblem(method, true)];
    if (!method.startsWith('magnus')) problems.push(bench.constantProblem(method, expm));
    for (const problem of problems) {
      expect(Math.abs(bench.observedOrder(integrateLinear, problem) / order - 1)).toBeLessThan(0.1);
    }
  });
});

test.each(['rk4', 'gauss3', 'magnus4', 'strang'])('%s refines to tol with an honest estimate', (method) => {
  const { problem, exact } = bench.constantProblem(method, expm);
  const { x, errorEstimate, converged, drift } = integrateLinear({ ...problem, tol: 1e-5 });
  expect(gap(x, exact)).toBeLessThan(errorEstimate);
  expect([errorEstimate <= 1e-5, converged, drift]).toEqual([true, true, undefined]);
});

test('staggered acoustics has the errors of an independent computation, and Gauss steps keep its norm', () => {
  const { problem, errorOf } = bench.staggeredAcoustics(library, 32);
  for (const [method, steps] of [
    ['rk4', 80],
    ['midpoint', 100],
    ['gauss3', 10],
  ]) {
    const { x, drift } = integrateLinear({ ...problem, method, steps, check: false });
    expect(errorOf(x) / bench.STAGGERED_ERRORS[method][steps]).toBeCloseTo(1, 2);
    expect(drift < 1e-13).toBe(method !== 'rk4');
  }
});

test('any small real or complex system matches its dense exponential, on a block of columns', () => {
  const check = (n, columns, method, isComplex, seed) => {
    const random = seededRandom(seed);
    const filled = (shape, complex) => {
      const plane = () => Array.from({ length: shape[0] * shape[1] }, () => 2 * random.uniform() - 1);
      return tensor({ shape, data: plane(), ...(complex && { imag: plane() }) });
    };
    const [A, initial] = [filled([n, n], isComplex[0]), filled([n, columns], isComplex[1])];
    const { x } = integrateLinear({ A, initial, time: 1, method, tol: 1e-4 });
    expect(x.shape).toEqual([n, columns]);
    expect(gap(x, library.modeProduct(initial, expm(A), 0))).toBeLessThan(1e-4);
  };
  const size = fc.integer({ min: 1, max: 5 });
  const fields = fc.tuple(fc.boolean(), fc.boolean());
  fc.assert(fc.property(size, size, fc.constantFrom('auto', ...WHOLE), fields, fc.nat(1e6), check), { numRuns: 8 });
});

test('a driven two-level system keeps its norm and follows the formula of Rabi', () => {
  const drive = (t) => [
    [0, { re: -sin(3 * t), im: -cos(3 * t) }],
    [{ re: sin(3 * t), im: -cos(3 * t) }, 0],
  ];
  const levels = [
    { re: 0, im: -1.5 },
    { re: 0, im: 1.5 },
  ];
  const A = (t) => drive(t).map((row, i) => row.map((entry, j) => (i === j ? levels[i] : entry)));
  const exact = [
    { re: cos(2) * cos(3), im: -cos(2) * sin(3) },
    { re: sin(2) * sin(3), im: -sin(2) * cos(3) },
  ];
  const given = [
    [{ A }, 'magnus4'],
    [{ A, method: 'gauss3' }, 'gauss3'],
    [{ parts: [diagonal(levels), drive] }, 'splitting8'],
  ];
  for (const [fields, expected] of given) {
    const { x, drift, method } = integrateLinear({
      ...fields,
      initial: [1, 0],
      time: 2,
      steps: expected === 'splitting8' ? 4 : 40,
      check: false,
    });
    expect(method).toBe(expected);
    expect(gap(x, exact)).toBeLessThan(1e-5);
    expect(drift).toBeLessThan(1e-12);
  }
});

test('stages are solved by a Sylvester plan, by GMRES and by preconditioned GMRES alike', () => {
  const n = 7;
  const [K, M] = [heat(n), banded(n, { '-1': 1 / 6, 0: 2 / 3, 1: 1 / 6 })];
  const A = sylvesterOperator([K, K], { mass: [M, M] });
  const mode = library.kron(sine(n, 1), sine(n, 2)).data;
  const decay = [1, 2].reduce((sum, k) => sum + rate(n, k) / (2 / 3 + cos((k * PI) / (n + 1)) / 3), 0);
  const inShape = (weight) => ({ shape: [n, n], data: mode.map((entry) => weight * entry) });
  const problem = {
    mass: kroneckerOperator([[M, M]]),
    initial: inShape(1),
    time: 0.02,
    method: 'gauss3',
    steps: 6,
    check: false,
  };
  const own = { shape: [n, n], apply: (X) => A.apply(X) };
  const shifts = [];
  const preconditioner = (shift) => {
    shifts.push(shift);
    return sylvesterPreconditioner([laplacian(n), laplacian(n)]);
  };
  for (const fields of [{ A }, { A: own }, { A: own, preconditioner }]) {
    expect(gap(integrateLinear({ ...problem, ...fields }).x, inShape(exp(-0.02 * decay)))).toBeLessThan(1e-8);
  }
  expect(shifts.map((shift) => typeof shift)).toEqual(['number', 'object']);
});

test('a large part goes by products', () => {
  const n = 300;
  const parts = [diagonal(Array(n).fill(-1)), heat(n)];
  const { x } = integrateLinear({ parts, initial: sine(n, 1), time: 1e-4, steps: 1, check: false });
  expect(
    gap(
      x,
      sine(n, 1).map((entry) => entry * exp(-1e-4 * (1 + rate(n, 1)))),
    ),
  ).toBeLessThan(1e-12);
});

test('a part may be its own flow', () => {
  const damping = { propagate: ({ data }, dt, t) => data.map((entry) => entry * exp(-2 * t * dt)) };
  const { x, method } = integrateLinear({ parts: [damping, rotation(2)], initial: [1, 0], time: 1 });
  expect(method).toBe('strang');
  expect(gap(x, [cos(2) / Math.E, sin(2) / Math.E])).toBeLessThan(1e-8);
});

describe('instability', () => {
  const n = 30;
  const rough = { initial: sine(n, 1).map((entry, i) => entry + 1e-6 * cos(i * i)), time: 0.1 };
  test.each([
    ['diffusion', { A: heat(n), ...rough, method: 'rk4', steps: 60 }],
    ['a varying operator', { A: (t) => [[-50 * (1 + t)]], initial: [1], time: 1, method: 'rk4', steps: 20 }],
    ['a wave just past the limit', { A: rotation(2.86), initial: [1, 0], time: 50, method: 'rk4', dt: 1 }],
    [
      'an oscillator that is not normal',
      {
        A: [
          [0, 1],
          [-900, 0],
        ],
        initial: [1, 0],
        time: 5,
        method: 'rk4',
        dt: 0.1,
      },
    ],
    ['a source', { A: [[-100]], f: [1], initial: [0], time: 1, method: 'rk4', steps: 30 }],
    ['backward diffusion', { parts: [diagonal(sine(n, 9)), heat(n)], ...rough, method: 'splitting8', steps: 2 }],
    ['a pole', { A: [[1.99]], initial: [1], time: 5, method: 'midpoint', dt: 1 }],
  ])('with %s names a step that works', (_, problem) => {
    const { code, message } = failure({ ...problem, check: false });
    expect(code).toBe('NO_CONVERGENCE');
    const dt = Number(/try dt: ([\d.e-]+),/.exec(message)[1]);
    expect(library.norm(integrateLinear({ ...problem, steps: undefined, dt, check: false }).x)).toBeLessThan(1e5);
  });

  test.each(WHOLE)('is not what %s calls true growth', (method) => {
    const run = (A, initial) =>
      integrateLinear({ A, initial, time: 1, method, steps: method.startsWith('magnus') ? 4 : 200, check: false }).x;
    expect(gap(run([[20]], [1]), [exp(20)])).toBeLessThan(0.02);
    expect(
      gap(
        run(
          [
            [-1, 1e6],
            [0, -1],
          ],
          [0, 1],
        ),
        [1e6 / Math.E, 1 / Math.E],
      ),
    ).toBeLessThan(1e-4);
  });
});

test('a stiff mode that a Gauss method cannot damp is not returned as converged', () => {
  const problem = { A: diagonal([-1, -1e14]), initial: [1, 1], time: 1 };
  expect(failure({ ...problem, method: 'gauss3', maxIterations: 200 }).message).toMatch(/estimated error/);
  expect(integrateLinear({ ...problem, method: 'midpoint', steps: 10 }).warnings).toHaveLength(1);
});

test('a short pulse and a switch are followed, and add no snapshot', () => {
  const solve = (f) => integrateLinear({ A: [[0]], f: (t) => [f(t)], initial: [1], time: 1, tol: 1e-9 });
  expect(gap(solve((t) => exp(-(((t - 0.37) / 1e-3) ** 2))).x, [1 + 1e-3 * Math.sqrt(PI)])).toBeLessThan(1e-9);
  const { x, times, steps } = solve((t) => cos(t) + (t > 0.5001 ? 0.01 : 0));
  expect(gap(x, [1 + sin(1) + 0.004999])).toBeLessThan(1e-9);
  expect(times).toEqual([0, 1]);
  expect(steps).toBeLessThan(100);
});

test('given steps end at a jump, and their estimate sees a pulse that they pass over', () => {
  const given = { initial: [1], time: 1, steps: 10, method: 'rk4' };
  const switched = integrateLinear({ ...given, A: (t) => [[t > 0.503 ? -0.3 : 0]] });
  expect(gap(switched.x, [exp(-0.3 * 0.497)])).toBeLessThan(Math.min(1e-8, switched.errorEstimate));
  const pulse = integrateLinear({ ...given, A: [[0]], f: (t) => [10 * exp(-(((t - 0.537) / 0.002) ** 2))] });
  expect(gap(pulse.x, [1 + 0.02 * Math.sqrt(PI)])).toBeLessThan(pulse.errorEstimate);
});

test('a constant A may be badly scaled, or hide a faint mode that grows', () => {
  const A = banded(2, { 1: 1, '-1': -1e12 });
  expect(gap(integrateLinear({ A, initial: [1, 0], time: 1e-3 }).x, [cos(1e3), -1e6 * sin(1e3)])).toBeLessThan(1e-11);
  const rates = Array.from({ length: 150 }, (_, i) => (i ? -i / 5 : 20));
  const initial = rates.map((_, i) => (i ? 1 : 1e-9));
  const { x } = integrateLinear({ A: diagonal(rates), initial, time: 1, tol: 1e-6 });
  expect(
    gap(
      x,
      rates.map((rate, i) => initial[i] * exp(rate)),
    ),
  ).toBeLessThan(1e-6);
});

test('a kink is found, and a jump is read from the side of each step', () => {
  const kink = integrateLinear({ A: [[0]], f: (t) => [Math.abs(t - 0.3001)], initial: [0], time: 1 });
  expect(gap(kink.x, [(0.3001 ** 2 + 0.6999 ** 2) / 2])).toBeLessThan(1e-11);
  const { x, steps } = integrateLinear({ A: (t) => [[t < 0.3 ? 1 : -1]], initial: [1], time: 1, method: 'rk4' });
  expect(gap(x, [exp(-0.4)])).toBeLessThan(1e-8);
  expect(steps).toBeLessThan(100);
});

test('a state that is zero at both ends is judged by its peak', () => {
  const { x } = integrateLinear({ A: [[0]], f: (t) => [cos(t)], initial: [0], time: PI });
  expect(Math.abs(x.data[0])).toBeLessThan(1e-10);
});

test('A(t) may refill one matrix', () => {
  const matrix = banded(1, { 0: 1 });
  const A = (t) => {
    matrix.diagonals.get(0).data[0] = 3 * t * t;
    return matrix;
  };
  expect(gap(integrateLinear({ A, initial: [1], time: 1, method: 'magnus4', steps: 2 }).x, [Math.E])).toBeLessThan(
    1e-13,
  );
});

test('refinement steps around a pole', () => {
  const { x } = integrateLinear({ A: [[16]], initial: [1], time: 1, method: 'midpoint', tol: 1e-2 });
  expect(gap(x, [exp(16)])).toBeLessThan(1e-2);
});

test('a source that turns complex makes the run complex', () => {
  const f = (t) => [t > 0.5 ? { re: 0, im: 1 } : 0];
  expect(gap(integrateLinear({ A: [[0]], f, initial: [1], time: 1, steps: 2 }).x, [{ re: 1, im: 0.5 }])).toBeLessThan(
    1e-14,
  );
});

test('snapshots at uneven times, other times, and a stop', () => {
  const problem = { A: rotation(1), initial: [1, 0], time: 2, method: 'gauss3', steps: 20 };
  const used = [];
  const asked = Array.from({ length: 40 }, (_, i) => 2 * sin(i / 26));
  const run = integrateLinear({ ...problem, snapshots: asked, onProgress: () => used.push(scratchInUse()) });
  for (const [i, t] of run.times.entries()) expect(gap(run.snapshots[i], [cos(t), sin(t)])).toBeLessThan(1e-10);
  expect(Math.max(...used)).toBeLessThan(15 * used[0]);
  run.snapshots[1].data.fill(7);
  expect(gap(run.at(0.1), [cos(0.1), sin(0.1)])).toBeLessThan(1e-10);
  expect(() => run.at(2.1)).toThrow(/time must be in \[0, 2\]/);
  const stopped = integrateLinear({ ...problem, onProgress: ({ time }) => time < 0.95 });
  expect([stopped.converged, stopped.times]).toEqual([false, [0, 1]]);
  expect(gap(stopped.x, [cos(1), sin(1)])).toBeLessThan(1e-10);
});

test.each([
  [{ A: undefined }, 'OPTION', /give A or parts$/],
  [{ parts: [[[1]], [[1]]] }, 'OPTION', /not both/],
  [{ method: 'strang' }, 'OPTION', /needs parts/],
  [{ A: undefined, parts: [rotation(1), [[1]]] }, 'SHAPE', /initial must have 1 rows to match parts\[1\]/],
  [{ A: undefined, parts: [rotation(1), rotation(1)], method: 'rk4' }, 'OPTION', /parts belong to/],
  [{ method: 'rk4', preconditioner: () => {} }, 'OPTION', /preconditioner belongs to/],
  [{ A: diagonal([5000, 1]) }, 'NOT_FINITE', /the solution overflows/],
  [{ method: 'euler' }, 'OPTION', /one of auto, rk4/],
  [{ L: 1 }, 'OPTION', /unknown key/],
  [{ initial: [1, 2, 3] }, 'SHAPE', /initial must have 2 rows to match A/],
  [{ f: [1] }, 'SHAPE', /f must be/],
  [{ f: (t) => [0, t > 0.5 ? NaN : 0] }, 'NOT_FINITE', /f\(0\.5/],
  [{ A: (t) => rotation(1 / t) }, 'NOT_FINITE', /A\(0\)/],
  [{ mass: diagonal([1, -1]) }, 'OPTION', /positive definite/],
  [{ steps: 2, method: 'midpoint', tol: 1e-9 }, 'NO_CONVERGENCE', /raise steps or tol/],
])('refuses %o', (fields, code, message) => {
  const error = failure({ A: rotation(1), initial: [1, 0], time: 1, ...fields });
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
});

test('a state that has decayed below the error of the run comes with a warning', () => {
  const decay = (time) => integrateLinear({ A: [[-1]], initial: [1], time, method: 'midpoint', tol: 1e-3 }).warnings;
  expect(decay(3)).toEqual([]);
  expect(decay(40)).toEqual([expect.stringMatching(/x at time 40 is too small beside its peak/)]);
});
