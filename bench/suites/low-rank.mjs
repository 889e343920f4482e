// Equations that are solved in compressed form.
import { solveLowRankLyapunov, sparse } from 'kronsolve';
import { random } from '../lib/arithmetic.mjs';
import { probe } from '../lib/figures.mjs';
import { kronsolve, OURS, scipy } from '../lib/solvers.mjs';
import poisson from './poisson.mjs';

const MB = 1e6;
const SIDE = 200;

/** Times Poisson's equation with f = 1 on nᵈ points, and checks the mean against its integral formula. */
function compressed(setup, n, d) {
  const result = probe('compressed', setup, n, d);
  if (!(result.error <= 1e-8)) throw new Error(`the mean is off by ${result.error}`);
  return result;
}

function billion(setup, run) {
  const { median, first, peakBytes } = compressed(setup, 1023, 3);
  const cube = poisson.find(({ name }) => name === '255³');
  const [dense] = run({ ...cube, suite: 'poisson', solvers: cube.solvers.filter(({ name }) => name === OURS) }).results;
  return [
    { label: 'time', value: 1000 * median, unit: 'ms' },
    { label: 'time of the first call', value: 1000 * first, unit: 'ms' },
    { label: 'over dense Poisson on 255³', value: median / dense.seconds, atMost: 1 },
    { label: 'peak memory', value: peakBytes / MB, unit: 'MB', atMost: 300 },
  ];
}

const growth = (small, large, atMost) => (setup) => {
  const [from, to] = [small, large].map(([n, d]) => compressed(setup, n, d).median);
  return [
    { label: 'time before', value: 1000 * from, unit: 'ms' },
    { label: 'time after', value: 1000 * to, unit: 'ms' },
    { label: 'growth', value: to / from, atMost },
  ];
};

function million(setup) {
  const { time, peakBytes, error } = probe('tridiagonal', setup, 1e6);
  return [
    { label: 'time of one call', value: time, unit: 's' },
    { label: 'peak memory', value: peakBytes / MB, unit: 'MB', atMost: 2000 },
    { label: 'error of the trace', value: error, atMost: 1e-9 },
  ];
}

/** The entries of minus the five-point Laplacian on a square grid, as rows, columns and values. */
function fivePoint() {
  const entries = [];
  for (let p = 0; p < SIDE * SIDE; p++) {
    const [i, j] = [Math.floor(p / SIDE), p % SIDE];
    const neighbours = [i > 0 && p - SIDE, j > 0 && p - 1, j < SIDE - 1 && p + 1, i < SIDE - 1 && p + SIDE];
    entries.push([p, p, -4], ...neighbours.filter((q) => q !== false).map((q) => [p, q, 1]));
  }
  const [rows, cols, values] = [0, 1, 2].map((k) => ({
    shape: [entries.length],
    data: Float64Array.from(entries, (entry) => entry[k]),
  }));
  return { rows, cols, values, b: { shape: [SIDE * SIDE], data: new Float64Array(SIDE * SIDE).fill(1) } };
}

function gramian({ rows, cols, values, b }) {
  return solveLowRankLyapunov(sparse([b.data.length, b.data.length], rows.data, cols.data, values), b);
}

/** ‖(AX + XA + bbᵀ)v‖ / ‖bbᵀv‖ for X = ZZᵀ and a random positive v. */
function gramianResidual({ rows, cols, values, b }, { shape: [n, rank], data: z }) {
  const timesA = (v) => {
    const y = new Float64Array(n);
    for (let p = 0; p < values.data.length; p++) y[rows.data[p]] += values.data[p] * v[cols.data[p]];
    return y;
  };
  const timesX = (v) => {
    const [weights, y] = [new Float64Array(rank), new Float64Array(n)];
    for (let p = 0; p < z.length; p++) weights[p % rank] += z[p] * v[Math.floor(p / rank)];
    for (let p = 0; p < z.length; p++) y[Math.floor(p / rank)] += z[p] * weights[p % rank];
    return y;
  };
  const length = (v) => Math.sqrt(v.reduce((sum, x) => sum + x * x, 0));
  const v = random([n], 1).data.map(Math.abs);
  const along = b.data.reduce((sum, x, i) => sum + x * v[i], 0);
  const [left, right] = [timesA(timesX(v)), timesX(timesA(v))];
  return length(left.map((x, i) => x + right[i] + along * b.data[i])) / (along * length(b.data));
}

/** The peer is told the exact ends of the spectrum and our number of steps, and does not compress its factor. */
function fivePointInputs() {
  const inputs = fivePoint();
  const ends = [1, SIDE].map((k) => 8 * Math.sin((Math.PI * k) / (2 * SIDE + 2)) ** 2);
  return { ...inputs, plan: { shape: [3], data: Float64Array.of(...ends, gramian(inputs).iterations) } };
}

export default [
  { name: 'Poisson as a train, 1023³', figures: billion },
  { name: 'growth from 1000³ to 10000³', figures: growth([1000, 3], [10000, 3], 25) },
  { name: 'growth from 63¹⁰ to 63¹⁰⁰', figures: growth([63, 10], [63, 100], 12) },
  { name: 'tridiagonal Lyapunov, n = 10⁶', figures: million },
  {
    name: 'five-point Lyapunov, n = 40,000',
    inputs: fivePointInputs,
    residual: gramianResidual,
    targets: { ratio: 3 },
    solvers: [
      kronsolve((inputs) => gramian(inputs).x),
      scipy('SciPy, ADI by splu', 'solve_by_adi(rows, cols, values, b, *plan)'),
      scipy('the same, symmetric ordering', 'solve_by_adi(rows, cols, values, b, *plan, ordering="MMD_AT_PLUS_A")'),
    ],
  },
];
