// Largest errors at the Gauss–Lobatto points of the mapped coordinate. The tables print two digits.
import { solveBoundaryLayer } from 'kronsolve/pde';
import { convectionInSquare, EXAMPLES, largestError, shiftedLayers } from '../lib/boundary-layer.mjs';

const errorOf = (example, degree) => largestError(solveBoundaryLayer, example, degree);

/** Each entry is [N, ε, the printed error]. */
const table = (example, entries, rule) => () =>
  entries.map(([degree, eps, printed]) => ({
    label: `error at N = ${degree}, ε = ${eps.toExponential(0)}`,
    printed,
    ours: errorOf(EXAMPLES[example](eps), degree),
    ...rule,
  }));

const NO_WORSE = { above: 0.05 };

export default {
  authors: 'Liu and Shen',
  title: 'A New Efficient Spectral Galerkin Method for Singular Perturbation Problems',
  cases: [
    {
      name: 'Table I, reaction on an interval',
      rows: table(
        1,
        [
          [128, 1e-8, 1.3e-5],
          [128, 1e-10, 4.7e-3],
          [256, 1e-8, 3.0e-12],
          [256, 1e-10, 2.2e-6],
          [256, 1e-12, 1.5e-3],
        ],
        NO_WORSE,
      ),
    },
    {
      name: 'Table II, convection on an interval',
      rows: table(
        2,
        [
          [256, 1e-4, 2.1e-12],
          [256, 1e-5, 1.4e-6],
          [256, 1e-6, 1.6e-3],
        ],
        NO_WORSE,
      ),
    },
    {
      name: 'Table III, a variable reaction',
      rows: table(3, [[256, 1e-4, 3.8e-9]], {
        within: 0.05,
        unreproduced: 'our error is a hundredth of the printed one, and a separate implementation gets 2.5e-12',
      }),
    },
    {
      name: 'Table IV, reaction in a square',
      rows: table(
        4,
        [
          [256, 1e-8, 3.5e-11],
          [256, 1e-10, 4.8e-6],
        ],
        NO_WORSE,
      ),
    },
    {
      name: 'Manufactured solutions with convection',
      rows: () => [
        { label: 'along y, N = 64, ε = 0.05', exact: 0, ours: errorOf(convectionInSquare(0.05), 64), absolute: 1e-13 },
        {
          label: 'along both axes of a shifted box, refined, ε = 1e-3',
          exact: 0,
          ours: errorOf(shiftedLayers(1e-3)),
          absolute: 1e-11,
        },
      ],
    },
  ],
};
