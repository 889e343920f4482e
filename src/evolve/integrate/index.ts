// M·y′ = A(t)·y + f(t) for a user's matrices, by the steppers.

import { unconverged } from '../../core/iteration';
import { finiteNumber, rejectOption } from '../../core/options';
import { withScratch } from '../../kernel/scratch';
import { frobeniusNorm } from '../../tensor/norms';
import { inField } from '../../tensor/operator';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import type { Flow } from '../flow';
import { replay } from '../replay';
import { faintness, type Run, runFlow } from '../run';
import { runOf, timeSlack } from '../schedule';
import { following, STEADY } from '../timing';
import { chooseMethod, type Equation, flowOf, readEquation, survey } from './methods';
import { type LinearMethod, type LinearProblem, type Outline, readOutline } from './problem';
import { Surveyor } from './survey';
import { TermReader, TurnedComplex } from './terms';

/** What `integrateLinear` returns. Errors are relative, in the norm of `mass`. */
export interface LinearEvolution {
  /** The state at the last of `times`. */
  x: Tensor;
  /** The times of the snapshots. If the run was stopped, the last is where that happened. */
  times: number[];
  snapshots: Tensor[];
  /** The state at any time up to the last, stepped to from the snapshot before. Throws `OPTION` outside the run. */
  at(time: number): Tensor;
  method: LinearMethod;
  /** The steps of the pass that gave x. */
  steps: number;
  /** The largest error of a snapshot; undefined if `check: false` or a stop skipped it. */
  errorEstimate: number | undefined;
  /** The largest relative change of the norm, if A is skew and there is no f. */
  drift: number | undefined;
  /** False if the run was stopped, or ended short of `tol`. */
  converged: boolean;
  warnings: string[];
}

type Findings = Pick<Surveyor, 'isSkew' | 'timing'>;

interface Outcome {
  readonly run: Run;
  readonly method: LinearMethod;
  readonly findings: Findings;
  readonly warnings: string[];
}

/** The flow, with the data at the ends of a step taken from just inside it, and so from the right side of a jump. */
function oneSided(flow: Flow, reader: TermReader, slack: number): Flow {
  const step: Flow['step'] = (state, t, dt) => {
    const margin = Math.min(4 * slack, dt / 2);
    reader.window = [t + margin, t + dt - margin];
    return flow.step(state, t, dt);
  };
  return { ...flow, step };
}

/** The flow, with the largest norm of its latest pass. A driven state may be nearly zero at every snapshot. */
function withPeak(flow: Flow, first: number): Flow {
  let peak = 0;
  const size: Flow['size'] = (state, t) => {
    const found = (flow.norm ?? frobeniusNorm)(state);
    peak = t === first ? found : Math.max(peak, found);
    return found;
  };
  return { ...flow, size, peak: () => peak };
}

function preparedFlow(equation: Equation, method: LinearMethod, outline: Outline, { isSkew, timing }: Findings): Flow {
  const { times } = outline.schedule;
  const flow = following(withPeak(flowOf(equation, method, outline, isSkew), times[0]), timing);
  return timing === STEADY ? flow : oneSided(flow, equation.reader, timeSlack(runOf({ times })));
}

function integrateIn(isComplex: boolean, problem: LinearProblem, outline: Outline): Outcome {
  const { schedule, start } = outline;
  const { given, check, hasTol } = schedule;
  const equation = readEquation(outline, new TermReader(problem, start.shape, isComplex));
  const surveyor = new Surveyor(equation.reader, runOf(schedule), !given || check || hasTol);
  survey(equation, problem, surveyor);
  const { isSkew, timing } = surveyor;
  const method =
    outline.method === 'auto' ? chooseMethod(equation, problem, schedule.times[0], isSkew) : outline.method;
  const findings = { isSkew, timing };
  const flow = preparedFlow(equation, method, outline, findings);
  const run = runFlow(flow, copyTensor(start, isComplex), schedule);
  const { error = 0 } = run;
  const warnings =
    error < 0.1 ? faintness(flow, run, error, 'x') : ['x may have no correct digit: the steps are too long'];
  return { run, method, findings, warnings };
}

/** In real arithmetic, and again in complex arithmetic if any of the data proves complex. */
function integrate(problem: LinearProblem, outline: Outline): Outcome {
  const attempt = (isComplex: boolean): Outcome => withScratch(() => integrateIn(isComplex, problem, outline));
  try {
    return inField(outline.start.imag !== undefined, attempt);
  } catch (error) {
    if (error instanceof TurnedComplex) return attempt(true);
    throw error;
  }
}

/** Factorizations do not outlive a call, so the problem is read again. */
function stateAt(time: unknown, problem: LinearProblem, outline: Outline, { run, method, findings }: Outcome): Tensor {
  const ends = [run.times[0], run.time] as const;
  const t = finiteNumber(time, 'time');
  if (t < ends[0] - timeSlack(ends) || t > ends[1] + timeSlack(ends))
    rejectOption('time', `in [${ends.join(', ')}]`, t);
  const [{ shape, imag }] = run.states;
  return withScratch(() => {
    const equation = readEquation(outline, new TermReader(problem, shape, imag !== undefined));
    return copyTensor(replay(preparedFlow(equation, method, outline, findings), run)(t));
  });
}

/**
 * Solves M·y′ = A(t)·y + f(t) from `initial`, with steps that are refined until `tol` is met unless they are given. Throws
 * `NO_CONVERGENCE`, also for unstable steps, with one to try; `SHAPE`, `NOT_FINITE`, `OPTION`, `SINGULAR` and `TOO_LARGE`.
 */
export function integrateLinear(given: LinearProblem): LinearEvolution {
  const outline = readOutline(given);
  const problem = { ...given };
  const outcome = integrate(problem, outline);
  const { run, method, warnings } = outcome;
  const snapshots = run.states.map((state) => copyTensor(state));
  const result: LinearEvolution = {
    x: snapshots[snapshots.length - 1],
    times: [...run.times],
    snapshots,
    at: (time) => stateAt(time, problem, outline, outcome),
    method,
    steps: run.steps,
    errorEstimate: run.error,
    drift: run.drift,
    converged: run.end === 'finished' && run.shortfall === undefined,
    warnings,
  };
  return run.shortfall === undefined ? result : unconverged(result, run.shortfall, outline.schedule, 'solution');
}
