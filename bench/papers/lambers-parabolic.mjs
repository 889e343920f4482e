// Most of the paper's tables use random coefficients that it does not print. Smooth ones stand in for them here, with
// figures from a separate implementation.
import { expm } from 'kronsolve/linalg';
import { solveHeat } from 'kronsolve/pde';
import { constantError, decayErrors, forcedError, piecewise, smooth } from '../lib/kss-heat.mjs';

const library = { solveHeat, expm };

const TABLE_4 = [
  [64, 512, 1.3e-5],
  [64, 1024, 1.9e-6],
  [64, 2048, 2.6e-7],
  [128, 512, 2.1e-4],
  [128, 1024, 3.6e-5],
];

const table4 = () =>
  TABLE_4.map(([n, steps, printed]) => ({
    label: `N = ${n}, dt = 1/${steps}`,
    printed,
    ours: forcedError(solveHeat, piecewise, n, steps),
    within: 0.05,
  }));

const smoothForced = () =>
  [1.69e-6, 2.18e-7, 2.78e-8].map((independent, i) => ({
    label: `N = 64, dt = 1/${32 << i}`,
    independent,
    ours: forcedError(solveHeat, smooth, 64, 32 << i),
    within: 0.05,
  }));

function smoothDecay() {
  const counts = [8, 16, 32, 64];
  const figures = [6.73e-4, 1.03e-4, 1.45e-5, 1.94e-6];
  return [64, 256, 512].flatMap((n) =>
    decayErrors(library, n, counts).map((ours, i) => ({
      label: `N = ${n}, dt = 1/${counts[i]}`,
      independent: figures[i],
      ours,
      within: 0.05,
    })),
  );
}

function orders() {
  const rows = [1, 3].map((kssOrder) => {
    const [coarse, fine] = decayErrors(library, 64, [64, 128], { kssOrder });
    return {
      label: `order, K = ${(kssOrder + 1) / 2}`,
      proved: kssOrder,
      ours: Math.log2(coarse / fine),
      within: 0.05,
    };
  });
  const ours = constantError(library, 64);
  return [...rows, { label: 'constant coefficients, one step: error', exact: 0, ours, absolute: 1e-12 }];
}

export default {
  authors: 'Lambers',
  title: 'Practical implementation of Krylov subspace spectral methods',
  cases: [
    { name: 'Table 4, a piecewise constant diffusion', rows: table4 },
    { name: 'The same source with a smooth diffusion', rows: smoothForced },
    { name: 'Free decay with smooth coefficients', rows: smoothDecay },
    { name: 'Theorem 2.1', rows: orders },
  ],
};
