// Whether a shift cancels an eigenvalue of −Δ. Those are the sums of one eigenvalue from each axis.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON, timesPowerOfTwo } from '../../core/floats';
import type { Interval } from '../../spectral/axis';
import { countBelow, leastBound } from '../../spectral/second-difference';
import { cancelsSomeSum, resonance, singular, someSum } from '../solvability';
import { type DifferenceOperator, LEAST_EIGENVALUE } from './operator';

/** How near zero an eigenvalue of the operator must be to count as zero. */
function tolerance({ axes, weights, shift }: DifferenceOperator): number {
  // A sum of terms that are all positive is known to full relative precision, however fine the grid. It counts as zero
  // only when it is lost beside the smallest eigenvalue that the box could have.
  const cancels = shift < 0 || axes.some((axis) => leastBound(axis) < 0);
  const scale = cancels
    ? axes.reduce((sum, { corners }, k) => sum + weights[k] * Math.max(4, ...corners.map(Math.abs)), Math.abs(shift))
    : Math.min(...axes.map(({ size }, k) => weights[k] / size ** 2));
  return Math.max(4 * EPSILON * scale, LEAST_EIGENVALUE);
}

/** The eigenvalues of axis `line` are counted, not computed, so that a long axis costs O(n) per line. */
function isSingular(operator: DifferenceOperator, spectra: readonly Float64Array[], line: number): boolean {
  const [axis, weight, margin] = [operator.axes[line], operator.weights[line], tolerance(operator)];
  const below = (x: number): number => countBelow(axis, x / weight);
  const limit = margin - weight * leastBound(axis);
  return someSum(spectra, operator.shift, limit, (sum) => below(margin - sum) > below(-margin - sum));
}

/** The differential equation has no unique solution then, and the grid's would grow without bound as it is refined. */
function isExactlyResonant({ axes, weights, shift }: DifferenceOperator): boolean {
  const spectra: Float64Array[] = [];
  for (const [k, axis] of axes.entries()) {
    const values = axis.exactEigenvalues();
    if (!values) return false;
    spectra.push(values.map((value) => weights[k] * value));
  }
  return cancelsSomeSum(shift, spectra);
}

/**
 * Throws `SINGULAR` if the user's `shift` cancels an eigenvalue of −Δ, on the grid or exactly. `spectra` has the weighted
 * eigenvalues of all axes but `line`.
 */
export function checkResonance(
  operator: DifferenceOperator,
  spectra: readonly Float64Array[],
  line: number,
  shift: number,
): void {
  if (isSingular(operator, spectra, line)) throw resonance(shift, 'grid');
  if (shift < 0 && isExactlyResonant(operator)) throw resonance(shift, 'box');
}

/**
 * Throws unless the operator is definite, given the least and the greatest eigenvalue of its part −Δ: `SINGULAR` if the
 * user's `shift` cancels one of the two, and `OPTION` if it cancels a value between them.
 */
export function checkDefinite(operator: DifferenceOperator, range: Interval, shift: number): void {
  const [least, greatest] = range.map((value) => value + operator.shift);
  if (Math.min(Math.abs(least), Math.abs(greatest)) <= tolerance(operator)) throw resonance(shift, 'grid');
  if (least > 0 || greatest < 0) return;
  const [from, to] = range.map((value) => timesPowerOfTwo(value, -operator.exponent));
  throw new KronsolveError(
    'OPTION',
    `a low-rank f needs a definite operator, but the eigenvalues of −Δ on this grid, from ${describeScalar(from)} to ` +
      `${describeScalar(to)}, overlap −shift = ${describeScalar(0 - shift)}; use a shift above ${describeScalar(0 - from)}, ` +
      'or give f as dense values or a function',
  );
}

/** For an operator whose null space should be the constants alone: throws `SINGULAR` if a second eigenvalue is lost. */
export function checkSpectralGap({ axes, weights }: DifferenceOperator): void {
  const k = axes.findIndex(({ size }, mode) => size > 1 && weights[mode] / size ** 2 < LEAST_EIGENVALUE);
  if (k >= 0) throw singular(`domain[${k}] is too long beside the other axes`);
}
