import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  banded,
  diagonal,
  laplacian,
  planSylvester,
  planTensorSylvester,
  solveSylvester,
  solveTensorSylvester,
} from '../../src';
import { readTensor } from '../../src/io/node';
import { expectError, oddSize, onEveryBackend, publicData, seeds } from '../support';
import { applyTerms, backwardError as errorOfTerms } from '../support/equations';
import { generalFamilies, hermitianFamilies, jordan, shifted } from '../support/matrices';
import {
  adjoint,
  conjugated,
  disguised,
  distance,
  eye,
  matrixOf,
  random,
  relativeError,
  scaledBy,
  size,
  sum,
  times,
  transposed,
} from '../support/reference';
import { expectPublished, slicotExample } from '../support/slicot';

const METHODS = ['auto', 'schur', 'eigen', 'kronecker'];
const termsOf = (As) => As.map((a, k) => [1, ...new Array(k).fill(null), a]);
const apply = (As, x) => applyTerms(termsOf(As), x);
const backwardError = (As, x, f) => errorOfTerms(termsOf(As), x, f);
const ones = (m, n) => matrixOf(m, n, () => 1);

onEveryBackend('Sylvester equations', () => {
  test.each(Object.entries({ ...generalFamilies, hermitian: hermitianFamilies.random }))(
    'backward error for %s coefficients',
    (_, family) => {
      const scales = fc.constantFrom(1, 1e-150, 1e150);
      const complexity = fc.constantFrom([], [], [1, 1, 1], [1], [0, 1], [0, 0, 1]);
      const property = fc.property(
        oddSize,
        oddSize,
        seeds,
        scales,
        scales,
        complexity,
        (m, n, seed, scale, cScale, complex) => {
          const [a, b] = [m, n].map((order, k) => scaledBy(shifted(family(order, seed + k, !!complex[k])), scale));
          const c = scaledBy(random([m, n], seed, !!complex[2]), cScale);
          const { x, residual } = solveSylvester(a, b, c);
          expect(backwardError([a, transposed(b)], x, c)).toBeLessThan(20);
          expect(residual).toBeLessThan(1e-12);
          expect(!!x.imag).toBe(complex.length > 0);
        },
      );
      fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 2 });
    },
  );

  test.each([1, 2, 3, 4, 5])('every method agrees with the Kronecker solve for %i modes', (order) => {
    const mode = fc.record({
      n: fc.integer({ min: 1, max: [0, 23, 11, 6, 4, 3][order] }),
      family: fc.constantFrom(
        generalFamilies.random,
        generalFamilies.skew,
        generalFamilies.orthogonal,
        hermitianFamilies.random,
      ),
      complex: fc.constantFrom(false, false, false, true),
    });
    const property = fc.property(fc.array(mode, { minLength: order, maxLength: order }), seeds, (modes, seed) => {
      const As = modes.map(({ n, family, complex }, k) => shifted(family(n, seed + k, complex)));
      const f = random(
        modes.map(({ n }) => n),
        seed,
        seed % 5 === 0,
      );
      const reference = solveTensorSylvester(As, f, { method: 'kronecker' }).x;
      for (const method of METHODS) {
        const { x } = solveTensorSylvester(As, f, { method });
        expect(relativeError(x, reference)).toBeLessThan(1e-13);
        expect(backwardError(As, x, f)).toBeLessThan(20);
      }
    });
    fc.assert(property);
  });

  test('defective coefficients in every mode', () => {
    const As = [4, 3, 5].map((n, k) => disguised(jordan(9)(n), k));
    const f = random([4, 3, 5], 1);
    const { x, method } = solveTensorSylvester(As, f);
    expect(method).toBe('schur');
    expect(relativeError(x, solveTensorSylvester(As, f, { method: 'kronecker' }).x)).toBeLessThan(1e-13);
    expectError(
      () => solveTensorSylvester(As, f, { method: 'eigen' }),
      'OPTION',
      /well-conditioned eigenvectors.*As\[0\].*'schur'/,
    );
  });

  test.each([false, true])('coefficients that repeat, transposed or conjugated (complex: %s)', (complex) => {
    for (const family of [generalFamilies.random, generalFamilies['lower Jordan'], hermitianFamilies.random]) {
      const a = shifted(family(5, 1, complex));
      const As = [a, transposed(a), conjugated(a), adjoint(a), a];
      const f = random([5, 5, 5, 5, 5], 2);
      expect(backwardError(As, solveTensorSylvester(As, f).x, f)).toBeLessThan(20);
    }
  });

  test.for(['building', 'CDplayer'])(
    'the Gramians of %s give its published Hankel singular values',
    (model, context) => {
      const [a, b, c, hsv] = ['A', 'B', 'C', 'hsv'].map((name) =>
        readTensor(publicData(context, `slicot-mor/${model}/${name}.mtx`)).toDense(),
      );
      const p = solveSylvester(a, transposed(a), scaledBy(times(b, transposed(b)), -1)).x;
      const q = solveSylvester(transposed(a), a, scaledBy(times(transposed(c), c), -1)).x;
      const trace = times(p, q).data.reduce((total, x, at) => (at % (a.shape[0] + 1) === 0 ? total + x : total), 0);
      expect(Math.abs(trace / size(hsv) ** 2 - 1)).toBeLessThan(1e-9);
    },
  );

  test('the SLICOT example SB04MD', (context) => {
    const { next, published } = slicotExample(context, 'SB04MD');
    expectPublished(solveSylvester(next(3), next(2), next(3, 2)).x, published('matrix X')(3, 2));
  });
});

