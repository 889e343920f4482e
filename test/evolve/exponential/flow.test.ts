import { expect, test } from 'vitest';
import { exponential, exponentialFlow } from '../../../src/evolve/exponential';
import { exponentialCoefficients } from '../../../src/evolve/exponential/bessel';
import { runFlow } from '../../../src/evolve/run';
import { readSchedule } from '../../../src/evolve/schedule';
import { tensor } from '../../../src/tensor/input';
import { expectError } from '../../support';
import { relativeError } from '../../support/reference';
import { vector } from './problems';

const PAIRS = 100;

/** Real oscillators with frequencies 0, 1, …, 99. */
const oscillators = {
  shape: [2 * PAIRS],
  isComplex: false,
  symmetry: 'skew',
  apply(x, y) {
    for (let i = 0; i < 2 * PAIRS; i++) y.data[i] = (i % 2 ? 1 : -1) * (i >> 1) * x.data[i ^ 1];
  },
};
const at = (t) => tensor(vector(2 * PAIRS, (i) => (i % 2 ? Math.sin : Math.cos)((i >> 1) * t)));

test('the coefficients are Bessel functions', () => {
  // Abramowitz and Stegun, tables 9.4 and 9.11.
  const waves = exponentialCoefficients({ re: 0, im: 10 }, 0);
  expect(waves[0].re).toBeCloseTo(-0.2459357645, 9);
  expect(waves[1].im).toBeCloseTo(2 * 0.0434727462, 9);
  expect(exponentialCoefficients({ re: -1, im: 0 }, 0)[1].re).toBeCloseTo(-2 * 0.565159104 * Math.exp(-1), 9);
});

test.each(['auto', 'lanczos', 'chebyshev', 'arnoldi'])(
  'a flow by %s keeps real waves real, and their norm',
  (method) => {
    const flow = exponentialFlow(oscillators, { method, tol: 1e-9, duration: 2 });
    const { states, error, drift } = runFlow(flow, at(0), readSchedule(2, { snapshots: [0.7] }, 1e-9));
    expect(states[2].imag).toBeUndefined();
    expect(relativeError(states[1], at(0.7))).toBeLessThan(error);
    expect(relativeError(states[2], at(2))).toBeLessThan(error);
    expect(Math.max(error, drift)).toBeLessThan(1e-9);
  },
);

test.each(['lanczos', 'chebyshev'])('a given degree of %s is kept, and its error estimated', (method) => {
  const { x, error, products } = exponential({ ...oscillators, bounds: [-99, 99] }, at(0), 0.1, { method, degree: 18 });
  expect(products).toBe(method === 'lanczos' ? 18 : 17);
  const share = relativeError(x, at(0.1)) / error;
  expect(share).toBeGreaterThan(0.1);
  expect(share).toBeLessThan(1);
});

test("a system's wrong bounds are an error for Chebyshev alone", () => {
  const system = { ...oscillators, bounds: [-90, 90] };
  expectError(() => exponential(system, at(0), 5, { method: 'chebyshev' }), 'OPTION', /miss part of the spectrum/);
  expect(relativeError(exponential(system, at(0), 5).x, at(5))).toBeLessThan(1e-10);
});

test('estimated bounds are widened for an eigenvalue that their random start cannot see', () => {
  const weights = vector(400, (i) => (i === 0 ? 1e-60 : 1)).data;
  const rates = vector(400, (i) => (i === 0 ? -500 : -i)).data;
  const scaling = (by) => (x, y) => y.data.set(x.data.map((entry, i) => entry * by[i]));
  const system = {
    shape: [400],
    isComplex: false,
    symmetry: 'hermitian',
    apply: scaling(rates),
    mass: scaling(weights),
  };
  const v = tensor(vector(400, (i) => weights[i] ** -0.5));
  const { x } = exponential(system, v, 0.1, { method: 'chebyshev' });
  const weighted = vector(400, (i) => x.data[i] / v.data[i]);
  expect(
    relativeError(
      weighted,
      vector(400, (i) => Math.exp(0.1 * rates[i])),
    ),
  ).toBeLessThan(1e-10);
});
