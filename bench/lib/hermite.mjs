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

/** Brumm's Figure 11: the 91 indices of K = 25, and the start Π max(kₗ, 1)⁻³ with a norm of 1. */
export function torsionStart() {
  const indices = Array.from({ length: TORSION_SIZE }, (_, j) =>
    Array.from({ length: Math.floor(TORSION_SIZE / (1 + j)) }, (_, k) => [j, k]),
  ).flat();
  const entries = indices.map(([j, k]) => (Math.max(j, 1) * Math.max(k, 1)) ** -3);
  const norm = Math.hypot(...entries);
  return { indices, start: entries.map((entry) => entry / norm) };
}

/** −i times the Hamiltonian on those indices, with the potential by Gauss's rule on the full set. */
export function torsionMatrix({ eigh }) {
  const { indices } = torsionStart();
  const range = Array.from({ length: TORSION_SIZE }, (_, k) => k);
  const coordinate = range.map((j) => range.map((k) => (Math.abs(j - k) === 1 ? Math.sqrt(Math.max(j, k) / 2) : 0)));
  const rule = gaussRule(eigh(coordinate).values.data);
  const along = (j, k) =>
    (j === k ? j + 0.5 : 0) + sum(rule.map(({ x, functions, weight }) => weight * torsion(x) * functions[j] * functions[k]));
  const entries = indices.flatMap(([a, b]) => indices.map(([j, k]) => -(b === k ? along(a, j) : 0) - (a === j ? along(b, k) : 0)));
  return { shape: [indices.length, indices.length], data: entries.map(() => 0), imag: entries };
}

/** exp(h·matrix)·start, by the dense exponential. */
export function denseStep({ expm, matmul }, matrix, h) {
  const { start } = torsionStart();
  const propagator = expm({ ...matrix, imag: matrix.imag.map((entry) => h * entry) });
  return matmul(propagator, { shape: [start.length, 1], data: start });
}

export const largestGap = (x, y) => Math.max(...Array.from(x.data, (re, i) => Math.hypot(re - y.data[i], x.imag[i] - y.imag[i])));

/** For each step h, how far the solver's coefficients are from those that Gauss's rule on the full set would give. */
export function reductionErrors(solve, linalg, steps) {
  const { indices, start } = torsionStart();
  const { u } = solve({
    domain: wholeSpace(2),
    time: Math.max(...steps),
    snapshots: steps,
    n: TORSION_SIZE,
    cross: true,
    scale: 1,
    potential: (x, y) => (x * x + y * y) / 2 + torsion(x) + torsion(y),
    initial: (x, y) => {
      if (x * x + y * y > 1600) return 0;
      const [alongX, alongY] = [hermiteFunctions(x, TORSION_SIZE), hermiteFunctions(y, TORSION_SIZE)];
      let value = 0;
      for (let i = 0; i < start.length; i++) value += start[i] * alongX[indices[i][0]] * alongY[indices[i][1]];
      return value;
    },
  });
  const rule = gaussRule(u.grid[0]);
  const coefficientsOf = (plane) =>
    indices.map(([j, k]) =>
      sum(rule.map((a, i) => a.weight * a.functions[j] * sum(rule.map((b, l) => b.weight * b.functions[k] * plane[i * TORSION_SIZE + l])))),
    );
  const matrix = torsionMatrix(linalg);
  return steps.map((h) => {
    const { data, imag } = u.at(h).values;
    return largestGap({ data: coefficientsOf(data), imag: coefficientsOf(imag) }, denseStep(linalg, matrix, h));
  });
}

/** How far one step in a Lanczos space of m dimensions is from the dense exponential. */
export function lanczosError(expmv, linalg, matrix, m, h) {
  const { x } = expmv(matrix, torsionStart().start, h, { method: 'lanczos', degree: m });
  return largestGap(x, denseStep(linalg, matrix, h));
}
