// The cases of other suites for which the library has a target: the most that our time over the peer's should be.
import { BLAS, OURS } from '../lib/solvers.mjs';
import family from './family.mjs';
import poisson from './poisson.mjs';
import sylvester from './sylvester.mjs';
import tensor from './tensor.mjs';

function target(title, cases, name, wasm, blas, peer = 'SciPy') {
  const one = cases.find((candidate) => candidate.name === name);
  const [ours, theirs] = [OURS, peer].map((wanted) => one.solvers.find((solver) => solver.name === wanted));
  return {
    ...one,
    name: title ? `${title}, ${name}` : name,
    targets: { ratio: wasm, ratioBlas: blas },
    // The peer runs between our two rows, so that the machine's speed drifts least within either ratio.
    solvers: [{ ...ours, backend: 'wasm' }, theirs, { ...ours, name: BLAS, backend: 'blas' }],
  };
}

export default [
  target('Sylvester', sylvester, 'random, n = 1000', 0.7, 0.5),
  ...[100, 500].map((n) => target('Sylvester', sylvester, `random, n = ${n}`, 1, 0.9)),
  ...[4, 10].map((n) => target('Sylvester', sylvester, `random, n = ${n}`, 0.5)),
  target('Sylvester', sylvester, 'symmetric, n = 1000', 0.4, 0.25),
  ...['Lyapunov', 'discrete Lyapunov'].map((kind) => target('', family, `${kind}, n = 1000`, 1, 0.7)),
  ...['255³', '2047²'].map((grid) => target('Poisson', poisson, grid, 0.7, undefined, 'SciPy, sine transforms')),
  target('tensor Sylvester', tensor, 'symmetric, 200³', 2.5, 1.1, 'NumPy, eigh and GEMM'),
];
