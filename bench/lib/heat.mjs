// Example 1 of Shen and Wang: u_t − u_xx + u = f on (−1, 1)², with u = sin(πt(1 − x²)).
const { PI, abs, cos, sin } = Math;

const angle = (x, t) => PI * t * (1 - x * x);
export const exact = (x, t) => sin(angle(x, t));
const f = (x, t) => PI * (1 - x * x + 2 * t) * cos(angle(x, t)) + (1 + (2 * PI * t * x) ** 2) * exact(x, t);

/** The example as a problem for `solveHeat`, of degree 32 in space and this one in time. */
export function example(degree) {
  return {
    domain: [[-1, 1]],
    time: [-1, 1],
    reaction: 1,
    slabs: 1,
    n: [31, degree - 1],
    f,
    initial: (x) => exact(x, -1),
  };
}

/** The largest error at the nodes. */
export function nodalError({ grid: [xs, ts], values }, solution) {
  return Math.max(...values.data.map((u, at) => abs(u - solution(xs[Math.floor(at / ts.length)], ts[at % ts.length]))));
}

function legendre(degree, t) {
  let [before, value] = [1, t];
  for (let k = 1; k < degree; k++) [before, value] = [value, ((2 * k + 1) * t * value - k * before) / (k + 1)];
  return value;
}

/**
 * The f whose interpolant, integrated exactly as we do, gives the load of the Lobatto rule in time on one slab (−1, 1). That
 * rule counts the last Legendre coefficient (2N + 1)/N times.
 */
export function lobattoLoad(solveHeat, problem) {
  const nodes = solveHeat(problem).u.grid[1];
  const degree = nodes.length - 1;
  const atNodes = nodes.map((t) => legendre(degree, t));
  let [lastX, surplus] = [Number.NaN, 0];
  return (x, t) => {
    // Grids give all times of one x in a row.
    if (x !== lastX) surplus = nodes.reduce((sum, node, i) => sum + problem.f(x, node) / atNodes[i], 0) / degree;
    lastX = x;
    return problem.f(x, t) + surplus * legendre(degree, t);
  };
}

/** The error with the load as the paper forms it: by the Lobatto rule, and for u − u₀. */
export function errorWithLobattoLoad(solveHeat, degree) {
  const problem = example(degree);
  const load = lobattoLoad(solveHeat, problem);
  const ofInitial = (x) => 2 * PI * cos(angle(x, -1)) - (1 + (2 * PI * x) ** 2) * exact(x, -1);
  const { u } = solveHeat({ ...problem, initial: 0, f: (x, t) => load(x, t) + ofInitial(x) });
  return nodalError(u, (x, t) => exact(x, t) - exact(x, -1));
}

/** A solution on a shifted, stretched box, with a Dirichlet, a Neumann and two Robin sides and no parameter equal to 1. */
export function manufactured() {
  const [diffusion, reaction] = [0.37, 2.6];
  const phase = (x, y, t) => 1.3 * x - 0.8 * y + 2.1 * t;
  const solution = (x, y, t) => 0.5 + sin(phase(x, y, t));
  const robin = (a, b, slope) => ({ robin: [a, b, (...p) => a * solution(...p) + b * slope * cos(phase(...p))] });
  const problem = {
    domain: [
      [0.5, 2],
      [-3, -0.6],
    ],
    time: [0.7, 3.2],
    diffusion,
    reaction,
    initial: (x, y) => solution(x, y, 0.7),
    f: (...p) =>
      2.1 * cos(phase(...p)) + diffusion * (1.3 ** 2 + 0.8 ** 2) * sin(phase(...p)) + reaction * solution(...p),
    boundary: [
      [{ dirichlet: solution }, { neumann: (...p) => 1.3 * cos(phase(...p)) }],
      [robin(2, 0.7, 0.8), robin(0.4, 3, -0.8)],
    ],
  };
  return { problem, solution };
}

/** The ratio of implicit Euler's errors at the end with `steps` and with twice as many, for u = e^(−3π²t)·Π sin πxₖ. */
export function eulerRatio(solveHeat, steps) {
  const time = 0.02;
  const initial = (x, y, z) => sin(PI * x) * sin(PI * y) * sin(PI * z);
  const problem = { domain: new Array(3).fill([0, 1]), time, initial, n: 9, method: 'implicit-euler', check: false };
  const errorAt = (count) =>
    solveHeat({ ...problem, steps: count }).u.evaluate([0.5, 0.5, 0.5, time]) - Math.exp(-3 * PI ** 2 * time);
  return errorAt(steps) / errorAt(2 * steps);
}
