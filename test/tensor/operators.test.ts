import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  banded,
  diagonal,
  einsteinOperator,
  kroneckerOperator,
  laplacian,
  modeProduct,
  solveTensorStein,
  solveTensorSylvester,
  sparse,
  steinOperator,
  sylvesterOperator,
  tensor,
} from '../../src';
import { seededRandom } from '../../src/core/random';
import { readOperator } from '../../src/tensor/operator';
import { copyTensor, planesOf, zeroTensor } from '../../src/tensor/tensor';
import { expectError, onEveryBackend, seeds } from '../support';
import {
  adjoint,
  alongMode,
  conjugated,
  distance,
  entryOf,
  eye,
  matrixOf,
  random,
  relativeError,
  scaledBy,
  size,
  sum,
  times,
} from '../support/reference';

const count = (shape) => shape.reduce((a, b) => a * b, 1);
const shaped = (x, shape) => ({ ...x, shape });
const column = (x) => shaped(x, [x.data.length, 1]);
const dot = (x, y) => times(adjoint(column(x)), column(y));

const PATTERNS = {
  full: () => true,
  diagonal: (i, j) => i === j,
  band: (i, j) => j - i >= -1 && j - i <= 2,
  periodic: (i, j, n) => (i + 1) % n === j || i === j,
  scattered: (i, j) => (i * i + 3 * j) % 7 === 0,
  reversal: (i, j, n) => i + j === n - 1,
  zero: () => false,
};

/** A random matrix with one of the patterns. */
function patterned(pattern, [rows, cols], seed, complex = false) {
  const a = random([rows, cols], seed, complex);
  return matrixOf(rows, cols, (i, j) => (PATTERNS[pattern](i, j, cols) ? entryOf(a, i, j) : 0), complex);
}

function inSparseForm(a) {
  const at = [...a.data.keys()].filter((p) => a.data[p] !== 0);
  const values = at.map((p) => (a.imag ? { re: a.data[p], im: a.imag[p] } : a.data[p]));
  return sparse(
    a.shape,
    at.map((p) => Math.floor(p / a.shape[1])),
    at.map((p) => p % a.shape[1]),
    values,
  );
}

function kronOf(a, b) {
  const [m, n] = b.shape;
  const entry = (i, j) => {
    const [[p, q], [r, s]] = [entryOf(a, Math.floor(i / m), Math.floor(j / n)), entryOf(b, i % m, j % n)];
    return [p * r - q * s, p * s + q * r];
  };
  return matrixOf(a.shape[0] * m, a.shape[1] * n, entry, !!(a.imag || b.imag));
}

const total = (parts) => parts.reduce((a, b) => sum(a, b));
const applyTerms = (terms, x) => total(terms.map((term) => term.reduce((y, a, k) => (a ? alongMode(y, a, k) : y), x)));

/** The image of x under an action of the map, written over NaN. */
function overwritten(action, x, shape, complex) {
  const y = zeroTensor(shape, complex);
  for (const plane of planesOf(y)) plane.fill(Number.NaN);
  action(copyTensor(tensor(x), complex), y);
  return y;
}

/** Checks both directions against the definition, and against each other. */
function expectTerms(operator, terms, seed, complex) {
  const [x, y] = [random(operator.shape, seed, complex), random(operator.rangeShape, seed + 1, complex)];
  const map = readOperator(operator, 'operator');
  const image = operator.apply(x);
  const back = overwritten(map.adjoint, y, map.shape, complex || map.isComplex);
  const expected = applyTerms(terms, x);
  expect(relativeError(image, expected)).toBeLessThan(1e-13);
  expect(
    relativeError(
      back,
      applyTerms(
        terms.map((term) => term.map((a) => a && adjoint(a))),
        y,
      ),
    ),
  ).toBeLessThan(1e-13);
  expect(distance(dot(y, image), dot(back, x))).toBeLessThanOrEqual(
    1e-13 * (size(y) * size(image) + size(x) * size(back)),
  );
  expect(relativeError(overwritten(map.forward, x, map.rangeShape, !!image.imag), expected)).toBeLessThan(1e-13);
}

