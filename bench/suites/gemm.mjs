import { matmul } from 'kronsolve/linalg';
import { random, relativeError, times } from '../lib/arithmetic.mjs';
import { loadKernel, productInScratch } from '../lib/kernel.mjs';
import { IN_SCRATCH, kronsolve, mlMatrix, scipy } from '../lib/solvers.mjs';

/** The kernel alone. Unlike `matmul` and the peers, it copies nothing in and pays for no fresh pages of a result. */
const inScratch = {
  name: IN_SCRATCH,
  prepare: async (inputs, settings) => productInScratch(await loadKernel(settings), inputs),
};

export default [1000].map((n) => ({
  name: `n = ${n}`,
  flops: 2 * n ** 3,
  inputs: () => ({ A: random([n, n], 1), B: random([n, n], 2) }),
  residual: ({ A, B }, C) => relativeError(C, times(A, B)),
  solvers: [
    kronsolve(({ A, B }) => matmul(A, B)),
    inScratch,
    scipy('NumPy', 'A @ B'),
    mlMatrix(({ A, B }) => A.mmul(B)),
  ],
}));
