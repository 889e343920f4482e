import { cholesky, eig, eigh, lu, qr, schur } from 'kronsolve/linalg';
import { entryOf, matrixOf, positiveDefinite, random, relativeError, times, transposed } from '../lib/arithmetic.mjs';
import { kronsolve, mlMatrix, scipy } from '../lib/solvers.mjs';

const general = (n) => random([n, n], 1);
const definite = (n) => positiveDefinite(n, 1);
const vectorOf = (values) => ({ shape: [values.length], data: Float64Array.from(values) });
const planesOf = ({ shape, data, imag }) => [data, imag ?? data.map(() => 0)].map((plane) => ({ shape, data: plane }));
const like = (A, entry) => matrixOf(...A.shape, entry);

/** The residual of AV = VΛ, whose real and imaginary parts are stacked. */
function eigenResidual(A, re, im, U, V) {
  const stack = (...parts) => vectorOf(parts.flatMap(({ data }) => [...data]));
  const real = like(A, (i, j) => entryOf(U, i, j) * re.data[j] - entryOf(V, i, j) * im.data[j]);
  const imag = like(A, (i, j) => entryOf(U, i, j) * im.data[j] + entryOf(V, i, j) * re.data[j]);
  return relativeError(stack(real, imag), stack(times(A, U), times(A, V)));
}

/** For each factorization: its input, the factors from each solver in the same order, and their residual. */
const FACTORIZATIONS = {
  lu: {
    matrix: general,
    ours: lu,
    factors: ({ l, u, permutation }) => [l, u, vectorOf(permutation)],
    python: ['linalg.lu_factor(A)', 'unpack_lu(*answer)'],
    ml: (A, { LU, Matrix }) => {
      const { lowerTriangularMatrix, upperTriangularMatrix, pivotPermutationVector } = new LU(A);
      return [lowerTriangularMatrix, upperTriangularMatrix, Matrix.rowVector(pivotPermutationVector)];
    },
    residual: (A, L, U, rows) =>
      relativeError(
        times(L, U),
        like(A, (i, j) => entryOf(A, rows.data[i], j)),
      ),
  },
  cholesky: {
    matrix: definite,
    ours: cholesky,
    factors: ({ l }) => l,
    python: 'linalg.cholesky(A, lower=True)',
    ml: (A, { CHO }) => new CHO(A).lowerTriangularMatrix,
    residual: (A, L) => relativeError(times(L, transposed(L)), A),
  },
  qr: {
    matrix: general,
    ours: qr,
    factors: ({ q, r }) => [q, r],
    python: 'linalg.qr(A)',
    ml: (A, { QR }) => {
      const { orthogonalMatrix, upperTriangularMatrix } = new QR(A);
      return [orthogonalMatrix, upperTriangularMatrix];
    },
    residual: (A, Q, R) => relativeError(times(Q, R), A),
  },
  eigh: {
    matrix: definite,
    ours: eigh,
    factors: ({ values, vectors }) => [values, vectors],
    python: "linalg.eigh(A, driver='evd')",
    ml: (A, { EVD, Matrix }) => {
      const { realEigenvalues, eigenvectorMatrix } = new EVD(A, { assumeSymmetric: true });
      return [Matrix.rowVector(realEigenvalues), eigenvectorMatrix];
    },
    residual: (A, values, V) => {
      const scaled = like(V, (i, j) => entryOf(V, i, j) * values.data[j]);
      return relativeError(times(scaled, transposed(V)), A);
    },
  },
  schur: {
    matrix: general,
    ours: schur,
    factors: ({ t, q }) => [t, q],
    python: 'linalg.schur(A)',
    residual: (A, T, Q) => relativeError(times(Q, T, transposed(Q)), A),
  },
  eig: {
    matrix: general,
    ours: eig,
    factors: ({ values, vectors }) => [values, vectors].flatMap(planesOf),
    python: ['linalg.eig(A)', 'tuple(plane for z in answer for plane in (z.real, z.imag))'],
    residual: eigenResidual,
  },
};

export default Object.entries(FACTORIZATIONS).flatMap(([name, { matrix, ours, factors, python, ml, residual }]) =>
  [200, 1000].map((n) => ({
    name: `${name}, n = ${n}`,
    inputs: () => ({ A: matrix(n) }),
    residual: ({ A }, ...outputs) => residual(A, ...outputs),
    solvers: [
      kronsolve(({ A }) => factors(ours(A))),
      scipy('SciPy', ...[python].flat()),
      ml && n <= 200 && mlMatrix(({ A }, library) => ml(A, library)),
    ],
  })),
);
