// The paper's meshes are not given. These are substitutes with exact solutions, and figures from an independent computation.
import * as library from 'kronsolve';
import { solveWave } from 'kronsolve/pde';
import { STANDING_WAVE_ERRORS, standingWaveError } from '../lib/acoustics.mjs';
import { staggeredAcoustics, staggeredCases } from '../lib/steppers.mjs';

/** Of the first state, in the norm of M. */
const FIRST_NORM = 0.2734375;

/** Why ours takes more, by method. */
const OTHER_RULE = {
  arnoldi:
    'ours stops by a bound on the error, not by the gap between two iterates, and looks at it only every few dimensions',
  rational:
    "the paper's rule stops by the gap between two iterates, and misses its tolerance up to fourfold; ours must meet it",
};

/** By n, the dimensions that the paper's rule takes for an absolute tolerance of 1e-5, and a bound on its errors. */
const krylovCase = (name, method, dimensions, bound) => ({
  name: `Staggered acoustics, ${name}`,
  rows: () =>
    Object.entries(dimensions).flatMap(([n, independent]) => {
      const { problem, errorOf } = staggeredAcoustics(library, Number(n));
      const options = { mass: problem.mass, method, tol: 1e-5 / FIRST_NORM, dimension: 200 };
      const { x, iterations } = library.expmv(problem.A, problem.initial, problem.time, options);
      return [
        { label: `error, n = ${n}`, independent: bound, ours: errorOf(x), above: 0 },
        {
          label: `iterations, n = ${n}`,
          independent,
          ours: iterations,
          within: 0.05,
          unreproduced: OTHER_RULE[method],
        },
      ];
    }),
});

export default {
  authors: 'Hochbruck, Pažur, Schulz, Thawinan and Wieners',
  title: 'Efficient time integration for discontinuous Galerkin approximations of linear wave equations',
  cases: [
    {
      name: 'Upwind discontinuous Galerkin of degree 2, a standing wave',
      rows: () =>
        Object.entries(STANDING_WAVE_ERRORS).map(([cells, independent]) => ({
          label: `error, ${cells} cells`,
          independent,
          ours: standingWaveError(solveWave, Number(cells)),
          within: 0.05,
        })),
    },
    ...staggeredCases(library),
    krylovCase('polynomial Krylov', 'arnoldi', { 16: 37, 32: 83, 64: 163 }, 3e-5),
    krylovCase('rational Krylov', 'rational', { 16: 23, 32: 35, 64: 46, 128: 47 }, 4e-5),
    {
      name: 'Tables 1, 2 and 5 to 8',
      rows: () => [
        {
          label: 'products of RK4, finest mesh',
          printed: 102400,
          unreproduced: 'the unstructured meshes are not given',
        },
      ],
    },
  ],
};
