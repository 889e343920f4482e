import { expect, test } from 'vitest';
import { solveCoupledSylvester, solveLyapunov, solveSylvester, solveTensorSylvester } from '../../src';
import { svd } from '../../src/linalg';
import { expectError } from '../support';
import { applyTerms, backwardError, drawing, equationFamilies, kroneckerMatrix } from '../support/equations';
import { shifted } from '../support/matrices';
import {
  adjoint,
  disguised,
  entryOf,
  matrixOf,
  random,
  relativeError,
  scaledBy,
  sum,
  times,
} from '../support/reference';

const names = Object.keys(equationFamilies);

/** A matrix whose first eigenvalue is `corner`, and whose others are near `rest`; non-normal by `skew`. */
function withCorner(n, seed, complex, corner, rest, skew) {
  const noise = random([n, n], seed, complex);
  const entry = (i, j) =>
    i === j ? (i ? rest * (1 + (0.3 * i) / n) : corner) : j > i ? entryOf(noise, i, j).map((x) => x * skew) : 0;
  return disguised(matrixOf(n, n, entry, complex), 1);
}

/** For each family, the first eigenvalue of each coefficient in the order drawn, such that L has the eigenvalue `gap`. */
const CORNERS = {
  Sylvester: (gap) => [
    [1, 2],
    [gap - 1, 2],
  ],
  Stein: (gap) => [
    [1, 0.1],
    [1 - gap, 0.1],
  ],
  Lyapunov: (gap) => [[gap, 1]],
  'Lyapunov with E': (gap) => [
    [gap, 1],
    [1, 1],
  ],
  'discrete Lyapunov': (gap) => [[1 - gap / 2, 0.1]],
  'discrete Lyapunov with E': (gap) => [
    [1 - gap / 2, 0.1],
    [1, 1],
  ],
  'generalized Sylvester': (gap) => [
    [1, 2],
    [1, 1],
    [1, 1],
    [gap - 1, 2],
  ],
  'coupled Sylvester': (gap) => [
    [1, 3],
    [1 - gap, -1],
    [1, 1],
    [1, 1],
  ],
  'tensor Stein': (gap) => [
    [1, 0.1],
    [1, 0.1],
    [1 - gap, 0.1],
  ],
  'tensor Sylvester with mass': (gap) => [
    [1, 2],
    [1, 2],
    [gap - 2, 2],
    [1, 1],
    [1, 1],
    [1, 1],
  ],
};

function conditionedProblem(seed) {
  const name = names[seed % names.length];
  const corners = CORNERS[name](0.9 * 10 ** (-11.7 * (Math.floor(seed / names.length) / 19)));
  const matrix = (n) => withCorner(n, seed + corners.length, seed % 3 === 0, ...corners.shift(), (seed % 7) / 30);
  const problem = equationFamilies[name](
    matrix,
    name.startsWith('tensor') ? [3, 2 + (seed % 3), 4] : [3 + (seed % 6), 2 + (seed % 7)],
  );
  const exact = random(problem.shape, seed, seed % 3 === 0);
  return { ...problem, exact, f: applyTerms(problem.terms, exact) };
}

test('on 200 problems with conditions from 1 to 1e12, the bound holds and the estimates are close', () => {
  const rows = Array.from({ length: 200 }, (_, seed) => {
    const problem = conditionedProblem(seed);
    const singular = svd(kroneckerMatrix(problem), { vectors: false }).values.data;
    const { x, condition, separation, errorBound } = problem.solve(problem.f, { estimate: true });
    const exact = singular[0] / singular.at(-1);
    return {
      exact,
      condition: condition / exact,
      separation: separation / singular.at(-1),
      errorBound,
      error: relativeError(x, problem.exact),
    };
  });
  const conditions = rows.map(({ exact }) => exact);
  expect(Math.min(...conditions)).toBeLessThan(3);
  expect(Math.max(...conditions)).toBeGreaterThan(1e12);
  for (const { exact, condition, separation, errorBound, error } of rows) {
    expect(errorBound).toBeGreaterThanOrEqual(error);
    expect(errorBound).toBeLessThan(1e-12 * exact);
    for (const ratio of [condition, separation]) expect(Math.abs(Math.log2(ratio))).toBeLessThan(1);
  }
});

test('estimates are in the units of the equation as given', () => {
  const found = solveSylvester(
    [
      [3e200, 0],
      [0, 5e200],
    ],
    [[-1e200]],
    [[1], [1]],
    { estimate: true },
  );
  expect(found.separation / 2e200).toBeCloseTo(1, 2);
  expect(found.condition).toBeCloseTo(2, 1);
  const [a, b] = [scaledBy(shifted(random([5, 5], 1)), -1), random([5, 2], 2)];
  const factored = solveLyapunov(a, b, { cholesky: true, estimate: true });
  expect(factored.condition).toBe(solveLyapunov(a, times(b, adjoint(b)), { estimate: true }).condition);
  expect(factored.errorBound).toBeLessThan(1e-12);
});

