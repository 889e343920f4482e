// The crosses that refinement steps through. Their sizes are those of the axes, and then the bound.
import type { Ladder } from '../../evolution/solve';
import type { Caps } from '../../series/resolution';
import { crossSize } from './index-set';

const FIRST_BOUND = 16;

/** With `maxN`, a cross may grow to this size, which takes some gigabytes. */
const LARGEST_CROSS = 2 ** 20;

/** The errors of a cross are those of its axes, of its bound, and of the fits of its data. */
export function crossLadder(dimension: number, tol: number): Ladder {
  return {
    first: ({ start, perAxis }) => [...new Array<number>(dimension).fill(Math.min(start, perAxis)), FIRST_BOUND],
    describe: (sizes) =>
      `n = ${sizes.slice(0, dimension).join('×')}${sizes.length > dimension ? `, cross = ${sizes[dimension]}` : ' or the cross'}`,
    next(sizes, growing, factor, caps, errors) {
      const [ofFits, others] = [errors[dimension + 1], errors.slice(0, -1)];
      if (ofFits > tol && ofFits > Math.hypot(...others)) {
        return 'the potential or initial is too rough or too entangled to be fitted; raise tol, or set cross: false';
      }
      return grown(sizes, growing, factor, caps);
    },
  };
}

function grown(
  sizes: readonly number[],
  growing: readonly boolean[],
  factor: number,
  caps: Caps,
): number[] | undefined {
  const dimension = sizes.length - 1;
  const n = sizes
    .slice(0, dimension)
    .map((size, k) => (growing[k] ? Math.min(caps.perAxis, Math.ceil(size * factor)) : size));
  // The bound must grow much faster than an axis to admit one more quantum in several.
  const wanted = growing[dimension] ? Math.ceil(sizes[dimension] * factor ** 2.5) : sizes[dimension];
  const bound = Math.max(wanted, ...n);
  const next = [...n, bound];
  const isLarger = crossSize(n, bound) > crossSize(sizes.slice(0, dimension), sizes[dimension]);
  return isLarger && crossSize(n, bound) <= Math.min(caps.total, LARGEST_CROSS) ? next : undefined;
}
