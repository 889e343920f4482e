// Lambers's periodic heat problems on [0, 2π), with references from the dense matrix of the same discrete operator.
const { sin, cos, exp, PI } = Math;

const nodesOf = (n) => Array.from({ length: n }, (_, j) => (2 * PI * j) / n);
const dot = (a, b) => a.reduce((sum, entry, i) => sum + entry * b[i], 0);
const relativeError = (u, exact) => Math.hypot(...exact.map((value, i) => u[i] - value)) / Math.hypot(...exact);

/** −(p·u′)′ + q·u for an even n. First derivatives miss the shortest wave, on which the mean of p acts. */
function denseOperator(n, p, q) {
  const xs = nodesOf(n);
  const sign = (i, j) => ((i + j) % 2 === 0 ? 1 : -1);
  const slopes = xs.map((x, i) => xs.map((y, j) => (i === j ? 0 : sign(i, j) / 2 / Math.tan((y - x) / 2))));
  const ps = xs.map(p);
  const shortest = (dot(ps, new Array(n).fill(1 / n)) * n) / 4;
  return slopes.map((column, i) => {
    const flux = column.map((slope, k) => slope * ps[k]);
    return slopes.map((other, j) => dot(flux, other) + shortest * sign(i, j) + (i === j ? q(xs[i]) : 0));
  });
}

export const piecewise = (x) => (x < PI - 1e-9 ? 1 : 1 / 2);
export const smooth = (x) => 1 + sin(x) / 4;
const reaction = (x) => 1 + sin(x) / 2 + cos(2 * x) / 4 + sin(3 * x) / 8;

const COMMON = { domain: [[0, 2 * PI]], boundary: 'periodic', time: 1, method: 'kss', check: false };

/** The error at t = 1 for the source that makes cos(x − t) solve the equations on the grid. */
export function forcedError(solveHeat, diffusion, n, steps) {
  const xs = nodesOf(n);
  const matrix = denseOperator(n, diffusion, () => 0);
  const [ofCos, ofSin] = [cos, sin].map((wave) => matrix.map((row) => dot(row, xs.map(wave))));
  const f = (x, t) => {
    const j = Math.round((x * n) / (2 * PI)) % n;
    return sin(x - t) + cos(t) * ofCos[j] + sin(t) * ofSin[j];
  };
  const { u } = solveHeat({ ...COMMON, diffusion, f, initial: cos, n, steps });
  const exact = xs.map((x) => cos(x - 1));
  return relativeError(u.at(1).values.data, exact);
}

/** The errors at t = 1 of a free decay, for each number of steps. */
export function decayErrors({ solveHeat, expm }, n, counts, options = {}) {
  const initial = (x) => exp(sin(x));
  const generator = denseOperator(n, smooth, reaction).map((row) => row.map((entry) => -entry));
  const start = nodesOf(n).map(initial);
  const propagator = expm(generator).toArray();
  const exact = propagator.map((row) => dot(row, start));
  return counts.map((steps) => {
    const { u } = solveHeat({ ...COMMON, diffusion: smooth, reaction, initial, n, steps, ...options });
    return relativeError(u.at(1).values.data, exact);
  });
}

/** The error of one step of length 2 from rough values, with constant coefficients. */
export function constantError({ solveHeat, expm }, n) {
  const [diffusion, decay] = [0.01, 0.3];
  const [p, q] = [diffusion, decay].map((value) => () => value);
  const initial = nodesOf(n).map((_, j) => sin(j * j));
  const propagator = expm(denseOperator(n, p, q).map((row) => row.map((entry) => -2 * entry))).toArray();
  const exact = propagator.map((row) => dot(row, initial));
  const { u } = solveHeat({ ...COMMON, time: 2, diffusion, reaction: decay, initial, steps: 1 });
  return relativeError(u.at(2).values.data, exact);
}
