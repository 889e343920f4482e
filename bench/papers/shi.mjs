// Most figures of this dissertation are plots, so the rows are its bounds, its Table 3.1 and its exact solutions.
import {
  cp,
  diagonal,
  laplacian,
  rankBounds,
  solveGeneralizedSylvester,
  solveLowRankSylvester,
  solveSylvester,
  solveTensorSylvester,
  toCP,
  toTT,
  toTucker,
  tt,
} from 'kronsolve';
import { matmul, svd } from 'kronsolve/linalg';
import { solvePoisson } from 'kronsolve/pde';
import {
  plus,
  positiveDefinite,
  random,
  relativeError,
  tensorOf,
  times,
  transposed,
  uniform,
} from '../lib/arithmetic.mjs';

const TOL = 1e-10;
const ones = (n) => new Float64Array(n).fill(1);
const repeated = (d, value) => new Array(d).fill(value);
const allOnes = (n, d) => cp([repeated(d, ones(n))]);
const errorRow = (label, x, exact, absolute) => ({ label, exact: 0, ours: relativeError(x, exact), absolute });

/** The Hilbert tensor of order d solves the equation with this coefficient in every mode and a right side of ones. */
const hilbertCoefficient = (n, d) => diagonal(ones(n).map((_, i) => i + 1 / d));
const hilbert = (n, d) => tensorOf(repeated(d, n), (...index) => 1 / index.reduce((sum, i) => sum + i, 1));
const solveHilbert = (n, d, f, options) => solveTensorSylvester(repeated(d, hilbertCoefficient(n, d)), f, options).x;

/** The same to rounding where it cannot be stored: the trapezoidal rule on 1/s = ∫ exp(t − s·eᵗ) dt separates. */
function hilbertByQuadrature(n, d) {
  const step = 0.25;
  const term = (t) => ones(n).map((_, i) => Math.exp((t + Math.log(step)) / d - (i + 1 / d) * Math.exp(t)));
  return cp(Array.from({ length: 180 }, (_, m) => repeated(d, term(4 - m * step))));
}

function matrixSolvers() {
  const n = 200;
  const [d, exact, f] = [hilbertCoefficient(n, 2), hilbert(n, 2), allOnes(n, 2).toDense()];
  const factored = (method) => {
    const { left, right } = solveLowRankSylvester(d, d, ones(n), ones(n), { method, tol: TOL }).x;
    return matmul(left, transposed(right));
  };
  const [a, b, c, e, x] = [1, 2, 3, 4, 5].map((seed) => random([30, 30], seed));
  const [p, q] = [6, 7].map((seed) => positiveDefinite(30, seed));
  const diagonalized = solveSylvester(p, q, plus(times(p, x), times(x, q)), { method: 'eigen' }).x;
  const generalized = solveGeneralizedSylvester(a, b, c, e, plus(times(a, x, b), times(c, x, e))).x;
  return [
    errorRow('3, definite matrices: error', diagonalized, x, 1e-13),
    errorRow('4, random matrices: error', generalized, x, 1e-11),
    errorRow('5, Hilbert matrix: error', solveSylvester(d, d, f, { method: 'adi', tol: TOL }).x, exact, TOL),
    errorRow('6, Hilbert matrix: error', factored('fadi'), exact, TOL),
    errorRow('18, Hilbert matrix: error', factored('diagonal'), exact, TOL),
  ].map((row) => ({ ...row, label: `Algorithm ${row.label}` }));
}

/** −Δu = 1 on a square, whose right side has rank 1, against the Zolotarev number's bound for two modes. */
function singularValues() {
  const n = 128;
  const k = laplacian(n - 1, 2 / n);
  const { data: values } = svd(solveSylvester(k, k, allOnes(n - 1, 2).toDense()).x, { vectors: false }).values;
  const gamma = (1 + n ** 2) ** 2 / (4 * n ** 2);
  return [4, 8, 12].map((j) => ({
    label: `singular value ${j + 1} over the first`,
    proved: 4 * Math.exp((-j * Math.PI ** 2) / Math.log(16 * gamma)),
    ours: values[j] / values[0],
    above: 0,
  }));
}