describe('large problems', () => {
  const cases = [
    ['random', 500, 500, 1],
    ['non-normal', 500, 211, 1e150],
    ['defective', 300, 500, 1e-150],
    ['orthogonal', 500, 3, 1],
    ['cyclic', 1, 500, 1e150],
  ];
  test.each(cases)('%s, %i×%i at scale %d', (name, m, n, scale) => {
    const prepare = name === 'non-normal' || name === 'cyclic' ? shifted : (a) => a;
    const [a, b] = [m, n].map((order, k) =>
      scaledBy(prepare(generalFamilies[name](order, k + 3, false)), scale * (1 + k)),
    );
    const c = random([m, n], 9);
    expect(backwardError([a, transposed(b)], solveSylvester(a, b, c).x, c)).toBeLessThan(20);
  });
});

describe.each(METHODS)('faults that other solvers shipped (%s)', (method) => {
  const solve = (a, b, c) => solveSylvester(a, b, c, { method });

  test('a cyclic permutation does not stall the iteration', () => {
    const { x } = solve(
      [[2]],
      matrixOf(3, 3, (i, j) => Number(j === (i + 1) % 3)),
      [[5, 5, 8]],
    );
    expect(
      distance(
        x,
        matrixOf(1, 3, (_, j) => j + 1),
      ),
    ).toBeLessThan(1e-14);
  });

  test('a singular equation names the eigenvalues, whatever its scale, basis or right-hand side', () => {
    expectError(
      () => solve(diagonal([1, 2]), diagonal([-2, 5]), ones(2, 2)),
      'SINGULAR',
      /eigenvalues 2 of A and -2 of B sum to zero/,
    );
    expectError(() => solve([[2e200]], [[-2e200]], [[0]]), 'SINGULAR', /2e\+200 of A and -2e\+200 of B/);
    expectError(() => solve([[0]], [[0]], [[1]]), 'SINGULAR', /0 of A and 0 of B/);
    const skew = generalFamilies.skew(2);
    expectError(() => solve(skew, skew, ones(2, 2)), 'SINGULAR', /0[+-]1i of A and 0[+-]1i of B/);
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 12 }), seeds, fc.boolean(), (n, seed, complex) => {
        const triangle = (corner, k) =>
          matrixOf(n, n, (i, j) => (i === j ? (i ? 4 + i : corner) : j > i ? k : 0), complex);
        const [a, b] = [disguised(triangle(3, seed % 3), seed), disguised(triangle(-3, seed % 2), seed + 1)];
        expectError(() => solve(a, b, sum(a, b)), 'SINGULAR', /3\S* of A and -3\S* of B/);
      }),
    );
  });

  test.each([2, 3, 6, 12, 40])('a clash hidden in a Jordan block of order %i', (n) => {
    const a = disguised(jordan(n)(n), n);
    const consistent = sum(times(a, ones(n, 1)), ones(n, 1), -1);
    if (method === 'eigen') expect(() => solve(a, [[-1]], consistent)).toThrow(/-1 of B|well-conditioned eigenvectors/);
    else expectError(() => solve(a, [[-1]], consistent), 'SINGULAR', /-1 of B/);
  });

  test('extreme scales', () => {
    expect(solve([[1e-10]], [[1e-10]], [[1e290]]).x.data[0] / 5e299).toBeCloseTo(1, 14);
    expect(solve([[1e308]], [[1e308]], [[1e308]]).x.data[0]).toBeCloseTo(0.5, 14);
    expect(solve([[1e-310]], [[0]], [[1e-310]]).x.data[0]).toBeCloseTo(1, 14);
    expect(solve(diagonal([2 ** 100, 1]), [[1]], [[2 ** 100], [4]]).x.toArray()).toEqual([[1], [2]]);
    expectError(
      () => solve(diagonal([1e160, 1e-160]), [[0]], [[1e100], [1e-100]]),
      'SINGULAR',
      /in the largest entries/,
    );
    expectError(() => solve([[1e-200]], [[0]], [[1e200]]), 'NOT_FINITE', /solution overflows/);
    expectError(() => solve([[1e200]], [[0]], [[1e-200]]), 'NOT_FINITE', /solution underflows/);
  });

  test('inputs are not changed', () => {
    const inputs = () => [shifted(random([4, 4], 1)), shifted(random([3, 3], 2)), random([4, 3], 3)];
    const given = inputs();
    expect(solve(...given)).toEqual(solve(...given));
    expect(given).toEqual(inputs());
  });

  test('a zero right-hand side, and sizes 0 and 1', () => {
    expect(solve(eye(2), eye(1), [[0], [0]])).toMatchObject({ x: { data: new Float64Array(2) }, residual: 0 });
    expect(solve([], eye(2), []).x.shape).toEqual([0, 2]);
    expect(solve(eye(2), [], [[], []]).x.shape).toEqual([2, 0]);
    expect(solve([[1]], [[3]], [[2]]).x.toArray()).toEqual([[0.5]]);
  });
});

