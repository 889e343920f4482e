// Every equation family in one form, for tests that hold for all: `make` draws coefficients from `matrix(n)`,
// `terms` states L by the definition, and `solve` calls the library.
import {
  solveCoupledSylvester,
  solveDiscreteLyapunov,
  solveGeneralizedSylvester,
  solveLyapunov,
  solveStein,
  solveSylvester,
  solveTensorStein,
  solveTensorSylvester,
} from '../../src';
import { EPS } from '.';
import { alongMode, conjugated, distance, matrixOf, scaledBy, size, sum, transposed } from './reference';

/** L(x), where a term is [sign, factor of mode 0, factor of mode 1, …] and a missing factor is the identity. */
export function applyTerms(terms, x) {
  const parts = terms.map(([sign, ...factors]) =>
    scaledBy(
      factors.reduce((y, a, k) => (a ? alongMode(y, a, k) : y), x),
      sign,
    ),
  );
  return parts.reduce((a, b) => sum(a, b));
}

/** ‖L(x) − F‖ / (ε ‖L‖ ‖x‖), with ‖L‖ bounded by the Frobenius norms of the coefficients. */
export function backwardError(terms, x, f) {
  const bound = terms.reduce(
    (total, [, ...factors]) => total + factors.reduce((all, a) => all * (a ? size(a) : 1), 1),
    0,
  );
  return distance(applyTerms(terms, x), f) / (EPS * bound * size(x));
}

/** The matrix of L, column by column. */
export function kroneckerMatrix({ terms, shape }) {
  const count = shape.reduce((a, b) => a * b);
  const columns = Array.from({ length: count }, (_, j) =>
    applyTerms(terms, { shape, data: new Float64Array(count).fill(1, j, j + 1) }),
  );
  return matrixOf(count, count, (i, j) => [columns[j].data[i], columns[j].imag?.[i] ?? 0], !!columns[0].imag);
}

const half = ({ shape, data, imag }, i) => {
  const part = (plane) => plane?.slice((i * data.length) / 2, ((i + 1) * data.length) / 2);
  return { shape: shape.slice(1), data: part(data), imag: part(imag) };
};
const joined = (a, b) => a && Float64Array.of(...a, ...b);
const selector = (row, col) => matrixOf(2, 2, (i, j) => Number(i === row && j === col));

const lyapunov =
  (withE) =>
  (matrix, [n]) => {
    const [a, E] = [matrix(n), withE ? matrix(n) : undefined];
    const terms = [
      [-1, a, E && conjugated(E)],
      [-1, E, conjugated(a)],
    ];
    return { shape: [n, n], terms, solve: (q, options) => solveLyapunov(a, q, { E, ...options }) };
  };

const discreteLyapunov =
  (withE) =>
  (matrix, [n]) => {
    const [a, E] = [matrix(n), withE ? matrix(n) : undefined];
    const terms = [
      [1, E, E && conjugated(E)],
      [-1, a, conjugated(a)],
    ];
    return { shape: [n, n], terms, solve: (q, options) => solveDiscreteLyapunov(a, q, { E, ...options }) };
  };

export const equationFamilies = {
  Sylvester(matrix, [m, n]) {
    const [a, b] = [matrix(m), matrix(n)];
    return {
      shape: [m, n],
      terms: [
        [1, a],
        [1, null, transposed(b)],
      ],
      solve: (c, options) => solveSylvester(a, b, c, options),
    };
  },
  Stein(matrix, [m, n]) {
    const [a, b] = [matrix(m), matrix(n)];
    return { shape: [m, n], terms: [[1], [-1, a, transposed(b)]], solve: (c, options) => solveStein(a, b, c, options) };
  },
  Lyapunov: lyapunov(false),
  'Lyapunov with E': lyapunov(true),
  'discrete Lyapunov': discreteLyapunov(false),
  'discrete Lyapunov with E': discreteLyapunov(true),
  'generalized Sylvester'(matrix, [m, n]) {
    const [a, b, c, d] = [m, n, m, n].map((order) => matrix(order));
    const terms = [
      [1, a, transposed(b)],
      [1, c, transposed(d)],
    ];
    return { shape: [m, n], terms, solve: (f, options) => solveGeneralizedSylvester(a, b, c, d, f, options) };
  },
  'coupled Sylvester'(matrix, [m, n]) {
    const [a, b, d, e] = [m, n, m, n].map((order) => matrix(order));
    const terms = [
      [1, selector(0, 0), a],
      [-1, selector(0, 1), null, transposed(b)],
      [1, selector(1, 0), d],
      [-1, selector(1, 1), null, transposed(e)],
    ];
    const solve = (f, options) => {
      const {
        x: { r, l },
        ...rest
      } = solveCoupledSylvester(a, b, half(f, 0), d, e, half(f, 1), options);
      return { ...rest, x: { shape: [2, m, n], data: joined(r.data, l.data), imag: joined(r.imag, l.imag) } };
    };
    return { shape: [2, m, n], terms, solve };
  },
  'tensor Stein'(matrix, shape) {
    const As = shape.map((n) => matrix(n));
    return { shape, terms: [[1], [-1, ...As]], solve: (f, options) => solveTensorStein(As, f, options) };
  },
  'tensor Sylvester with mass'(matrix, shape) {
    const As = shape.map((n) => matrix(n));
    const mass = shape.map((n, k) => (k === 3 ? null : matrix(n)));
    return {
      shape,
      terms: As.map((a, k) => [1, ...mass.with(k, a)]),
      solve: (f, options) => solveTensorSylvester(As, f, { mass, ...options }),
    };
  },
};

/** A source of coefficients that draws each from the next seed. */
export function drawing(family, seed, complex = () => false) {
  let count = 0;
  return (n) => family(n, seed + ++count, complex(count));
}
