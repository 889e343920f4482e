// Elliptic problems with known solutions.
import { derivative, manufactured, pointsOf, remembering } from './problems';

/**
 * A problem whose coefficients are not separable, and are periodic where the box is. `flow` and `reaction` scale those
 * terms. The solution and the data of the sides are those of `manufactured`.
 */
export function variable(pairings, { flow = 0, reaction = 1 } = {}) {
  const { problem, exact, profiles } = manufactured(pairings);
  const { domain, boundary } = problem;
  const warps = domain.map(([a, b], k) => {
    const w = (2 * Math.PI) / (b - a);
    const periodic = remembering((x) => [0.5 + Math.sin(w * x) / 4, (w * Math.cos(w * x)) / 4]);
    return pairings[k] === 'P' ? periodic : (x) => [0.5 + x / 2, 0.5];
  });
  const [diffusionOf, reactionOf] = [(m) => 1.5 + Math.sin(2 * m), (m) => reaction * (1 + m * m)];
  const flowOf = (m, k) => flow * (k - 0.5 + m);
  const ofPoint =
    (fn, k) =>
    (...point) =>
      fn(derivative(warps, point), k);
  const f = (...point) => {
    const m = derivative(warps, point);
    let sum = reactionOf(m) * derivative(profiles, point);
    const diffusion = diffusionOf(m);
    const slope = 2 * Math.cos(2 * m);
    for (let k = 0; k < point.length; k++) {
      const drift = flowOf(m, k) - slope * derivative(warps, point, k, 1);
      sum += drift * derivative(profiles, point, k, 1) - diffusion * derivative(profiles, point, k, 2);
    }
    return sum;
  };
  const coefficients = {
    diffusion: ofPoint(diffusionOf),
    convection: domain.map((_, k) => flow && ofPoint(flowOf, k)),
    reaction: reaction && ofPoint(reactionOf),
  };
  return { problem: { domain, boundary, ...coefficients, f }, exact };
}

/** The root mean square of u − exact over that of exact, and the largest error, at the centres of uniform cells. */
export function errorsOf(u, exact, domain, count = [400, 24, 9][domain.length - 1] ?? 4) {
  const grid = domain.map(([a, b]) => Array.from({ length: count }, (_, i) => a + ((b - a) * (i + 0.5)) / count));
  const { data } = u.sample(grid);
  const wanted = pointsOf(grid).map((point) => exact(...point));
  const errors = wanted.map((value, i) => Math.abs(value - data[i]));
  return { relative: Math.hypot(...errors) / Math.hypot(...wanted), largest: Math.max(...errors) };
}