test.each(names)('refinement regains the digits that ill conditioning took: %s', (name) => {
  // Whole numbers, so that the right-hand side is exact.
  const whole = (a, scale) => ({ ...a, data: a.data.map((x) => Math.round(x * scale) / scale) });
  const corners = CORNERS[name](1e-4);
  const matrix = (n) =>
    whole(withCorner(n, corners.length, false, ...corners.shift(), 0.1), name.startsWith('tensor') ? 2 ** 14 : 2 ** 20);
  const { shape, terms, solve } = equationFamilies[name](matrix, name.startsWith('tensor') ? [3, 2, 3] : [6, 5]);
  const exact = whole(random(shape, 1), 4);
  const f = applyTerms(terms, exact);
  expect(relativeError(solve(f).x, exact)).toBeGreaterThan(1e-14);
  expect(relativeError(solve(f, { refine: true }).x, exact)).toBeLessThan(4e-16);
});

test('balancing solves an equation that bad units make look singular', () => {
  const [a, b, exact] = [shifted(random([6, 6], 1)), shifted(random([4, 4], 2)), random([6, 4], 3)];
  const inUnits = (m, row, col) => matrixOf(...m.shape, (i, j) => entryOf(m, i, j)[0] * row ** i * col ** j);
  const [skewed, c] = [inUnits(a, 1e4, 1e-4), inUnits(sum(times(a, exact), times(exact, b)), 1e4, 1)];
  expectError(() => solveSylvester(skewed, b, c, { balance: false }), 'SINGULAR', /singular to working precision/);
  const { x, errorBound } = solveSylvester(skewed, b, c, { estimate: true });
  expect(relativeError(inUnits(x, 1e-4, 1), exact)).toBeLessThan(1e-14);
  expect(errorBound).toBeLessThan(1e-12);

  const mass = shifted(random([6, 6], 4));
  const f = applyTerms(
    [
      [1, a],
      [1, mass, b],
    ],
    exact,
  );
  const pencil = solveTensorSylvester([inUnits(a, 1e5, 1e3), b], inUnits(f, 1e5, 1), {
    mass: [inUnits(mass, 1e5, 1e3), null],
  });
  expect(relativeError(inUnits(pencil.x, 1e3, 1), exact)).toBeLessThan(1e-13);

  const input = random([6, 2], 5);
  const factor = solveLyapunov(scaledBy(skewed, -1), inUnits(input, 1e4, 1), { cholesky: true }).x;
  expect(
    relativeError(inUnits(factor, 1e-4, 1), solveLyapunov(scaledBy(a, -1), input, { cholesky: true }).x),
  ).toBeLessThan(1e-10);
});

test.each(names)('balancing never costs backward error: %s', (name) => {
  for (let seed = 0; seed < 30; seed++) {
    const rough = (n, draw) =>
      matrixOf(
        n,
        n,
        (i, j) => random([1], 99 * draw + 9 * i + j).data[0] * 10 ** random([1], draw + 7 * i * j + i).data[0],
      );
    const { shape, terms, solve } = equationFamilies[name](drawing(rough, 10 * seed), [5, 3]);
    const f = random(shape, seed);
    expect(backwardError(terms, solve(f, { check: false }).x, f)).toBeLessThan(20);
  }
});

test('a balanced Cholesky factor is checked against the equation as given', () => {
  const A = [
    [-0.002, 1e-15],
    [1e-6, -1e-6],
  ];
  const E = [
    [0.001, 25000],
    [0, 1e-6],
  ];
  // The system is stable, so the refusal must not call it unstable.
  for (const check of [true, false])
    expectError(() => solveLyapunov(A, [[1e-20], [0]], { E, cholesky: true, check }), 'NO_CONVERGENCE', /Cholesky/);
});

test('a coupled pair whose B is negligible is solved, and its condition found', () => {
  for (const tiny of [1e-20, 1e-45, 1e-130]) {
    for (let seed = 0; seed < 12; seed++) {
      const [a, d, e] = [0, 1, 2].map((k) => shifted(random([2, 2], 10 * seed + k)));
      const [b, c, f] = [3, 4, 5].map((k) => random([2, 2], 10 * seed + k));
      const solve = (scale) =>
        solveCoupledSylvester(scaledBy(a, 1e-3), scaledBy(b, scale), c, d, e, f, { estimate: true });
      const [found, limit] = [solve(tiny), solve(0)];
      expect(relativeError(times(scaledBy(a, 1e-3), found.x.r), c)).toBeLessThan(1e-12);
      expect(relativeError(sum(times(found.x.l, e), f), times(d, found.x.r))).toBeLessThan(1e-12);
      expect(found.condition / limit.condition).toBeCloseTo(1, 3);
    }
  }
});

test('a Cholesky factor that balancing spoils is found without it', () => {
  const A = [
    [-0.001, 0.001],
    [1e-6, -2e-6],
  ];
  const E = [
    [0.001, 2.5],
    [0, 1e-6],
  ];
  const factor = (balance) => solveLyapunov(A, [[1e16], [0]], { E, cholesky: true, balance }).x;
  expect(factor(true).data).toEqual(factor(false).data);
});
