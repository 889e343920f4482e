// One solve of a refinement, judged by its own coefficients and by the solves before it.
import { axisErrors, change, hiddenError, type Level } from './accuracy';

export interface Step<L extends Level> {
  readonly n: readonly number[];
  readonly level: L;
  /** The error of each axis as this level alone shows it, and the largest of them. */
  readonly tails: readonly number[];
  readonly tail: number;
  /** For each axis, the change in u over the tail that foretold it, at each real growth so far. */
  readonly outcomes: readonly (readonly number[])[];
  /** The error of each axis, all things considered. */
  readonly errors: readonly number[];
  /** The error that more unknowns could remove, and that which they could not. */
  readonly estimate: number;
  readonly noise: number;
}

/** A smaller growth changes u by much less than its error. */
const REAL_GROWTH = 1.3;

/** Allows for errors that happen to be alike at two sizes, and for those that fall slowly. */
const CAUTION = 8;

/** The inputs' tails are weighed as if they all hit the most sensitive mode. Two growths show how much of that is real. */
const credence = (outcomes: readonly number[]): number =>
  outcomes.length < 2 ? 1 : Math.min(1, CAUTION * Math.max(...outcomes.slice(-2)));

/** Judges a level, all but what hides between its nodes. */
export function takeStep<L extends Level>(level: L, n: readonly number[], aim: number, previous?: Step<L>): Step<L> {
  const parts = axisErrors(level);
  const tails = parts.map(({ own, caused }) => Math.max(own, caused));
  const tail = Math.max(...tails);
  const moved = previous ? change(level, previous.level.fields) : 0;
  const outcomes = n.map((size, k) => {
    if (!previous || size < REAL_GROWTH * previous.n[k]) return previous?.outcomes[k] ?? [];
    return [...previous.outcomes[k], moved / previous.tails[k] || 0];
  });
  // The change is the error of the previous solution. This one's is smaller as its tail is.
  const carried = previous ? moved * Math.min(1, tail / previous.tail || 0) : 0;
  const errors = parts.map(({ own, caused }, k) => {
    if (level.missedWaves?.[k]) return 1;
    if (carried > Math.max(tail, aim)) return tails[k] * (carried / tail);
    return Math.max(own, caused * credence(outcomes[k]));
  });
  const noise = level.missedWaves?.includes(true) ? 0 : level.noise;
  return { n, level, tails, tail, outcomes, errors, estimate: Math.max(carried, ...errors), noise };
}

/** Adds the error of features between the nodes, which could lie along any axis. */
export function withHiddenError<L extends Level>(step: Step<L>): Step<L> {
  const hidden = hiddenError(step.level);
  if (hidden === 0 || hidden < step.estimate) return step;
  // If all that matters was missed, u is mere rounding, and its noise says nothing about the true u.
  return { ...step, errors: step.errors.map(() => hidden), estimate: hidden, noise: hidden < 1 ? step.noise : 0 };
}

/** The whole error of a step. */
export const errorOf = ({ estimate, noise }: Step<Level>): number => Math.min(1, Math.max(estimate, noise));
