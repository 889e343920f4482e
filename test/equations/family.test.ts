import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  diagonal,
  laplacian,
  planTensorSylvester,
  solveCoupledSylvester,
  solveDiscreteLyapunov,
  solveGeneralizedSylvester,
  solveLyapunov,
  solveStein,
  solveTensorStein,
  solveTensorSylvester,
} from '../../src';
import { expectError, oddSize, onEveryBackend, seeds } from '../support';
import { backwardError, drawing, equationFamilies } from '../support/equations';
import { generalFamilies, hermitianFamilies, shifted } from '../support/matrices';
import {
  disguised,
  distance,
  eye,
  matrixOf,
  random,
  relativeError,
  scaledBy,
  times,
  transposed,
} from '../support/reference';
import { expectPublished, slicotExample } from '../support/slicot';

const ones = (m, n) => matrixOf(m, n, () => 1);
const complexity = fc.constantFrom(0, 0, 31, 1, 2, 4, 8, 16).map((bits) => (k) => ((bits >> (k % 5)) & 1) === 1);

/** All ways to tile an order with blocks of 1 and 2. */
const tilings = (n) =>
  n <= 0 ? (n ? [] : [[]]) : [1, 2].flatMap((size) => tilings(n - size).map((rest) => [size, ...rest]));

/** A matrix that is a real Schur form already, with exactly these blocks, so that no iteration reorders them. */
function withBlocks(blocks, seed) {
  const starts = blocks.flatMap((size, b) => new Array(size).fill(blocks.slice(0, b).reduce((x, y) => x + y, 0)));
  const { data } = random([starts.length ** 2], seed);
  const n = starts.length;
  return matrixOf(n, n, (i, j) => (i !== j && starts[i] === starts[j] ? 4 * (j - i) : j >= i ? data[i * n + j] : 0));
}

/** Kronecker solves that serve only as references, shared by the backends. */
const references = new Map();

