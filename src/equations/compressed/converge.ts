// Passes with more and more shifts, until the answer is shown to meet its tolerance. Theory picks the first number of
// shifts, but it covers neither rounding errors nor matrices that are not normal, so it is never trusted alone.
import { describeCount, describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import type { IterationSettings } from '../../core/iteration';
import type { Frame } from './frame';
import { distance, residualMeter } from './measures';
import { type Pass, runPass } from './pass';
import type { Effort } from './regions';
import type { RightSide } from './right-side';
import type { SmallSolver } from './small-solvers';

export interface Outcome {
  /** The best pass. */
  readonly pass: Pass;
  /** Its estimated error for normal coefficients, and else its residual. */
  readonly measure: number;
  /** The most ADI steps that any of its bases took. */
  readonly iterations: number;
  readonly history: number[];
  readonly converged: boolean;
  /** Why it did not converge; undefined also if the user stopped it. */
  readonly cause?: string;
}

/** Each pass takes this many times the shifts of the one before. */
const GROWTH = 1.5;

/** Passes of very few shifts can agree on a wrong answer, so a looser tolerance only lowers the ranks. */
const LOOSEST_AIM = 1e-3;

/** Shifts that promise less than this can miss an end of the spectrum altogether, and in two passes alike. */
const BLIND_BOUND = 0.05;

export const brief = (x: number): string => describeScalar(Number(x.toPrecision(2)));

export function converge(frame: Frame, f: RightSide, solve: SmallSolver, settings: IterationSettings): Outcome {
  const { tol, maxIterations, onProgress } = settings;
  const { modes, isDefinite, isNormal, condition } = frame;
  const coefficients = modes.map(({ coefficient }) => coefficient);
  const aim = Math.min(tol, LOOSEST_AIM) / Math.sqrt(modes.length);
  // Leaving out a direction of size δ leaves that much of it in a smooth column, whose eigenvalue then moves by δ² times the
  // largest one. Every pass would share that error.
  const negligible = Math.min(tol, Math.sqrt(tol / condition)) / 1000;
  let iterations = 0;
  /** Zolotarev's bound on the error that the shifts leave, where `maxIterations` allows too few for a comparison. */
  let unseen = 0;
  const effortAt = (level: number): Effort => ({
    tol: aim,
    cut: Math.max(EPSILON, negligible * 30 ** -level),
    steps(enough) {
      const wanted = Math.ceil(enough * GROWTH ** Math.max(0, level));
      // A last pass with hardly more shifts than the one before would agree with it, right or wrong.
      const usual = wanted * (level > 0 ? Math.sqrt(GROWTH) : 1) > maxIterations ? maxIterations : wanted;
      // The pass below the first only checks it. It has other shifts, and so other rounding errors too.
      // Off the real axis one more shift may gain next to nothing, so the two must differ by more.
      if (level < 0) return usual <= 1 ? 2 : isDefinite ? usual - 1 : Math.floor(usual / GROWTH);
      const bound = 4 * (aim / 4) ** (usual / enough);
      if (isDefinite && bound > BLIND_BOUND) unseen = Math.max(unseen, bound);
      iterations = Math.max(iterations, usual);
      return usual;
    },
  });
  const quantity = isNormal ? 'estimated error' : 'residual';
  // Half of an error is left for rounding the ranks.
  const target = isNormal ? tol / 2 : tol;
  const history: number[] = [];
  let best: Omit<Outcome, 'history' | 'converged'> | undefined;
  const missed = (reason?: string): Outcome => {
    const { measure } = best as Outcome;
    const cause = reason && `tol ${tol} was missed, with the ${quantity} at ${brief(measure)}: ${reason}`;
    return { ...(best as Outcome), history, converged: false, ...(cause && { cause }) };
  };

  let previous = isNormal ? runPass(frame, f, solve, effortAt(-1)) : undefined;
  for (let level = 0, stalls = 0; ; level++) {
    let pass: Pass;
    try {
      pass = runPass(frame, f, solve, effortAt(level), previous);
    } catch (error) {
      if (!(best && error instanceof KronsolveError && error.code === 'TOO_LARGE')) throw error;
      return missed('more shifts do not fit in memory');
    }
    const measure = isNormal
      ? Math.max(unseen, distance(previous as Pass, pass))
      : residualMeter(coefficients, f, pass)(pass.small);
    history.push(measure);
    stalls = best && !(measure < best.measure / 3) ? stalls + 1 : 0;
    if (!best || measure < best.measure) best = { pass, measure, iterations };
    const isStopped = onProgress({ iteration: iterations, residual: measure }) === false;
    if (measure <= target) return { pass, measure, iterations, history, converged: true };
    if (isStopped) return missed();
    const isNoise = best.measure < 1000 * EPSILON * condition * Math.sqrt(modes.length);
    if (stalls >= 2 && isNoise) {
      const advice = `use a tol of ${brief(4 * best.measure)} or more`;
      return missed(`rounding errors allow no better at a condition number of about ${brief(condition)}; ${advice}`);
    }
    if (iterations >= maxIterations)
      return missed(`maxIterations allows ${describeCount(maxIterations, 'shift')} per mode`);
    if (stalls >= 4 && !isNormal) return missed('more shifts do not help, as the coefficients are too far from normal');
    previous = pass;
  }
}
