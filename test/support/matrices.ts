// Families of square matrices that are hard for eigenvalue algorithms. Each takes (n, seed, complex).
import { adjoint, disguised, entryOf, eye, matrixOf, random, randomOrthogonal, size, sum } from './reference';

const masked = (weight) => (n, seed, complex) => {
  const a = random([n, n], seed, complex);
  return matrixOf(n, n, (i, j) => entryOf(a, i, j).map((x) => x * weight(i, j, n)), complex);
};
const fixed = (entry) => (n, _seed, complex) => matrixOf(n, n, (i, j) => entry(i, j, n), complex);
const hidden = (family) => (n, seed, complex) => disguised(family(n, seed, complex), seed + 1);

export const hermitianPart = (a) => sum(a, adjoint(a));

/** Jordan blocks of order `order` for the eigenvalue 1. */
export const jordan = (order) => fixed((i, j) => (i === j || (j === i + 1 && j % order !== 0) ? 1 : 0));

export const generalFamilies = {
  random: masked(() => 1),
  zero: fixed(() => 0),
  ones: fixed(() => 1),
  orthogonal: randomOrthogonal,
  cyclic: fixed((i, j, n) => (i === (j + 1) % n ? 1 : 0)),
  'coupled swaps': fixed((i, j, n) => ((i ^ 1) === j ? 1 : i % 2 === 0 && i === (j + 1) % n ? 1e-9 : 0)),
  'lower Jordan': fixed((i, j) => (i === j + 1 ? 1 : 0)),
  defective: hidden(jordan(4)),
  'one Jordan block': hidden(jordan(Number.POSITIVE_INFINITY)),
  'non-normal': hidden(masked((i, j) => (j >= i ? 1 : 0))),
  skew: fixed((i, j) => (Math.abs(i - j) === 1 ? i - j : 0)),
  grcar: fixed((i, j) => (i === j + 1 ? -1 : j >= i && j <= i + 3 ? 1 : 0)),
  graded: masked((i, j, n) => 10 ** ((-100 * (i + j)) / n)),
  'graded upwards': masked((i, j, n) => 10 ** ((-100 * (2 * n - 2 - i - j)) / n)),
  'sparse pattern': masked((i, j) => ((7 * i + 3 * j * j) % 11 === 0 ? 1 : 0)),
};

export const hermitianFamilies = {
  ...Object.fromEntries(
    ['random', 'zero', 'ones', 'cyclic', 'graded', 'graded upwards', 'sparse pattern'].map((name) => [
      name,
      (...size) => hermitianPart(generalFamilies[name](...size)),
    ]),
  ),
  wilkinson: fixed((i, j, n) => (i === j ? Math.abs(i - (n - 1) / 2) : Math.abs(i - j) === 1 ? 1 : 0)),
  'glued wilkinson': fixed((i, j) =>
    i === j ? Math.abs((i % 11) - 5) : Math.abs(i - j) !== 1 ? 0 : Math.max(i, j) % 11 ? 1 : 1e-8,
  ),
  clustered: hidden(fixed((i, j) => (i === j ? (i % 3) + i * 1e-15 : 0))),
  geometric: hidden(fixed((i, j, n) => (i === j ? 10 ** ((-18 * i) / n) : 0))),
};

/** A + s·I with s past the typical singular value, which keeps sums of eigenvalues away from zero. */
export const shifted = (a) => sum(a, eye(a.shape[0]), 1 + (2.5 * size(a)) / Math.sqrt(a.shape[0]));
