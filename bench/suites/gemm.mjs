import { matmul } from 'kronsolve/linalg';
import { random, relativeError, times } from '../lib/arithmetic.mjs';
import { kronsolve, mlMatrix, scipy } from '../lib/solvers.mjs';

export default [1000].map((n) => ({
  name: `n = ${n}`,
  flops: 2 * n ** 3,
  inputs: () => ({ A: random([n, n], 1), B: random([n, n], 2) }),
  residual: ({ A, B }, C) => relativeError(C, times(A, B)),
  solvers: [kronsolve(({ A, B }) => matmul(A, B)), scipy('NumPy', 'A @ B'), mlMatrix(({ A, B }) => A.mmul(B))],
}));