onEveryBackend('operators', () => {
  test('of any terms follow the definition, with their adjoints', () => {
    const length = fc.constantFrom(1, 2, 3, 5, 11, 12, 13, 25, 29);
    const modes = fc
      .array(fc.tuple(length, fc.option(length, { freq: 2 })), { minLength: 1, maxLength: 4 })
      .map((pairs) => pairs.map(([cols, rows]) => [rows ?? cols, cols]))
      .filter((shapes) => count(shapes.map((shape) => Math.max(...shape))) < 9000);
    const property = fc.property(
      modes,
      fc.integer({ min: 1, max: 3 }),
      seeds,
      fc.boolean(),
      fc.boolean(),
      (shapes, termCount, seed, complexFactors, complexData) => {
        const { uniform } = seededRandom(seed);
        const patterns = Object.keys(PATTERNS);
        const terms = Array.from({ length: termCount }, (_, t) =>
          shapes.map((shape, k) => {
            if (t < termCount - 1 && shape[0] === shape[1] && uniform() < 0.6) return null;
            const pattern = patterns[Math.floor(uniform() * (patterns.length - 0.8))];
            return patterned(pattern, shape, seed + 10 * t + k, complexFactors && uniform() < 0.5);
          }),
        );
        const operator = kroneckerOperator(
          terms.map((term) => term.map((a) => (a && uniform() < 0.5 ? inSparseForm(a) : a))),
        );
        expect(operator.rangeShape).toEqual(shapes.map(([rows]) => rows));
        expectTerms(operator, terms, seed, complexData);
      },
    );
    fc.assert(property, { numRuns: 50 });
  });

  test.each([
    [[31, 25, 26], 'band'],
    [[61, 37], 'band'],
    [[61, 37], 'periodic'],
    [[43, 30, 3], 'band'],
    [[40, 5, 7], 'scattered'],
    [[40, 5, 7], 'reversal'],
  ])('sweep through %j with %s factors', (shape, pattern) => {
    const As = shape.map((n, k) => patterned(pattern, [n, n], k));
    expectTerms(
      sylvesterOperator(As),
      As.map((a, k) => As.map((_, j) => (j === k ? a : null))),
      1,
      false,
    );
    expectTerms(steinOperator(As), [[], As.with(0, scaledBy(As[0], -1))], 2, true);
  });

  test('multiply many fibres by a banded matrix, real or complex', () => {
    const a = banded(13, { [-2]: 1, 0: { re: 2, im: 1 }, 1: -3 });
    for (const [k, complex] of [
      [0, false],
      [1, true],
      [2, false],
    ]) {
      const x = random([13, 13, 13], k, complex);
      for (const b of [a, laplacian(13)])
        expect(relativeError(modeProduct(x, b, k), alongMode(x, b.toDense(), k))).toBeLessThan(1e-15);
    }
  });
});

describe('the matrix of an operator', () => {
  const [A, B, C] = [random([3, 3], 1, true), random([4, 4], 2), random([2, 2], 3)];
  const M = random([4, 4], 4);

  function expectMatrix(operator, matrix) {
    const [x, y] = [random(operator.shape, 5, true), random(operator.rangeShape, 6)];
    expect(relativeError(column(operator.apply(x)), times(matrix, column(x)))).toBeLessThan(1e-14);
    expect(relativeError(column(operator.applyAdjoint(y)), times(adjoint(matrix), column(y)))).toBeLessThan(1e-14);
  }

  test('is a Kronecker sum for Sylvester, and I − A ⊗ B ⊗ C for Stein', () => {
    const terms = [
      [A, M, eye(2)],
      [eye(3), B, eye(2)],
      [eye(3), M, C],
    ];
    expectMatrix(
      sylvesterOperator([A, B, C], { mass: [null, M, undefined] }),
      total(terms.map((term) => term.reduce(kronOf))),
    );
    expectMatrix(steinOperator([A, B, C]), sum(eye(24), [A, B, C].reduce(kronOf), -1));
    expectMatrix(sylvesterOperator([A], { mass: [scaledBy(A, 2)] }), A);
  });

  test('is Σ A ⊗ Bᵀ of the unfolded tensors for Einstein products', () => {
    const [P, Q] = [random([2, 5, 3, 4], 1, true), random([2, 5, 3, 4], 2)];
    const [R, S] = [random([3, 4, 2, 7], 3, true), random([3, 4, 2, 7], 4)];
    const term = (a, b) => kronOf(shaped(a, [10, 12]), conjugated(adjoint(shaped(b, [12, 14]))));
    const operator = einsteinOperator([
      [P, R],
      [Q, S],
    ]);
    expect([operator.shape, operator.rangeShape]).toEqual([
      [3, 4, 3, 4],
      [2, 5, 2, 7],
    ]);
    expectMatrix(operator, sum(term(P, R), term(Q, S)));
    expectMatrix(einsteinOperator([[P, null]]), shaped(P, [10, 12]));
    const shift = banded(4, { 1: 1 });
    expectMatrix(
      einsteinOperator([
        [A, null],
        [null, shift],
      ]),
      sum(kronOf(A, eye(4)), kronOf(eye(3), adjoint(shift.toDense()))),
    );
  });

  test('is the one that the direct solvers invert', () => {
    const [F, options] = [random([3, 4, 2], 7), { mass: [null, M, null] }];
    const image = sylvesterOperator([A, B, C], options).apply(solveTensorSylvester([A, B, C], F, options).x);
    expect(relativeError(image, F)).toBeLessThan(1e-12);
    expect(relativeError(steinOperator([A, B, C]).apply(solveTensorStein([A, B, C], F).x), F)).toBeLessThan(1e-12);
  });
});

