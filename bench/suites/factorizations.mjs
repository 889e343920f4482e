import { cholesky, eig, eigh, expm, lu, qr, qz, schur, svd } from 'kronsolve/linalg';
import {
  entryOf,
  inDisc,
  matrixOf,
  plus,
  positiveDefinite,
  random,
  relativeError,
  times,
  transposed,
} from '../lib/arithmetic.mjs';
import { kronsolve, mlMatrix, scipy } from '../lib/solvers.mjs';

const general = (n) => random([n, n], 1);
const definite = (n) => positiveDefinite(n, 1);
const vectorOf = (values) => ({ shape: [values.length], data: Float64Array.from(values) });
const planesOf = ({ shape, data, imag }) => [data, imag ?? data.map(() => 0)].map((plane) => ({ shape, data: plane }));
const stack = (...parts) => vectorOf(parts.flatMap(({ data }) => [...data]));
const PYTHON_PLANES = 'tuple(plane for z in answer for plane in (z.real, z.imag))';
const like = (A, entry) => matrixOf(...A.shape, entry);

/** The residual of AV = VΛ, whose real and imaginary parts are stacked. */
function eigenResidual(A, re, im, U, V) {
  const real = like(A, (i, j) => entryOf(U, i, j) * re.data[j] - entryOf(V, i, j) * im.data[j]);
  const imag = like(A, (i, j) => entryOf(U, i, j) * im.data[j] + entryOf(V, i, j) * re.data[j]);
  return relativeError(stack(real, imag), stack(times(A, U), times(A, V)));
}

/** The product of complex matrices, each given as its two planes. */
const complexTimes = ([a, b], [c, d]) => [plus(times(a, c), times(b, d), -1), plus(times(a, d), times(b, c))];

/** The distance of X from exp(A) along one random vector, by the Taylor series. */
function exponentialError(A, X) {
  const v = random([A.shape[0], 1], 9);
  let [total, term] = [v, v];
  for (let k = 1; k <= 60; k++) {
    const next = times(A, term);
    term = like(v, (i) => next.data[i] / k);
    total = plus(total, term);
  }
  return relativeError(times(X, v), total);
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
    python: ['linalg.eig(A)', PYTHON_PLANES],
    residual: eigenResidual,
  },
  svd: {
    matrix: general,
    sizes: [200, 500],
    ours: svd,
    factors: ({ u, values, v }) => [u, values, v],
    python: ['linalg.svd(A, full_matrices=False)', '(*answer[:2], answer[2].T)'],
    residual: (A, U, values, V) => {
      const scaled = like(U, (i, j) => entryOf(U, i, j) * values.data[j]);
      return relativeError(times(scaled, transposed(V)), A);
    },
  },
  expm: {
    matrix: (n) => inDisc(n, 1, 5),
    sizes: [200, 500],
    ours: expm,
    factors: (x) => x,
    python: 'linalg.expm(A)',
    residual: exponentialError,
  },
};

const ofOneMatrix = Object.entries(FACTORIZATIONS).flatMap(
  ([name, { matrix, sizes = [200, 1000], ours, factors, python, ml, residual }]) =>
    sizes.map((n) => ({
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

const twoMatrices = (n) => () => ({ A: general(n), B: random([n, n], 2) });

const ofTwoMatrices = [100, 300].flatMap((n) => [
  {
    name: `qz, n = ${n}`,
    inputs: twoMatrices(n),
    residual: ({ A, B }, S, T, Q, Z) =>
      relativeError(stack(...[S, T].map((M) => times(Q, M, transposed(Z)))), stack(A, B)),
    solvers: [
      kronsolve(({ A, B }) => {
        const { s, t, q, z } = qz(A, B);
        return [s, t, q, z];
      }),
      scipy('SciPy', 'linalg.qz(A, B)'),
    ],
  },
  {
    name: `complex schur, n = ${n}`,
    inputs: twoMatrices(n),
    residual: ({ A, B }, Tre, Tim, Qre, Qim) => {
      const adjoint = [transposed(Qre), like(Qim, (i, j) => -entryOf(Qim, j, i))];
      return relativeError(stack(...[[Qre, Qim], [Tre, Tim], adjoint].reduce(complexTimes)), stack(A, B));
    },
    solvers: [
      kronsolve(({ A, B }) => {
        const { t, q } = schur({ ...A, imag: B.data });
        return [t, q].flatMap(planesOf);
      }),
      scipy('SciPy', 'linalg.schur(A + 1j * B)', PYTHON_PLANES),
    ],
  },
]);

export default [...ofOneMatrix, ...ofTwoMatrices];
