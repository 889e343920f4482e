// Passes with more and more shifts, until the answer is shown to meet its tolerance. Theory picks the first number of
// shifts, but it covers neither rounding errors nor matrices that are not normal, so it is never trusted alone.
import { describeScalar } from '../../core/describe';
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

export const brief = (x: number): string => describeScalar(Number(x.toPrecision(2)));

export function converge(frame: Frame, f: RightSide, solve: SmallSolver, settings: IterationSettings): Outcome {
  const { tol, maxIterations, onProgress } = settings;
  const { modes, isNormal, condition } = frame;
  const coefficients = modes.map(({ coefficient }) => coefficient);
  let iterations = 0;
  const effortAt = (level: number): Effort => ({
    tol: tol / Math.sqrt(modes.length),
    cut: Math.max(EPSILON, (tol / 1000) * 30 ** -level),
    steps(enough) {
      const usual = Math.min(maxIterations, Math.ceil(enough * GROWTH ** Math.max(0, level)));
      // The pass below the first only checks it. It has other shifts, and so other rounding errors too.
      if (level < 0) return usual > 1 ? usual - 1 : 2;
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
    const measure = isNormal ? distance(previous as Pass, pass) : residualMeter(coefficients, f, pass)(pass.small);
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
    if (iterations >= maxIterations) return missed(`maxIterations allows ${maxIterations} shifts per mode`);
    if (stalls >= 4) return missed('more shifts do not help, as the coefficients are too far from normal');
    previous = pass;
  }
}
