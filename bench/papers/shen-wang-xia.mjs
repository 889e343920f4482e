import { svd } from 'kronsolve/linalg';
import { solveElliptic } from 'kronsolve/pde';
import { errorAtNodes, peak, pinched, ripple, waves } from '../lib/steep.mjs';

const ROUNDING = 'this error is rounding, since the terms of f are 10⁴ times u';
const OTHER_FORM = 'our unknowns are the coefficients of u′, scaled, which removes the growth like N²';
const NOT_ITS_SOLUTION = "a dense solve of the paper's own equations gives the figure of the next row";

function waveError(k, n, method) {
  const { problem, exact } = waves(k);
  return errorAtNodes(solveElliptic({ ...problem, n, method }).u, exact);
}

/** The singular values of the top right block of multiplication by cos sin x, on N Fourier modes. */
function blockValues(N) {
  const nodes = Array.from({ length: N }, (_, j) => j);
  const angle = (j) => (2 * Math.PI * (j % N)) / N;
  const modes = nodes.map((k) => nodes.reduce((sum, j) => sum + ripple(angle(j)) * Math.cos(angle(j * k)), 0) / N);
  const half = nodes.slice(0, N / 2);
  const block = half.map((i) => half.map((j) => modes[N / 2 + j - i]));
  return svd(block, { vectors: false }).values.data;
}

function rankRows() {
  const values = blockValues(320);
  const rank = (tolerance) => values.filter((value) => value > tolerance * values[0]).length;
  return [
    { label: 'rank at 1e-6', printed: 8, ours: rank(1e-6), within: 0 },
    { label: 'rank at 1e-12', printed: 12, ours: rank(1e-12), within: 0 },
  ];
}

function peakRows() {
  const solve = (N, method) => solveElliptic({ ...peak, n: N - 1, method });
  const [small, large] = [solve(320, 'lu'), solve(10240, 'hss')];
  const middle = (label, { u }) => ({ label, independent: 1.00560881575988, ours: u.evaluate([0]), absolute: 1e-12 });
  return [
    middle('u(0), N = 320, by LU', small),
    middle('u(0), N = 10240, by HSS', large),
    { label: 'residual of our form, N = 10240', printed: 2.23e-12, ours: large.residual, above: 0 },
    { label: 'condition number, N = 320', printed: 9.18e5, unreproduced: OTHER_FORM },
  ];
}

const fastRows = (method) => [
  { label: 'error, N = 640', printed: 7.21e-3, ours: waveError(100, 640, method), within: 0.01 },
  { label: 'error, N = 1280', printed: 7.04e-7, ours: waveError(100, 1280, method), within: 0.01 },
];

function slowRows([N, printed, independent]) {
  const ours = waveError(10, N, 'hss');
  return [
    { label: `error, N = ${N}`, printed, ours, within: 0.1, unreproduced: NOT_ITS_SOLUTION },
    { label: `error, N = ${N}, beside a dense solve`, independent, ours, within: 0.1 },
  ];
}

function ownRows() {
  const { problem, exact } = pinched();
  const ours = errorAtNodes(solveElliptic({ ...problem, method: 'hss' }).u, exact);
  return [{ label: 'error', exact: 0, ours, absolute: 1e-11 }];
}

export default {
  authors: 'Shen, Wang and Xia',
  title:
    'Fast structured direct spectral methods for differential equations with variable coefficients, I. The one-dimensional case',
  cases: [
    { name: 'Table 1, N = 320', rows: rankRows },
    { name: 'Table 6, a narrow peak of diffusion', rows: peakRows },
    {
      name: 'Table 8, sin 100x, by HSS',
      rows: () => [
        ...fastRows('hss'),
        {
          label: 'error, N = 2560',
          printed: 4.16e-12,
          ours: waveError(100, 2560, 'hss'),
          above: 0.1,
          unreproduced: ROUNDING,
        },
      ],
    },
    { name: 'Table 8, sin 100x, by LU', rows: () => fastRows('lu') },
    {
      name: 'Table 8, sin 10x',
      rows: () =>
        [
          [80, 5.8, 1.6e-3],
          [160, 8.4e-4, 4.4e-8],
        ].flatMap(slowRows),
    },
    { name: 'our own: vanishing diffusion with convection on (2, 5.5)', rows: ownRows },
  ],
};
