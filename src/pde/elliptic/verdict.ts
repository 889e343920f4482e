// How the methods of `solveElliptic` tell that a problem or a solve has failed.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { hiddenError, type Level } from '../series/accuracy';
import type { Refined } from '../series/refine';
import { singular } from '../solvability';
import type { EllipticSetup } from './problem';

/** An eigenvalue below this share of the terms that cancel in it is rounding. */
const RESONANT = 256 * EPSILON;

/** Whether an inverse of this norm shows the eigenvalue 0, given the size of the terms that cancel in it. */
export const isResonant = (gain: number, cancelling: number): boolean => gain * cancelling * RESONANT >= 1;

export const resonant = (): KronsolveError =>
  singular('with these coefficients and boundary conditions, the operator has the eigenvalue 0');

/** The error for a floating problem whose f is too large by `excess`. */
export function incompatible(excess: number): KronsolveError {
  return new KronsolveError(
    'SINGULAR',
    'f and the boundary data are incompatible: with no reaction and only Neumann or periodic sides, the sources must ' +
      `balance the flux diffusion·∂u/∂n, but f is too large by ${describeScalar(excess)}; subtract that from f, or fix u on a side`,
  );
}

/** How well the discrete equations of a level were solved. */
export interface Solving {
  readonly failure?: string | undefined;
  /** The part of `Level.noise` that is theirs, if not all of it is. */
  readonly solvingNoise?: number;
}

/** A given n is not held to `tol`, but its equations must still be solved. */
export function withIterationJudged<L extends Level & Solving>(
  refined: Refined<L>,
  { resolution }: EllipticSetup,
): Refined<L> {
  const { level, report } = refined;
  const ofSolving = level.solvingNoise ?? level.noise;
  const isNoisy = resolution.n !== undefined && ofSolving > Math.max(resolution.accepted, report.errorEstimate / 2);
  // If the nodes miss all that matters, u is mere rounding, but it is n that is at fault.
  const isSwamped = isNoisy && hiddenError(level) < 1;
  const swamped = `rounding leaves an error of about ${report.errorEstimate.toExponential(1)}, as it does near an eigenvalue; raise tol`;
  const shortfall = level.failure ?? (isSwamped ? swamped : undefined);
  return shortfall === undefined ? refined : { level, report: { ...report, converged: false }, shortfall };
}
