// The cases of Strössner and Kressner, "Fast global spectral methods for three-dimensional partial differential equations".
import { expect, it } from 'vitest';
import {
  CUBE,
  diffusion,
  errorOf,
  eulerError,
  inverseIteration,
  layeredHelmholtz,
  poisson,
  potential,
  rootHelmholtz,
} from '../../../bench/lib/cube-problems.mjs';
import { solveEigenmodes, solveLinearPde, solvePoisson } from '../../../src/pde';

it.each([
  ['solveLinearPde', solveLinearPde],
  ['solvePoisson', ({ domain, n, f }) => solvePoisson({ domain, n, f })],
])('%s loses no digits of the Poisson case as the degree grows', (_, solve) => {
  expect(errorOf(solve, poisson, 29)).toBeLessThan(1e-13);
  expect(errorOf(solve, poisson, [149, 23, 23])).toBeLessThan(1e-12);
});

it.each([
  ['diffusion', diffusion, 23],
  ['layered Helmholtz', layeredHelmholtz, [119, 31, 25]],
  ['variable Helmholtz', rootHelmholtz, 23],
])('solves the %s case to rounding', (_, problem, n) => {
  expect(errorOf(solveLinearPde, problem, n)).toBeLessThan(1e-13);
});

it('takes implicit Euler steps with no error in space', () => {
  expect(eulerError(solveLinearPde, 21, 1e-2, 4)).toBeLessThan(1e-13);
});

it('finds the eigenvalue that inverse iteration does', () => {
  const { values } = solveEigenmodes({ domain: CUBE, potential, n: 17 });
  expect(Math.abs(values.data[0] - inverseIteration(solveLinearPde, 17))).toBeLessThan(1e-12);
});
