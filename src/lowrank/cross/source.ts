import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { type Random, seededRandom } from '../../core/random';

/** One index per mode. */
export type Point = readonly number[];

/** A tensor known only through the user's function. */
export class Source {
  evaluations = 0;
  readonly random: Random;

  constructor(
    private readonly f: (index: number[]) => number,
    readonly shape: readonly number[],
    seed: number,
  ) {
    this.random = seededRandom(seed);
  }

  /** One entry. Call it outside `withScratch` only: the function may use the library, or configure it. */
  at(point: Point): number {
    const { f } = this;
    this.evaluations++;
    const value: unknown = f(point.slice());
    if (Number.isFinite(value)) return value as number;
    const found = `f returned ${describeValue(value)} at index [${point.join(', ')}]`;
    if (typeof value === 'number') throw new KronsolveError('NOT_FINITE', found);
    throw new KronsolveError('OPTION', `${found}, but must return a real number`);
  }

  /** A uniformly random entry's indices. */
  randomPoint(): number[] {
    return this.shape.map((size) => Math.floor(this.random.uniform() * size));
  }

  /** The binary logarithm of the number of entries in some modes. */
  logCount(modes: readonly number[]): number {
    return modes.reduce((sum, mode) => sum + Math.log2(this.shape[mode]), 0);
  }
}