function storageOfSampledFunctions() {
  const n = 20;
  const sampled = (f) => tensorOf([n, n, n], (...index) => f(...index.map((i) => (2 * i) / (n - 1) - 1)));
  const options = { tol: 1e-13 };
  return [
    ['1 + y tan x + y²z³', (x, y, z) => 1 + y * Math.tan(x) + y ** 2 * z ** 3, [8 * n, 7 * n + 12, 9 * n + 3]],
    ['cos(x + y + z)', (x, y, z) => Math.cos(x + y + z), [8 * n, 6 * n + 8, 12 * n + 4]],
  ].flatMap(([name, f, bounds]) => {
    const [train, tucker, terms] = [toTT, toTucker, toCP].map((convert) => convert(sampled(f), options));
    // The paper stores a weight for each CP term.
    const stored = { TT: train.storage, Tucker: tucker.storage, CP: terms.storage + terms.ranks[0] };
    return Object.entries(stored).map(([format, ours], k) => ({
      label: `${name}, ${format}`,
      proved: bounds[k],
      ours,
      above: 0,
    }));
  });
}

/** The rank s₁ of (2.12) and (2.14), given 16γ. For three modes it also bounds the Tucker ranks, by Theorem 2.3.3. */
const rankBound = (sixteenGamma) =>
  Math.ceil((Math.log(sixteenGamma) * Math.log((4 * Math.sqrt(3)) / TOL)) / Math.PI ** 2);

function ranksOfSolution(n, a, spectrum, proved) {
  const f = allOnes(a.shape[0], 3);
  const largestRank = (rhs) => Math.max(...solveTensorSylvester([a, a, a], rhs, { tol: TOL }).x.ranks);
  const [predicted] = rankBounds({ shape: f.shape, spectra: repeated(3, spectrum), tol: TOL }).ranks;
  return [
    { label: `n = ${n}: rankBounds`, proved, ours: predicted, within: 0 },
    { label: `n = ${n}: TT rank`, proved, ours: largestRank(f), above: 0 },
    { label: `n = ${n}: Tucker rank`, proved, ours: largestRank(toTucker(f)), above: 0 },
  ];
}

const hilbertRanks = (n) =>
  ranksOfSolution(n, hilbertCoefficient(n, 3), [1 / 3, n - 2 / 3], rankBound((16 * n * (2 * n - 1)) / (3 * n - 2)));

function poissonRanks(n) {
  const proved = rankBound((16 * (n ** 2 + 2) * (2 * n ** 2 + 1)) / (9 * n ** 2));
  return ranksOfSolution(n, laplacian(n - 1, 2 / n), [1, n ** 2], proved);
}

/** u(0, 0, 0) for −Δu = 1 on [−1, 1]³, from its series. */
const CUBE_CENTRE = 0.22485131931774;

/**
 * The independent figures are from another program for (2.15) with ε = 1e-10, and its errors are known to one digit. It cuts
 * ranks in the norm of the weights, which is stricter than ours, that of u: its errors are beside ours at tol 1e-12 too.
 */
function ultraspherical(n, rank, centreError) {
  const solve = (tol) =>
    solvePoisson({ domain: repeated(3, [-1, 1]), f: 1, n, tol, method: 'ultraspherical', allowUnconverged: true }).u;
  const errorOf = (u) => Math.abs(u.evaluate([0, 0, 0]) - CUBE_CENTRE);
  const u = solve(TOL);
  const ours = Math.max(...u.values.ranks);
  const unreproduced = 'we cut ranks in the norm of u, which leaves lower ranks and an error nearer to tol';
  const proved = rankBound((16 * (30 * n ** 4 + 2) * (60 * n ** 4 + 1)) / (270 * n ** 4));
  return [
    { label: 'TT rank, against bound (2.16)', proved, ours, above: 0 },
    { label: 'TT rank', independent: rank, ours, above: 0 },
    ...(n >= 64 ? [{ label: 'error at the centre', exact: 0, ours: errorOf(u), absolute: TOL }] : []),
    { label: 'error at the centre, tol 1e-10', independent: centreError, ours: errorOf(u), above: 0.25, unreproduced },
    { label: 'error at the centre, tol 1e-12', independent: centreError, ours: errorOf(solve(1e-12)), above: 0.25 },
  ].map((row) => ({ ...row, label: `n = ${n}: ${row.label}` }));
}

const ULTRASPHERICAL_FIGURES = [
  [16, 8, 2e-7],
  [64, 17, 2e-11],
  [256, 22, 2e-12],
  [1024, 25, 2e-11],
];

