// Problems on Hermite bases with known answers, for the benchmark and the tests. `solve` is solveSchrodinger.

export const wholeSpace = (d) => Array.from({ length: d }, () => [-Infinity, Infinity]);

/** |x|²/2 for the first d of a point's coordinates. */
export function harmonic(point, d) {
  let sum = 0;
  for (let k = 0; k < d; k++) sum += point[k] * point[k];
  return sum / 2;
}

/** The ground state of |x|²/2, moved to q along the first axis. Its norm is 1. */
export const groundState =
  (d, q = 0) =>
  (...x) =>
    Math.exp(q * x[0] - (q * q) / 2 - harmonic(x, d) - (d / 4) * Math.log(Math.PI));

/** A chain of Hénon–Heiles oscillators. */
export const henonHeiles =
  (d) =>
  (...x) => {
    let sum = 0;
    for (let k = 1; k < d; k++) sum += x[k] * (x[k - 1] * x[k - 1] - (x[k] * x[k]) / 3);
    return harmonic(x, d) + 0.111803 * sum;
  };

/** The first `count` orthonormal Hermite functions at x. */
export function hermiteFunctions(x, count) {
  const values = new Array(count);
  for (let k = 0, before = 0, value = Math.exp((-x * x) / 2) / Math.sqrt(Math.sqrt(Math.PI)); k < count; k++) {
    values[k] = value;
    value = (Math.SQRT2 * x * value - Math.sqrt(k) * before) / Math.sqrt(k + 1);
    before = values[k];
  }
  return values;
}

const sum = (terms) => terms.reduce((total, term) => total + term, 0);

/** The Hermite functions at each Gauss node, and the node's weight. */
function gaussRule(nodes) {
  return Array.from(nodes, (x) => {
    const functions = hermiteFunctions(x, nodes.length);
    return { x, functions, weight: 1 / sum(functions.map((value) => value * value)) };
  });
}

/** The oscillator in d dimensions under the force sin²t along the first axis, from its ground state up to t = 1. */
export const driven = (d) => ({
  domain: wholeSpace(d),
  time: 1,
  initial: groundState(d),
  potential: (...x) => harmonic(x, d) - Math.sin(x[d]) ** 2 * x[0],
});

/** Its exact state at t = 1: a coherent one, with a phase of ∫ q·sin²t/2. */
export function drivenState(x) {
  const q = 1 / 2 + Math.cos(2) / 6 - (2 * Math.cos(1)) / 3;
  const p = (2 * Math.sin(1) - Math.sin(2)) / 3;
  const size = groundState(x.length, q)(...x);
  const phase = 0.00401837170188588 + p * (x[0] - q / 2) - x.length / 2;
  return { re: size * Math.cos(phase), im: size * Math.sin(phase) };
}

/** The L2 distance of a field of scale 1 and centre 0 from a function, by the Gauss rule of its grid. */
export function gaussDistance({ grid, values: { data, imag } }, exact) {
  const rules = grid.map(gaussRule);
  let [squares, at] = [0, 0];
  const visit = (point, weight) => {
    if (point.length < grid.length) {
      for (const node of rules[point.length]) visit([...point, node.x], weight * node.weight);
      return;
    }
    const { re, im } = exact(point);
    squares += weight * ((data[at] - re) ** 2 + (imag[at++] - im) ** 2);
  };
  visit([], 1);
  return Math.sqrt(squares);
}

/** The error of Magnus steps on the driven oscillator in three dimensions, on the cross of K = 15. */
export function drivenError(solve, method, steps) {
  const { u } = solve({ ...driven(3), n: 16, cross: true, scale: 1, method, steps, check: false });
  return gaussDistance(u.at(1), drivenState);
}

const TORSION_SIZE = 26;
const torsion = (x) => 1 - Math.cos(x / 16);

// Brumm's Figure 11: the 91 indices of K = 25, and the start Π max(kₗ, 1)⁻³ with a norm of 1.
const INDICES = Array.from({ length: TORSION_SIZE }, (_, j) =>
  Array.from({ length: Math.floor(TORSION_SIZE / (1 + j)) }, (_, k) => [j, k]),
).flat();
const DECAY = INDICES.map(([j, k]) => (Math.max(j, 1) * Math.max(k, 1)) ** -3);
const START = DECAY.map((entry) => entry / Math.hypot(...DECAY));

function torsionStart(x, y) {
  if (x * x + y * y > 1600) return 0;
  const [alongX, alongY] = [hermiteFunctions(x, TORSION_SIZE), hermiteFunctions(y, TORSION_SIZE)];
  let value = 0;
  for (let i = 0; i < START.length; i++) value += START[i] * alongX[INDICES[i][0]] * alongY[INDICES[i][1]];
  return value;
}

/** The solver's coefficients after one step, in `degree` Lanczos dimensions or to full accuracy; and its Gauss rule. */
export function torsionStep(solve, h, degree) {
  const { u } = solve({
    domain: wholeSpace(2),
    time: h,
    steps: 1,
    method: 'lanczos',
    degree,
    n: TORSION_SIZE,
    cross: true,
    scale: 1,
    potential: (x, y) => (x * x + y * y) / 2 + torsion(x) + torsion(y),
    initial: torsionStart,
  });
  const rule = gaussRule(u.grid[0]);
  const project = (k, valueAt) => sum(rule.map(({ weight, functions }, i) => weight * functions[k] * valueAt(i)));
  const coefficientsOf = (plane) =>
    INDICES.map(([j, k]) => project(j, (i) => project(k, (l) => plane[i * TORSION_SIZE + l])));
  const { data, imag } = u.at(h).values;
  return { data: coefficientsOf(data), imag: coefficientsOf(imag), rule };
}

/** The same step by the dense exponential, with the potential by Gauss's rule on the full set of indices. */
export function denseTorsionStep({ expm, matmul }, rule, h) {
  const along = (j, k) =>
    (j === k ? j + 0.5 : 0) +
    sum(rule.map(({ x, functions, weight }) => weight * torsion(x) * functions[j] * functions[k]));
  const imag = INDICES.flatMap(([a, b]) =>
    INDICES.map(([j, k]) => -h * ((b === k ? along(a, j) : 0) + (a === j ? along(b, k) : 0))),
  );
  const size = INDICES.length;
  return matmul(expm({ shape: [size, size], data: imag.map(() => 0), imag }), { shape: [size, 1], data: START });
}

export const largestGap = (x, y) =>
  Math.max(...Array.from(x.data, (re, i) => Math.hypot(re - y.data[i], x.imag[i] - y.imag[i])));
