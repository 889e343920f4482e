// The examples of Liu and Shen, with exact solutions in forms that neither overflow nor cancel.
const { abs, exp, expm1, sqrt } = Math;
const LINE = [-1, 1];

/** sinh(rate·(x + 1))/sinh(2·rate) − (x + 1)/2. */
const reactionLayer = (rate) => (x) =>
  (exp(-rate * (1 - x)) * expm1(-2 * rate * (1 + x))) / expm1(-4 * rate) - (x + 1) / 2;

/** (exp(rate·(x + 1)) − 1)/(exp(2·rate) − 1) − (x + 1)/2. */
export const convectionLayer = (rate) => (x) =>
  (exp(-rate * (1 - x)) * expm1(-rate * (1 + x))) / expm1(-2 * rate) - (x + 1) / 2;

/** Each maps ε to `{ problem, exact }`. */
export const EXAMPLES = {
  1: (eps) => ({
    problem: { domain: [LINE], diffusion: eps, reaction: 1, f: (x) => -(x + 1) / 2 },
    exact: reactionLayer(1 / sqrt(eps)),
  }),
  2: (eps) => ({
    problem: { domain: [LINE], diffusion: eps, convection: 1, f: -0.5 },
    exact: convectionLayer(1 / eps),
  }),
  3: (eps) => ({
    problem: {
      domain: [LINE],
      diffusion: eps ** 2,
      reaction: (x) => eps + x * x,
      f: (x) => 2 * eps ** 2 - (eps + x * x) * x * x,
    },
    exact: (x) => exp(((x - 1) * (x + 1)) / (2 * eps)) - x * x,
  }),
  4(eps) {
    const w = reactionLayer(1 / sqrt(eps));
    const f = (x, y) => -((x + 1) * w(y) + (y + 1) * w(x)) / 2;
    return { problem: { domain: [LINE, LINE], diffusion: eps, reaction: 2, f }, exact: (x, y) => w(x) * w(y) };
  },
};

/** The paper tabulates no convection in a square, and prints that term with the wrong matrix. */
export function convectionInSquare(eps) {
  const across = (x) => 1 - x * x;
  const along = (y) => (1 - y * y) * exp(y);
  const slope = (y) => (1 - 2 * y - y * y) * exp(y);
  const bend = (y) => (-1 - 4 * y - y * y) * exp(y);
  const f = (x, y) => eps * (2 * along(y) - across(x) * bend(y)) + across(x) * slope(y);
  return {
    problem: { domain: [LINE, LINE], diffusion: eps, convection: [0, 1], f },
    exact: (x, y) => across(x) * along(y),
  };
}

/** Layers at the upper end of x and the lower end of y, on a shifted and stretched box, with no parameter equal to 1. */
export function shiftedLayers(eps) {
  const [flowX, flowY, reaction] = [1.7, -0.6, 2.3];
  // Each layer solves the equation of its axis without the reaction.
  const layers = (x, y) => (1.5 + exp((flowX * (x - 3.5)) / eps)) * (0.4 - exp((flowY * (y + 0.75)) / eps));
  const smooth = (x, y) => Math.sin(1.3 * x + 0.8 * y);
  const exact = (x, y) => layers(x, y) + smooth(x, y);
  const f = (x, y) =>
    reaction * exact(x, y) +
    eps * (1.3 ** 2 + 0.8 ** 2) * smooth(x, y) +
    (1.3 * flowX + 0.8 * flowY) * Math.cos(1.3 * x + 0.8 * y);
  const domain = [
    [2, 3.5],
    [-0.75, 2],
  ];
  return { problem: { domain, diffusion: eps, convection: [flowX, flowY], reaction, f, boundary: exact }, exact };
}

/** The errors of a field at its nodes, which crowd into the layers. */
export function nodalErrors({ grid, values }, exact) {
  const point = grid.map(() => 0);
  return values.data.map((value, at) => {
    for (let k = grid.length - 1, rest = at; k >= 0; rest = Math.floor(rest / grid[k--].length)) {
      point[k] = grid[k][rest % grid[k].length];
    }
    return abs(value - exact(...point));
  });
}

/** The largest error at the nodes. A degree N is n = N − 1; without one, the solver refines. */
export function largestError(solve, { problem, exact }, degree) {
  const { u } = solve({ ...problem, n: degree && degree - 1 });
  return nodalErrors(u, exact).reduce((most, error) => Math.max(most, error));
}