function tensorSolvers() {
  const n = 100;
  const [exact, f] = [hilbert(n, 3), allOnes(n, 3)];
  const compressed = (method) => solveHilbert(n, 3, f, { method, tol: TOL }).toDense();
  return [
    errorRow('Algorithm 1, TT-SVD: error', toTT(exact, { tol: TOL }).toDense(), exact, TOL),
    errorRow('Algorithm 2, HOSVD: error', toTucker(exact, { tol: TOL }).toDense(), exact, TOL),
    errorRow('Algorithm 7, as a sweep: error', compressed('sweep'), exact, TOL),
    errorRow('Algorithm 13, TT-fADI: error', compressed('tt-fadi'), exact, TOL),
    errorRow('Section 2.4.3, Tucker solver: error', compressed('tucker'), exact, TOL),
  ];
}

/** Diagonal coefficients, so that each entry of X is a quotient, and a right side of high rank. */
function randomTrain() {
  const n = 60;
  const a = ones(n).map((_, i) => -1 + ((1 - 1 / (30 * n)) * i) / (n - 1));
  const ranks = [1, n / 4, 2, 1];
  const f = tt([0, 1, 2].map((k) => uniform([ranks[k], n, ranks[k + 1]], k + 1)));
  const { shape, data } = f.toDense();
  const exact = tensorOf(shape, (i, j, k) => data[(i * n + j) * n + k] / (a[i] + a[j] + a[k]));
  const { x } = solveTensorSylvester(repeated(3, diagonal(a)), f, { method: 'tt-fadi', tol: TOL });
  const unreproduced =
    'it times two programs of the author; our forms of both algorithms project each mode first, so their costs differ';
  return [
    errorRow(`Algorithm 13, n = ${n}: error`, x.toDense(), exact, TOL),
    { label: 'its speed over Algorithm 7, n = 350', printed: 4, unreproduced },
  ];
}

/** The paper sketches these tensors at given ranks; here they are solved for, and the ranks found. */
function largeHilbert(n, ranks) {
  const d = ranks.length + 1;
  const [x, exact] = [solveHilbert(n, d, allOnes(n, d), { tol: TOL }), hilbertByQuadrature(n, d)];
  return [
    { label: 'relative error', printed: 1e-10, ours: x.subtract(exact).norm() / exact.norm(), above: 0 },
    ...ranks.map((printed, k) => ({ label: `TT rank ${k + 1}`, printed, ours: x.ranks[k], above: 0 })),
  ];
}

/** The Chebyshev coefficients of 1/(1 + a²x²) are known: the odd ones vanish, and the even ones are geometric. */
function chebyshevRank() {
  const root = Math.sqrt(1001);
  const ratio = -((root - 1) ** 2) / 1000;
  const coefficient = (k) => (k % 2 === 1 ? 0 : ((k === 0 ? 1 : 2) * ratio ** (k / 2)) / root);
  const reshaped = tensorOf([11, 107], (i, j) => coefficient(i + 11 * j));
  return [{ label: 'rank as an 11 × 107 matrix', printed: 3, ours: toTT(reshaped).ranks[0], within: 0 }];
}

export default {
  authors: 'Shi',
  title: 'Tensor Computations with Dimensionality Manipulations',
  cases: [
    { name: 'Sections 1.4 and 5.3: the matrix solvers', rows: matrixSolvers },
    { name: 'Section 2.1.2: numbers stored for 20³ samples', rows: storageOfSampledFunctions },
    { name: 'Bound (2.7): a direct solution of Poisson on 127²', rows: singularValues },
    { name: 'Bound (2.12): the Hilbert tensor to 1e-10', rows: () => [100, 500].flatMap(hilbertRanks) },
    { name: 'Bound (2.14): Poisson by differences to 1e-10', rows: () => [64, 1024].flatMap(poissonRanks) },
    {
      name: 'Equation (2.15): ultraspherical Poisson to 1e-10',
      rows: () => ULTRASPHERICAL_FIGURES.flatMap((figures) => ultraspherical(...figures)),
    },
    { name: 'Section 2.4.1: the tensor solvers on the Hilbert tensor, 100³', rows: tensorSolvers },
    { name: 'Table 3.1: the Hilbert tensor, 960³', rows: () => largeHilbert(960, [25, 25]) },
    { name: 'Table 3.1: the Hilbert tensor, 96⁵', rows: () => largeHilbert(96, [17, 18, 18, 17]) },
    { name: 'Table 3.1: the Hilbert tensor, 12⁹', rows: () => largeHilbert(12, [12, 18, 18, 19, 19, 18, 18, 12]) },
    { name: 'Equation (3.23): a random train on the right', rows: randomTrain },
    { name: 'Chapter 6: the Chebyshev coefficients of 1/(1 + 1000x²)', rows: chebyshevRank },
  ],
};
