// The heat equation on 64³ from random data. The `residual` is the true error, by the sine series. expm_multiply has no
// tolerance, so our first row asks for more than rounding allows. Neither side's time includes assembling the matrix.
import { expmv, sparse, sylvesterOperator } from 'kronsolve';
import { alongModes, matrixOf, relativeError, times, uniform } from '../lib/arithmetic.mjs';
import { kronsolve, scipy } from '../lib/solvers.mjs';

const N = 64;
const T = 0.01;
const SCALE = (N + 1) ** 2;
const UTMOST = { tol: 1e-15, allowUnconverged: true };

const inputs = () => ({
  D: matrixOf(N, N, (i, j) => SCALE * ([-2, 1][Math.abs(i - j)] ?? 0)),
  v: uniform([N, N, N], 1),
});

function error({ v }, x) {
  const angle = (k) => (Math.PI * (k % (2 * N + 2))) / (N + 1);
  const sines = matrixOf(N, N, (i, j) => Math.sqrt(2 / (N + 1)) * Math.sin(angle((i + 1) * (j + 1))));
  const decay = matrixOf(N, N, (i, j) => (i === j ? Math.exp(-4 * T * SCALE * Math.sin(angle(i + 1) / 2) ** 2) : 0));
  return relativeError(x, alongModes(v, Array(3).fill(times(sines, decay, sines))));
}

function assemble() {
  const [rows, cols, values] = [[], [], []];
  const add = (i, j, value) => {
    rows.push(i);
    cols.push(j);
    values.push(value);
  };
  for (let p = 0; p < N ** 3; p++) {
    add(p, p, -6 * SCALE);
    for (const stride of [1, N, N * N]) {
      if (Math.floor(p / stride) % N === 0) continue;
      add(p, p - stride, SCALE);
      add(p - stride, p, SCALE);
    }
  }
  return sparse([N ** 3, N ** 3], rows, cols, values);
}

let assembled;

/** The first call, which is a warm-up, pays for the matrix. */
function onMatrix(options, name) {
  return kronsolve(({ v }) => {
    assembled ??= assemble();
    return expmv(assembled, v, T, options).x;
  }, name);
}

const peer = scipy('SciPy, expm_multiply', `propagate([D, D, D], v, ${T})`);

export default [
  {
    name: `sparse Laplacian, ${N}³`,
    inputs,
    residual: error,
    targets: { ratio: 1 },
    solvers: [
      onMatrix(UTMOST),
      onMatrix({}, 'default tol'),
      ...['lanczos', 'chebyshev'].map((method) => onMatrix({ method }, `${method}, default tol`)),
      peer,
    ],
  },
  {
    name: `Kronecker sum, ${N}³`,
    inputs,
    residual: error,
    targets: { ratio: 1 / 20 },
    solvers: [kronsolve(({ D, v }) => expmv(sylvesterOperator([D, D, D]), v, T).x), peer],
  },
];