test('auto diagonalizes symmetric coefficients only', () => {
  const f = random([6, 5], 1);
  expect(solveSylvester(laplacian(6), hermitianFamilies.random(5, 1), f).method).toBe('eigen');
  expect(solveSylvester(laplacian(6), banded(5, { [-1]: 1, 0: 3, 1: 2 }), f).method).toBe('schur');
});

test('the Kronecker solve does not return what element growth has ruined', () => {
  const growing = (n) => matrixOf(n, n, (i, j) => (i === j || j === n - 1 ? 1 : i > j ? -1 : 0));
  for (const n of [10, 60, 300]) {
    const f = random([n], 1);
    const { x, method } = solveTensorSylvester([growing(n)], f, {
      method: n > 32 ? 'auto' : 'kronecker',
      check: false,
    });
    expect(method).toBe('kronecker');
    expect(backwardError([growing(n)], x, f)).toBeLessThan(20);
  }
});

test('the residual is the true one', () => {
  const [a, c] = [sum(hermitianFamilies.geometric(8, 1), eye(8), 1e-10), random([8, 8], 2)];
  const { x, residual } = solveSylvester(a, a, c);
  const expected = relativeError(apply([a, transposed(a)], x), c);
  expect(expected).toBeGreaterThan(1e-9);
  expect(residual / expected).toBeGreaterThan(0.5);
  expect(residual / expected).toBeLessThan(2);
  expect(solveSylvester(a, a, c, { check: false })).not.toHaveProperty('residual');
});

