// The paper gives none of its right sides, and draws the coefficients of Examples 2 and 3 at random.
import { einsteinOperator, gmres, qgmres, solveGeneralizedSylvester } from 'kronsolve';
import { inDisc, relativeError, tensorOf, uniform } from '../lib/arithmetic.mjs';

const TOL = 1e-6;

/** The seven-point stencil as a tensor of order 6. Its scale does not change the steps. */
function stencil(n) {
  const entry = (i, j, k, p, q, r) => [6, -1][Math.abs(i - p) + Math.abs(j - q) + Math.abs(k - r)] ?? 0;
  return tensorOf([n, n, n, n, n, n], entry);
}

/** A random right side excites every eigenvalue. A symmetric one, such as f = 1, ends in far fewer steps. */
function poissonSteps(n, printed) {
  const { iterations } = qgmres(einsteinOperator([[stencil(n), null]]), uniform([n, n, n], 1), {
    window: 10,
    tol: TOL,
  });
  return { label: `steps on ${n}³`, printed, ours: iterations, within: 0.1 };
}

const table1 = () => [
  { ...poissonSteps(4, 6), unreproduced: 'the right side is not given, and on so small a grid it decides the count' },
  poissonSteps(6, 19),
  poissonSteps(8, 26),
];

/** The residual after the printed count of steps, for a solution of ones. Full GMRES shows the least possible. */
function residualAfter(steps, window, operator, label) {
  const f = operator.apply(tensorOf(operator.shape, () => 1));
  const options = { tol: TOL, maxIterations: steps, allowUnconverged: true };
  const least = gmres(operator, f, { ...options, restart: steps }).residual.toExponential(1);
  return {
    label: `${label}: residual after ${steps} steps`,
    printed: TOL,
    ours: qgmres(operator, f, { ...options, window }).residual,
    above: 0,
    unreproduced: `the data are not given; on ours, drawn as described, even full GMRES reaches only ${least}`,
  };
}

const coefficient = (modes, seed) => uniform([...modes, ...modes], seed);

function table2Row(name, left, right, steps) {
  const operator = einsteinOperator([
    [coefficient(left, 1), null],
    [null, coefficient(right, 2)],
  ]);
  return residualAfter(steps, 5, operator, `case (${name})`);
}

const table2 = () => [
  table2Row('a', [4, 2], [5, 3], 29),
  table2Row('b', [6, 4], [8, 5], 29),
  table2Row('c', [10, 5], [12, 6], 21),
];

function table3() {
  const operator = einsteinOperator([1, 3].map((seed) => [coefficient([6, 6], seed), coefficient([8, 8], seed + 1)]));
  const row = (window, steps) => residualAfter(steps, window, operator, `m = ${window}`);
  return [row(5, 16), row(10, 16), row(15, 15)];
}

/** The shapes of Example 3, with spectra moved away from 0 so that the iteration converges. */
function shiftedExample() {
  const [a, b, c, d] = [36, 64, 36, 64].map((n, k) => inDisc(n, k + 1, 0.7, 1));
  const folded = ({ shape: [n], data }) => ({ shape: new Array(4).fill(Math.sqrt(n)), data });
  const operator = einsteinOperator([[a, b].map(folded), [c, d].map(folded)]);
  const f = uniform(operator.shape, 5);
  const { data } = solveGeneralizedSylvester(a, b, c, d, { shape: [36, 64], data: f.data }).x;
  return { operator, f, direct: { shape: f.shape, data } };
}

/** For each step, its number k, the estimate |γₖ₊₁| and the true residual, both relative. */
function trace(solve, { operator, f }, options) {
  const steps = [];
  const onProgress = ({ iteration: k, residual: estimate, x }) => {
    steps.push({ k, estimate, actual: relativeError(operator.apply(x), f) });
  };
  solve(operator, f, { ...options, tol: TOL, onProgress });
  return steps;
}

function lemma3() {
  const problem = shiftedExample();
  return [2, 5, 10].map((m) => {
    const later = trace(qgmres, problem, { window: m }).filter(({ k }) => k > m);
    const ours = Math.max(...later.map(({ k, estimate, actual }) => actual / (estimate * Math.sqrt(k - m + 1))));
    return { label: `m = ${m}: most residual over its bound`, proved: 1, ours, above: 0 };
  });
}

/** With a full window the basis is orthonormal, so the theorem's condition number is 1. */
function theorem1() {
  const problem = shiftedExample();
  const full = trace(gmres, problem, { restart: 200 });
  const quasi = trace(qgmres, problem, { window: 200 });
  const ratios = full.map(({ actual }, k) => quasi[k].actual / actual);
  const { x } = qgmres(problem.operator, problem.f, { window: 5, tol: 1e-12 });
  return [
    { label: 'full window: most residual over GMRES', proved: 1, ours: Math.max(...ratios), within: 1e-8 },
    {
      label: 'm = 5: distance from the direct solve',
      independent: 0,
      ours: relativeError(x, problem.direct),
      absolute: 1e-10,
    },
  ];
}

export default {
  authors: 'Izadkhah',
  title: 'Extending quasi-GMRES method to solve generalized Sylvester tensor equations via the Einstein product',
  cases: [
    { name: 'Table 1: Poisson to 1e-6 with m = 10, for a random right side of ours', rows: table1 },
    { name: 'Table 2: random Sylvester equations with m = 5', rows: table2 },
    { name: 'Table 3: a random generalized equation', rows: table3 },
    { name: 'Lemma 3: the residual bound, on a shifted Example 3', rows: lemma3 },
    { name: 'Theorem 1: quasi-GMRES beside GMRES, on a shifted Example 3', rows: theorem1 },
  ],
};
