import { expect, test } from 'vitest';
import { sizesToSee } from '../../src/pde/evolution/features';
import { Forecast } from '../../src/pde/evolution/forecast';
import { solveFrap, solveHeat, solveWave } from '../../src/pde/index';
import { expectError } from '../support';

const line = { domain: [[0, 1]], time: 2 };
const switched = (_x, t) => (t < 1 ? 1 : 2);

test.each([
  ['diffusion', solveHeat, /diffusion cannot depend on time/],
  ['reaction', solveHeat, /reaction cannot depend on time/],
  ['density', solveWave, /density cannot depend on time/],
  ['diffusion', solveWave, /diffusion cannot depend on time/],
  ['bleach', (problem) => solveFrap({ diffusion: 1, ...problem }), /bleach cannot depend on time.*bleachTime/],
])('a %s that reads t is refused', (name, solve, message) => {
  expectError(() => solve({ ...line, [name]: switched }), 'OPTION', message);
});

test('a coefficient that takes any number of coordinates is not taken for one of t', () => {
  const solve = (diffusion) => solveWave({ ...line, initial: (x) => Math.sin(Math.PI * x), n: 8, steps: 2, diffusion });
  const summed = solve((...point) => point.reduce((sum, x) => sum + x, 1));
  expect(summed.u.values).toEqual(solve((x) => 1 + x).u.values);
});

test('a hopeless refinement ends before the cap, and names a tol that is met', () => {
  const problem = { domain: [[0, 1]], time: 0.1, initial: (x) => Math.min(x, 1 - x) };
  const { message } = expectError(() => solveWave({ ...problem, tol: 1e-8 }), 'NO_CONVERGENCE', /falls slowly/);
  const tol = Number(/raise tol to ([\de-]+)/.exec(message)[1]);
  expect(solveWave({ ...problem, tol }).errorEstimate).toBeLessThan(tol);
});

test.each([
  ['a jump', (x) => (x < 0.4 ? 0 : 1), true],
  ['a narrow Gaussian', (x) => Math.exp(-(((x - 0.4) / 0.004) ** 2)), false],
])('slowly falling errors with %s in the data', (_, source, isHopeless) => {
  const data = { box: [{ interval: [0, 1], data: [] }], fixed: [source] };
  const forecast = new Forecast(
    { start: 32, perAxis: 2048, total: 2048 },
    () => 1,
    () => sizesToSee(data, [0, 1]),
  );
  for (const n of [32, 48, 72]) forecast.note([n], 1 / n);
  expect(forecast.isHopeless([108], 1e4)).toBe(isHopeless);
});

test('a run that is stopped on a finer grid returns the last whole one', () => {
  const problem = { ...line, initial: (x) => Math.sin(Math.PI * x) };
  let passes = 0;
  const onProgress = ({ time }) => time < 2 || ++passes < 2;
  const { converged, times, u } = solveWave({ ...problem, onProgress });
  expect([converged, times]).toEqual([false, [0, 2]]);
  expect(u.evaluate([0.5, 1])).toBeCloseTo(-1, 10);
});
