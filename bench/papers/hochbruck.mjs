// The paper's meshes are not given. These are substitutes with exact solutions, and figures from an independent computation.
import * as library from 'kronsolve';
import { solveWave } from 'kronsolve/pde';
import { STANDING_WAVE_ERRORS, standingWaveError } from '../lib/acoustics.mjs';
import { staggeredAcoustics, staggeredCases } from '../lib/steppers.mjs';

/** One step with as many dimensions as the paper's rule of stopping takes for a tolerance of 1e-5, by n. */
const krylovCase = (name, method, dimensions, bound) => ({
  name: `Staggered acoustics, ${name}`,
  rows: () =>
    Object.entries(dimensions).map(([n, degree]) => {
      const { problem, errorOf } = staggeredAcoustics(library, Number(n));
      const { x } = library.expmv(problem.A, problem.initial, problem.time, { mass: problem.mass, method, degree });
      return { label: `error, n = ${n}, ${degree} dimensions`, independent: bound, ours: errorOf(x), above: 0 };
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
