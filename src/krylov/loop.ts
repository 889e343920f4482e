// The loop of every Krylov solver. A cycle of the method corrects x from its true residual, and the correction is kept
// only if that residual falls. So a restart, the cure for drift and the recovery from a breakdown are one thing.
import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';
import type { Progress } from '../core/iteration';
import { frobeniusNorm } from '../tensor/norms';
import type { Action } from '../tensor/operator';
import type { Tensor } from '../tensor/tensor';
import { findNonlinearMap } from './diagnosis';
import type { Iteration, Method } from './method';
import { describeFailure, type Outcome, Watch } from './stopping';
import type { System } from './system';
import { addAndMeasure, assign, combine, scale } from './vectors';

/** L(x) = f with f of moderate size, and when to stop. The run takes over x0. */
export interface Task {
  readonly operator: Action;
  readonly f: Tensor;
  readonly x0: Tensor | undefined;
  readonly tol: number;
  readonly maxIterations: number;
  /** Told of each step; false stops the run. */
  observe(progress: Progress, iterate: () => Tensor): boolean;
}

/** A step that raises the residual by this factor has divided by rounding error. */
const SPIKE = 1e11;
/** The true residual is measured at least this often, to notice a recurrence that has parted from it. */
const AUDIT_STEPS = 100;
/** A run that has not gained this factor after so many steps has its maps tested, to spare a long and hopeless wait. */
const [PROBATION_GAIN, PROBATION_STEPS] = [1e-2, 300];

/** One solve. */
export class Run {
  /** The best iterate measured so far, and its true relative residual. */
  x: Tensor;
  residual: number = 1;
  readonly history: number[] = [];
  private readonly iteration: Iteration;
  private readonly watch: Watch;
  private readonly size: number;
  /** The residual before the first step. */
  private readonly start: number;
  /** L(y) − f for the iterate y that was measured last, and whether that is x. */
  private readonly defect: Tensor;
  private isDefectOfX = true;
  /** Where the cycle began, and the residual that it works on. */
  private readonly origin: Tensor;
  private readonly r: Tensor;
  private trial: Tensor;
  /** The correction with the least tracked residual in this cycle. A monotone method needs none. */
  private readonly saved: Tensor | undefined;

  constructor(
    private readonly method: Method,
    private readonly system: System,
    private readonly task: Task,
  ) {
    this.x = task.x0 ?? system.vector();
    [this.defect, this.origin, this.r, this.trial] = Array.from({ length: 4 }, system.vector);
    this.saved = method.isMonotone ? undefined : system.vector();
    this.size = frobeniusNorm(task.f);
    this.iteration = method.prepare(system);
    if (task.x0) this.residual = this.measure(task.x0);
    else scale(this.defect, -1, task.f);
    if (this.residual === Infinity) {
      throw new KronsolveError('NOT_FINITE', 'the residual of x0 overflows double precision; start nearer, or from 0');
    }
    this.start = this.residual;
    this.watch = new Watch(method, task.f.shape, this.residual);
  }

  /** Runs cycles until `tol` is met or the user stops it. Otherwise returns the cause of failure. */
  finish(): string | undefined {
    const { tol, maxIterations } = this.task;
    let isRetry = false;
    while (this.residual > tol) {
      const before = this.residual;
      const outcome = this.cycle(isRetry);
      if (outcome === 'stopped' || this.residual <= tol) break;
      const steps = this.history.length;
      const isSpent = typeof outcome === 'string' && steps >= maxIterations;
      if (isSpent || this.watch.givesUp(outcome, before, this.residual, steps)) {
        const cause = findNonlinearMap(this.system) ?? this.iteration.diagnose?.();
        const final = cause ? { unsuitable: cause } : isSpent ? 'spent' : outcome;
        return describeFailure(this.method, Boolean(this.system.preconditioner), final, {
          residual: this.residual,
          tol,
          steps,
        });
      }
      isRetry = outcome === 'breakdown' || outcome === 'stalled' || this.residual === before;
    }
    return undefined;
  }

  /** Corrects x until the method ends, or its tracked residual has no more to tell. */
  private cycle(isRetry: boolean): Outcome {
    const { iteration, history, saved, task, residual: initial } = this;
    if (!this.isDefectOfX) this.measure(this.x);
    assign(this.origin, this.x);
    scale(this.r, -1 / (initial * this.size), this.defect);
    const steps = iteration.steps(this.r, isRetry);
    const current = (): Tensor => this.corrected(iteration.correction(), initial);
    let [least, previous, peak, target] = [initial, initial, initial, task.tol];

    const close = (outcome: Outcome): Outcome => {
      if (least >= initial) return outcome;
      const actual = this.consider(saved ? this.corrected(saved, initial) : current());
      return outcome === 'restart' && actual > 2 * least ? 'drift' : outcome;
    };

    for (let count = 1; ; count++) {
      const step = steps.next();
      if (step.done) return close(step.value);
      const tracked = step.value * initial;
      if (!(tracked < SPIKE * previous && step.value < 1 / EPSILON)) return close('breakdown');
      history.push(tracked);
      if (!task.observe({ iteration: history.length, residual: tracked }, current)) {
        this.consider(current(), Infinity);
        return 'stopped';
      }
      [previous, peak] = [tracked, Math.max(peak, tracked)];
      if (tracked < least) {
        least = tracked;
        if (saved) assign(saved, iteration.correction());
      }
      // Below the rounding error of its largest value, the tracked residual says nothing.
      const isExhausted = tracked <= EPSILON * peak;
      // A cycle that gained nothing may have passed its best iterate unseen, so the next one looks early too.
      const isAudited = count % AUDIT_STEPS === 0 || (isRetry && Number.isInteger(Math.log2(count)));
      if (tracked <= target || isExhausted || isAudited) {
        const actual = this.consider(current());
        // An incompletely orthogonal basis explains a factor √steps, and then more steps are the cure.
        if (actual <= task.tol || isExhausted || actual > 2 * Math.sqrt(count) * tracked) return 'drift';
        if (tracked <= target) target = (0.9 * tracked * task.tol) / actual;
      }
      if (history.length >= task.maxIterations) return close('spent');
      if (history.length === PROBATION_STEPS && least > PROBATION_GAIN * this.start) {
        const cause = iteration.diagnose?.();
        if (cause) return close({ unsuitable: cause });
      }
      if (this.watch.hasStalled(tracked, history.length)) return close('stalled');
    }
  }

  /** The iterate, in `trial`, for a correction u in a cycle that began at the residual `initial`. */
  private corrected(u: Tensor, initial: number): Tensor {
    const { system } = this;
    const direction = this.method.preconditionsItself ? u : system.precondition(u);
    combine(this.trial, 1, this.origin, system.operator.times(initial * this.size), direction);
    if (Number.isFinite(frobeniusNorm(this.trial))) return this.trial;
    throw new KronsolveError('NOT_FINITE', 'the solution overflows double precision; scale the right-hand side');
  }

  /** The true relative residual of y; infinite if it overflows. */
  private measure(y: Tensor): number {
    this.task.operator(y, this.defect);
    this.isDefectOfX = y === this.x;
    const residual = addAndMeasure(this.defect, -1, this.task.f) / this.size;
    return Number.isFinite(residual) ? residual : Infinity;
  }

  /** Measures the trial iterate, and makes it x if its residual is below `bar`. */
  private consider(trial: Tensor, bar: number = this.residual): number {
    const residual = this.measure(trial);
    if (residual < bar) [this.x, this.trial, this.residual, this.isDefectOfX] = [trial, this.x, residual, true];
    return residual;
  }
}
