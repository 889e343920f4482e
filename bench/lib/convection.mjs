// −v·u″ − c·u′ on n inner points of the unit interval, as in Example 6.2 of Huang, Chen and Yin.
import { matrixOf } from './arithmetic.mjs';

/** Stencils of −h·u′, from the point before to the second one after. */
export const SECOND_ORDER = [0.25, 0.75, -1.25, 0.25];
export const CENTRAL = [0.5, 0, -0.5, 0];

const DIFFUSION = [-1, 2, -1, 0];

export function convectionDiffusion(n, v, c, stencil = SECOND_ORDER) {
  const diagonals = DIFFUSION.map((weight, p) => v * (n + 1) ** 2 * weight + c * (n + 1) * stencil[p]);
  return matrixOf(n, n, (i, j) => diagonals[j - i + 1] ?? 0);
}

/** The right-hand side of Σₖ X ×ₖ Aₖ = F whose solution is all ones. */
export function imageOfOnes(As) {
  const rowSums = ({ shape: [n], data }) =>
    Array.from({ length: n }, (_, i) => data.subarray(i * n, i * n + n).reduce((a, b) => a + b));
  const entries = As.map(rowSums).reduce((slow, fast) => slow.flatMap((a) => fast.map((b) => a + b)));
  return { shape: As.map(({ shape }) => shape[0]), data: Float64Array.from(entries) };
}
