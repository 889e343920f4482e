// Elliptic problems with known solutions.
import { manufactured, pointsOf } from './problems';

const sum = (list) => list.reduce((a, b) => a + b, 0);

/** The derivative along one axis by a difference formula of eighth order, good to about 1e-13 for these functions. */
export function slope(fn, point, k, h = 2 ** -7) {
  const at = (steps) => fn(...point.with(k, point[k] + steps * h));
  return sum([4 / 5, -1 / 5, 4 / 105, -1 / 280].map((weight, i) => weight * (at(i + 1) - at(-i - 1)))) / h;
}

/**
 * A problem whose coefficients are not separable, and are periodic where the box is. `flow` and `reaction` scale those
 * terms. The solution and the data of the sides are those of `manufactured`.
 */
export function variable(pairings, { flow = 0, reaction = 1 } = {}) {
  const { problem, exact } = manufactured(pairings);
  const { domain, boundary, f: negativeLaplacian } = problem;
  const phase = (point, k) => (2 * Math.PI * point[k]) / (domain[k][1] - domain[k][0]);
  const warped = (point, k) => (pairings[k] === 'P' ? Math.sin(phase(point, k)) / 2 : point[k]);
  const mixed = (point) => point.reduce((product, _, k) => product * (0.5 + warped(point, k) / 2), 1);
  const diffusion = (...point) => 1.5 + Math.sin(2 * mixed(point));
  const convection = domain.map(
    (_, k) =>
      (...point) =>
        flow * Math.cos(k + mixed(point)),
  );
  const alpha = (...point) => reaction * (1 + mixed(point) ** 2);
  const f = (...point) =>
    diffusion(...point) * negativeLaplacian(...point) +
    alpha(...point) * exact(...point) +
    sum(point.map((_, k) => (convection[k](...point) - slope(diffusion, point, k)) * slope(exact, point, k)));
  return { problem: { domain, boundary, diffusion, convection, reaction: alpha, f }, exact };
}

/** The root mean square of u − exact over that of exact, and the largest error, on a uniform grid of cell centres. */
export function errorsOf(u, exact, domain, count = [400, 24, 9][domain.length - 1] ?? 4) {
  const grid = domain.map(([a, b]) => Array.from({ length: count }, (_, i) => a + ((b - a) * (i + 0.5)) / count));
  const { data } = u.sample(grid);
  const wanted = pointsOf(grid).map((point) => exact(...point));
  const errors = wanted.map((value, i) => Math.abs(value - data[i]));
  return { relative: Math.hypot(...errors) / Math.hypot(...wanted), largest: Math.max(...errors) };
}
