// The examples of Zhang, Gu, Wang and Li: c·u_t − u_xx + u = f for t in (−1, 1), with u = profile(x)·sin(1 + t).
import { lobattoLoad, nodalError } from './heat.mjs';

const { cos, exp, sin } = Math;

export const HALF_LINE = {
  interval: [0, Infinity],
  c: 1,
  unknowns: (M) => M,
  profile: (x) => exp(-x) * sin(2 * x),
  curvature: (x) => -exp(-x) * (3 * sin(2 * x) + 4 * cos(2 * x)),
};

export const WHOLE_LINE = {
  interval: [-Infinity, Infinity],
  c: 1 / 2,
  unknowns: (M) => M + 1,
  profile: (x) => exp(-x * x) * sin(2 * x),
  curvature: (x) => exp(-x * x) * ((4 * x * x - 6) * sin(2 * x) - 8 * x * cos(2 * x)),
};

/** The largest error at the nodes for degree M in space and N in time, with the paper's quadrature of the load. */
export function unboundedError(solveHeat, { interval, c, unknowns, profile, curvature }, M, N, scale) {
  const problem = {
    domain: [interval],
    time: [-1, 1],
    diffusion: 1 / c,
    reaction: 1 / c,
    f: (x, t) => profile(x) * cos(1 + t) + ((profile(x) - curvature(x)) * sin(1 + t)) / c,
    slabs: 1,
    n: [unknowns(M), N - 1],
    scale,
  };
  const { u } = solveHeat({ ...problem, f: lobattoLoad(solveHeat, problem) });
  return nodalError(u, (x, t) => profile(x) * sin(1 + t));
}

/** The error at a few points of a spreading bell on a quarter of space, shifted, with no parameter equal to 1 and no n. */
export function bellError(solveHeat) {
  const [diffusion, reaction] = [0.37, 0.6];
  const spread = (t) => 0.8 + 4 * diffusion * (t - 0.7);
  const bell = (x, y, t) => exp(-((x - 12) ** 2 + (y + 3.5) ** 2) / spread(t) - reaction * t) / spread(t);
  const robin = [2, 0.7, (x, y, t) => (2 - (1.4 * (y + 3.5)) / spread(t)) * bell(x, y, t)];
  const { u } = solveHeat({
    domain: [WHOLE_LINE.interval, [-Infinity, -3]],
    boundary: { robin },
    time: [0.7, 1.2],
    diffusion,
    reaction,
    initial: (x, y) => bell(x, y, 0.7),
  });
  const points = [
    [12.3, -3, 1.2],
    [11, -4.1, 0.9],
    [40, -9, 0.7],
  ];
  return Math.max(...points.map((point) => Math.abs(u.evaluate(point) - bell(...point))));
}
