import { cp, diagonal, solveTensorSylvester } from 'kronsolve';

const TOL = 1e-10;
const ones = (n) => new Float64Array(n).fill(1);

/** The rank of (2.10) for three modes, given 16γ. */
const rankBound = (sixteenGamma) =>
  Math.ceil((Math.log(sixteenGamma) * Math.log((4 * Math.sqrt(3)) / TOL)) / Math.PI ** 2);

function hilbertRank(n) {
  const d = diagonal(ones(n).map((_, i) => i + 1 / 3));
  const { x } = solveTensorSylvester([d, d, d], cp([[ones(n), ones(n), ones(n)]]), { tol: TOL });
  const proved = rankBound((16 * n * (2 * n - 1)) / (3 * n - 2));
  return { label: `TT rank, n = ${n}`, proved, ours: Math.max(...x.ranks), above: 0 };
}

export default {
  authors: 'Shi',
  title: 'Tensor Computations with Dimensionality Manipulations',
  cases: [{ name: 'Bound (2.12): the Hilbert tensor to 1e-10', rows: () => [10, 100, 500].map(hilbertRank) }],
};
