// Where terms cancel, the operator can be singular by a mode that the solution itself does not need resolved.
import { halfLength } from '../../spectral/basis';
import { rangeOf } from '../elliptic/grid';
import { combined, type Nodal, pureCoefficient, type ScaledEquation } from './coefficients';
import type { Direction } from './conditions';

const greatest = (x: Nodal): number => (typeof x === 'number' ? x : rangeOf(x.data)[1]);

/** About the most that a negative reaction, or a Robin side that feeds u, takes from an eigenvalue of the scaled equation. */
export function cancelling({ terms }: ScaledEquation, directions: readonly Direction[]): number {
  const isFed = directions.some(({ conditions }) => conditions.some(({ weights }) => weights[0] * weights[1] < 0));
  return Math.max(isFed ? 1 : 0, greatest(combined(pureCoefficient(terms, 0, 0), -1, (c, sign) => c * sign)));
}

/** For each axis, the wavenumber of the shortest wave whose leading term the reaction can cancel; 0 if there is none. */
export function wavenumbers({ terms }: ScaledEquation, directions: readonly Direction[]): number[] {
  const reaction = pureCoefficient(terms, 0, 0);
  return directions.map(({ order, interval }, k) => {
    const ratio = greatest(combined(reaction, pureCoefficient(terms, k, order), (c, a) => -c / Math.abs(a)));
    return order % 2 === 1 || ratio <= 0 ? 0 : ratio ** (1 / order) / halfLength(interval);
  });
}
