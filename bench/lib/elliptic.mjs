// Diao, Hu and Ma's coefficients on (−1, 1)ᵈ. They print no right side, so f is that of u = Π sin πxₖ.
const sum = (list) => list.reduce((a, b) => a + b, 0);
const bowl = (point) => 2 * sum(point.map((x) => x * x)) + 1;

/** The diffusion, the derivative of its logarithm along axis k, and the reaction. */
const EXAMPLES = {
  a: {
    diffusion: (...point) => bowl(point) ** 4,
    growth: (point, k) => (16 * point[k]) / bowl(point),
    reaction: (...point) => Math.cos(sum(point)),
  },
  b: { diffusion: (...point) => Math.exp(2 * sum(point)), growth: () => 2 },
};

const derivative = (point, along) =>
  point.reduce((p, x, k) => p * (k === along ? Math.PI * Math.cos(Math.PI * x) : Math.sin(Math.PI * x)), 1);
const exact = (...point) => derivative(point, -1);

/** Example 'a' or 'b', as a problem for `solveElliptic`. */
export function example(name, dimension) {
  const { diffusion, growth, reaction } = EXAMPLES[name];
  const f = (...point) => {
    const drift = sum(point.map((_, k) => growth(point, k) * derivative(point, k)));
    const u = exact(...point);
    return diffusion(...point) * (dimension * Math.PI ** 2 * u - drift) + (reaction?.(...point) ?? 0) * u;
  };
  return { domain: Array.from({ length: dimension }, () => [-1, 1]), diffusion, reaction, f };
}

/** The largest error of a field at its nodes. */
export function nodalError({ grid, values }) {
  const wanted = grid.reduce((list, nodes) => list.flatMap((p) => Array.from(nodes, (x) => p * exact(x))), [1]);
  return wanted.reduce((most, value, i) => Math.max(most, Math.abs(value - values.data[i])), 0);
}

/** The steps until the relative residual was 1e-12, where the paper stops. `solveElliptic` goes on to correct u. */
export function stepsOf({ history }) {
  const at = history.findIndex((residual) => residual <= 1e-12);
  return at < 0 ? Infinity : at + 1;
}
