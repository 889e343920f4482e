import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import {
  banded,
  diagonal,
  laplacian,
  nearestKroneckerPreconditioner,
  sparse,
  sylvesterPreconditioner,
} from '../../../src';
import { readOperator } from '../../../src/tensor/operator';
import { copyTensor } from '../../../src/tensor/tensor';
import { expectError, onEveryBackend, seeds } from '../../support';
import { applyTerms } from '../../support/equations';
import { hermitianPart, shifted } from '../../support/matrices';
import { adjoint, eye, matrixOf, random, relativeError, scaledBy, size, sum } from '../../support/reference';

const KINDS = { nearestKroneckerPreconditioner, sylvesterPreconditioner };
const shapes = fc.array(fc.constantFrom(1, 2, 3, 5, 7), { minLength: 1, maxLength: 4 });
const masses = (As, mass) => As.map((a, k) => mass?.[k] ?? eye(a.shape[0]));
const termsOf = (As, mass?) => As.map((a, k) => [1, ...masses(As, mass).with(k, a)]);
const adjointTerms = (terms) => terms.map(([sign, ...factors]) => [sign, ...factors.map(adjoint)]);

/** ⟨x, y⟩ as [re, im]. */
function dot(x, y) {
  const total = (u, v) => (u && v ? u.reduce((s, entry, p) => s + entry * v[p], 0) : 0);
  return [total(x.data, y.data) + total(x.imag, y.imag), total(x.data, y.imag) - total(x.imag, y.data)];
}

const timesScalar = (a, [re, im]) => ({
  shape: a.shape,
  data: a.data.map((x, p) => re * x - im * (a.imag?.[p] ?? 0)),
  imag: a.data.map((x, p) => im * x + re * (a.imag?.[p] ?? 0)),
});

/** The factors of the nearest product, by alternating least squares on whole matrices of any form. */
function nearestFactors(terms, sweeps = 40) {
  const factors = terms[0].slice(1).map((a) => eye(a.shape[0]));
  for (let step = 0; step < sweeps * factors.length; step++) {
    const k = step % factors.length;
    const projected = (term) =>
      factors.reduce(
        (a, q, j) => (j === k ? a : scaledBy(timesScalar(a, dot(q, term[j + 1])), size(q) ** -2)),
        term[k + 1],
      );
    factors[k] = terms.map(projected).reduce((a, b) => sum(a, b));
  }
  return [[1, ...factors]];
}

/** Checks that `inverse` and its adjoint undo the sum of these terms. */
function expectInverse(inverse, terms, x, tolerance = 1e-11) {
  expect(relativeError(inverse.apply(applyTerms(terms, x)), x)).toBeLessThan(tolerance);
  expect(relativeError(inverse.applyAdjoint(applyTerms(adjointTerms(terms), x)), x)).toBeLessThan(tolerance);
}

const problems = fc
  .tuple(shapes, seeds, fc.boolean(), fc.boolean(), fc.boolean())
  .map(([shape, seed, complex, complexX, hasMass]) => ({
    As: shape.map((n, k) => shifted(random([n, n], seed + k, complex && k !== 1))),
    mass: hasMass
      ? shape.map((n, k) => (k === 2 ? null : shifted(scaledBy(random([n, n], seed + 9 + k, complex), 0.2))))
      : undefined,
    x: random(shape, seed + 20, complexX),
  }));

const upwind = (n) => banded(n, { '-1': -2, 0: 3.5, 1: -1, 2: 0.25 });
const ring = (n) => matrixOf(n, n, (i, j) => (i === j ? [3, 1] : j === (i + 1) % n ? -1 : 0), true);
/** Coefficients and masses of order n that are factored by their structure. */
const STRUCTURED = {
  tridiagonal: (n) => [laplacian(n, 1)],
  'tridiagonal with mass': (n) => [laplacian(n, 1), banded(n, { '-1': 1, 0: 4, 1: 1 })],
  banded: (n) => [upwind(n)],
  'complex banded': (n) => [matrixOf(n, n, (i, j) => (i === j ? [3, 1] : j === i + 2 ? [0, -1] : 0), true)],
  diagonal: (n) => [diagonal(Array.from({ length: n }, (_, i) => 1 + i / 50))],
  'complex sparse': (n) => [ring(n)],
};

