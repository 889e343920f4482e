// The paper's data are random, or pictures that it does not include.
import { gaussianBlur, golubKahanTikhonov, norm, sylvesterOperator } from 'kronsolve';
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
  'the paper does not fix lambda within its rule (27); its count lies between that of the earliest fit and that of the bounds';

/** Section 3 stops by the Gauss and Gauss–Radau bounds, and Section 4 as soon as the residual fits. */
function example1(level, steps, error) {
  const a = collocation(100);
  const operator = sylvesterOperator([a, a, a]);
  const [exact, disturbance] = [1, 3].map((seed) => normal(operator.shape, seed));
  const clean = operator.apply(exact);
  const f = plus(clean, disturbance, (level * norm(clean)) / norm(disturbance));
  const noise = (level * norm(clean)) / norm(f);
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
    { name: 'Example 5: a blurred picture', rows: example5 },
  ],
};
