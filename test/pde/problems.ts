// Manufactured problems, and the discrete equations written out by their definition.

/** The coefficients (a, b) of a·u + b·∂u/∂n. */
const KINDS = { D: [1, 0], N: [0, 1], R: [2, 0.7], S: [-0.3, 1] };

/** Every pairing of sides on one axis: Dirichlet, Neumann, Robin, and periodic. */
export const PAIRINGS = ['DD', 'DN', 'DR', 'ND', 'NN', 'NR', 'RD', 'RN', 'RR', 'P'];

export const DOMAIN = [
  [0.5, 1.5],
  [-1, 0.5],
  [0, 0.8],
  [2, 3],
  [-0.5, 0.5],
];

/** A function of one coordinate that remembers its values, as grids repeat their coordinates. */
export function remembering(fn) {
  const known = new Map();
  const last = { x: Number.NaN, value: undefined };
  return (x) => {
    if (x !== last.x) {
      last.x = x;
      last.value = known.get(x) ?? known.set(x, fn(x)).get(x);
    }
    return last.value;
  };
}

/** At a point, entry `order` of the factor along axis k, times entry 0 of the others. */
export function derivative(factors, point, k = 0, order = 0) {
  let product = 1;
  for (let j = 0; j < point.length; j++) product *= factors[j](point[j])[j === k ? order : 0];
  return product;
}

/** A smooth function of one coordinate with its first two derivatives. */
export function profile(pairing, [a, b], k, phase = 0) {
  if (pairing !== 'P') {
    const w = 1.3 + 0.4 * k;
    const p = k + phase;
    return (x) => [1 + Math.sin(w * x + p), w * Math.cos(w * x + p), -w * w * Math.sin(w * x + p)];
  }
  const w = (2 * Math.PI) / (b - a);
  return (x) => {
    const [s, c] = [0.3 * Math.sin(w * x + 1 + phase), 0.3 * Math.cos(w * x + 1 + phase)];
    return [Math.exp(s), w * c * Math.exp(s), w * w * (c * c - s) * Math.exp(s)];
  };
}

/** The problem whose solution `exact` is a product of smooth profiles, with nonzero data on every side. */
export function manufactured(pairings, shift = 0, phase = 0) {
  const domain = DOMAIN.slice(0, pairings.length);
  const profiles = pairings.map((pairing, k) => remembering(profile(pairing, domain[k], k, phase)));
  const exact = (...point) => derivative(profiles, point);
  const f = (...point) => {
    let sum = shift * derivative(profiles, point);
    for (let k = 0; k < point.length; k++) sum -= derivative(profiles, point, k, 2);
    return sum;
  };
  const side = (kind, mode, outward) => {
    const [a, b] = KINDS[kind];
    const g = (...point) => a * exact(...point) + b * outward * derivative(profiles, point, mode, 1);
    return kind === 'D' ? { dirichlet: g } : kind === 'N' ? { neumann: g } : { robin: [a, b, g] };
  };
  const problem = {
    domain,
    shift,
    method: 'finite-difference',
    f,
    boundary: pairings.map((p, k) => (p === 'P' ? 'periodic' : [side(p[0], k, -1), side(p[1], k, 1)])),
  };
  return { problem, exact, profiles };
}

/** All points of a grid, in row-major order. */
export const pointsOf = (grid) =>
  grid.reduce((points, nodes) => points.flatMap((point) => Array.from(nodes, (x) => [...point, x])), [[]]);

/** Summed by halves: a running sum would round more than the solver does. */
const total = (x) => (x.length < 2 ? (x[0] ?? 0) : total(x.slice(0, x.length >> 1)) + total(x.slice(x.length >> 1)));
export const mean = (values) => total(values) / values.length;
export const largest = (values) => values.reduce((a, b) => Math.max(a, Math.abs(b)), 0);

/** The grids that the manual promises. */
export function gridOf({ domain, boundary, n }) {
  return domain.map(([a, b], k) => {
    const fixed = boundary[k] !== 'periodic' && boundary[k].every((side) => 'dirichlet' in side);
    const h = (b - a) / (fixed ? n[k] + 1 : n[k]);
    const inset = fixed ? 1 : boundary[k] === 'periodic' ? 0 : 0.5;
    return { h, fixed, nodes: Array.from({ length: n[k] }, (_, i) => a + (i + inset) * h) };
  });
}

/** f − (−Δu + shift·u) at each node, by the stencil, with ghost values from the boundary conditions. */
export function misfit(problem, f, u) {
  const { domain, boundary, n, shift } = problem;
  const axes = gridOf(problem);
  const indices = pointsOf(n.map((size) => Array.from({ length: size }, (_, i) => i)));
  const at = (index) => u[index.reduce((position, i, k) => position * n[k] + i, 0)];
  const neighbour = (index, k, step) => {
    const i = index[k] + step;
    if ((i >= 0 && i < n[k]) || boundary[k] === 'periodic') return at(index.with(k, (i + n[k]) % n[k]));
    const end = step > 0 ? 1 : 0;
    const { dirichlet, neumann, robin } = boundary[k][end];
    const [a, b, g] = robin ?? (dirichlet ? [1, 0, dirichlet] : [0, 1, neumann]);
    const datum = g(...index.map((j, mode) => (mode === k ? domain[k][end] : axes[mode].nodes[j])));
    const { h, fixed } = axes[k];
    return fixed ? datum : (datum - at(index) * (a / 2 - b / h)) / (a / 2 + b / h);
  };
  return indices.map((index, position) =>
    axes.reduce(
      (rest, { h }, k) => rest - (2 * at(index) - neighbour(index, k, -1) - neighbour(index, k, 1)) / h ** 2,
      f[position] - shift * at(index),
    ),
  );
}
