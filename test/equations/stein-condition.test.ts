import { expect, test } from 'vitest';
import { diagonal, kron, laplacian, steinConditionBounds } from '../../src';
import { seededRandom } from '../../src/core/random';
import { svd } from '../../src/linalg';
import { EPS, expectError } from '../support';
import { generalFamilies, hermitianFamilies, shifted } from '../support/matrices';
import { eye, matrixOf, random, scaledBy, size, sum, transposed } from '../support/reference';

const singularValues = (a) => svd(a, { vectors: false }).values.data;
const productOf = (As, pick) => As.reduce((total, a) => total * pick(singularValues(a)), 1);
const extremes = (As) => [productOf(As, (sigma) => sigma.at(-1)), productOf(As, (sigma) => sigma[0])];

/** Asserts that the bounds hold the condition number of the Kronecker matrix, up to the rounding errors of that. */
function bracket(As) {
  const k = As.reduce((a, b) => kron(a, b));
  const sigma = singularValues(sum(eye(k.shape[0]), k, -1));
  const noise = 8 * EPS * (1 + size(k));
  const { lower, upper } = steinConditionBounds(As);
  expect(lower).toBeGreaterThanOrEqual(1);
  expect(upper).toBeGreaterThanOrEqual(lower);
  expect(lower).toBeLessThanOrEqual((sigma[0] + noise) / Math.max(0, sigma.at(-1) - noise));
  expect(upper).toBeGreaterThanOrEqual((sigma[0] - noise) / (sigma.at(-1) + noise));
  return { lower, upper, exact: sigma[0] / sigma.at(-1) };
}

const toeplitz = (n, entry) => matrixOf(n, n, (i, j) => entry(j - i) ?? 0);

test('the bounds hold on 2000 seeded operators, real and complex', () => {
  const families = [...Object.values(generalFamilies), ...Object.values(hermitianFamilies)];
  const { uniform } = seededRandom(1);
  const pick = (list) => list[Math.floor(uniform() * list.length)];
  let finite = 0;
  for (let seed = 0; seed < 2000; seed++) {
    const As = Array.from({ length: pick([1, 2, 2, 3]) }, (_, k) => {
      const a = pick(families)(pick([1, 2, 3, 4]), 4 * seed + k, uniform() < 0.4);
      return scaledBy(uniform() < 0.3 ? shifted(a) : a, pick([1, -1]) * pick([0.1, 0.3, 0.7, 1, 1 + 1e-9, 2, 30]));
    });
    if (bracket(As).upper < Infinity) finite++;
  }
  expect(finite).toBeGreaterThan(1600);
});

test('they meet for Hermitian factors, also where an inner eigenvalue is the nearest to 1', () => {
  const inner = [diagonal([0.1, 0.999, 3]).toDense()];
  for (const As of [inner, [3, 4, 5].map((n) => hermitianFamilies.random(n, n, true))]) {
    const { lower, upper } = bracket(As);
    expect(upper / lower).toBeCloseTo(1, 8);
  }
  expect(steinConditionBounds(inner).upper).toBeCloseTo(2000, 6);
});

test('Case I of Beik et al.: prolate matrices, within their bound (4)', () => {
  for (const n of [2, 4, 6]) {
    const As = [0.11, 0.12, 0.13].map((w) =>
      toeplitz(n, (k) => (k ? Math.sin(2 * Math.PI * w * k) / (Math.PI * k) : 2 * w)),
    );
    const [, most] = extremes(As);
    const { lower, upper } = bracket(As);
    expect(most).toBeLessThan(1);
    expect(upper).toBeLessThan((1 + most) / (1 - most));
    expect(upper / lower).toBeCloseTo(1, 10);
  }
});

test('Case II: convection and diffusion, within their Proposition 2', () => {
  for (const n of [2, 4, 6]) {
    const convection = toeplitz(n, (k) => [1, 3, -5, 1][k + 1]);
    const As = [1, 2, 3].map((c) => sum(scaledBy(laplacian(n).toDense(), 0.1), convection, (c * (n + 1)) / 4));
    const [least, most] = extremes(As);
    const { lower, upper } = bracket(As);
    expect(least).toBeGreaterThan(1);
    expect(upper).toBeLessThan((least / (least - 1)) * (1 + most));
    expect(upper / lower).toBeLessThan(1.1);
  }
});

test('the example of their bound (10)', () => {
  for (const r of [70, 100, 500]) {
    for (const n of [2, 4, 6]) {
      const a = toeplitz(n, (k) => [r - 1, 2 + 100 / (n + 1) ** 2, -r - 1][k + 1]);
      const [least, most] = extremes([a, a, a]);
      const parts = [1, -1].map((sign) => singularValues(sum(a, transposed(a), sign))[0] / 2);
      const published = (1 + most) / Math.sqrt(1 + least ** 2 - 2 * (parts[0] + parts[1]) ** 3);
      const { lower, upper } = bracket([a, a, a]);
      expect(upper).toBeLessThanOrEqual(published);
      expect(upper / lower).toBeLessThan(1.001);
    }
  }
});

test('operators far too large to hold, whose norms overflow', () => {
  const n = 20;
  const ratio = Math.tan((n * Math.PI) / (2 * n + 2)) ** 2;
  const { lower, upper } = steinConditionBounds(Array(50).fill(scaledBy(laplacian(n).toDense(), 1e30)));
  expect(lower / ratio ** 50).toBeCloseTo(1, 6);
  expect(upper / ratio ** 50).toBeCloseTo(1, 6);
});

test('a search that cannot finish leaves true bounds', () => {
  // The products are the powers of 4 times 2, so the nearest to 1 is 1/2 and the farthest 2⁴¹.
  const { lower, upper } = steinConditionBounds(Array(41).fill(diagonal([2, 2, 0.5, 0.5])));
  expect(lower).toBeGreaterThan(2 ** 40);
  expect(lower).toBeLessThanOrEqual(2 * (2 ** 41 - 1));
  expect(upper).toBeGreaterThanOrEqual(2 * (2 ** 41 - 1));
});

test('scale may move between the factors', () => {
  const [a, b] = [random([3, 3], 1), random([4, 4], 2, true)];
  const [plain, moved] = [bracket([a, b]), steinConditionBounds([scaledBy(a, 1e250), scaledBy(b, 1e-250)])];
  expect(moved.lower / plain.lower).toBeCloseTo(1, 9);
  expect(moved.upper / plain.upper).toBeCloseTo(1, 9);
});

test('singular, trivial and bad input', () => {
  const singular = steinConditionBounds([diagonal([2, 3]), diagonal([0.5, 7])]);
  expect(singular.lower).toBeGreaterThan(1e13);
  expect(singular.upper).toBe(Infinity);
  expect(steinConditionBounds([[[1]]])).toEqual({ lower: 1, upper: Infinity });
  for (const a of [[], [[0]]]) expect(steinConditionBounds([a, eye(2)])).toEqual({ lower: 1, upper: 1 });
  expect(steinConditionBounds([[[1e-300]], [[1e-300]]]).upper).toBeCloseTo(1, 14);
  expectError(() => steinConditionBounds([]), 'SHAPE', /As must be/);
  expectError(() => steinConditionBounds([eye(2), [[1, 2]]]), 'SHAPE', /As\[1\]/);
  expectError(() => steinConditionBounds([[[Infinity]]]), 'NOT_FINITE', /As\[0\]/);
});