onEveryBackend('the equation family', () => {
  describe.each(Object.entries(equationFamilies))('%s', (name, make) => {
    const tensor = name.startsWith('tensor');

    test('has a small backward error, at any scale', () => {
      const shapes = tensor
        ? fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 1, maxLength: 4 })
        : fc.tuple(oddSize, oddSize);
      const scales = fc.constantFrom(1, 1e-70, 1e70, 1e-9);
      const property = fc.property(shapes, seeds, complexity, scales, (sizes, seed, complex, scale) => {
        const { shape, terms, solve } = make(
          drawing((...size) => scaledBy(random([size[0], size[0]], size[1], size[2]), scale), seed, complex),
          sizes,
        );
        const f = random(shape, seed, complex(0));
        const { x } = solve(f, { check: seed % 2 === 0 });
        expect(backwardError(terms, x, f)).toBeLessThan(20);
        expect(!!x.imag).toBe(!!f.imag || terms.flat().some((a) => a?.imag));
      });
      fc.assert(property);
    });

    test('every method agrees with the Kronecker solve', () => {
      const shapes = fc.array(fc.integer({ min: 1, max: tensor ? 4 : 9 }), {
        minLength: tensor ? 1 : 2,
        maxLength: tensor ? 4 : 2,
      });
      const definite = (...size) => shifted(hermitianFamilies.random(...size));
      const families = fc.constantFrom(generalFamilies.random, hermitianFamilies.random, definite);
      const property = fc.property(shapes, families, seeds, complexity, (sizes, family, seed, complex) => {
        const { shape, terms, solve } = make(drawing(family, seed, complex), sizes);
        const f = random(shape, seed, complex(0));
        const reference = solve(f, { method: 'kronecker', estimate: true });
        expect(backwardError(terms, reference.x, f)).toBeLessThan(20);
        for (const method of ['auto', 'schur', 'eigen']) {
          expect(relativeError(solve(f, { method }).x, reference.x)).toBeLessThan(1e-14 * reference.condition);
        }
      });
      fc.assert(property, { numRuns: fc.readConfigureGlobal().numRuns / 2 });
    });

    test('with 2×2 blocks side by side in every position', () => {
      const patterns = tensor ? tilings(4) : tilings(6);
      for (const [p, first] of patterns.entries()) {
        for (const [q, second] of tilings(tensor ? 3 : 5).entries()) {
          // The first matrix of each order carries the blocks, and its partner in a pencil is triangular.
          const seen = new Set();
          let seed = 100 * p + 10 * q;
          const matrix = (n) => {
            const blocks = seen.has(n) ? new Array(n).fill(1) : n === 2 ? [2] : n % 2 === 0 ? first : second;
            seen.add(n);
            const a = withBlocks(blocks, ++seed);
            return !tensor && n % 2 === 1 ? transposed(a) : a;
          };
          const { shape, terms, solve } = make(matrix, tensor ? [4, 2, 3] : [6, 5]);
          const f = random(shape, seed, (p + q) % 3 === 0);
          const key = `${name} ${p} ${q}`;
          if (!references.has(key)) references.set(key, solve(f, { method: 'kronecker', estimate: true }));
          const reference = references.get(key);
          const { x } = solve(f, { method: 'schur', check: false, balance: false });
          expect(backwardError(terms, x, f)).toBeLessThan(20);
          expect(relativeError(x, reference.x)).toBeLessThan(1e-14 * reference.condition);
        }
      }
    });

    test('a zero right-hand side, size 0, and unchanged inputs', () => {
      const { shape, terms, solve } = make(drawing(generalFamilies.random, 1), [3, 2]);
      const [f, before] = [random(shape, 1), structuredClone(terms)];
      expect(solve(f)).toEqual(solve(f));
      expect([f, terms]).toEqual([random(shape, 1), before]);
      const zero = solve(scaledBy(f, 0), { estimate: true });
      expect([Math.max(...zero.x.data.map(Math.abs)), zero.residual, zero.errorBound]).toEqual([0, 0, 0]);
      for (const sizes of [
        [0, 2],
        [2, 0],
      ]) {
        const empty = make(drawing(generalFamilies.random, 1), sizes);
        expect(empty.solve(random(empty.shape, 1), { estimate: true }).x.shape).toEqual(empty.shape);
      }
    });
  });

  test('SLICOT examples', (context) => {
    const example = (name) => slicotExample(context, name);
    for (const [name, n] of [
      ['SB04QD', 3],
      ['SB04PD', 2],
    ]) {
      const { next, published } = example(name);
      expectPublished(solveStein(scaledBy(next(3), -1), next(n), next(3, n)).x, published('matrix X')(3, n));
    }
    let { next, published } = example('SB03MD');
    expectPublished(solveDiscreteLyapunov(transposed(next(3)), scaledBy(next(3), -1)).x, published('matrix X')(3));

    ({ next, published } = example('SB03OD'));
    const { x: l } = solveLyapunov(transposed(next(4)), transposed(next(5, 4)), { cholesky: true });
    const nextOfFactor = published('Cholesky factor');
    expectPublished(
      l,
      matrixOf(4, 4, (i, j) => (j <= i ? nextOfFactor(1).data[0] : 0)),
    );
    expectPublished(times(l, transposed(l)), published('matrix X')(4));

    ({ next, published } = example('SB04OD'));
    const pair = solveCoupledSylvester(next(3), next(2), next(3, 2), next(3), next(2), next(3, 2)).x;
    expectPublished(pair.l, published('matrix L')(3, 2));
    expectPublished(pair.r, published('matrix R')(3, 2));

    ({ next, published } = example('SG03AD'));
    const [a, e, upper] = [next(3), next(3), next(3)];
    const q = matrixOf(3, 3, (i, j) => -upper.data[3 * Math.min(i, j) + Math.max(i, j)]);
    expectPublished(solveLyapunov(transposed(a), q, { E: transposed(e) }).x, published('matrix X')(3));
  });
});

test('Stein equations with singular coefficients and eigenvalues at −1', () => {
  const spectrum = (values) =>
    disguised(
      matrixOf(4, 4, (i, j) => (i === j ? values[i] : Number(j > i))),
      values[1],
    );
  const As = [spectrum([0, 0, -1, 0.5]), spectrum([0, 3, 0.3, -0.25]), spectrum([-1 + 1e-15, -1, 0, 0.1])];
  for (const order of [2, 3]) {
    const f = random(new Array(order).fill(4), 1);
    expect(
      backwardError([[1], [-1, ...As.slice(0, order)]], solveTensorStein(As.slice(0, order), f).x, f),
    ).toBeLessThan(20);
  }
  expect(solveStein([[0]], [[0]], [[7]]).x.toArray()).toEqual([[7]]);
});

test.each([0, 1, 2, 3])('a generalized equation whose coefficient %i is singular, or zero', (which) => {
  for (const rank of [0, 3]) {
    let count = 0;
    const matrix = (n) =>
      count++ === which ? times(random([n, rank], 8), random([rank, n], 9)) : random([n, n], count);
    for (const name of ['generalized Sylvester', 'coupled Sylvester']) {
      count = 0;
      const { shape, terms, solve } = equationFamilies[name](matrix, [6, 5]);
      const f = random(shape, 1);
      expect(backwardError(terms, solve(f).x, f)).toBeLessThan(20);
    }
  }
});

test('stiffness and mass matrices are diagonalized together', () => {
  const sizes = [7, 12, 5];
  const As = sizes.map((n) => laplacian(n).toDense());
  const mass = sizes.map((n) => matrixOf(n, n, (i, j) => [4, 1][Math.abs(i - j)] ?? 0));
  const f = random(sizes, 1);
  const { x, method } = planTensorSylvester(As, { mass }).solve(f, { check: false });
  expect(method).toBe('eigen');
  expect(
    backwardError(
      As.map((a, k) => [1, ...mass.with(k, a)]),
      x,
      f,
    ),
  ).toBeLessThan(20);
});