onEveryBackend('preconditioners', () => {
  test('the Kronecker one inverts the nearest of all products', () => {
    const check = ({ As, mass, x }) =>
      expectInverse(nearestKroneckerPreconditioner(As, { mass }), nearestFactors(termsOf(As, mass)), x);
    fc.assert(fc.property(problems, check), { numRuns: 8 });
  });

  test('the Sylvester one inverts its operator, at every call', () => {
    const check = ({ As, mass, x }) => {
      const inverse = sylvesterPreconditioner(As, { mass });
      for (let call = 0; call < 2; call++) expectInverse(inverse, termsOf(As, mass), x);
    };
    fc.assert(fc.property(problems, check), { numRuns: 8 });
  });
});

describe.each(Object.entries(STRUCTURED).map((entry, i) => [...entry, i % 3]))(
  'a long %s mode',
  (_, matrices, place) => {
    function problem(n, k, complex) {
      const [long, longMass] = matrices(n);
      const As = [laplacian(3, 1), laplacian(2, 1)].toSpliced(k, 0, long);
      const mass = [null, diagonal([1, 2])].toSpliced(k, 0, longMass);
      const dense = (a) => a?.toDense?.() ?? a;
      return {
        As,
        mass,
        terms: termsOf(As.map(dense), mass.map(dense)),
        x: random([3, 2].toSpliced(k, 0, n), k, complex),
      };
    }

    test('in the Kronecker preconditioner', () => {
      const { As, mass, terms, x } = problem(67, place, place === 1);
      expectInverse(nearestKroneckerPreconditioner(As, { mass }), nearestFactors(terms, 20), x);
    });

    test('in the Sylvester preconditioner', () => {
      const { As, mass, terms, x } = problem(257, place, place === 1);
      expectInverse(sylvesterPreconditioner(As, { mass }), terms, x);
    });
  },
);

describe('sylvesterPreconditioner', () => {
  test('takes complex Hermitian, complex diagonal and nonsymmetric modes beside a long one', () => {
    const hermitian = shifted(hermitianPart(random([3, 3], 1, true)));
    const complexDiagonal = matrixOf(2, 2, (i, j) => (i === j ? [1, i + 1] : 0), true);
    for (const As of [
      [hermitian, laplacian(257, 1).toDense(), complexDiagonal],
      [upwind(3).toDense(), laplacian(257, 1).toDense()],
    ]) {
      expectInverse(
        sylvesterPreconditioner(As),
        termsOf(As),
        random(
          As.map(({ shape }) => shape[0]),
          1,
        ),
      );
    }
  });

  test('names the eigenvalue of a long mode that clashes', () => {
    // The middle eigenvalue of an odd order is 2, and those of the other matrix are −2 and 4.
    const As = [
      [
        [1, 3],
        [3, 1],
      ],
      laplacian(301, 1),
    ];
    expectError(() => sylvesterPreconditioner(As), 'SINGULAR', /eigenvalue 2 of As\[1\]/);
  });
});

describe('nearestKroneckerPreconditioner', () => {
  test.each([-1, 0.3])('is nearest for indefinite and dominant coefficients alike (shift %f)', (shift) => {
    const As = [3, 4, 2].map((n, k) => sum(random([n, n], k + 1), eye(n), 2 * shift));
    expectInverse(nearestKroneckerPreconditioner(As), nearestFactors(termsOf(As)), random([3, 4, 2], 1), 1e-8);
  });

  test('keeps the larger term where the means cancel', () => {
    const inverse = nearestKroneckerPreconditioner([diagonal([3, -3]), diagonal([1, -1])]);
    const expected = { shape: [2, 2], data: Float64Array.of(1, 2, -3, -4) };
    expect(relativeError(inverse.apply(scaledBy({ shape: [2, 2], data: [1, 2, 3, 4] }, 3)), expected)).toBeLessThan(
      1e-14,
    );
  });

  test("fit 'mean' is μ·⊗(I + (A − mean)/μ)", () => {
    // The means are 2 and 6, so the factors are diag(7, 9)/8 and diag(6, 10)/8.
    const inverse = nearestKroneckerPreconditioner([diagonal([1, 3]), diagonal([4, 8])], { fit: 'mean' });
    const image = inverse.apply({ shape: [2, 2], data: [42, 70, 54, 90] });
    for (const entry of image.data) expect(entry).toBeCloseTo(8, 13);
  });

  test('says which eigenvalue makes the product singular', () => {
    const singular = [diagonal([0, 1, 2]), diagonal([5, 5])];
    const As = singular.with(0, diagonal([-5, 1, 2]));
    expectError(
      () => nearestKroneckerPreconditioner(As),
      'SINGULAR',
      /mode 0, because As\[0\] has an eigenvalue at -5/,
    );
    expect(nearestKroneckerPreconditioner(singular).shape).toEqual([3, 2]);
  });

  test('refuses what has no product', () => {
    const [one, opposite] = [diagonal([1, 1]), diagonal([-1, -1])];
    expectError(() => nearestKroneckerPreconditioner([one, opposite]), 'SINGULAR', /zero for every X/);
    expectError(() => nearestKroneckerPreconditioner([diagonal([1, -1])], { fit: 'mean' }), 'SINGULAR', /means/);
    const mass = [null, sparse([2, 2], [], [], [])];
    expectError(() => nearestKroneckerPreconditioner([one, one], { mass }), 'SINGULAR', /mass\[1\] is zero/);
    expectError(() => nearestKroneckerPreconditioner([one], { fit: 'best' }), 'OPTION', /frobenius.*mean/);
  });
});

