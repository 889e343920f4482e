// When a Krylov solver gives up, and what it then says.
import { describeCount } from '../core/describe';
import type { Ending, Method } from './method';

/** How a cycle ended. `drift`: its tracked residual has nothing more to tell, as happens on convergence too. */
export type Outcome = Ending | 'drift' | 'stalled' | 'spent' | 'stopped';

/** So many fruitless cycles in a row end a run. */
const MOST_FAILURES = 4;
/** The least number of steps to wait for a gain of one percent. */
const LEAST_PATIENCE = 1000;

/** Tells slow progress from none. */
export class Watch {
  private readonly patience: number;
  private markedAt = 0;
  private failures = 0;
  private hasRested = false;

  constructor(
    { lowersError }: Method,
    shape: readonly number[],
    private mark: number,
  ) {
    // With banded coefficients the residual can rest until the steps have crossed the grid.
    this.patience = Math.max((lowersError ? 10 : 1) * LEAST_PATIENCE, 4 * shape.reduce((sum, size) => sum + size, 0));
  }

  /** Takes the tracked residual of each step. The longer a run has made progress, the longer it may rest. */
  hasStalled(residual: number, steps: number): boolean {
    if (residual < 0.99 * this.mark) [this.mark, this.markedAt] = [residual, steps];
    return steps - this.markedAt > Math.max(this.patience, this.markedAt);
  }

  /** Takes the end of each cycle, with the true residuals before and after it. */
  givesUp(outcome: Outcome, before: number, after: number, steps: number): boolean {
    if (typeof outcome === 'object') return true;
    // A short restarted cycle may gain very little, and the run still arrive.
    const isFruitless = after > before * (outcome === 'restart' ? 1 - 1e-9 : 0.9);
    this.failures = isFruitless ? this.failures + 1 : 0;
    if (outcome !== 'restart') this.mark = after;
    if (outcome === 'stalled') {
      // A fresh start, with another shadow if the method has one, gets at least one chance.
      if (this.hasRested && isFruitless) return true;
      [this.hasRested, this.markedAt] = [true, steps];
    }
    return this.failures >= MOST_FAILURES;
  }
}

/** The cause of a failed run, for `NO_CONVERGENCE`. */
export function describeFailure(
  { name, advice: own }: Method,
  isPreconditioned: boolean,
  outcome: Outcome,
  { residual, tol, steps }: { residual: number; tol: number; steps: number },
): string {
  const advice = `use ${own ? `${own} or ` : ''}a ${isPreconditioned ? 'better ' : ''}preconditioner`;
  const state = `at a residual of ${residual.toPrecision(3)} after ${describeCount(steps, 'step')}, above tol = ${tol}`;
  if (typeof outcome === 'object') return `${name} stopped ${state}: ${outcome.unsuitable}`;
  if (outcome === 'spent') return `${name} reached maxIterations ${state}: raise it, or ${advice}`;
  if (outcome === 'drift') {
    return `${name} stagnated ${state}: rounding errors allow no less, so raise tol, unless the operator is singular`;
  }
  const event = outcome === 'breakdown' ? 'broke down repeatedly' : 'stagnated';
  const suspect = isPreconditioned ? 'the operator or the preconditioner' : 'the operator';
  return `${name} ${event} ${state}: ${suspect} may be singular; if not, ${advice}`;
}
