// Improving a start until it is good enough or stops improving.
import { EPSILON } from '../../core/floats';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import { Tensor } from '../../tensor/tensor';
import { alternate, distance } from './alternate';
import { newtonStep } from './newton';
import type { FitTarget } from './target';
import { balanced, type Terms, termsOf } from './terms';

/** Terms with their distance from the target. */
export interface Fit {
  readonly terms: Terms;
  readonly error: number;
}

/** Beyond this many unknowns a Gauss–Newton step costs more than the alternating steps it saves. */
const MOST_NEWTON_UNKNOWNS = 700;
/** Steps over which progress is judged. */
const WINDOW = 8;

/** Large terms that cancel are only as good as their rounding errors, so those count as error too. */
export function measure(target: FitTarget, terms: Terms): Fit {
  const rounding = EPSILON * frobeniusNorm(new Tensor([terms.weights.length], terms.weights));
  return { terms, error: distance(target, terms) + rounding };
}

const unknowns = ({ cores }: FitTarget, rank: number): number =>
  cores.reduce((sum, { shape }) => sum + shape[1] * rank, 0);

/** The dense target, if Gauss–Newton steps pay at this rank. */
const newtonTarget = (target: FitTarget, rank: number): Tensor | undefined =>
  unknowns(target, rank) <= MOST_NEWTON_UNKNOWNS ? target.dense : undefined;

/** About the time of one step, in flops. The constant is the bookkeeping of a mode. */
export function stepCost(target: FitTarget, rank: number): number {
  const sweep = target.cores.reduce((sum, { shape: [left, size, right] }) => {
    return sum + 2e5 + 20 * rank * (size * (left + rank) * (right + rank) + rank ** 3 / 4);
  }, 0);
  const dense = newtonTarget(target, rank);
  const count = unknowns(target, rank);
  const newton = dense ? count ** 2 * (count / 3 + 40) + 20 * rank * dense.data.length * dense.shape.length : 0;
  return (sweep + newton) * (target.cores[0].imag ? 3 : 1);
}

/** Goes on from `current` in the direction of the last step, `reach` times as far. */
function extrapolate(previous: Terms, current: Terms, reach: number): Tensor[] {
  const behind = balanced(previous);
  return balanced(current).map((factor, k) => {
    const ahead = scaledCopy(1 + reach, factor);
    addScaled(-reach, behind[k], ahead);
    return ahead;
  });
}

/** When a descent ends. */
export interface Goal {
  /** The error that is good enough. */
  readonly error: number;
  /** It gives up when `WINDOW` steps lower the error by less than this fraction. */
  readonly leastGain: number;
  readonly maxSteps: number;
}

/**
 * Each step jumps, by Gauss–Newton where that is cheap and else by extrapolation, and then sweeps once. A step that does
 * not lower the error is undone and makes the next jump more timid. Returns the best fit, and the steps taken.
 */
export function descend(target: FitTarget, start: Terms, goal: Goal): Fit & { steps: number } {
  const dense = newtonTarget(target, start.weights.length);
  let best = measure(target, start);
  let previous: Terms | undefined;
  let damping = Math.min(0.1, best.error);
  let reach = 0.5;
  const history: number[] = [];
  while (best.error > goal.error && history.length < goal.maxSteps) {
    if (best.error > (1 - goal.leastGain) * (history.at(-WINDOW) ?? Number.POSITIVE_INFINITY)) break;
    history.push(best.error);
    const jump =
      previous && (dense ? newtonStep(dense, best.terms, damping) : extrapolate(previous, best.terms, reach));
    const next = measure(target, alternate(target, jump ? termsOf(jump) : best.terms, best.error));
    if (next.error < best.error) {
      if (jump) [damping, reach] = [damping / 4, Math.min(1, reach * 1.2)];
      else if (previous) damping *= 10;
      [previous, best] = [best.terms, next];
    } else {
      [damping, reach] = [damping * 10, reach / 1.5];
      previous = dense && best.terms;
    }
  }
  return { ...best, steps: history.length };
}
