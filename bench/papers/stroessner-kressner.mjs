// The cases are named by the paper's n, the degree. Where it has only a plot, the row is held to the exact solution.
import { solveEigenmodes, solveLinearPde, solvePoisson } from 'kronsolve/pde';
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
} from '../lib/cube-problems.mjs';

const SOLVERS = { solveLinearPde, solvePoisson: ({ domain, n, f }) => solvePoisson({ domain, n, f }) };

/** The degree, the printed error, and our own aim. */
const TABLE = [
  [30, 3.12e-13, 1e-13],
  [50, 8.2e-13],
  [150, 1.15e-10, 1e-12],
];

const poissonCase = ([degree, printed, aim]) => ({
  name: `Table 1, Poisson, n = ${degree}`,
  rows: () =>
    Object.entries(SOLVERS).flatMap(([name, solve]) => {
      const ours = errorOf(solve, poisson, degree - 1);
      const aimed = aim ? [{ label: `error of ${name}, within ${aim}`, exact: 0, ours, absolute: aim }] : [];
      return [{ label: `error of ${name}`, printed, ours, above: 0 }, ...aimed];
    }),
});

/** Here the error is that of the discretization, and only the points differ from the paper's. */
function coarseRows() {
  const [own, galerkin] = Object.values(SOLVERS).map((solve) => ({
    printed: 1.55e-5,
    ours: errorOf(solve, poisson, 9),
    above: 0,
  }));
  return [
    { label: 'error of solveLinearPde', ...own, unreproduced: 'the paper does not give its random points' },
    {
      label: 'error of solvePoisson',
      ...galerkin,
      unreproduced: 'a Legendre–Galerkin discretization has another error',
    },
  ];
}

const exactCase = (name, measure, absolute) => ({
  name,
  rows: () => [{ label: 'error', exact: 0, ours: measure(), absolute }],
});

function eigenvalueRows() {
  const [ours, finer] = [19, 44].map((n) => solveEigenmodes({ domain: CUBE, potential, n }).values.data[0]);
  return [
    { label: 'distance from that of n = 45', exact: 0, ours: Math.abs(ours - finer), absolute: 1e-13 },
    { label: 'least eigenvalue', independent: inverseIteration(solveLinearPde, 29), ours, absolute: 1e-13 },
  ];
}

export default {
  authors: 'Strössner and Kressner',
  title: 'Fast global spectral methods for three-dimensional partial differential equations',
  cases: [
    { name: 'Table 1, Poisson, n = 10', rows: coarseRows },
    ...TABLE.map(poissonCase),
    exactCase('Figure 2, Helmholtz with κ(x), n = 120', () => errorOf(solveLinearPde, layeredHelmholtz, 119), 1e-13),
    exactCase('Section 5.2.3, diffusion, n = 30', () => errorOf(solveLinearPde, diffusion, 29), 1e-14),
    {
      name: 'Section 5.2.4, Helmholtz with κ(x, y, z), n = 30',
      rows: () => [{ label: 'error', printed: 2.38e-10, ours: errorOf(solveLinearPde, rootHelmholtz, 29), above: 0 }],
    },
    exactCase(
      'Figure 5, heat, error in space after 50 steps of 1e-4, n = 30',
      () => eulerError(solveLinearPde, 29, 1e-4, 50),
      1e-13,
    ),
    { name: 'Figure 6, eigenvalue, n = 20', rows: eigenvalueRows },
  ],
};
