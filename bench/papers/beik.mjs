// The paper's data are random, or pictures that it does not include.
import { diagonal, gaussianBlur, golubKahanTikhonov, norm, sylvesterOperator } from 'kronsolve';
import { svd } from 'kronsolve/linalg';
import { matrixOf, plus, relativeError, uniform } from '../lib/arithmetic.mjs';

function normal(shape, seed) {
  const [radii, angles] = [seed, seed + 1].map((k) => uniform(shape, k).data);
  return { shape, data: radii.map((r, p) => Math.sqrt(-2 * Math.log(r)) * Math.cos(2 * Math.PI * angles[p])) };
}

/** The second derivative by Fourier collocation, with the period 300. Constants are its null space. */
function collocation(n) {
  const entry = (i, j) =>
    i === j ? -(n * n + 2) / 3 : (-2 * (-1) ** (i + j)) / Math.sin((Math.PI * (j - i)) / n) ** 2;
  return matrixOf(n, n, (i, j) => (Math.PI / 300) ** 2 * entry(i, j));
}

const LOOSE_RULE =
  'the printed count lies between those of the two rules that the paper describes, and varies with the grid as neither does';

/** Table 1: the grid, the noise level, the steps and the error. */
const TABLE = [
  [100, 0.01, 39, 0.111],
  [150, 0.01, 37, 0.118],
  [180, 0.01, 36, 0.119],
  [100, 0.001, 134, 0.0448],
  [150, 0.001, 178, 0.0402],
  [180, 0.001, 154, 0.0418],
];

function withNoise(operator, exact, disturbance, level) {
  const clean = operator.apply(exact);
  const f = plus(clean, disturbance, (level * norm(clean)) / norm(disturbance));
  return { operator, exact, f, noise: (level * norm(clean)) / norm(f) };
}

/** Section 3 stops by the Gauss and Gauss–Radau bounds, and Section 4 as soon as the residual fits. */
function example1(level, steps, error) {
  const a = collocation(100);
  const operator = sylvesterOperator([a, a, a]);
  const [exact, disturbance] = [1, 3].map((seed) => normal(operator.shape, seed));
  const { f, noise } = withNoise(operator, exact, disturbance, level);
  return Object.entries({ 'earliest fit': 'residual', bounds: 'discrepancy' }).flatMap(([name, stop]) => {
    const { x, iterations, residual } = golubKahanTikhonov(operator, f, { noise, stop });
    const near = { within: 0.15, unreproduced: LOOSE_RULE };
    return [
      { label: `${name}: steps`, printed: steps, ours: iterations, ...near },
      { label: `${name}: error`, printed: error, ours: relativeError(x, exact), ...near },
      { label: `${name}: residual over noise, 1 to 1.01`, proved: 1.005, ours: residual / noise, absolute: 0.005 },
    ];
  });
}

/**
 * Example 1 in its eigenvector basis, where L is the diagonal of i² + j² + k². The iteration sees only the lengths of the
 * solution and the noise in each eigenspace, so two entries stand for it, with their mean lengths and at a right angle.
 */
function diagonalized(n, level) {
  const squares = Array.from({ length: n }, (_, i) => (i - n / 2) ** 2);
  const counts = new Float64Array(3 * squares[0] + 1);
  for (const i of squares) for (const j of squares) for (const k of squares) counts[i + j + k]++;
  const spaces = [...counts.entries()].filter(([, count]) => count > 0);
  const vector = (pair) => ({ shape: [2 * spaces.length], data: Float64Array.from(spaces.flatMap(pair)) });
  const operator = sylvesterOperator([diagonal(vector(([value]) => [value, value]).data)]);
  const exact = vector(([, count]) => [Math.sqrt(count), 0]);
  const disturbance = vector(([, count]) => [0, Math.sqrt(count)]);
  return { ...withNoise(operator, exact, disturbance, level), largest: counts.length - 1 };
}

/** The iterate after the printed steps whose lambda solves (19), residual = 1.01 × noise, by bisection. */
function afterPrintedSteps([n, level, steps, error]) {
  const { operator, exact, f, noise, largest } = diagonalized(n, level);
  const iterate = (lambda) => golubKahanTikhonov(operator, f, { lambda, maxIterations: steps, allowUnconverged: true });
  let [low, high] = [1e-6 * largest ** 2, 1e-2 * largest ** 2];
  while (high > 1.01 * low) {
    const middle = Math.sqrt(low * high);
    if (iterate(middle).residual > 1.01 * noise) high = middle;
    else low = middle;
  }
  const name = `${n}³, noise ${level}`;
  const earliest = golubKahanTikhonov(operator, f, { noise, stop: 'residual' }).iterations;
  const ours = relativeError(iterate(low).x, exact);
  return [
    {
      label: `${name}: steps of the earliest fit`,
      printed: steps,
      ours: earliest,
      within: 0.15,
      unreproduced: LOOSE_RULE,
    },
    { label: `${name}: error after ${steps} steps`, printed: error, ours, within: 0.15 },
  ];
}

function example5() {
  const blur = gaussianBlur(576, 2, { radius: 7, boundary: 'zero', normalize: false });
  const { data: values } = svd(blur, { vectors: false }).values;
  return [
    { label: 'condition of the Gaussian blur', printed: 1.79e6, ours: values[0] / values[575], within: 0.005 },
    { label: 'Table 5, noise 0.01: steps', printed: 13, unreproduced: 'the picture is not part of the paper' },
  ];
}

export default {
  authors: 'Beik, Jbilou, Najafi-Kalyani and Reichel',
  title: 'Golub–Kahan bidiagonalization for ill-conditioned tensor equations with applications',
  cases: [
    { name: 'Table 1: collocation on 100³, noise 0.01', rows: () => example1(0.01, 39, 0.111) },
    { name: 'Table 1: collocation on 100³, noise 0.001', rows: () => example1(0.001, 134, 0.0448) },
    { name: 'Table 1: all grids, in the eigenvector basis', rows: () => TABLE.flatMap(afterPrintedSteps) },
    { name: 'Example 5: a blurred picture', rows: example5 },
  ],
};
