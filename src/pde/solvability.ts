// The ways in which −Δu + shift·u = f on a box has no unique solution, whatever the discretization.
import { describeScalar } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';

/** Whether `test` holds for `start` plus some choice of one entry from each list. Sums above `limit` are not tried. */
export function someSum(
  lists: readonly Float64Array[],
  start: number,
  limit: number,
  test: (sum: number) => boolean,
): boolean {
  const leastOfRest = [0];
  for (const list of [...lists].reverse()) leastOfRest.unshift(leastOfRest[0] + list.reduce((a, b) => Math.min(a, b)));
  const search = (k: number, sum: number): boolean => {
    if (sum + leastOfRest[k] > limit) return false;
    return k === lists.length ? test(sum) : lists[k].some((value) => search(k + 1, sum + value));
  };
  return search(0, start);
}

/** Whether a negative shift cancels, to rounding, a sum of one eigenvalue from each axis. */
export function cancelsSomeSum(shift: number, spectra: readonly Float64Array[]): boolean {
  const margin = -8 * EPSILON * shift;
  return someSum(spectra, shift, margin, (sum) => sum >= -margin);
}

/** The error for a user's `shift` that cancels an eigenvalue of −Δ. */
export function resonance(shift: number, where: 'grid' | 'box'): KronsolveError {
  const clash = `shift ${describeScalar(shift)} cancels the eigenvalue ${describeScalar(-shift)} of −Δ`;
  return singular(`${clash} on this ${where}, with these boundary conditions`);
}

export function singular(message: string): KronsolveError {
  return new KronsolveError('SINGULAR', `the problem is singular to working precision: ${message}`);
}

/** The error for a right side whose mean, in the units of f, is `excess`. */
export function incompatibleData(excess: number): KronsolveError {
  return new KronsolveError(
    'SINGULAR',
    'f and the boundary data are incompatible: with no shift and only Neumann or periodic sides, ∫f + ∮∂u/∂n must be 0, ' +
      `but it is ${describeScalar(excess)} per unit volume; subtract that from f, or fix u on a side`,
  );
}
