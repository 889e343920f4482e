// The paper only plots its errors. Those figures are from a separate implementation of its method.
import { qz } from 'kronsolve/linalg';
import { solveHeat } from 'kronsolve/pde';
import { manufactured, pulseError, qzResidual, relaxationError } from '../lib/subdiffusion.mjs';

/** N, and the largest error. */
const PULSE = [
  [4, 9.72e-4],
  [8, 6.75e-8],
  [12, 9.0e-13],
];

/** The largest error with 0, 1, 2 and 3 singular powers. */
const ENRICHED = [1.7e-5, 1.3e-7, 2.0e-10, 4.7e-12];

/** The largest residual that Table 2 prints for order 0.7 and N up to 32. */
const TABLE_2 = 2.3e-15;

export default {
  authors: 'Shen and Sheng',
  title: 'An efficient space–time method for time fractional diffusion equation',
  cases: [
    {
      name: 'After Example 2, order 0.7 in a square',
      rows: () => [
        ...PULSE.map(([N, independent]) => ({
          label: `largest error, N = ${N}`,
          independent,
          ours: pulseError(solveHeat, N),
          within: 0.05,
        })),
        ...[16, 32].map((N) => ({
          label: `largest error, N = ${N}`,
          exact: 0,
          ours: pulseError(solveHeat, N),
          absolute: 1e-12,
        })),
      ],
    },
    {
      name: 'Section 4, enrichment for a Mittag-Leffler function, N = 16',
      rows: () =>
        ENRICHED.map((independent, k) => ({
          label: `largest error, k = ${k}`,
          independent,
          ours: relaxationError(solveHeat, k),
          within: 0.05,
        })),
    },
    {
      name: 'Table 2, the QZ form for order 0.7',
      rows: () =>
        [8, 16, 24].map((N) => ({
          label: `residual, N = ${N}`,
          printed: TABLE_2,
          ours: qzResidual(qz, N),
          above: 0,
          unreproduced: 'only rounding is left, and our QZ iteration leaves up to four times as much',
        })),
    },
    {
      name: 'A manufactured solution with mixed sides, refined by default',
      rows: () =>
        [1, 2, 3].map((d) => ({
          label: `largest relative error, ${d}D`,
          exact: 0,
          ours: manufactured(solveHeat, d).error,
          absolute: 1e-10,
        })),
    },
  ],
};
