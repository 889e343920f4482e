// The ADI loop: Zolotarev's shifts where there are any, and projection shifts for whatever is left to do.
import type { IterationSettings } from '../../core/iteration';
import { checkRitzValues, rejectSpectra, withLikelyCause } from './diagnosis';
import { isPaired, type Problem, type Shifts } from './problem';
import { chooseShifts, project, type Sample } from './projection';
import type { Theory } from './theory';

/** Steps without progress after which the Ritz values are searched for a cause, and after which the run ends. */
const SUSPICIOUS_STEPS = 20;
const HOPELESS_STEPS = 200;
/** Likewise for growth of the residual. What grows by more than the second is lost to cancellation. */
const SUSPICIOUS_GROWTH = 1e3;
const HOPELESS_GROWTH = 1e14;

/** An approximate solution, dense or factored. */
export interface Iterate {
  /** The relative residual by the recurrence, which knows nothing of rounding. */
  readonly residual: number;
  /** Takes a step, with its conjugate if `isPaired`. False if a shifted matrix is singular. */
  step(shifts: Shifts): boolean;
  /** What to project on. */
  sample(): Sample;
}

/** Counts the steps of a solve, and tells the user of them. */
export class Monitor {
  readonly history: number[] = [];
  /** Whether the user asked to stop. */
  stopped = false;
  /** Turns the residual of the part being solved into that of the whole equation. */
  overall: (residual: number) => number = (residual) => residual;

  constructor(readonly settings: Pick<IterationSettings, 'maxIterations' | 'onProgress'>) {}

  get stepsLeft(): number {
    return this.stopped ? 0 : this.settings.maxIterations - this.history.length;
  }

  record(partial: number, steps: number): void {
    const residual = this.overall(partial);
    for (let step = 0; step < steps; step++) this.history.push(residual);
    this.stopped = this.settings.onProgress({ iteration: this.history.length, residual }) === false;
  }
}

/** What a run is to reach, and what it runs under. */
export interface Course {
  readonly problem: Problem;
  readonly theory: Theory | undefined;
  readonly monitor: Monitor;
  /** A bound on the relative error if the theory gives one, and on the relative residual in any case. */
  readonly tol: number;
  /** How many of the theory's nudges to move all shifts by, for a second opinion on rounding. */
  readonly nudge: number;
}

/** How a run ended. */
export interface Outcome {
  /** A bound on the relative error but for rounding; infinite if there is none. */
  readonly error: number;
  /** Why it ended early. */
  readonly cause?: string | undefined;
}

const outOfSteps = ({ settings }: Monitor): string => `maxIterations (${settings.maxIterations}) was reached`;

/** False if the step could not be taken. */
function advance(iterate: Iterate, shifts: Shifts, { problem, monitor }: Course): boolean {
  if (!iterate.step(shifts)) return false;
  monitor.record(iterate.residual, isPaired(problem, shifts) ? 2 : 1);
  return true;
}

/** Undefined if the schedule does not settle the matter. */
function followSchedule(iterate: Iterate, course: Course, theory: Theory): Outcome | undefined {
  const { problem, monitor, tol } = course;
  // With a mass matrix the bound holds in another norm, so aim lower and watch the residual.
  const schedule = theory.schedule(theory.boundsError ? tol : tol / 4, monitor.stepsLeft, course.nudge);
  if (!schedule) return undefined;
  let isSolved = true;
  for (const shifts of schedule.shifts) {
    if (monitor.stopped) return { error: Infinity };
    if (!theory.boundsError && iterate.residual <= tol) return { error: Infinity };
    isSolved &&= advance(iterate, shifts, course);
  }
  if (!theory.boundsError) return undefined;
  const { bound } = schedule;
  if (isSolved && iterate.residual <= 2 * Math.max(bound, tol) + 100 * theory.rounding)
    return { error: bound, cause: bound > tol ? outOfSteps(monitor) : undefined };
  if (problem.hasSpectra) rejectSpectra(iterate.residual, bound);
  return undefined;
}

/** Runs until the residual is at most `goal`, or returns why not. */
function adapt(iterate: Iterate, course: Course, goal: number): string | undefined {
  const { problem, theory, monitor } = course;
  const nudge = (shifts: Shifts, k: number): Shifts[0] => ({
    re: shifts[k].re + course.nudge * (theory?.nudges[k] ?? 0),
    im: shifts[k].im,
  });
  let [best, bestAt, isStuck] = [iterate.residual, monitor.history.length, false];
  while (!(iterate.residual <= goal)) {
    const idle = monitor.history.length - bestAt;
    const isSuspect = isStuck || idle >= SUSPICIOUS_STEPS || iterate.residual > SUSPICIOUS_GROWTH * best;
    const sample = iterate.sample();
    const projections = project(problem, sample, isSuspect);
    const hasDiverged = !(iterate.residual < HOPELESS_GROWTH);
    if (isSuspect)
      checkRitzValues(
        problem,
        projections,
        hasDiverged ? 'diverged' : idle >= 2 * SUSPICIOUS_STEPS ? 'stalled' : 'slow',
      );
    if (isStuck) return withLikelyCause(problem, 'a shifted matrix is singular');
    if (hasDiverged) return withLikelyCause(problem, 'the iteration diverges');
    if (idle >= HOPELESS_STEPS) return withLikelyCause(problem, `${idle} steps made no progress`);
    for (const shifts of chooseShifts(problem, sample, projections)) {
      if (monitor.stepsLeft < (isPaired(problem, shifts) ? 2 : 1)) return outOfSteps(monitor);
      isStuck = !advance(iterate, [nudge(shifts, 0), nudge(shifts, 1)], course);
      if (isStuck || iterate.residual <= goal || iterate.residual > SUSPICIOUS_GROWTH * best) break;
      if (iterate.residual < best / 2) [best, bestAt] = [iterate.residual, monitor.history.length];
    }
  }
  return undefined;
}

/** Steps the iterate until it meets the tolerance or cannot. Throws if it finds that the spectra forbid it. */
export function march(iterate: Iterate, course: Course): Outcome {
  const { theory, monitor, tol } = course;
  if (monitor.stepsLeft === 0) return { error: Infinity, cause: outOfSteps(monitor) };
  const planned = theory && followSchedule(iterate, course, theory);
  if (planned) return planned;
  if (!theory?.boundsError) return { error: Infinity, cause: adapt(iterate, course, tol) };
  const condition = theory.reach / theory.gap;
  const cause = adapt(iterate, course, tol / condition);
  return { error: iterate.residual * condition, cause };
}
