// The paper's meshes are not given. These are substitutes with exact solutions, and figures from an independent computation.
import * as library from 'kronsolve';
import { solveWave } from 'kronsolve/pde';
import { STANDING_WAVE_ERRORS, standingWaveError } from '../lib/acoustics.mjs';
import { plus } from '../lib/arithmetic.mjs';
import { loadInternals } from '../lib/kernel.mjs';
import { staggeredAcoustics, staggeredCases } from '../lib/steppers.mjs';

// The package does not offer an iterate of a given dimension.
const internals = await loadInternals(
  '',
  `export { banded, norm, sparse, tensor } from './index';
  export { exponential } from './evolve/exponential';
  export { systemOf } from './evolve/exponential/analysis';
  export { readGenerator } from './evolve/exponential/generator';
  export { withScratch } from './kernel/scratch';`,
);

/** Of the first state, in the norm of M. */
const FIRST_NORM = 0.2734375;

/** Why ours takes more, by method. */
const OTHER_RULE = {
  arnoldi:
    'ours stops by a bound on the error, not by the gap between two iterates, and looks at it only every few dimensions',
  rational:
    "the paper's rule stops by the gap between two iterates, and misses its tolerance up to fourfold; ours must meet it",
};

const ROUNDING =
  'the gaps dip by chance: in NumPy, errors of 1e-13 and 1e-12 in the solves move the stop from 46 to 44 and 42';

/** Where the paper's rule would stop our iterates, searched from a fifth below the expected dimension to a fifth above. */
function stopByGap(n, method, expected) {
  const { A, initial, time, mass } = staggeredAcoustics(internals, n).problem;
  const { exponential, readGenerator, systemOf, tensor, withScratch } = internals;
  const generator = readGenerator(A, mass, [initial.length], { A: 'A', v: 'v' });
  const start = tensor({ shape: generator.shape, data: Float64Array.from(initial) });
  const iterate = (degree) =>
    withScratch(() => exponential(systemOf(generator, false), start, time, { method, degree }).x);
  const first = Math.floor(0.8 * expected);
  let [m, before] = [first, iterate(first - 1)];
  for (; m < 1.2 * expected; m++) {
    const x = iterate(m);
    // M is the identity over n².
    const [size, gap] = [internals.norm(x) / n, internals.norm(plus(x, before, -1)) / n];
    if (gap < size && gap / (1 - gap / size) <= 1e-5) break;
    before = x;
  }
  return m;
}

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
          label: `iterations by the paper's rule, n = ${n}`,
          independent,
          ours: stopByGap(Number(n), method, independent),
          within: 0.05,
          ...(method === 'rational' && n >= 64 && { unreproduced: ROUNDING }),
        },
        {
          label: `iterations by our rule, n = ${n}`,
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
