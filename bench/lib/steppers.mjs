// Problems with known solutions for the time steppers. Each function takes the library, so that tests can share it.
const { sin, cos, PI } = Math;

const matrix = (n, entry) => Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
const product = (a, x) => a.map((row) => row.reduce((sum, entry, j) => sum + entry * x[j], 0));
const distance = ({ data }, exact) => Math.hypot(...exact.map((entry, i) => entry - data[i]));

/** The order of each method, and the steps at which its error is already regular and still far above rounding. */
export const ORDERS = {
  rk4: [4, 16],
  midpoint: [2, 8],
  gauss3: [6, 8],
  magnus2: [2, 8],
  magnus4: [4, 8],
  strang: [2, 8],
  splitting8: [8, 3],
};

const N = 5;
const FIRST = matrix(N, (i, j) => sin(1 + 3 * i + j * j));
const SECOND = matrix(N, (i, j) => cos(i * j + 2 * i) - (i === j ? 1 : 0));
const MASS = matrix(N, (i, j) => [1, 0.25][Math.abs(i - j)] ?? 0);
const sum = (weight) => matrix(N, (i, j) => FIRST[i][j] + weight * SECOND[i][j]);
const isSplitting = (method) => method === 'strang' || method === 'splitting8';

/** y′ = A·y with a constant A that is far from normal, and its solution by `expm`. */
export function constantProblem(method, expm) {
  const initial = [1, -1, 2, 0, 0.5];
  const problem = { ...(isSplitting(method) ? { parts: [FIRST, SECOND] } : { A: sum(1) }), initial, time: 1, method };
  return { problem, exact: product(expm(sum(1)).toArray(), initial) };
}

/** M·y′ = A(t)·y + f(t), with the f that makes yᵢ = cos((i + 1)·t/2 + i). With `isConstant`, only f varies. */
export function forcedProblem(method, isConstant = false) {
  const weight = (t) => (isConstant ? 1 : cos(2 * t));
  const y = (t) => FIRST.map((_, i) => cos(((i + 1) * t) / 2 + i));
  const slope = (t) => FIRST.map((_, i) => (-(i + 1) / 2) * sin(((i + 1) * t) / 2 + i));
  const f = (t) => product(MASS, slope(t)).map((entry, i) => entry - product(sum(weight(t)), y(t))[i]);
  const inTime = (at) => (isConstant ? at(0) : at);
  const second = inTime((t) => matrix(N, (i, j) => weight(t) * SECOND[i][j]));
  const coefficients = isSplitting(method) ? { parts: [FIRST, second] } : { A: inTime((t) => sum(weight(t))) };
  return { problem: { ...coefficients, mass: MASS, f, initial: y(0.5), time: [0.5, 1.5], method }, exact: y(1.5) };
}

/** log₂ of the factor by which halving the step lowers the error. */
export function observedOrder(integrateLinear, { problem, exact }) {
  const [, least] = ORDERS[problem.method];
  const errorWith = (steps) => distance(integrateLinear({ ...problem, steps, check: false }).x, exact);
  return Math.log2(errorWith(least) / errorWith(2 * least));
}

/**
 * Acoustics on a staggered grid of the unit square with n² cells, as M·u′ = A·u for u = (p, q₁, q₂), from
 * p = (sin πx·sin πy)⁴. `errorOf` is the distance in the norm of M from the exact solution of these equations at t = 1.
 */
export function staggeredAcoustics({ sparse, banded }, n) {
  const [m, h] = [n - 1, 1 / n];
  const size = m * m + 2 * n * m;
  const [rows, cols, values] = [[], [], []];
  const gradient = [];
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < m; j++) {
      const [across, along] = [m * m + i * m + j, m * m + n * m + i * n + j];
      const edges = [across, across + m, along, along + 1];
      for (const [k, edge] of edges.entries()) gradient.push([edge, i * m + j, k % 2 ? -n : n]);
    }
  }
  for (const [edge, node, entry] of gradient) {
    rows.push(edge, node);
    cols.push(node, edge);
    values.push(-h * h * entry, h * h * entry);
  }
  const modes = matrix(m, (j, i) => Math.sqrt(2 * h) * sin((i + 1) * (j + 1) * PI * h));
  const profile = modes.map((_, i) => sin((i + 1) * PI * h) ** 4);
  const amplitudes = product(modes, profile);
  const frequency = (j, k) => 2 * n * Math.hypot(sin(((j + 1) * PI * h) / 2), sin(((k + 1) * PI * h) / 2));
  const field = (factor) => {
    const half = matrix(m, (j, k) => amplitudes[j] * amplitudes[k] * factor(frequency(j, k))).map((row) =>
      product(modes, row),
    );
    return modes.flatMap((_, i) =>
      product(
        modes,
        half.map((row) => row[i]),
      ),
    );
  };
  const padded = (p) => [...p, ...Array(2 * n * m).fill(0)];
  const [exact, integral] = [padded(field(cos)), field((w) => sin(w) / w)];
  for (const [edge, node, entry] of gradient) exact[edge] -= entry * integral[node];
  return {
    problem: {
      A: sparse([size, size], rows, cols, values),
      mass: banded(size, { 0: h * h }),
      initial: padded(profile.flatMap((a) => profile.map((b) => a * b))),
      time: 1,
    },
    errorOf: ({ data }) => h * Math.sqrt(exact.reduce((total, entry, i) => total + (entry - data[i]) ** 2, 0)),
  };
}

/** The steps and errors on `staggeredAcoustics` with n = 32, from an independent computation. */
export const STAGGERED_ERRORS = {
  rk4: { 80: 6.7e-6, 160: 4.19e-7 },
  midpoint: { 100: 1.544e-3, 200: 3.867e-4 },
  gauss3: { 10: 9.71e-5, 20: 2.51e-6, 40: 4.53e-8 },
};

/** The cases of the Runge–Kutta methods for Hochbruck, Pažur, Schulz, Thawinan and Wieners, whose meshes are not given. */
export function staggeredCases(library) {
  return Object.entries(STAGGERED_ERRORS).map(([method, errors]) => ({
    name: `Staggered acoustics, n = 32, ${method}`,
    rows() {
      const { problem, errorOf } = staggeredAcoustics(library, 32);
      return Object.entries(errors).flatMap(([steps, independent]) => {
        const { x, drift } = library.integrateLinear({ ...problem, method, steps: Number(steps), check: false });
        const error = { label: `error, ${steps} steps`, independent, ours: errorOf(x), within: 0.05 };
        const kept = { label: `drift of the norm, ${steps} steps`, exact: 0, ours: drift, absolute: 1e-14 };
        return method === 'gauss3' ? [error, kept] : [error];
      });
    },
  }));
}