describe.each(Object.entries(KINDS))('%s', (_, make) => {
  test.each([1e-250, 1e250])('is right at the scale %d', (scale) => {
    const As = [4, 3, 2].map((n, k) => shifted(random([n, n], k)));
    const x = random([4, 3, 2], 5);
    const expected = scaledBy(make(As).apply(x), 1 / scale);
    expect(relativeError(make(As.map((a) => scaledBy(a, scale))).apply(x), expected)).toBeLessThan(1e-13);
  });

  test('holds copies of its coefficients', () => {
    const As = [upwind(257), laplacian(3).toDense()];
    const [inverse, x] = [make(As), random([257, 3], 1)];
    const before = inverse.apply(x);
    As[0].diagonals.get(0).data.fill(9);
    As[1].data.fill(0);
    expect(inverse.apply(x)).toEqual(before);
  });

  test('takes a band far too long to be made dense', () => {
    const n = 30_000;
    const inverse = make([diagonal([2, 2]), banded(n, { '-1': -1, 0: 2, 1: -1 })]);
    const f = { shape: [2, n], data: new Float64Array(2 * n).fill(2) };
    for (const p of [0, n - 1, n, 2 * n - 1]) f.data[p] = 3;
    expect(relativeError(inverse.apply(f), { shape: [2, n], data: f.data.map(() => 1) })).toBeLessThan(1e-12);
  });

  test.each([
    ['full', [17, 18, 19].map((n) => shifted(random([n, n], n)))],
    ['banded', [laplacian(40), upwind(300)]],
  ])('allocates no tensor once it runs on %s coefficients', (__, As) => {
    const { forward, adjoint: backward, shape } = readOperator(make(As), 'inverse');
    const [x, y] = [1, 2].map((seed) => copyTensor(random(shape, seed)));
    const run = () =>
      [forward, backward].map((action) => {
        action(x, y);
        return y.data[7];
      });
    const expected = run();
    run();
    const lengths = [];
    const construct = (target, args) => {
      if (typeof args[0] === 'number') lengths.push(args[0]);
      return new target(...args);
    };
    vi.stubGlobal('Float64Array', new Proxy(Float64Array, { construct }));
    try {
      expect(run()).toEqual(expected);
    } finally {
      vi.unstubAllGlobals();
    }
    expect(lengths.filter((length) => length >= x.data.length)).toEqual([]);
  });

  test('takes an empty mode', () => {
    expect(make([[], [[2]]]).apply({ shape: [0, 1], data: [] }).shape).toEqual([0, 1]);
  });

  test('refuses a matrix that is singular but for rounding', () => {
    expectError(() => make([matrixOf(3, 3, (i, j) => 0.1 * (3 * i + j + 1))]), 'SINGULAR', /As\[0\]/);
    const neumann = matrixOf(300, 300, (i, j) => (i === j ? (i % 299 ? 0.6 : 0.3) : Math.abs(i - j) === 1 ? -0.3 : 0));
    expectError(() => make([neumann, [[0]]]), 'SINGULAR', /As\[0\]/);
  });

  test('names a bad argument', () => {
    const A = laplacian(2);
    expectError(() => make(A), 'SHAPE', /As must be an array/);
    expectError(() => make([A, [[1, 2]]]), 'SHAPE', /As\[1\]/);
    expectError(() => make([A, [[NaN]]]), 'NOT_FINITE', /As\[1\]/);
    expectError(() => make([A, A], { mass: [A, [[1]]] }), 'SHAPE', /mass\[1\]/);
    expectError(() => make([A], { tol: 1 }), 'OPTION', /mass/);
    expectError(() => make([A, A]).apply([1, 2]), 'SHAPE', /X must be 2×2/);
  });
});
