import { expect, test } from 'vitest';
import { solveHeat } from '../../src/pde';

const { sin, cos, exp, PI } = Math;
const ROD = [[0, 1]];
const XS = Array.from({ length: 41 }, (_, i) => i / 40);

/** With this diffusion, the waves below meet with equal values and fluxes, and decay at 9π². */
const diffusion = (x) => (x < 1 / 3 ? 1 : 4);
const sine = (x) => (x < 1 / 3 ? sin(3 * PI * x) : -sin(1.5 * PI * (x - 1 / 3)) / 2);
const cosine = (x) => (x < 1 / 3 ? cos(3 * PI * x) : -cos(1.5 * PI * (x - 1 / 3)));
const resistance = (x) => (x < 1 / 3 ? x : 1 / 4 + x / 4);

function errorOf({ u, times }, exact) {
  const field = u.at(times.at(-1));
  const points = field.grid.length === 1 ? XS.map((x) => [x]) : XS.flatMap((x) => [0.1, 0.7].map((y) => [x, y]));
  const values = points.map((point) => exact(...point));
  return Math.hypot(...points.map((point, i) => field.evaluate(point) - values[i])) / Math.hypot(...values);
}

test.each([
  [{ dirichlet: 0 }, sine],
  [{ neumann: 0 }, cosine],
  ['periodic', cosine],
])('a mode of two layers decays at its rate, with %j', (boundary, initial) => {
  const problem = { domain: ROD, boundary, diffusion, initial, time: 0.02 };
  const exact = (x) => exp(-0.18 * PI ** 2) * initial(x);
  expect(errorOf(solveHeat(problem), exact)).toBeLessThan(1e-8);
  const coarse = solveHeat({ ...problem, n: 9 });
  expect(errorOf(coarse, exact)).toBeLessThan(coarse.errorEstimate);
});

test('a thin barrier takes its share of the fall', () => {
  const through = (x) => x + 9999 * Math.min(0.01, Math.max(0, x - 0.5));
  const boundary = [[{ dirichlet: 0 }, { robin: [1, 2, 2 + through(1)] }]];
  const result = solveHeat({ domain: ROD, boundary, diffusion: (x) => (x >= 0.5 && x <= 0.51 ? 1e-4 : 1), time: 1e5 });
  expect(errorOf(result, through)).toBeLessThan(1e-8);
});

test('boundary data may have the kink of the layers', () => {
  const exact = (x, y) => resistance(x) * y;
  const problem = { domain: [...ROD, ...ROD], diffusion, boundary: { dirichlet: exact }, initial: exact, time: 1 };
  expect(errorOf(solveHeat({ ...problem, n: 6, steps: 1 }), exact)).toBeLessThan(1e-9);
});

test('boundary data that jump at a layer leave u continuous inside', () => {
  const boundary = [{ neumann: 0 }, { dirichlet: (x) => (x < 1 / 3 ? 0 : 1) }].map((side) => [side, side]);
  const { u } = solveHeat({ domain: [...ROD, ...ROD], diffusion, boundary, time: 1, n: 10, steps: 2, check: false });
  expect(u.evaluate([1 / 3 - 1e-9, 0.2, 1])).toBeCloseTo(u.evaluate([1 / 3 + 1e-9, 0.2, 1]), 6);
});

test('a start with a step converges', () => {
  const term = (m, x) => ((2 - 2 * cos(0.4 * m * PI)) / (m * PI)) * sin(m * PI * x) * exp(-0.1 * (m * PI) ** 2);
  const result = solveHeat({ domain: ROD, initial: (x) => (x < 0.4 ? 1 : 0), time: 0.1, method: 'rational' });
  expect(errorOf(result, (x) => [1, 2, 3, 4, 5, 6].reduce((sum, m) => sum + term(m, x), 0))).toBeLessThan(1e-8);
});

test('values lie on the whole axis, and a run that goes on from them admits to the lost kink', () => {
  const first = solveHeat({ domain: ROD, diffusion, initial: sine, time: 0.01, n: 30 }).u.at(0.01);
  expect(first.values.get([7])).toBeCloseTo(exp(-0.09 * PI ** 2) * sine(first.grid[0][7]), 7);
  const second = solveHeat({ domain: ROD, diffusion, initial: first.values, time: [0.01, 0.02] });
  expect(errorOf(second, (x) => exp(-0.18 * PI ** 2) * sine(x))).toBeLessThan(second.errorEstimate);
  expect(second.errorEstimate).toBeLessThan(0.05);
});