describe('an operator', () => {
  test('holds copies of its coefficients', () => {
    const As = [random([12, 12], 1), laplacian(5), inSparseForm(patterned('band', [6, 6], 2))];
    const terms = As.map((a, k) => As.map((_, j) => (j === k ? tensor(a) : null)));
    const operator = sylvesterOperator(As);
    for (const values of [As[0].data, As[1].diagonals.get(0).data, As[2].values, As[2].columns]) values.fill(0);
    expectTerms(operator, terms, 3, false);
  });

  test('never makes a long factor dense, nor a partial product larger than both ends', () => {
    const n = 100_000;
    const ones = new Float64Array(n).fill(1);
    const image = sylvesterOperator([laplacian(n, 1), diagonal([3])]).apply({ shape: [n, 1], data: ones });
    expect([0, 1, n - 1].map((i) => image.data[i])).toEqual([4, 3, 4]);
    const turn = kroneckerOperator([
      [
        { shape: [n, 1], data: ones },
        { shape: [1, n], data: ones },
      ],
    ]);
    expect(turn.apply({ shape: [1, n], data: ones }).data.every((entry) => entry === n)).toBe(true);
  });

  test('may have an empty mode', () => {
    const operator = kroneckerOperator([[zeroTensor([2, 0]), eye(1)]]);
    expect(operator.apply(zeroTensor([0, 1])).toArray()).toEqual([[0], [0]]);
    expect(operator.applyAdjoint([[1], [2]]).shape).toEqual([0, 1]);
  });

  test('names the argument at fault', () => {
    const [I, wide] = [eye(2), [[1, 2]]];
    const cases = [
      [() => sylvesterOperator([]), 'SHAPE', /As must be an array/],
      [() => sylvesterOperator([I, wide]), 'SHAPE', /As\[1\] must be a square matrix/],
      [() => sylvesterOperator([I, I], { mass: [I] }), 'SHAPE', /mass must be an array of 2/],
      [() => sylvesterOperator([I, I], { mass: [I, eye(3)] }), 'SHAPE', /mass\[1\] must be 2×2 to match As\[1\]/],
      [() => sylvesterOperator([I], { masses: [I] }), 'OPTION', /known: mass/],
      [() => steinOperator([[[Number.NaN]]]), 'NOT_FINITE', /As\[0\]\[0\]\[0\]/],
      [() => kroneckerOperator([]), 'SHAPE', /terms must be an array of one or more terms/],
      [() => kroneckerOperator([I, I]), 'SHAPE', /terms\[0\] must be an array of one matrix per mode/],
      [() => kroneckerOperator([[I, I], [I]]), 'SHAPE', /terms\[1\] must have 2 factors, but has 1/],
      [() => kroneckerOperator([[I], [eye(3)]]), 'SHAPE', /terms\[1\]\[0\] must be 2×2 to match terms\[0\]\[0\]/],
      [() => kroneckerOperator([[null], [wide]]), 'SHAPE', /terms\[0\]\[0\] must be 1×2.*the identity/],
      [() => kroneckerOperator([[I, null]]), 'SHAPE', /size of mode 1 is unknown/],
      [() => einsteinOperator([[random([2, 2, 2], 1), I]]), 'SHAPE', /pairs\[0\]\[0\] must have an even number/],
      [() => einsteinOperator([[I]]), 'SHAPE', /pairs\[0\] must have 2 factors/],
      [() => einsteinOperator([[null, null]]), 'SHAPE', /shape of X is unknown/],
      [() => steinOperator([I, I]).apply(eye(3)), 'SHAPE', /X must be 2×2, but is 3×3/],
      [() => sylvesterOperator([[[1e200]]]).apply([1e200]), 'NOT_FINITE', /overflow/],
    ];
    for (const [call, code, message] of cases) expectError(call, code, message);
  });
});
