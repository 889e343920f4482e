// Branch and bound over the products of one number from each of several lists.
import { type Complex, modulus } from '../../core/complex';

/** Partial products visited before the search settles for a bracket. */
const BUDGET = 2 ** 24;

/** An extreme distance lies between these two, which are equal if the search finished. */
export interface Extreme {
  /** The distance of some product. */
  readonly attained: number;
  /** No product goes beyond this. */
  readonly limit: number;
}

/** The least or greatest |point − z₀·z₁·…| for point ≥ 0. Each list is sorted by descending modulus, which is about 1 at most. */
export function extremeDistance(
  point: number,
  lists: readonly (readonly Complex[])[],
  goal: 'least' | 'greatest',
): Extreme {
  const sign = goal === 'least' ? 1 : -1;
  // The range of moduli of the products over list k and those after it.
  const [low, high] = [0, 1].map(() => new Float64Array(lists.length + 1).fill(1));
  for (let k = lists.length - 1; k >= 0; k--) {
    high[k] = high[k + 1] * modulus(lists[k][0]);
    low[k] = low[k + 1] * modulus(lists[k][lists[k].length - 1]);
  }
  let [best, unexplored, visits] = [Infinity, Infinity, 0];
  const visit = (k: number, re: number, im: number): void => {
    visits++;
    if (k === lists.length) {
      best = Math.min(best, sign * Math.sqrt((point - re) ** 2 + im * im));
      return;
    }
    const size = Math.sqrt(re * re + im * im);
    const hope = sign > 0 ? Math.max(0, point - size * high[k], size * low[k] - point) : -(point + size * high[k]);
    if (hope >= best) return;
    if (visits > BUDGET) unexplored = Math.min(unexplored, hope);
    else for (const z of lists[k]) visit(k + 1, re * z.re - im * z.im, re * z.im + im * z.re);
  };
  visit(0, 1, 0);
  return { attained: sign * best, limit: sign * Math.min(best, unexplored) };
}
