// Time-fractional problems with known solutions, for the table of papers and for the tests. The solvers are passed in.
const { PI, abs, cos, exp, hypot, sin } = Math;

const ORDER = 0.7;

/** Γ(1.7) and Γ(1.3). */
const GAMMA_ABOVE = 0.9086387328532904;
const GAMMA_BELOW = 0.8974706963062772;

const evenly = ([a, b], count) => Array.from({ length: count }, (_, i) => a + ((b - a) * i) / (count - 1));

/** The largest error of a field on an even grid. */
function largestError(u, exact, intervals, count) {
  const grids = intervals.map((interval) => evenly(interval, count));
  const points = grids.reduce((list, grid) => list.flatMap((point) => grid.map((x) => [...point, x])), [[]]);
  return u.sample(grids).data.reduce((most, value, i) => Math.max(most, abs(value - exact(...points[i]))), 0);
}

/** Eₐ(−λ·tᵃ) for λ ≥ 0, by the trapezoidal rule for its inverse Laplace transform on a parabola. Good to about 2e-15. */
export function relaxation(order, lambda, t) {
  if (t === 0) return 1;
  const [step, apex] = [0.12, 2.5];
  let sum = 0;
  for (let k = -36; k <= 36; k++) {
    const v = k * step;
    const [re, im] = [apex * (1 - v * v), 2 * apex * v];
    const [size, angle] = [lambda * (t / hypot(re, im)) ** order, -order * Math.atan2(im, re)];
    const [p, q] = [1 + size * cos(angle), size * sin(angle)];
    const [c, d] = [p - v * q, q + v * p];
    sum += (exp(re) * (cos(im) * c + sin(im) * d)) / (c * c + d * d);
  }
  return (sum * step) / PI;
}

/** The Caputo derivative of tᵃ·sin(πt), term by term. */
function caputoOfPulse(t) {
  let [term, sum] = [PI * t * (1 + ORDER) * GAMMA_ABOVE, 0];
  for (let k = 1; k < 40; k += 2) {
    sum += term;
    term *= (-((PI * t) ** 2) * (k + 1 + ORDER) * (k + 2 + ORDER)) / ((k + 1) * (k + 2)) ** 2;
  }
  return sum;
}

/** After Example 2 of Shen and Sheng: u = sin πx·sin πy·tᵃ·sin πt, with degree 24 in space and N in time. */
export function pulseError(solveHeat, N) {
  const side = [-1, 1];
  const shape = (x, y) => sin(PI * x) * sin(PI * y);
  const exact = (x, y, t) => shape(x, y) * t ** ORDER * sin(PI * t);
  const derivatives = new Map();
  const derivativeAt = (t) => derivatives.get(t) ?? derivatives.set(t, caputoOfPulse(t)).get(t);
  const f = (x, y, t) => shape(x, y) * derivativeAt(t) + (2 * PI * PI + 1) * exact(x, y, t);
  const { u } = solveHeat({
    domain: [side, side],
    time: 1,
    order: ORDER,
    reaction: 1,
    f,
    n: [23, 23, N + 1],
    enrich: 0,
  });
  return largestError(u, exact, [side, side, [0, 1]], 21);
}

/** The largest error for Dᵃu + u = 1 from u = 0, at degree 16. */
export function relaxationError(solveHeat, enrich) {
  const { u } = solveHeat({ stiffness: [[1]], f: 1, time: 1, order: ORDER, n: 17, enrich });
  return Math.max(...evenly([0, 1], 101).map((t) => abs(u.at(t).data[0] - 1 + relaxation(ORDER, 1, t))));
}

/** Pₖ⁽⁻ᵃ˒ᵃ⁾(x) for k up to N; Legendre's for a = 0. */
function jacobi(a, N, x) {
  const p = [1, x - a];
  for (let k = 2; k <= N; k++) p.push(((2 * k - 1) * x * p[k - 1] - (((k - 1) ** 2 - a * a) / (k - 1)) * p[k - 2]) / k);
  return p;
}