test.each(METHODS)('a plan (%s) repeats solves, and keeps its own coefficients', (method) => {
  const [a, b] = [shifted(random([5, 5], 1)), shifted(random([4, 4], 2))];
  const plans = [planSylvester(a, b, { method }), planTensorSylvester([a, transposed(b)], { method })];
  const rightSides = [random([5, 4], 3), random([5, 4], 4, true)];
  const expected = rightSides.map((c) => solveSylvester(a, b, c, { method: method === 'auto' ? 'schur' : method }));
  a.data.fill(0);
  for (const plan of plans) {
    expect(rightSides.map((c) => plan.solve(c))).toEqual(expected);
    expectError(() => plan.solve(ones(4, 5)), 'SHAPE', /must be 5×4/);
  }
});

test('bad input is named', () => {
  expectError(() => solveSylvester([[1, 2], [3]], [[1]], ones(2, 1)), 'SHAPE', /A is ragged/);
  expectError(() => solveSylvester(eye(2), ones(2, 3), ones(2, 2)), 'SHAPE', /B must be a square matrix, but is 2×3/);
  expectError(() => solveSylvester(eye(2), eye(3), ones(3, 2)), 'SHAPE', /C must be 2×3 .* but is 3×2/);
  expectError(() => solveSylvester(eye(1), eye(2), [[1, Number.NaN]]), 'NOT_FINITE', /C\[0\]\[1\] is NaN/);
  expectError(
    () => solveSylvester(eye(1), eye(1), eye(1), { metod: 'schur' }),
    'OPTION',
    /"metod".*known: method, check/,
  );
  expectError(
    () => solveSylvester(eye(1), eye(1), eye(1), { method: 'qr' }),
    'OPTION',
    /one of auto, schur, eigen, kronecker/,
  );
  expectError(
    () => solveSylvester(eye(300), eye(300), eye(300), { method: 'kronecker' }),
    'TOO_LARGE',
    /90000 unknowns.*GiB.*'auto'/,
  );
  expectError(() => solveTensorSylvester([], []), 'SHAPE', /As must be an array of 1 to/);
  expectError(() => solveTensorSylvester([eye(2), [[Number.NaN]]], ones(2, 1)), 'NOT_FINITE', /As\[1\]\[0\]\[0\]/);
  expectError(() => planTensorSylvester(new Array(4).fill(laplacian(1000))), 'TOO_LARGE', /1000×1000×1000×1000/);
  expectError(() => planSylvester(laplacian(1e6), [[1]]), 'TOO_LARGE', /factoring A/);
});

test('a stiff oscillator, whose entries differ by nine orders, has its known Gramian', () => {
  const [stiffness, damping] = [9e8, 300];
  const a = matrixOf(
    2,
    2,
    (i, j) =>
      [
        [0, 1],
        [-stiffness, -damping],
      ][i][j],
  );
  const { x } = solveSylvester(a, transposed(a), diagonal([0, -1]));
  expect(x.get([0, 0]) * 2 * damping * stiffness).toBeCloseTo(1, 12);
  expect(x.get([1, 1]) * 2 * damping).toBeCloseTo(1, 12);
});

test('an answer stays as it is while later solves reuse temporary memory', () => {
  const problem = (seed) => [0, 1, 2].map((k) => shifted(random([70, 70], seed + k, seed % 2 === 0)));
  const answers = [1, 2, 3, 4, 5].map((seed) => solveSylvester(...problem(seed)).x);
  answers.forEach((x, i) => {
    const [a, b, c] = problem(i + 1);
    expect(backwardError([a, transposed(b)], x, c)).toBeLessThan(20);
  });
});
