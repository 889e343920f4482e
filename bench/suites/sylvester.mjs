import { solveSylvester } from 'kronsolve';
import { positiveDefinite, random, sylvesterResidual, transposed } from '../lib/arithmetic.mjs';
import { checkedAndUnchecked, kronecker, mathjs, mlMatrix, scipy } from '../lib/solvers.mjs';

const solve = ({ A, B, C }, options) => solveSylvester(A, B, C, options).x;
const residual = ({ A, B, C }, X) => sylvesterResidual([A, transposed(B)], X, C);
const bartelsStewart = scipy('SciPy', 'linalg.solve_sylvester(A, B, C)');

// ml-matrix has no Sylvester solver, so these two stand for what its users would write.
const mlKronecker = mlMatrix(({ A, B, C }, { Matrix, solve }) => {
  const x = solve(A.kroneckerSum(B.transpose()), Matrix.columnVector(C.to1DArray()));
  return Matrix.from1DArray(C.rows, C.columns, x.to1DArray());
}, 'ml-matrix, Kronecker');

const mlEigen = mlMatrix(({ A, B, C }, { EVD }) => {
  const [a, b] = [A, B].map((matrix) => new EVD(matrix, { assumeSymmetric: true }));
  const [U, V, left, right] = [a.eigenvectorMatrix, b.eigenvectorMatrix, a.realEigenvalues, b.realEigenvalues];
  const Y = U.transpose().mmul(C).mmul(V);
  Y.apply((i, j) => Y.set(i, j, Y.get(i, j) / (left[i] + right[j])));
  return U.mmul(Y).mmul(V.transpose());
}, 'ml-matrix, eigenvectors');

export default [
  ...[4, 10, 30, 100, 500, 1000].map((n) => ({
    name: `random, n = ${n}`,
    inputs: () => ({ A: random([n, n], 1), B: random([n, n], 2), C: random([n, n], 3) }),
    residual,
    solvers: [
      ...checkedAndUnchecked(solve),
      bartelsStewart,
      n <= 30 && kronecker(solve),
      n <= 30 && mlKronecker,
      n <= 30 && mathjs(({ A, B, C }, math) => math.sylvester(A, B, C)),
    ],
  })),
  ...[100, 1000].map((n) => ({
    name: `symmetric, n = ${n}`,
    inputs: () => ({ A: positiveDefinite(n, 1), B: positiveDefinite(n, 2), C: random([n, n], 3) }),
    residual,
    solvers: [
      ...checkedAndUnchecked(solve),
      bartelsStewart,
      scipy('NumPy, eigh and GEMM', 'solve_by_eigh([A, B], C)'),
      n <= 100 && mlEigen,
    ],
  })),
];