/** The transposed mass matrix in time as Shen and Sheng scale it, by the tanh-sinh rule. */
function timeMass(N) {
  const scales = [1 / GAMMA_ABOVE];
  for (let p = 1; p <= N; p++) scales.push((scales[p - 1] * p) / (p + ORDER));
  const mass = scales.map(() => scales.map(() => 0));
  const step = 1 / 64;
  for (let v = -3.5; v <= 3.5; v += step) {
    const t = 1 / (1 + exp(-PI * Math.sinh(v)));
    const weight = step * PI * Math.cosh(v) * t * (1 - t) * t ** ORDER;
    const [trial, test] = [ORDER, 0].map((a) => jacobi(a, N, 2 * t - 1));
    for (let q = 0; q <= N; q++)
      for (let p = 0; p <= N; p++) mass[q][p] += weight * trial[q] * test[p] * (2 * p + 1) * scales[p];
  }
  return mass;
}

/** The largest entry by which the complex QZ form of that matrix and the identity misses them. */
export function qzResidual(qz, N) {
  const size = N + 1;
  const mass = timeMass(N);
  const identity = mass.map((row, i) => row.map((_, j) => Number(i === j)));
  const { q, z, s, t } = qz(identity, mass, { complex: true });
  const entry = ({ data, imag }, i, j) => [data[i * size + j], imag[i * size + j]];
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const sum = (term) => mass.map((_, k) => term(k)).reduce(([a, b], [c, d]) => [a + c, b + d]);
  const missed = (form, given) => {
    const left = given.map((row, i) => row.map((_, j) => sum((k) => times(entry(q, i, k), entry(form, k, j)))));
    const conjugate = ([a, b]) => [a, -b];
    return given.flatMap((row, i) =>
      row.map((value, j) => {
        const [re, im] = sum((k) => times(left[i][k], conjugate(entry(z, j, k))));
        return hypot(re - value, im);
      }),
    );
  };
  return Math.max(...missed(s, identity), ...missed(t, mass));
}

const INTERVALS = [
  [-0.5, 1.2],
  [2, 4.5],
  [0.3, 0.9],
];
const KINDS = [
  ['dirichlet', 'robin'],
  ['neumann', 'dirichlet'],
  ['robin', 'neumann'],
];

/**
 * u = e^(c·x)·(2 + τᵃ) + sin(ω·x)·(τ − τ¹⁺ᵃ) with τ = t − 0.5, under all kinds of sides and with no parameter 1. Its load has
 * smooth terms, and terms in τᵃ and τ¹⁻ᵃ. Gives the result, and the largest error as a share of u.
 */
export function manufactured(solveHeat, dimension, options = {}) {
  const [diffusion, reaction, time] = [0.35, 2.5, [0.5, 2.3]];
  const [domain, c, omega] = [INTERVALS, [0.6, -0.4, 0.9], [1.3, 0.8, -2]].map((list) => list.slice(0, dimension));
  const dot = (a, b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0);
  const elapsed = (point) => point[dimension] - time[0];
  const steady = (point) => exp(dot(c, point)) * (2 + elapsed(point) ** ORDER);
  const swell = (point) => elapsed(point) - elapsed(point) ** (1 + ORDER);
  const exact = (...point) => steady(point) + sin(dot(omega, point)) * swell(point);
  const f = (...point) => {
    const [tau, wave] = [elapsed(point), sin(dot(omega, point))];
    const ofSwell = tau ** (1 - ORDER) / GAMMA_BELOW - (1 + ORDER) * GAMMA_ABOVE * tau;
    const laplacian = dot(c, c) * steady(point) - dot(omega, omega) * wave * swell(point);
    return GAMMA_ABOVE * exp(dot(c, point)) + wave * ofSwell - diffusion * laplacian + reaction * exact(...point);
  };
  const boundary = domain.map((_, k) =>
    KINDS[k].map((kind, end) => {
      const neumann = (...point) =>
        (2 * end - 1) * (c[k] * steady(point) + omega[k] * cos(dot(omega, point)) * swell(point));
      const robin = [2, 0.5, (...point) => 2 * exact(...point) + 0.5 * neumann(...point)];
      return { [kind]: { dirichlet: exact, neumann, robin }[kind] };
    }),
  );
  const initial = (...point) => exact(...point, time[0]);
  const result = solveHeat({ domain, time, order: ORDER, diffusion, reaction, f, boundary, initial, ...options });
  const size = largestError(result.u, () => 0, [...domain, time], 7);
  return { ...result, error: largestError(result.u, exact, [...domain, time], 7) / size };
}
