// How the damping, √lambda, is chosen at each step: given, or by the discrepancy principle.
import type { Projection } from './projection';

/** The damping for one step. */
export interface Choice {
  readonly damping: number;
  /** Whether the rule accepts it as final. */
  readonly settled: boolean;
  /** Whether it is proven that the rule will never settle. */
  readonly hopeless?: boolean;
  /** From cross-validation: the fraction of white noise that stays in the residual. */
  readonly freedom?: number;
}

/** Called once before the first step, and once after each. */
export type Chooser = (projection: Projection) => Choice;

/** Relative to ‖L‖. With less damping, rounding errors in L would pass for singular values. */
export const LEAST_DAMPING = 1e-13;
/** Relative to ‖L‖. With this damping the residual is 1 to working precision. */
const MOST_DAMPING = 1e9;

export function fixedDamping(lambda: number): Chooser {
  return () => ({ damping: Math.sqrt(lambda), settled: true });
}

/** `factor` times ‖L‖, kept finite. */
export function dampingAt(projection: Projection, factor: number): number {
  return Math.min(factor * projection.scale, Number.MAX_VALUE);
}

/** The least damping at which a rule gives a residual of at least `target`, by bisection. Both grow with the damping. */
function dampingFor(projection: Projection, rule: 'gauss' | 'radau', target: number): number {
  let [low, high] = [LEAST_DAMPING, MOST_DAMPING];
  while (high > low * (1 + 1e-13)) {
    const middle = Math.sqrt(low * high);
    if (projection[rule](dampingAt(projection, middle)).residual >= target) high = middle;
    else low = middle;
  }
  return dampingAt(projection, high);
}

/**
 * Takes the damping at which the Gauss rule gives the residual `least`, and settles once the Gauss–Radau rule gives at
 * most `most` there. The residuals of the iterate and of the exact regularized solution both lie between the two.
 */
export function discrepancyPrinciple(least: number, most: number): Chooser {
  return (projection) => {
    const damping = dampingFor(projection, 'gauss', least);
    const settled = projection.radau(damping).residual <= most;
    return { damping, settled, hopeless: projection.gauss(damping).residual > most };
  };
}

/** Settles at the first step whose iterate can have a residual from `least` to `most`, whatever the exact solution has. */
export function earliestFit(least: number, most: number): Chooser {
  const untilThen = discrepancyPrinciple(least, most);
  return (projection) => {
    const lowest = projection.radau(dampingAt(projection, LEAST_DAMPING)).residual;
    if (lowest > most) return untilThen(projection);
    const target = Math.max(least, (lowest + Math.min(most, 1)) / 2);
    return { damping: dampingFor(projection, 'radau', target), settled: true };
  };
}
