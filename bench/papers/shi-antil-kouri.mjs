// The paper only plots its errors. The rows are its exact solutions, beside a separate implementation of its discretization.
import { cp } from 'kronsolve';
import { planFractional, solveFractional, solveFractionalControl } from 'kronsolve/pde';

const { PI, cos, hypot, sin } = Math;
const cube = (d) => new Array(d).fill([-1, 1]);
const wave = (k, point) => point.reduce((product, x) => product * sin(k * PI * x), 1);
const bothWaves = (...point) => wave(1, point) + wave(2, point);
const powerOf = (k, d, s) => (d * (k * PI) ** 2) ** s;

/** The largest error at the points of a uniform grid that lie in the domain. */
function largestError(u, exact, d, count = 101) {
  const xs = Array.from({ length: count }, (_, i) => (2 * i) / (count - 1) - 1);
  const pointOf = (at) => Array.from({ length: d }, (_, k) => xs[Math.floor(at / count ** (d - 1 - k)) % count]);
  const { data } = u.sample(new Array(d).fill(xs), Infinity);
  return data.reduce((most, v, at) => (v === Infinity ? most : Math.max(most, Math.abs(v - exact(...pointOf(at))))), 0);
}

function wavesError(d, s, options) {
  const f = (...point) => powerOf(1, d, s) * wave(1, point) + powerOf(2, d, s) * wave(2, point);
  return largestError(solveFractional({ domain: cube(d), s, f, ...options }).u, bothWaves, d, d === 2 ? 101 : 41);
}

const POWERS = [1 / 4, 2 / 5, 4 / 7, 0.9];
const worstError = (options) => Math.max(...POWERS.map((s) => wavesError(2, s, options)));

/** The Legendre series of sin(κx) up to this degree, whose coefficients are spherical Bessel functions. */
function projectedSine(kappa, degree, x) {
  let [sum, before, legendre, leading] = [0, 1, x, kappa / 3];
  for (let m = 1; m <= degree; m++) {
    let bessel = 0;
    for (let j = 1, term = leading; j < 40; term *= -(kappa ** 2) / (2 * j * (2 * m + 2 * j + 1)), j++) bessel += term;
    if (m % 2 === 1) sum += (2 * m + 1) * (-1) ** ((m - 1) / 2) * bessel * legendre;
    [before, legendre] = [legendre, ((2 * m + 1) * x * legendre - m * before) / (m + 1)];
    leading *= kappa / (2 * m + 3);
  }
  return sum;
}

/** The reference integrates f against the basis, which is to solve for its projection. */
function squareRows(n, independent) {
  const projected = (k, x, y) => projectedSine(k * PI, n + 1, x) * projectedSine(k * PI, n + 1, y);
  const errorFor = (s) =>
    wavesError(2, s, { n, f: (x, y) => powerOf(1, 2, s) * projected(1, x, y) + powerOf(2, 2, s) * projected(2, x, y) });
  const row = (label, ours) => ({ label: `n = ${n}: ${label}`, independent, ours, above: 0 });
  return [
    row('worst error of four powers, f projected', Math.max(...POWERS.map(errorFor))),
    {
      ...row('the same, f as it is', worstError({ n })),
      unreproduced: 'we interpolate f, and the reference integrates it',
    },
  ];
}

const square = () => [
  ...squareRows(12, 6e-5),
  ...squareRows(16, 8e-8),
  ...squareRows(20, 4e-11),
  { label: 'n = 28: worst error of four powers', independent: 2e-14, ours: worstError({ n: 28 }), above: 0 },
];

function extension() {
  const options = { n: 28, method: 'extension' };
  const onePiece = wavesError(2, 1 / 4, { ...options, extension: { breaks: [4], n: 120 } });
  return [
    { label: 'error, s = 1/4, one piece of 120 polynomials', independent: 3.4e-9, ours: onePiece, above: 0 },
    { label: 'worst error of four powers, graded pieces', exact: 0, ours: worstError(options), absolute: 1e-12 },
  ];
}

function threeDimensions() {
  const [s, n] = [2 / 5, 28];
  const plan = planFractional({ domain: cube(3), s, n, tol: 1e-12 });
  const term = (k) => plan.grid.map((nodes, axis) => nodes.map((x) => sin(k * PI * x) * (axis ? 1 : powerOf(k, 3, s))));
  const lowRank = largestError(plan.solve(cp([term(1), term(2)])).u, bothWaves, 3, 41);
  return [
    { label: 'error, s = 2/5, n = 28', independent: 1.6e-14, ours: wavesError(3, s, { n }), above: 0 },
    { label: 'the same for a CP f, tol = 1e-12', exact: 0, ours: lowRank, absolute: 1e-12 },
  ];
}

function disk() {
  const [s, root] = [2 / 5, 2.404825557695773];
  // Bessel's integral for J₀, by the midpoint rule.
  const sines = Array.from({ length: 8 }, (_, i) => sin((PI * (i + 0.5)) / 16));
  const f = (x, y) => sines.reduce((sum, sine) => sum + cos(root * hypot(x, y) * sine), 0) / sines.length;
  const { u } = solveFractional({ domain: { disk: {} }, s, f, n: [16, 1] });
  const ours = largestError(u, (x, y) => root ** (-2 * s) * f(x, y), 2);
  return [{ label: 'error, s = 2/5, 16 radial functions', independent: 2e-15, ours, above: 0 }];
}

function constantSource() {
  const heatKernel = 1.5615982796;
  const errorAt = (n) => heatKernel - solveFractional({ domain: cube(2), s: 1 / 4, f: 2, n }).u.evaluate([0, 0]);
  const row = (n, independent) => ({
    label: `error at the center, n = ${n}`,
    independent,
    ours: errorAt(n),
    within: 0.03,
  });
  return [row(28, 2.6e-3), row(64, 3.5e-4), row(128, 6.4e-5)];
}

function optimalControl() {
  const [s, alpha] = [2 / 5, 1e-2];
  const power = powerOf(1, 2, s);
  const times =
    (factor) =>
    (...point) =>
      factor * wave(1, point);
  const { u, control } = solveFractionalControl({ domain: cube(2), s, alpha, target: times(1 + alpha * power ** 2) });
  return [
    { label: 'error of the state', exact: 0, ours: largestError(u, times(1), 2), absolute: 1e-13 },
    { label: 'error of the control', exact: 0, ours: largestError(control, times(power), 2), absolute: 1e-13 },
  ];
}

export default {
  authors: 'Shi, Antil and Kouri',
  title: 'Spectral, tensor and domain decomposition methods for fractional PDEs',
  cases: [
    { name: 'Remark 4.1, two sines on the square', rows: square },
    { name: 'Remark 4.1, by the extension', rows: extension },
    { name: 'Remark 4.2, f = 2 and s = 1/4', rows: constantSource },
    { name: 'Remark 3.1, a Bessel function on the disk', rows: disk },
    { name: 'Section 5.1, the cube', rows: threeDimensions },
    { name: 'Section 5.2, optimal control', rows: optimalControl },
  ],
};
