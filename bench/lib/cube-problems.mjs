// The problems on [−1, 1]³ of Strössner and Kressner, "Fast global spectral methods for three-dimensional partial
// differential equations". Their n is the degree, which is one more than our number of unknowns.
const { PI, sin, cos, exp, sqrt } = Math;

export const CUBE = [
  [-1, 1],
  [-1, 1],
  [-1, 1],
];

const along = (k, order) => [0, 1, 2].map((j) => (j === k ? order : 0));
const laplacian = (coefficient) => [0, 1, 2].map((k) => ({ coefficient, derivative: along(k, 2) }));
const reaction = (coefficient) => ({ coefficient, derivative: [0, 0, 0] });
const sines = (x, y, z) => sin(PI * x) * sin(PI * y) * sin(PI * z);

export const poisson = { terms: laplacian(-1), f: (x, y, z) => 3 * PI ** 2 * sines(x, y, z), exact: sines };

const product = (x, y, z) => (1 + x * x) * (1 + y * y) * (1 + z * z);
const conductivity = (x, y, z) => product(x, y, z) + exp(x + y + z);
const slope = (k, point) =>
  (2 * point[k] * product(...point)) / (1 + point[k] ** 2) + exp(point[0] + point[1] + point[2]);
const slopeOfSines = (k, point) => point.reduce((p, x, j) => p * (j === k ? cos(PI * x) : sin(PI * x)), PI);

/** −∇·(a∇u), written out. */
export const diffusion = {
  terms: [
    ...laplacian((x, y, z) => -conductivity(x, y, z)),
    ...[0, 1, 2].map((k) => ({ coefficient: (...point) => -slope(k, point), derivative: along(k, 1) })),
  ],
  f: (...point) =>
    point.reduce(
      (sum, _, k) => sum - slope(k, point) * slopeOfSines(k, point),
      conductivity(...point) * poisson.f(...point),
    ),
  exact: sines,
};

const W = (5 * PI) / 2;
const kappa = (x) => 5 - 3 * cos(W * x);
const layers = (x, y, z) => exp(-kappa(x) / 5) * cos(W * y) * cos(0.6 * W * z);

export const layeredHelmholtz = {
  terms: [...laplacian(1), reaction((x) => kappa(x) ** 2)],
  f: (x, y, z) => (W ** 2 * (0.36 * sin(W * x) ** 2 - 0.6 * cos(W * x) - 1.36) + kappa(x) ** 2) * layers(x, y, z),
  boundary: layers,
  exact: layers,
};

const root = (x, y, z) => sqrt(x + y + z + 42);

export const rootHelmholtz = {
  terms: [...laplacian(1), reaction(root)],
  f: (x, y, z) => (root(x, y, z) - 3 * PI ** 2) * sines(x, y, z),
  exact: sines,
};

export const potential = (x, y, z) => cos((PI * x) / 2) * cos((PI * y) / 2) * cos((PI * z) / 2);

/** The largest error at 1000 points, which a golden-ratio sequence spreads along each axis. */
export function largestError(u, exact) {
  const grids = [0, 1, 2].map((k) =>
    Array.from({ length: 10 }, (_, i) => 2 * (((10 * k + i + 1) * 0.6180339887) % 1) - 1),
  );
  const exactAt = (at) => exact(grids[0][Math.floor(at / 100)], grids[1][Math.floor(at / 10) % 10], grids[2][at % 10]);
  return u.sample(grids).data.reduce((most, value, at) => Math.max(most, Math.abs(value - exactAt(at))), 0);
}

/** The error of `solve`, which takes a problem as `solveLinearPde` does. */
export const errorOf = (solve, { exact, ...problem }, n) =>
  largestError(solve({ domain: CUBE, n, ...problem }).u, exact);

/** How far implicit Euler steps of the heat equation are from the same steps without any error in space, relatively. */
export function eulerError(solve, n, step, steps) {
  const terms = [...laplacian(-step), reaction(1)];
  let { u } = solve({ domain: CUBE, n, terms, f: sines });
  for (let taken = 1; taken < steps; taken++) ({ u } = solve({ domain: CUBE, terms, f: u.values }));
  const decay = (1 + 3 * PI ** 2 * step) ** -steps;
  return largestError(u, (x, y, z) => decay * sines(x, y, z)) / decay;
}

/** The least eigenvalue of −Δ + potential by inverse iteration, with a shift that gains three digits a step. */
export function inverseIteration(solve, n) {
  const shift = 8;
  const terms = [...laplacian(-1), reaction((x, y, z) => potential(x, y, z) - shift)];
  const iterates = [solve({ domain: CUBE, n, terms, f: potential }).u];
  for (let step = 0; step < 4; step++) iterates.unshift(solve({ domain: CUBE, terms, f: iterates[0].values }).u);
  return shift + iterates[1].integral() / iterates[0].integral();
}
