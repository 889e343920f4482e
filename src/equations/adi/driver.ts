// Judging an ADI solve: sharing the tolerance among truncation, compression and rounding, and checking that it was met.
import { EPSILON } from '../../core/floats';
import {
  ITERATION_KEYS,
  type IterationOptions,
  type IterationReport,
  type IterationSettings,
  readIterationOptions,
  unconverged,
} from '../../core/iteration';
import { checkKeys } from '../../core/options';
import { type Course, Monitor, type Outcome } from './march';
import type { Problem } from './problem';
import type { Theory } from './theory';

const DEFAULTS = { tol: 1e-10, maxIterations: 1000 };

/** Reads the options of all ADI solvers. `own` names the further ones that the caller reads. */
export function readAdiSettings(options: IterationOptions, own: readonly string[]): IterationSettings {
  checkKeys(options, [...own, ...ITERATION_KEYS, 'spectra']);
  return readIterationOptions(options, DEFAULTS);
}

/** A monitor for the runs that serve another, and that the user does not see. */
export const quietMonitor = (): Monitor => new Monitor(readIterationOptions({}, DEFAULTS));

/** A solution ready to return. */
export interface Answer<X> {
  readonly x: X;
  /** The true relative residual. */
  readonly residual: number;
  /** ‖x‖/‖F‖. */
  readonly gain: number;
  /** The relative error that compression added. */
  readonly dropped: number;
  /** Set if the limit on the rank cost the tolerance. */
  readonly cause?: string | undefined;
}

/** One run of a method. */
export interface Attempt<X> extends Outcome {
  /** Compresses the iterate, adding at most `allowance` to its relative error; without one, as far as the residual allows. */
  finish(allowance: number | undefined): Answer<X>;
  /** ‖x − iterate‖/‖x‖. */
  distance(x: X): number;
}

/** A solution with its report. */
export interface Judged<X> extends IterationReport {
  x: X;
  residual: number;
}

/** Advises a `safe` tolerance, and a `likely` one where that is much tighter. */
function roundingCause(tol: number, effect: string, reached: number, safe: number, likely: number = safe): string {
  const [sure, hoped] = [safe, likely].map((value) => `a tol of about ${value.toExponential(0)}`);
  const advice: string[] = [];
  if (safe < 0.5) advice.push(`${sure} is attainable`);
  if (likely < Math.min(0.5, safe / 2)) advice.push(`${hoped} is probably attainable`);
  return `rounding ${effect} ${reached.toExponential(1)}, above tol ${tol}; ${advice.join(', and ') || 'no tolerance is attainable'}`;
}

interface Verdict<X> {
  readonly answer: Answer<X>;
  /** Why the tolerance is missed, if it is. */
  readonly cause?: string | undefined;
}

type Method<X> = (course: Course) => Attempt<X>;

function meetResidual<X>(method: Method<X>, course: Course): Verdict<X> {
  const attempt = method({ ...course, tol: course.tol / 4 });
  const answer = attempt.finish(undefined);
  const { residual } = answer;
  if (residual <= course.tol) return { answer };
  if (attempt.cause) return { answer, cause: `${attempt.cause} (the residual is ${residual.toExponential(1)})` };
  return { answer, cause: answer.cause ?? roundingCause(course.tol, 'holds the residual at', residual, 4 * residual) };
}

/** Where rounding may matter, `wary` leaves most of the tolerance to it, so that further runs can measure it. */
function meetError<X>(method: Method<X>, course: Course, theory: Theory, wary: boolean): Verdict<X> {
  const { tol, monitor } = course;
  const attempt = method({ ...course, tol: wary ? tol / 16 : 0.85 * tol });
  const answer = attempt.finish(wary ? tol / 16 : Math.max(0.05 * tol, 0.9 * tol - attempt.error));
  const magnification = 1 / (theory.gap * answer.gain);
  if (answer.residual * magnification <= tol) return { answer };
  if (attempt.cause) return { answer, cause: `${attempt.cause} (the residual is ${answer.residual.toExponential(1)})` };
  if (answer.cause || monitor.stopped) return { answer, cause: answer.cause ?? 'stopped' };
  const rounding = Math.max(theory.rounding, EPSILON * magnification);
  if (attempt.error + answer.dropped + rounding <= tol) return { answer };
  if (!wary) return meetError(method, { ...course, monitor: quietMonitor() }, theory, true);
  // Most of the error lies along one eigenvector, so a single other run would too often agree by chance.
  const distances = [1, 2].map((nudge) =>
    method({ ...course, monitor: quietMonitor(), tol: tol / 64, nudge }).distance(answer.x),
  );
  const estimate = Math.min(4 * Math.max(...distances) + theory.bias, answer.residual * magnification);
  if (estimate <= tol) return { answer };
  // The estimate can differ tenfold between runs, whereas a tolerance above `rounding` passes without one.
  return { answer, cause: roundingCause(tol, 'may leave an error of', estimate, 2 * rounding, 10 * estimate) };
}

/**
 * Runs a method to the tolerance: on the error of x where the theory bounds it, and otherwise on the residual.
 * `present` makes the user's result. Throws `NO_CONVERGENCE` with it, unless the settings allow a miss.
 */
export function solveByAdi<X, Result>(
  problem: Problem,
  theory: Theory | undefined,
  method: Method<X>,
  settings: IterationSettings,
  present: (judged: Judged<X>) => Result,
): Result {
  const { tol } = settings;
  const monitor = new Monitor(settings);
  const course = { problem, theory, monitor, tol, nudge: 0 };
  const { answer, cause } = theory?.boundsError
    ? meetError(method, course, theory, theory.rounding > tol / 10)
    : meetResidual(method, course);
  const { history, stopped } = monitor;
  const result = present({
    x: answer.x,
    residual: answer.residual,
    iterations: history.length,
    converged: !cause,
    history,
  });
  return !cause || stopped ? result : unconverged(result, `ADI missed its tolerance: ${cause}`, settings);
}

/** The report for F = 0. */
export const untouched = <X>(x: X): Judged<X> => ({ x, residual: 0, iterations: 0, converged: true, history: [] });