describe.each(['auto', 'schur', 'kronecker'])('singular equations name the eigenvalues (%s)', (method) => {
  const hidden = (values, seed) => disguised(diagonal(values).toDense(), seed);
  const singular = (call, message) => expectError(call, 'SINGULAR', message);

  test('Stein and Lyapunov', () => {
    singular(
      () => solveStein(hidden([2, 3], 1), hidden([0.5, 7], 2), ones(2, 2), { method }),
      /2 of A and 0.5 of B multiply to one/,
    );
    singular(
      () => solveStein([[2 ** 300]], [[2 ** -300]], [[1]], { method }),
      /2.03704e\+90 of A and 4.90909e-91 of B/,
    );
    singular(() => solveLyapunov(diagonal([-1, 0]), eye(2), { method }), /0 of A and 0 of Aᴴ sum to zero/);
    singular(() => solveLyapunov([[{ re: 0, im: 2 }]], [[1]], { method }), /0\+2i of A and 0-2i of Aᴴ/);
    singular(
      () => solveDiscreteLyapunov(hidden([-1, 0.2], 1), eye(2), { method }),
      /-1 of A and -1 of Aᴴ multiply to one/,
    );
    singular(() => solveLyapunov(hidden([-1, -2], 1), eye(2), { E: hidden([1, 0], 2), method }), /∞ of \(A, E\) and ∞/);
  });

  test('pencils', () => {
    const solve = (a, b, c, d) => () => solveGeneralizedSylvester(a, b, c, d, ones(2, 2), { method });
    singular(
      solve(hidden([6, 1], 1), hidden([1, 2], 2), hidden([2, 1], 1), hidden([-3, 9], 2)),
      /3 of \(A, C\) and -3 of \(D, B\)/,
    );
    singular(solve(hidden([0, 1], 1), eye(2), hidden([0, 2], 1), eye(2)), /pencil is singular.*\(A, C\)/);
    const pair = (a, b, d, e) => () => solveCoupledSylvester(a, b, ones(2, 2), d, e, ones(2, 2), { method });
    singular(
      pair(hidden([600, 1], 1), hidden([300, 9], 2), hidden([2, 1], 1), eye(2)),
      /300 of \(A, D\) and 300 of \(B, E\) are equal/,
    );
    singular(pair(eye(2), hidden([0, 1], 1), eye(2), hidden([0, 2], 1)), /pencil is singular.*\(B, E\)/);
  });
});

test('faults that other solvers shipped', () => {
  const zeroImaginary = { ...eye(2), imag: new Float64Array(4) };
  expect(
    distance(
      solveDiscreteLyapunov(
        [
          [0, 0.5],
          [-0.5, 0],
        ],
        zeroImaginary,
      ).x,
      scaledBy(eye(2), 4 / 3),
    ),
  ).toBeLessThan(1e-15);
  expect(
    distance(
      solveDiscreteLyapunov(
        [
          [0.5, 1],
          [0, 0],
        ],
        eye(2),
      ).x,
      diagonal([8 / 3, 1]).toDense(),
    ),
  ).toBeLessThan(1e-15);
  expect(solveLyapunov([[{ re: 2, im: 1 }]], [[-8]]).x.toArray()).toEqual([[{ re: 2, im: 0 }]]);
});

test('bad input is named', () => {
  expectError(() => solveLyapunov(eye(2), eye(2), { E: eye(3) }), 'SHAPE', /E must be 2×2 to match A, but is 3×3/);
  expectError(() => solveLyapunov(eye(2), eye(2), { e: eye(2) }), 'OPTION', /"e".*E, cholesky/);
  expectError(() => solveStein(eye(2), eye(2), eye(2), { E: eye(2) }), 'OPTION', /"E"/);
  expectError(
    () => solveGeneralizedSylvester(eye(2), eye(3), eye(2), eye(2), ones(2, 3)),
    'SHAPE',
    /D must be 3×3 to match B/,
  );
  expectError(() => solveCoupledSylvester(eye(2), eye(1), ones(2, 1), eye(2), eye(1), [[1]]), 'SHAPE', /F must be 2×1/);
  expectError(
    () => solveTensorSylvester([eye(2), eye(2)], eye(2), { mass: [eye(2)] }),
    'SHAPE',
    /mass must be an array of 2/,
  );
  expectError(
    () => solveTensorSylvester([eye(2), eye(1)], ones(2, 1), { mass: [null, [[Number.NaN]]] }),
    'NOT_FINITE',
    /mass\[1\]/,
  );
});
