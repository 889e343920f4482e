import { solveTensorSylvester } from 'kronsolve';
import { positiveDefinite, random, sylvesterResidual } from '../lib/arithmetic.mjs';
import { checkedAndUnchecked, kronecker, scipy } from '../lib/solvers.mjs';

const solve = ({ A, B, C, F }, options) => solveTensorSylvester([A, B, C], F, options).x;

function cube(kind, n, coefficient, peer) {
  return {
    name: `${kind}, ${n}³`,
    inputs: () => ({ A: coefficient(n, 1), B: coefficient(n, 2), C: coefficient(n, 3), F: random([n, n, n], 4) }),
    residual: ({ A, B, C, F }, X) => sylvesterResidual([A, B, C], X, F),
    solvers: [...checkedAndUnchecked(solve), peer, n <= 10 && kronecker(solve)],
  };
}

const square = (n, seed) => random([n, n], seed);

export default [
  cube('symmetric', 200, positiveDefinite, scipy('NumPy, eigh and GEMM', 'solve_by_eigh([A, B, C], F)')),
  ...[10, 100].map((n) => cube('random', n, square, scipy('NumPy, eig and GEMM', 'solve_by_eig([A, B, C], F)'))),
];
