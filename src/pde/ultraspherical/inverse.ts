// The inverse of −Δ + shift on the trial space of a box, for loads in a low-rank format.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { mapModes, type Parts, shapeOf, zeroArrays } from '../../lowrank/parts';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import { feeding, RESONANT } from '../galerkin/inverse';
import { solveDefinite, solveFloating, type Term, WEAK_SHIFT } from '../low-rank/kronecker-sum';
import { train } from '../low-rank/right-side';
import { rounded } from '../low-rank/solver';
import { resonance } from '../solvability';
import { type AxisTerm, axisTerm } from './axis-term';
import { rms } from './data';

export interface CompressedInverse {
  /** Whether constants solve the homogeneous problem. The inverse then ignores a load's mean, and gives u none. */
  readonly isFloating: boolean;
  /** Whether the result is a sum of several solutions, and so a train that still wants rounding. */
  readonly splits: boolean;
  /** The norm of the inverse. */
  readonly gain: number;
  /** How much of the least eigenvalue's terms cancels: its rounding error is this many units. */
  readonly cancellation: number;
  /**
   * The solution for a load. If rounding errors allow it, its error is within `tol` of its own size, or of `beside`, the size
   * of what it will be added to.
   */
  apply(load: Parts, tol: number, beside: number): Solved;
}

export interface Solved {
  readonly x: Parts;
  /** The root mean square of the error, not relative to anything. */
  readonly error: number;
  /** Whether the tolerance was met, so that a stricter one might be too. */
  readonly isMet: boolean;
}

function indefinite(least: number, shift: number): KronsolveError {
  return new KronsolveError(
    'OPTION',
    `the ultraspherical method, which a low-rank f takes, needs a definite operator, but −Δ on this box has the ` +
      `eigenvalue ${describeScalar(least)}, below −shift = ${describeScalar(0 - shift)}; use a shift above ` +
      `${describeScalar(0 - least)}, or method: 'spectral' with f as dense values or a function`,
  );
}

/** Throws `SINGULAR` for a shift at the least eigenvalue, and `OPTION` for one beyond it. */
export function compressedInverse(
  axes: readonly GalerkinAxis[],
  shift: number,
  isHomogeneous: boolean,
): CompressedInverse {
  const made = new Map([...new Set(axes)].map((axis) => [axis, axisTerm(axis, isHomogeneous)]));
  const parts = axes.map((axis) => made.get(axis) as AxisTerm);
  const least = parts.reduce((sum, part) => sum + part.least, 0);
  const gap = Math.min(...parts.map((part) => part.gap));
  const splits = axes.every((axis) => axis.isFloating) && shift >= 0 && shift < WEAK_SHIFT * gap;
  const isFloating = splits && shift === 0;
  const cancelling = axes.reduce((sum, axis) => sum + feeding(axis), Math.max(0, -shift));
  if (!isFloating && Math.abs(least + shift) <= RESONANT * cancelling) throw resonance(shift, 'box');
  if (least + shift < 0) throw indefinite(least, shift);

  const termAt = (k: number, isRaised: boolean): Term => parts[k].shifted(k === axes.length - 1 ? shift : 0, isRaised);
  const terms = axes.map((_, k) => termAt(k, false));
  const project = (x: Parts): Parts => mapModes(x, (array, mode, k) => parts[k].project(array, mode));
  const gain = 1 / (isFloating ? gap : least + shift);
  const solve = (load: Parts, tol: number): Solved => {
    const { x, error } = splits
      ? solveFloating(terms, (k) => termAt(k, true), shift, load, tol)
      : solveDefinite(terms, load, tol);
    return { x: project(x), error: error * rms(x, 'the solution'), isMet: error <= tol };
  };
  const apply = (load: Parts, tol: number, beside: number): Solved => {
    const seen = project(load);
    if (beside === 0) return solve(seen, tol);
    // Where a lift nearly solves the problem, the load is mostly rounding errors, whose solution has high ranks.
    const most = gain * rms(seen, 'the load');
    const negligible = (tol * beside) / most;
    if (negligible >= 1) return { x: train(zeroArrays('tt', shapeOf(load), false)), error: most, isMet: true };
    const kept = rounded({ x: seen, error: 0 }, 'tt', negligible / 2);
    const found = solve(kept.x, Math.max(tol, negligible / 2));
    return { ...found, error: found.error + kept.error * most };
  };
  return { isFloating, splits, gain, cancellation: gain * cancelling, apply };
}
