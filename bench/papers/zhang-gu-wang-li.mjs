import { solveHeat } from 'kronsolve/pde';
import { bellError, HALF_LINE, unboundedError, WHOLE_LINE } from '../lib/unbounded.mjs';

const table = (name, example, entries) => ({
  name,
  rows: () =>
    entries.map(([M, N, scale, printed]) => ({
      label: `M = ${M}, N = ${N}, β = ${scale}: largest error`,
      printed,
      ours: unboundedError(solveHeat, example, M, N, scale),
      within: 0.01,
    })),
});

export default {
  authors: 'Zhang, Gu, Wang and Li',
  title: 'Efficient Space-Time Spectral Methods for Second-Order Problems on Unbounded Domains',
  cases: [
    table('Table 1, the half line, in space', HALF_LINE, [
      [20, 14, 1, 1.08e-3],
      [40, 14, 1, 1.24e-5],
      [20, 14, 2, 3.32e-5],
      [40, 14, 2, 1.15e-8],
      [60, 14, 2, 6.1e-12],
    ]),
    table('Table 2, the half line, in time', HALF_LINE, [
      [70, 4, 2, 9.05e-3],
      [70, 8, 2, 3.35e-7],
      [70, 12, 2, 1.51e-12],
    ]),
    table('Table 7, the whole line, in space', WHOLE_LINE, [
      [20, 16, 1, 8.66e-5],
      [40, 16, 1, 1.18e-8],
      [60, 16, 1, 1.36e-12],
    ]),
    table('Table 8, the whole line, in time', WHOLE_LINE, [
      [30, 4, 1.5, 1.63e-2],
      [30, 8, 1.5, 7.78e-7],
      [30, 10, 1.5, 2.11e-9],
    ]),
    {
      name: 'A problem that is not in the paper',
      rows: () => [{ label: 'a bell by a Robin side: error', exact: 0, ours: bellError(solveHeat), absolute: 1e-11 }],
    },
  ],
};
