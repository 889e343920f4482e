// Trying starts at one rank, and ranks one after another, within a bound on the work.
import { EPSILON } from '../../core/floats';
import { type Random, seededRandom } from '../../core/random';
import type { Tensor } from '../../tensor/tensor';
import { descend, type Fit, type Goal, stepCost } from './descend';
import { leadingTerms, ownTerms, padded, pencilTerms, randomTerms } from './starts';
import type { FitTarget } from './target';
import type { Terms } from './terms';

/** The work of a search, in flops: a few seconds. Counting it, and not the time, keeps results repeatable. */
const USUAL_WORK = 2e10;
/** A large problem gets enough for `LEAST_STEPS` steps at its first rank, up to this. */
const MOST_WORK = 2e11;
const LEAST_STEPS = 150;
/** What building a start costs, in steps. */
const START_STEPS = 5;

/** A search for CP terms of one target. */
export class Search {
  /** The error that counts as exact. */
  readonly floor: number;
  private readonly random: Random;
  private work = USUAL_WORK;

  /** `own` are the factors of the source, if that is a CP tensor. */
  constructor(
    private readonly target: FitTarget,
    private readonly own: readonly Tensor[] | undefined,
    seed: number,
  ) {
    this.random = seededRandom(seed);
    this.floor = 8 * EPSILON * Math.sqrt(target.cores.length);
  }

  /** Allows the work that a fit at this rank needs, where there is no other answer to fall back on. */
  provideFor(rank: number): void {
    this.work = Math.max(this.work, Math.min(MOST_WORK, LEAST_STEPS * stepCost(this.target, rank)));
  }

  /** Whether a start at this rank could still be followed for a while. */
  canAfford(rank: number): boolean {
    return this.work >= 3 * START_STEPS * stepCost(this.target, rank);
  }

  private improve(start: Terms, goal: Goal): Fit {
    const cost = stepCost(this.target, start.weights.length);
    const fit = descend(this.target, start, {
      ...goal,
      maxSteps: Math.min(goal.maxSteps, Math.floor(this.work / cost)),
    });
    this.work -= (fit.steps + START_STEPS) * cost;
    return fit;
  }

  /** The most promising first. Each is built when its turn comes. */
  private *starts(rank: number, lower: Fit | undefined, restarts: number): Generator<Terms | undefined> {
    const { target, own, random } = this;
    yield pencilTerms(target, rank);
    yield own && ownTerms(target, own, rank);
    yield lower?.terms ?? leadingTerms(target.cores, rank);
    for (let restart = 0; restart < restarts; restart++) {
      yield restart === 1 ? pencilTerms(target, rank, random) : randomTerms(target, rank, random);
    }
  }

  /**
   * The best of several descents at one rank, each given up when it slows, until one reaches `error`.
   * `lower` is a fit of lower rank, which this one will not be worse than.
   */
  explore(rank: number, error: number, restarts: number, lower?: Fit): Fit {
    let best = lower;
    for (const start of this.starts(rank, lower, restarts)) {
      if (!this.canAfford(rank)) break;
      if (!start) continue;
      const fit = this.improve(padded(this.target, start, rank), { error, leastGain: 0.1, maxSteps: 200 });
      if (!best || fit.error < best.error) best = fit;
      // Other starts could only trade one rounding error for another.
      if (best.error <= Math.max(error, 4 * this.floor)) break;
    }
    return best ?? this.improve(leadingTerms(this.target.cores, rank), { error, leastGain: 0.1, maxSteps: 200 });
  }

  /** Goes on from a fit until it reaches `error` or stands still, with work of its own. */
  polish(fit: Fit, error: number): Fit {
    this.work = USUAL_WORK / 2;
    this.provideFor(fit.terms.weights.length);
    return this.improve(fit.terms, { error, leastGain: 1e-9, maxSteps: 1000 });
  }
}
