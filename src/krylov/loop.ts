// The loop of every Krylov solver. A cycle of the method corrects x from its true residual, and the correction is kept
// only if that residual falls. So a restart, the cure for drift and the recovery from a breakdown are one thing.
import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';
import type { Progress } from '../core/iteration';
import { frobeniusNorm } from '../tensor/norms';
import type { Action } from '../tensor/operator';
import type { Tensor } from '../tensor/tensor';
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

/** One solve. */
export class Run {
  /** The best iterate so far, and its true relative residual. */
  x: Tensor;
  residual: number = 1;
  readonly history: number[] = [];
  private readonly iteration: Iteration;
  private readonly watch: Watch;
  private readonly size: number;
  /** L(x) − f, as last measured; a cycle starts from a copy in `start`. */
  private readonly defect: Tensor;
  private readonly start: Tensor;
  private trial: Tensor;
  /** The correction with the least tracked residual in this cycle. A monotone method needs none. */
  private readonly saved: Tensor | undefined;

  constructor(
    private readonly method: Method,
    private readonly system: System,
    private readonly task: Task,
  ) {
    this.x = task.x0 ?? system.vector();
    [this.defect, this.start, this.trial] = [system.vector(), system.vector(), system.vector()];
    this.saved = method.isMonotone ? undefined : system.vector();
    this.size = frobeniusNorm(task.f);
    this.iteration = method.prepare(system);
    if (task.x0) this.residual = this.measure(task.x0);
    else scale(this.defect, -1, task.f);
    if (this.residual === Infinity) {
      throw new KronsolveError('NOT_FINITE', 'the residual of x0 overflows double precision; start nearer, or from 0');
    }
    this.watch = new Watch(task.f.shape, this.residual);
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
      if (isSpent || this.watch.givesUp(outcome, this.residual / before, this.residual)) {
        const cause = this.iteration.diagnose?.();
        const final = cause ? { unsuitable: cause } : isSpent ? 'spent' : outcome;
        return describeFailure(this.method, final, { residual: this.residual, tol, steps });
      }
      const hasGained = this.residual < before;
      // The defect on hand is that of the iterate that was turned down.
      if (!hasGained) this.measure(this.x);
      isRetry = outcome !== 'drift' || !hasGained;
    }
    return undefined;
  }

  private cycle(isRetry: boolean): Outcome {
    const { iteration, history, saved, task, residual: initial } = this;
    scale(this.start, -1 / (initial * this.size), this.defect);
    const steps = iteration.steps(this.start, isRetry);
    const current = (): Tensor => this.corrected(iteration.correction());
    let [least, previous, peak, target] = [initial, initial, initial, task.tol];

    const close = (outcome: Outcome): Outcome => {
      if (least >= initial) return outcome;
      const actual = this.measure(saved ? this.corrected(saved) : current());
      if (actual < this.residual) this.accept(actual);
      return outcome === 'full' && actual > 2 * least ? 'drift' : outcome;
    };

    for (let count = 1; ; count++) {
      const step = steps.next();
      if (step.done) return close(step.value);
      const tracked = step.value * initial;
      if (!(tracked < SPIKE * previous && step.value < 1 / EPSILON)) return close('breakdown');
      history.push(tracked);
      if (!task.observe({ iteration: history.length, residual: tracked }, current)) {
        const actual = this.measure(current());
        if (actual < Infinity) this.accept(actual);
        return 'stopped';
      }
      [previous, peak] = [tracked, Math.max(peak, tracked)];
      if (tracked < least) {
        least = tracked;
        if (saved) assign(saved, iteration.correction());
      }
      // Below the rounding error of its largest value, the tracked residual says nothing.
      if (tracked <= Math.max(target, EPSILON * peak)) {
        const actual = this.measure(current());
        // An incompletely orthogonal basis explains a factor √steps, and then more steps are the cure.
        const isFaithful = actual < 2 * Math.sqrt(count) * tracked && tracked > EPSILON * peak;
        if (actual <= task.tol || !isFaithful) {
          if (actual < this.residual) this.accept(actual);
          return 'drift';
        }
        target = (0.9 * tracked * task.tol) / actual;
      }
      if (history.length >= task.maxIterations) return close('spent');
      if (this.watch.hasStalled(tracked, history.length)) return close('stalled');
    }
  }

  /** x with the correction u of the scaled system, in `trial`. */
  private corrected(u: Tensor): Tensor {
    const { system } = this;
    const direction = this.method.preconditionsItself ? u : system.precondition(u);
    combine(this.trial, 1, this.x, system.operator.times(this.residual * this.size), direction);
    return this.trial;
  }

  /** The true relative residual of x; infinite if it overflows. */
  private measure(x: Tensor): number {
    if (!Number.isFinite(frobeniusNorm(x))) return Infinity;
    this.task.operator(x, this.defect);
    const residual = addAndMeasure(this.defect, -1, this.task.f) / this.size;
    return Number.isFinite(residual) ? residual : Infinity;
  }

  private accept(residual: number): void {
    [this.x, this.trial, this.residual] = [this.trial, this.x, residual];
  }
}
