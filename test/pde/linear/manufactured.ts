// Problems made from a known solution: a sum of plane waves, whose derivatives of every order are known.
import { seededRandom } from '../../../src/core/random';

const valueAt = (coefficient, point) =>
  typeof coefficient === 'function' ? coefficient(...point) : (coefficient ?? 1);

/** The derivatives of Σ cos(k·x + phase). It has whole periods along the `periodic` axes. */
export function waves(domain, periodic = [], pitch = 1) {
  const parts = [1, 2].map((m) => ({
    phase: 0.4 * m,
    k: domain.map(([a, b], j) => (periodic[j] ? 2 * Math.PI * m : pitch * (1.1 * m + 0.7 * j * (-1) ** m)) / (b - a)),
  }));
  return (orders, point) =>
    parts.reduce((sum, { phase, k }) => {
      let [angle, gain] = [phase, 1];
      for (let j = 0; j < k.length; j++) {
        angle += k[j] * point[j] + ((orders[j] ?? 0) * Math.PI) / 2;
        gain *= k[j] ** (orders[j] ?? 0);
      }
      return sum + gain * Math.cos(angle);
    }, 0);
}

/** The derivative of this order along axis k alone. */
export const along = (dimension, k, order) => Array.from({ length: dimension }, (_, j) => (j === k ? order : 0));

export const laplacian = (dimension, coefficient = -1) =>
  Array.from({ length: dimension }, (_, k) => ({ coefficient, derivative: along(dimension, k, 2) }));

/** `kinds` has for each axis 'periodic' or two strings, with a letter for each condition: D, N, R, or the order 2 or 3. */
export function manufactured(domain, terms, kinds = domain.map(() => ['D', 'D']), pitch = 1) {
  const u = waves(
    domain,
    kinds.map((kind) => kind === 'periodic'),
    pitch,
  );
  const condition = (letter, k, side) => {
    const normal =
      (order) =>
      (...point) =>
        (side === 0 ? (-1) ** order : 1) * u(along(domain.length, k, order), point);
    if (letter === 'D') return { dirichlet: normal(0) };
    if (letter === 'N') return { neumann: normal(1) };
    if (letter === 'R') return { robin: [2, 0.5, (...point) => 2 * normal(0)(...point) + 0.5 * normal(1)(...point)] };
    return { derivative: [Number(letter), normal(Number(letter))] };
  };
  const boundary = kinds.map((kind, k) =>
    kind === 'periodic' ? kind : kind.map((letters, side) => [...letters].map((letter) => condition(letter, k, side))),
  );
  const f = (...point) =>
    terms.reduce((sum, { coefficient, derivative }) => sum + valueAt(coefficient, point) * u(derivative, point), 0);
  return { problem: { domain, terms, f, boundary }, exact: (...point) => u([], point) };
}

/** The largest error on a random grid that includes the sides. */
export function largestError(field, exact, domain, count = 7) {
  const { uniform } = seededRandom(3);
  const grids = domain.map(([a, b]) => [a, b, ...Array.from({ length: count - 2 }, () => a + (b - a) * uniform())]);
  const pointOf = (at) => grids.map((grid, k) => grid[Math.floor(at / count ** (grids.length - 1 - k)) % count]);
  return field
    .sample(grids)
    .data.reduce((most, value, at) => Math.max(most, Math.abs(value - exact(...pointOf(at)))), 0);
}
