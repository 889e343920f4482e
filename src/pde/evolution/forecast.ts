// What the errors of the grids so far say of those to come.
import { countEntries } from '../../tensor/shape';
import type { Caps } from '../series/resolution';

/** Errors that fall like a power of n below these are slow to fall, and come of rough data. */
const SLOW_ORDER = 5.5;
const ROUGH_ORDER = 4;

/** Errors above this say nothing of their rate. */
const UNRESOLVED = 0.5;

/** The cost up to which a slow convergence is pursued, if that should be enough. */
const MOST_COST = 64;

/** Runs that take many steps are costly on any grid. */
const COSTLY_UPDATES = 2 ** 19;

/** About ten seconds of steps. The next grid would take several times as long, however quickly the error falls. */
const MOST_UPDATES = 2 ** 25;

/** A feature that needs this many times the cap is as good as a jump. */
const BEYOND_CAP = 4;

export class Forecast {
  readonly #history: { readonly n: readonly number[]; readonly error: number }[] = [];
  #needed: readonly number[] | undefined;

  /** `sizesToSee` is called at most once, and only before ending early. */
  constructor(
    readonly caps: Caps,
    readonly cost: (n: readonly number[]) => number,
    readonly sizesToSee: (() => number[]) | undefined,
  ) {}

  note(n: readonly number[], error: number): void {
    this.#history.push({ n, error });
  }

  /** Whether lowering the error `excess` times would take too long, after so many `updates` of an entry. */
  isSlow(excess: number, updates: number): boolean {
    const order = this.#orderOver(1);
    const isCostly = this.cost(this.#sizes) >= 1 || updates >= COSTLY_UPDATES;
    const isSpent = this.#history.length > 1 && updates >= MOST_UPDATES;
    return (isSpent || (order < SLOW_ORDER && excess > 2 ** order && isCostly)) && this.#seesAll();
  }

  /** Whether the next grid is costly, and none that can be afforded would lower the error `excess` times. */
  isHopeless(next: readonly number[], excess: number): boolean {
    // A jump errs by where it falls between the nodes, so the rate takes two growths. A quick last one may be the turn to better.
    const order = this.#orderOver(2, 1);
    if (!this.sizesToSee || Math.max(order, this.#orderOver(1)) >= ROUGH_ORDER || this.cost(next) < 1) return false;
    return this.#reach(next) ** Math.max(1, order) < excess && this.#seesAll();
  }

  /** Until a narrow feature of the data is resolved, its errors are those of a jump or a spike, and say nothing. */
  #seesAll(): boolean {
    this.#needed ??= this.sizesToSee?.() ?? [];
    return this.#needed.every((size, k) => size <= this.#sizes[k] || size > BEYOND_CAP * this.caps.perAxis);
  }

  get #sizes(): readonly number[] {
    return this.#history[this.#history.length - 1].n;
  }

  /** The power of n by which the error fell over the last few growths; Infinity unless it stayed below `highest`. */
  #orderOver(growths: number, highest: number = UNRESOLVED): number {
    const [now, before] = [this.#history.at(-1), this.#history.at(-1 - growths)];
    if (!now || !before || Math.max(now.error, before.error) >= highest) return Infinity;
    const growth = Math.max(...now.n.map((size, k) => size / before.n[k]));
    return now.error > 0 && growth > 1 ? Math.log(before.error / now.error) / Math.log(growth) : Infinity;
  }

  /** The largest affordable factor on the axes that are to grow. */
  #reach(next: readonly number[]): number {
    const n = this.#sizes;
    const isAffordable = (factor: number): boolean => {
      const grown = n.map((size, k) => (next[k] > size ? factor * size : size));
      const isWithin = grown.every((size, k) => size === n[k] || size <= this.caps.perAxis);
      return isWithin && countEntries(grown) <= this.caps.total && this.cost(grown) <= MOST_COST;
    };
    let factor = 1;
    while (factor < this.caps.perAxis && isAffordable(factor)) factor *= 1.1;
    return factor;
  }
}
