// Not a paper: one known solution under every pairing of boundary kinds, with the resolution left to the solvers.
import { solveCoupled, solveElliptic, solveLinearPde, solvePoisson } from 'kronsolve/pde';

const { PI, abs, cos, exp, sin } = Math;
const DOMAIN = [
  [-0.5, 1],
  [2, 4.5],
];
const KINDS = ['dirichlet', 'neumann', 'robin'];
const PAIRINGS = [...KINDS.flatMap((lower) => KINDS.map((upper) => [lower, upper])), 'periodic'];

/** exp(sin(ωx + 1)) and its two derivatives. It has the period of the axis only if the axis is periodic. */
function profile(pairing, [a, b]) {
  const omega = pairing === 'periodic' ? (2 * PI) / (b - a) : 1.3;
  const value = (x) => exp(sin(omega * x + 1));
  const slope = (x) => omega * cos(omega * x + 1) * value(x);
  return [value, slope, (x) => omega ** 2 * (cos(omega * x + 1) ** 2 - sin(omega * x + 1)) * value(x)];
}

/** `d(i, j)` is u differentiated i times by x and j times by y. */
function manufacture(pairings) {
  const [p, q] = pairings.map((pairing, k) => profile(pairing, DOMAIN[k]));
  const d = (i, j) => (x, y) => p[i](x) * q[j](y);
  const u = d(0, 0);
  const sideOf = (kind, k, end) => {
    const flux = (x, y) => (2 * end - 1) * d(1 - k, k)(x, y);
    return { [kind]: { dirichlet: u, neumann: flux, robin: [2, 0.5, (x, y) => 2 * u(x, y) + 0.5 * flux(x, y)] }[kind] };
  };
  const boundary = pairings.map((pair, k) =>
    pair === 'periodic' ? pair : pair.map((kind, end) => sideOf(kind, k, end)),
  );
  return { d, u, helmholtz: (x, y) => u(x, y) - d(2, 0)(x, y) - d(0, 2)(x, y), box: { domain: DOMAIN, boundary } };
}

/** Has the periods of the box, and is no product. */
const phase = (x, y) => 2 * PI * (x / 1.5 + y / 2.5);
const varying = (x, y) => 3 + sin(phase(x, y));

const SOLVERS = {
  solvePoisson: ({ box, helmholtz: f }) => solvePoisson({ ...box, shift: 1, f }).u,
  'solvePoisson, ultraspherical, tol 1e-12': ({ box, helmholtz: f }) =>
    solvePoisson({ ...box, shift: 1, f, method: 'ultraspherical', tol: 1e-12, allowUnconverged: true }).u,
  solveElliptic({ box, d, helmholtz }) {
    const drift = (x, y) => 2 * PI * cos(phase(x, y)) * (d(1, 0)(x, y) / 1.5 + d(0, 1)(x, y) / 2.5);
    const f = (x, y) => varying(x, y) * helmholtz(x, y) - drift(x, y);
    return solveElliptic({ ...box, diffusion: varying, reaction: varying, f }).u;
  },
  solveLinearPde({ box, u, helmholtz }) {
    const term = (coefficient, ...derivative) => ({ coefficient, derivative });
    const f = (x, y) => helmholtz(x, y) + (varying(x, y) - 1) * u(x, y);
    return solveLinearPde({ ...box, terms: [term(-1, 2, 0), term(-1, 0, 2), term(varying, 0, 0)], f }).u;
  },
  solveCoupled({ box, u, helmholtz }) {
    const reaction = [
      [3, -2],
      [1, 1],
    ];
    return solveCoupled({ ...box, reaction, f: [helmholtz, (x, y) => helmholtz(x, y) + u(x, y)] }).u[1];
  },
};

function errorOf(solve, pairings) {
  const problem = manufacture(pairings);
  const [xs, ys] = DOMAIN.map(([a, b]) => Array.from({ length: 11 }, (_, i) => a + ((b - a) * i) / 10));
  const { data } = solve(problem).sample([xs, ys]);
  return Math.max(...data.map((value, at) => abs(value - problem.u(xs[Math.floor(at / 11)], ys[at % 11]))));
}

const worstError = (solve) => Math.max(...PAIRINGS.flatMap((x) => PAIRINGS.map((y) => errorOf(solve, [x, y]))));

export default {
  authors: 'No paper',
  title: 'Manufactured solutions on a rectangle, with no n given',
  cases: Object.entries(SOLVERS).map(([name, solve]) => ({
    name,
    rows: () => [{ label: 'worst error of 100 pairings', exact: 0, ours: worstError(solve), absolute: 1e-11 }],
  })),
};
