import { solveDiscreteLyapunov, solveGeneralizedSylvester, solveLyapunov, solveStein, solveSylvester } from 'kronsolve';
import {
  entryOf,
  inDisc,
  matrixOf,
  plus,
  positiveDefinite,
  random,
  relativeError,
  sylvesterResidual,
  times,
  transposed,
} from '../lib/arithmetic.mjs';
import { checkedAndUnchecked, scipy } from '../lib/solvers.mjs';

const stable = (n, seed) => inDisc(n, seed, 0.8, -1);
const contracting = (n, seed) => inDisc(n, seed, 0.8);
const lyapunovResidual = (A, X, Q) => sylvesterResidual([A, A], X, plus(Q, Q, -2));

function outerSquare(B) {
  const [rows, cols] = B.shape;
  return matrixOf(rows, rows, (i, j) => {
    let total = 0;
    for (let k = 0; k < cols; k++) total += entryOf(B, i, k) * entryOf(B, j, k);
    return total;
  });
}

const EQUATIONS = {
  Sylvester: {
    sizes: [500],
    inputs: (n) => ({ A: stable(n, 1), B: stable(n, 2), C: random([n, n], 3) }),
    solve: ({ A, B, C }, options) => solveSylvester(A, B, C, options),
    peer: scipy('SciPy', 'linalg.solve_sylvester(A, B, C)'),
    residual: ({ A, B, C }, X) => sylvesterResidual([A, transposed(B)], X, C),
  },
  Stein: {
    sizes: [500],
    inputs: (n) => ({ A: contracting(n, 1), B: contracting(n, 2), C: random([n, n], 3) }),
    solve: ({ A, B, C }, options) => solveStein(A, B, C, options),
    peer: scipy('SciPy, inverse + Sylvester', 'solve_stein_by_inverse(A, B, C)'),
    residual: ({ A, B, C }, X) => relativeError(plus(X, times(A, X, B), -1), C),
  },
  Lyapunov: {
    sizes: [500, 1000],
    inputs: (n) => ({ A: stable(n, 1), Q: positiveDefinite(n, 3) }),
    solve: ({ A, Q }, options) => solveLyapunov(A, Q, options),
    peer: scipy('SciPy', 'linalg.solve_continuous_lyapunov(A, -Q)'),
    residual: ({ A, Q }, X) => lyapunovResidual(A, X, Q),
  },
  'discrete Lyapunov': {
    sizes: [500, 1000],
    inputs: (n) => ({ A: contracting(n, 1), Q: positiveDefinite(n, 3) }),
    solve: ({ A, Q }, options) => solveDiscreteLyapunov(A, Q, options),
    peer: scipy('SciPy', 'linalg.solve_discrete_lyapunov(A, Q)'),
    residual: ({ A, Q }, X) => relativeError(plus(X, times(A, X, transposed(A)), -1), Q),
  },
  // SciPy has no such call, and with so few inputs X is too near singular to factor afterwards.
  'Cholesky factor': {
    sizes: [500],
    inputs: (n) => ({ A: stable(n, 1), B: random([n, 5], 3) }),
    solve: ({ A, B }, options) => solveLyapunov(A, B, { ...options, cholesky: true }),
    residual: ({ A, B }, L) => lyapunovResidual(A, outerSquare(L), outerSquare(B)),
  },
  generalized: {
    sizes: [300],
    inputs: (n) => ({
      A: stable(n, 1),
      B: inDisc(n, 2, 0.3, 1),
      C: inDisc(n, 3, 0.3, 1),
      D: stable(n, 4),
      F: random([n, n], 5),
    }),
    solve: ({ A, B, C, D, F }, options) => solveGeneralizedSylvester(A, B, C, D, F, options),
    peer: scipy('SciPy, inverses + Sylvester', 'solve_generalized_by_inverses(A, B, C, D, F)'),
    residual: ({ A, B, C, D, F }, X) => relativeError(plus(times(A, X, B), times(C, X, D)), F),
  },
};

export default Object.entries(EQUATIONS).flatMap(([name, { sizes, inputs, solve, peer, residual }]) =>
  sizes.map((n) => ({
    name: `${name}, n = ${n}`,
    inputs: () => inputs(n),
    residual,
    solvers: [...checkedAndUnchecked((given, options) => solve(given, options).x), peer],
  })),
);
