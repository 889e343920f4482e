// The discrete −Δ + shift, as Σₖ weightₖ·Tₖ + shift with Tₖ the second difference along axis k.
import { timesPowerOfTwo } from '../../core/floats';
import type { DifferenceAxis } from '../../spectral/difference-axis';
import type { Tensor } from '../../tensor/tensor';

/** The operator times 2^exponent, which keeps its numbers in range for any box. */
export interface DifferenceOperator {
  readonly axes: readonly DifferenceAxis[];
  readonly weights: readonly number[];
  readonly shift: number;
  readonly exponent: number;
}

/** Smaller weights are raised to this, to keep quotients by them in range. */
const LEAST_WEIGHT = 1e-120;

/** Eigenvalues below this count as zero: only to them could a raised weight make a difference. */
export const LEAST_EIGENVALUE = 1e-100;

export function differenceOperator(axes: readonly DifferenceAxis[], shift: number): DifferenceOperator {
  const shortest = Math.min(...axes.map(({ unit }) => unit), 1 / Math.sqrt(Math.abs(shift)));
  const half = shortest > 1e-10 && shortest < 1e10 ? 0 : Math.round(Math.log2(shortest));
  return {
    axes,
    weights: axes.map(({ unit }) => Math.max(LEAST_WEIGHT, 1 / timesPowerOfTwo(unit, -half) ** 2)),
    shift: timesPowerOfTwo(shift, 2 * half),
    exponent: 2 * half,
  };
}

/** How the entries of one grid line meet those of the lines beside it along one axis. */
interface Neighbours {
  weight: number;
  /** The distances to the lines on either side; 0 where there is none. */
  before: number;
  after: number;
}

/** Sets the neighbours of node `index`, with nodes `stride` apart. Returns what a missing one adds to the diagonal. */
function findNeighbours(axis: DifferenceAxis, index: number, stride: number, found: Neighbours): number {
  const around = axis.isPeriodic ? (axis.size - 1) * stride : 0;
  const [first, last] = [index === 0, index === axis.size - 1];
  found.before = first ? around : -stride;
  found.after = last ? -around : stride;
  return found.weight * ((first ? axis.corners[0] : 0) + (last ? axis.corners[1] : 0));
}

/**
 * ‖F − mean − A·u‖ / ‖F − mean‖ from the stencil, in one pass and with no array of the grid's size. It takes the lines
 * of the last axis in turn. The entries of F must be moderate.
 */
export function relativeResidual(operator: DifferenceOperator, u: Tensor, rhs: Tensor, mean: number): number {
  const { axes, weights, shift } = operator;
  const last = axes.length - 1;
  const { size, corners, isPeriodic } = axes[last];
  const along = weights[last];
  const [x, f] = [u.data, rhs.data];
  const across = Array.from({ length: Math.max(2, last) }, (_, k) => ({
    weight: weights[k] ?? 0,
    before: 0,
    after: 0,
  }));
  const further = across.slice(2);
  const index = axes.map(() => 0);
  const sums = new Float64Array(2);

  // The first two axes across the line are spelled out, since a loop over them would double the time.
  const addLine = (start: number, diagonal: number): void => {
    const { weight: weight0, before: before0, after: after0 } = across[0];
    const { weight: weight1, before: before1, after: after1 } = across[1];
    const end = start + size - 1;
    let misfit = 0;
    let total = 0;
    let value = x[start];
    let rise = isPeriodic ? value - x[end] : corners[0] * value;
    const lastRise = isPeriodic ? rise : -corners[1] * x[end];
    for (let i = start; i <= end; i++) {
      const next = i < end ? x[i + 1] : 0;
      const nextRise = i < end ? next - value : lastRise;
      let applied = diagonal * value + along * (rise - nextRise);
      applied += weight0 * (value - x[i + before0] + (value - x[i + after0]));
      applied += weight1 * (value - x[i + before1] + (value - x[i + after1]));
      for (let k = 0; k < further.length; k++) {
        applied += further[k].weight * (value - x[i + further[k].before] + (value - x[i + further[k].after]));
      }
      const wanted = f[i] - mean;
      misfit += (wanted - applied) * (wanted - applied);
      total += wanted * wanted;
      value = next;
      rise = nextRise;
    }
    sums[0] += misfit;
    sums[1] += total;
  };

  for (let start = 0; start < x.length; start += size) {
    let diagonal = shift;
    for (let k = last - 1, stride = size; k >= 0; stride *= axes[k--].size) {
      diagonal += findNeighbours(axes[k], index[k], stride, across[k]);
    }
    addLine(start, diagonal);
    for (let k = last - 1; k >= 0 && ++index[k] === axes[k].size; k--) index[k] = 0;
  }
  return sums[1] === 0 ? 0 : Math.sqrt(sums[0]) / Math.sqrt(sums[1]);
}
