// How far, and by what steps, the Legendre method refines. A run costs about n^(d+1) with modal steps, n^(d+2) with
// implicit ones and n^(d+3) with explicit ones, so the last grid should be no finer than it must be.
import { costlyFrom, gridLadder, type Ladder } from '../../evolution/solve';
import type { WaveEvolution, WaveSetup } from '../problem';
import type { Integrator } from './integrators';

const LARGEST_AXIS = 2048;

/** The least growth after which the change of u says something of the coarser grid's error. */
const LEAST_GROWTH = 1.125;

/** The most unknowns per axis of an interval, a square and a cube, and those from which a slow convergence settles. */
const SIZES = {
  modal: { most: [1024, 512, 96], settling: [300, 150, 36] },
  implicit: { most: [512, 160, 48], settling: [200, 60, 24] },
  explicit: { most: [256, 128, 48], settling: [100, 40, 24] },
};

/** The nodes that refinement may try in more dimensions. */
const MOST_NODES = 2 ** 19;

/** Grows by what would meet `aim` if the error went on falling geometrically, when that is less than a full step. */
function predictingLadder(dimension: number, aim: number): Ladder {
  const plain = gridLadder(dimension);
  let before: { readonly size: number; readonly error: number } | undefined;
  return {
    ...plain,
    next(n, growing, factor, caps, errors) {
      const worst = errors.indexOf(Math.max(...errors));
      const [size, error] = [n[worst], Math.hypot(...errors)];
      const rate = before && size > before.size ? Math.log(before.error / error) / (size - before.size) : 0;
      const needed = rate > 0 && error > aim ? 1 + Math.log((2 * error) / aim) / rate / size : factor;
      before = { size, error };
      return plain.next(n, growing, Math.min(factor, Math.max(LEAST_GROWTH, needed)), caps, errors);
    },
  };
}

/** The limits and steps of refinement for one solve. */
export function refinementFor(
  { box: { length: dimension }, schedule }: WaveSetup,
  { name, needs }: Integrator,
): Pick<WaveEvolution, 'caps' | 'ladder' | 'cost'> {
  const { most, settling } = SIZES[name === 'modal' ? name : needs.includes('separable') ? 'implicit' : 'explicit'];
  const at = Math.min(dimension, 3) - 1;
  // One axis may go further while the others stay short.
  const total = dimension > 3 ? MOST_NODES : (most[at] + 2) ** dimension;
  return {
    caps: { perAxis: most[Math.max(0, at - 1)], total, largest: LARGEST_AXIS, start: [32, 20, 12][dimension - 1] ?? 6 },
    ladder: predictingLadder(dimension, schedule.tol / 2),
    cost: costlyFrom(settling[at] ** (at + 1)),
  };
}
