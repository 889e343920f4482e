import { planCoupled } from 'kronsolve/pde';
import { threeFieldErrors, twelveFieldErrors } from '../lib/coupled.mjs';

/** N, and the largest error that Table 1 prints. */
const TABLE_1 = [
  [32, 14.0],
  [64, 4.71e-11],
];

/** N, and the error that Table 2 prints for each field. */
const TABLE_2 = [
  [32, [1.57, 2.45, 1.57]],
  [64, [6.07e-8, 2.84e-9, 6.07e-8]],
];

const METHODS = ['partial', 'full'];

export default {
  authors: 'Chen and Shen',
  title: 'Efficient spectral-Galerkin methods for systems of coupled second-order equations and their applications',
  cases: [
    ...TABLE_1.map(([N, printed]) => ({
      name: `Table 1, twelve fields in a cube, N = ${N}`,
      rows: () => [
        { label: 'largest error', printed, ours: Math.max(...twelveFieldErrors(planCoupled, N)), within: 0.02 },
      ],
    })),
    {
      name: 'Table 1, twelve fields in a cube, N = 128',
      rows() {
        const row = { label: 'largest error', ours: Math.max(...twelveFieldErrors(planCoupled, 128)), above: 0 };
        const unreproduced = 'only rounding is left, in fields as large as 21, and it differs between implementations';
        return [
          { ...row, printed: 7.5e-13, unreproduced },
          { ...row, independent: 1.8e-12 },
        ];
      },
    },
    ...TABLE_2.map(([N, printed]) => ({
      name: `Table 2, three fields in a square, N = ${N}`,
      rows: () =>
        METHODS.flatMap((method) =>
          threeFieldErrors(planCoupled, N, method).map((ours, i) => ({
            label: `error of field ${i + 1}, ${method}`,
            printed: printed[i],
            ours,
            within: 0.01,
          })),
        ),
    })),
    {
      name: 'Table 2, three fields in a square, N = 128',
      rows: () =>
        METHODS.map((method) => ({
          label: `largest error, ${method}`,
          printed: 7.59e-13,
          ours: Math.max(...threeFieldErrors(planCoupled, 128, method)),
          above: 0,
        })),
    },
  ],
};
