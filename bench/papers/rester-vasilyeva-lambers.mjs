// The text speaks of the 2-norm, but the tables hold the relative largest error of u.
import { eigh, svd } from 'kronsolve/linalg';
import { solveWave } from 'kronsolve/pde';
import { KSS_TABLES, kssErrors, stepNorm } from '../lib/acoustics.mjs';

const NEAR_THE_LIMIT =
  'this step is close to the limit of stability, and an independent computation gets our figure, not the printed one';

const tables = Object.entries(KSS_TABLES).map(([name, { problem, entries }]) => ({
  name,
  rows() {
    const errorAt = kssErrors({ solveWave, eigh }, problem);
    return entries.flatMap(([parts, printed, independent]) => {
      const row = { label: `error, dt = π/${parts}`, ours: errorAt(parts), within: 0.05 };
      const excuse = problem.diffusion && parts === 256 && { unreproduced: NEAR_THE_LIMIT };
      return [
        { ...row, printed, ...excuse },
        { ...row, independent },
      ];
    });
  },
}));

function refusals() {
  try {
    solveWave({ ...KSS_TABLES['Table 4.2, a varying speed'].problem, dt: Math.PI / 128 });
    return 0;
  } catch (error) {
    if (error.code === 'NO_CONVERGENCE' && /unstable.*try dt/.test(error.message)) return 1;
    throw error;
  }
}

export default {
  authors: 'Rester, Vasilyeva and Lambers',
  title:
    'Convergence Analysis of a Krylov Subspace Spectral Method for the 1D Wave Equation in an Inhomogeneous Medium',
  cases: [
    ...tables,
    {
      name: 'Table 4.2, the unstable entry',
      rows: () => [{ label: 'runs refused as unstable, dt = π/128', printed: 1, ours: refusals(), within: 0 }],
    },
    {
      name: 'Table 4.8, the norm of one step',
      rows: () =>
        [
          [1, 1.272444],
          [0.1, 1.025053],
          [0.01, 1.002502],
        ].map(([dt, printed]) => ({
          label: `N = 256, dt = ${dt}`,
          printed,
          ours: stepNorm({ solveWave, svd }, 256, dt),
          absolute: 1e-6,
        })),
    },
  ],
};
