import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expm } from '../../src/linalg';
import { tensor } from '../../src/tensor/input';
import { EPS, expectError, oddSize, onEveryBackend, seeds } from '../support';
import {
  diagonalOf,
  disguised,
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

const { E, exp, cos, sin, sinh, cosh } = Math;
const errorOf = (a, exact) => relativeError(expm(a), tensor(exact));

function expectEntrywise(found, exact, tolerance) {
  for (const [p, x] of tensor(exact).data.entries())
    expect(Math.abs(found.data[p] - x)).toBeLessThanOrEqual(tolerance * Math.abs(x));
}

function taylor(a) {
  let [total, term] = [eye(a.shape[0]), eye(a.shape[0])];
  for (let k = 1; k < 40; k++) {
    term = scaledBy(times(term, a), 1 / k);
    total = sum(total, term);
  }
  return total;
}

onEveryBackend('expm', () => {
  test('agrees with the Taylor series at the sizes of every degree', () => {
    const norms = fc.constantFrom(1e-200, 1e-9, 0.005, 0.1, 0.5, 1, 2, 3);
    const property = fc.property(oddSize, seeds, fc.boolean(), norms, (n, seed, complex, norm) => {
      const direction = random([n, n], seed, complex);
      const a = scaledBy(direction, norm / size(direction));
      expect(relativeError(expm(a), taylor(a))).toBeLessThan(n === 1 ? 400 * EPS : 30 * EPS);
    });
    fc.assert(property, { numRuns: 40 });
  });

  test('normal matrices, to the accuracy that their norm allows', () => {
    for (const [seed, norm] of [0.003, 0.05, 0.3, 0.7, 1.5, 4, 20, 150].entries()) {
      const values = scaledBy(random([9], seed, true), norm);
      const [data, imag] = [cos, sin].map((turn) => values.data.map((x, i) => exp(x) * turn(values.imag[i])));
      const error = errorOf(disguised(diagonalOf(values), seed), disguised(diagonalOf({ data, imag }), seed));
      expect(error).toBeLessThan(20 * EPS * (1 + norm));
    }
  });

  test('rotations', () => {
    for (const t of [0.01, 0.25, 0.9, 2, 4.2, 100, 1e6]) {
      expect(
        errorOf(
          [
            [0, t],
            [-t, 0],
          ],
          [
            [cos(t), sin(t)],
            [-sin(t), cos(t)],
          ],
        ),
      ).toBeLessThan(4 * EPS * (1 + t));
    }
  });

  test("Moler and Van Loan's example, which ruins the Taylor series", () => {
    const exact = times(
      tensor([
        [1, 3],
        [2, 4],
      ]),
      diagonalOf({ data: [exp(-1), exp(-17)] }),
      tensor([
        [-2, 1.5],
        [1, -0.5],
      ]),
    );
    expect(
      errorOf(
        [
          [-49, 24],
          [-64, 31],
        ],
        exact,
      ),
    ).toBeLessThan(200 * EPS);
  });

  test("Ward's defective example", () => {
    const exact = [
      [147.8666224463699, 183.7651386463682, 71.79703239999647],
      [127.7810855231823, 183.7651386463682, 91.8825693231842],
      [127.7810855231824, 163.6796017231806, 111.9681062463718],
    ];
    expect(
      errorOf(
        [
          [4, 2, 0],
          [1, 4, 1],
          [1, 1, 4],
        ],
        exact,
      ),
    ).toBeLessThan(1e-14);
  });

  test("Al-Mohy and Higham's example of overscaling, triangular and permuted so as not to be", () => {
    for (const b of [1e3, 1e8, 1e17, 1e300]) {
      const [a, exact] = [
        tensor([
          [1, b],
          [0, -1],
        ]),
        tensor([
          [E, b * sinh(1)],
          [0, 1 / E],
        ]),
      ];
      expectEntrywise(expm(a), exact, 2 * EPS);
      expectEntrywise(expm(transposed(a)), transposed(exact), 2 * EPS);
      const both = (x) =>
        matrixOf(4, 4, (i, j) => (i < 2 !== j < 2 ? 0 : i < 2 ? x.data[2 * i + j] : x.data[2 * j + i - 6]));
      expect(errorOf(both(a), both(exact))).toBeLessThan(8 * EPS);
    }
  });

  test('a nilpotent matrix gives the Pascal triangle', () => {
    const choose = (n, k) => (k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);
    const pascal = matrixOf(20, 20, (i, j) => (j <= i ? choose(i, j) : 0));
    const generator = matrixOf(20, 20, (i, j) => (i === j + 1 ? i : 0));
    expect(errorOf(generator, pascal)).toBeLessThan(20 * EPS);
  });

  test('triangular matrices have exact diagonals, however stiff', () => {
    const rates = [-1e200, -1e7, -30, 0, 1e-9, 5];
    const x = expm(matrixOf(6, 6, (i, j) => (i === j ? rates[i] : Number(j > i))));
    expect(rates.map((_, i) => x.get([i, i]))).toEqual(rates.map(exp));
    expect(x.get([3, 4])).toBeCloseTo(1 + 0.5e-9, 15);
    expect(
      expm([
        [-800, 1e300],
        [0, -800],
      ]).get([0, 1]) /
        (1e300 * exp(-400) * exp(-400)),
    ).toBeCloseTo(1, 14);
    const spin = [
      [{ re: 0, im: 50 }, 1],
      [0, { re: 0, im: -50 }],
    ];
    const exact = [
      [{ re: cos(50), im: sin(50) }, sin(50) / 50],
      [0, { re: cos(50), im: -sin(50) }],
    ];
    expect(errorOf(spin, exact)).toBeLessThan(2 * EPS);
  });

  test('badly scaled matrices keep their small entries', () => {
    for (const s of [1e10, 1e100]) {
      expectEntrywise(
        expm([
          [0, s],
          [1 / s, 0],
        ]),
        [
          [cosh(1), s * sinh(1)],
          [sinh(1) / s, cosh(1)],
        ],
        8 * EPS,
      );
    }
  });

  test('a hump costs no more digits than the condition explains, and is refused where that leaves none', () => {
    const hump = (c) => matrixOf(2, 2, (i, j) => (j ? c : -c) - (i === j ? 5 : 0));
    for (const c of [5e2, 5e3, 5e4, 5e5, 5e6]) {
      const exact = matrixOf(2, 2, (i, j) => exp(-5) * ((j ? c : -c) + (i === j ? 1 : 0)));
      expect(errorOf(hump(c), exact)).toBeLessThan(c * c * EPS);
      const turned = { ...hump(c), imag: Float64Array.of(Math.PI, 0, 0, Math.PI) };
      expect(errorOf(turned, { ...exact, data: exact.data.map((x) => -x) })).toBeLessThan(2 * c * c * EPS);
    }
    for (const c of [5e8, 5e10]) expectError(() => expm(hump(c)), 'NO_CONVERGENCE', /far from normal/);
  });

  test('a matrix whose square is zero has the exponential I + A at any size', () => {
    const c = 28022337;
    expect([...expm(matrixOf(2, 2, (_, j) => (j ? c : -c))).data]).toEqual([1 - c, c, -c, 1 + c]);
  });

  test('zero, empty, and decay past the smallest double', () => {
    expect(expm(matrixOf(3, 3, () => 0)).data).toEqual(eye(3).data);
    expect(expm([]).shape).toEqual([0, 0]);
    for (const s of [1e4, 1e60, 8e307])
      expect(
        size(
          expm([
            [-2 * s, s],
            [s, -2 * s],
          ]),
        ),
      ).toBe(0);
  });

  test('a norm that leaves no digit is refused', () => {
    for (const s of [1e16, 1e20, 1e150, 1e300]) {
      const rotation = matrixOf(2, 2, (i, j) => (j - i) * s);
      const markov = matrixOf(2, 2, (i, j) => (i === j ? -s : s));
      for (const a of [rotation, markov]) expectError(() => expm(a), 'NO_CONVERGENCE', /no sure digit/);
    }
  });

  test('overflow and bad input', () => {
    expect(expm([[709.7]]).data[0]).toBe(exp(709.7));
    for (const a of [
      [[710]],
      [[{ re: 710, im: 1 }]],
      [
        [400, 400],
        [400, 400],
      ],
      [
        [1e308, 1e308],
        [1e308, 1e308],
      ],
      [
        [700, 1e10],
        [0, 700],
      ],
    ]) {
      expectError(() => expm(a), 'NOT_FINITE', /exponential of A overflows/);
    }
    expectError(
      () =>
        expm([
          [{ re: 1.5e308, im: 1.5e308 }, 1],
          [1, 0],
        ]),
      'NOT_FINITE',
      /exponential of A overflows/,
    );
    expectError(() => expm([[Number.NaN]]), 'NOT_FINITE', /A/);
    expectError(() => expm([[1, 2]]), 'SHAPE', /square/);
  });
});
