// CP tensors of few terms. No algorithm finds the least rank for certain, so this searches, and checks what it finds.
import { describeScalar } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { integer } from '../core/options';
import { readSeed } from '../core/random';
import { Tensor, zeroTensor } from '../tensor/tensor';
import { addParts } from './algebra';
import type { Fit } from './cp-fit/descend';
import { Search } from './cp-fit/search';
import { completed, orthogonalTerms } from './cp-fit/starts';
import { expandTerms, type FitTarget, prepareTarget } from './cp-fit/target';
import { joinTerms } from './cp-fit/terms';
import { arraysOf, hasImag, type Parts, ranksOf, shapeOf, zeroArrays } from './parts';
import { trainCores } from './round';
import { type RoundOptions, readTarget, Truncation } from './truncate';

/** How far to compress into the CP format. */
export interface CpOptions extends RoundOptions {
  /** The number of terms, in place of `maxRank`. Terms that are not needed are zero. */
  rank?: number;
  /** Picks the random starts. */
  seed?: number;
}

/** Checked `CpOptions`. With `rank`, `maxRank` equals it. */
export interface CpSettings {
  readonly tol: number | undefined;
  readonly maxRank: number;
  readonly rank: number | undefined;
  readonly seed: number;
}

/** Checks `CpOptions`. */
export function readCpOptions(options: CpOptions): CpSettings {
  const { tol, maxRank } = readTarget(options, undefined, ['rank', 'seed']);
  const rank = options.rank === undefined ? undefined : integer(options.rank, 'rank', 1);
  if (rank && options.maxRank !== undefined) throw new KronsolveError('OPTION', 'give rank or maxRank, not both');
  return { tol, maxRank: rank ?? maxRank, rank, seed: readSeed(options.seed) };
}

/** The most vectors, one per term and mode, of an expansion that stands in where the search fails. */
const MOST_VECTORS = 2 ** 17;
/** Random starts at a rank that is asked for, and at one that the search only passes through. */
const RESTARTS = 8;
const PASSING_RESTARTS = 2;
/** A fit within this factor of its goal is worth completing. */
const NEAR_MISS = 1e4;

const mostTerms = ({ cores }: FitTarget): number => Math.floor(MOST_VECTORS / cores.length);
const rankOf = ({ terms }: Fit): number => terms.weights.length;

/** The best fit found with at most `rank` terms, or the first within `error`. */
function fitRank(search: Search, target: FitTarget, rank: number, error: number, lower?: Fit): Fit {
  const expansion = orthogonalTerms(target.cores, search.floor, rank, target.cores.length > 2 ? error : Infinity);
  if (expansion) return expansion;
  search.provideFor(rank);
  return search.polish(search.explore(rank, error, RESTARTS, lower), error);
}

/** No sum of fewer terms than the rank of an unfolding comes within `error`. */
function leastRank({ cores }: FitTarget, error: number): number {
  const arrays = trainCores({ kind: 'tt', arrays: cores }, new Truncation(1, error));
  return Math.max(1, ...ranksOf({ kind: 'tt', arrays }));
}

/**
 * Raises the rank until a fit is within `error`. It stops below `known`, a number of terms that is certain to do.
 * Returns the best fit, and what more is known if that misses.
 */
function raiseRank(
  search: Search,
  target: FitTarget,
  error: number,
  maxRank: number,
  known: number,
): [(Fit | undefined)?, string?] {
  const least = leastRank(target, error);
  if (least >= known) return [];
  if (least > maxRank) {
    return [search.explore(maxRank, error, 0), `it needs rank ${least} or more`];
  }
  const mustFind = known > maxRank || known === Infinity;
  if (mustFind) search.provideFor(least);
  let best: Fit | undefined;
  let patched: Fit | undefined;
  let rank = least;
  const ceiling = (): number => (patched ? rankOf(patched) : known);
  while (rank < Math.min(maxRank, ceiling()) && search.canAfford(rank)) {
    best = search.explore(rank, error, PASSING_RESTARTS, best);
    if (best.error <= error) return [best];
    // The last digits come slowly to a fit, and for a few more terms to an expansion of what it leaves.
    if (best.error < NEAR_MISS * error) {
      patched = completed(target, best.terms, error, Math.min(maxRank, ceiling() - 1, mostTerms(target))) ?? patched;
    }
    rank = Math.min(maxRank, rank + Math.ceil(rank / 16));
  }
  if (patched || !mustFind) return [patched];
  if (maxRank <= mostTerms(target)) return [fitRank(search, target, maxRank, error, best)];
  const cause = `the search reached its limit of work at rank ${rank}, so raise tol or use toTT`;
  return [best ?? search.explore(rank, error, 0), cause];
}

/** Factors with zero terms added, up to `rank`. */
function withRank(factors: Tensor[], rank: number | undefined): Tensor[] {
  const missing = (rank ?? 0) - factors[0].shape[1];
  if (missing <= 0) return factors;
  const zeros = factors.map(({ shape }) => zeroTensor([shape[0], missing], false, `a factor of rank ${rank}`));
  return addParts({ kind: 'cp', arrays: factors }, { kind: 'cp', arrays: zeros }, 1);
}

/**
 * The CP factors of a dense tensor or of any format, which is not expanded, handed to `build`. With `tol`, of as few
 * terms as the search finds; else the best fit found within the rank. `known` are factors that meet `tol` already.
 * Fitted terms come largest first, and their columns have length 1 in all factors but the first.
 * Throws `NO_CONVERGENCE` if `tol` is missed.
 */
export function fitCp<T>(
  source: Tensor | Parts,
  settings: CpSettings,
  build: (factors: Tensor[]) => T,
  known?: Tensor[],
): T {
  const { tol, maxRank, rank, seed } = settings;
  const finish = (factors: Tensor[]): T => build(withRank(factors, rank));
  const shape = shapeOf(source);
  const target = shape.includes(0) ? undefined : prepareTarget(source, (tol ?? 0) / 16);
  if (!target?.norm.value) return finish(zeroArrays('cp', shape, hasImag(arraysOf(source))));
  const expand = ({ terms }: Fit): T => finish(expandTerms(target, joinTerms([terms])));
  const search = new Search(
    target,
    !(source instanceof Tensor) && source.kind === 'cp' ? source.arrays : undefined,
    seed,
  );
  const knownRank = known?.[0].shape[1] ?? Infinity;
  const fallback = knownRank <= maxRank ? known : undefined;
  if (tol === undefined)
    return fallback
      ? finish(fallback)
      : expand(fitRank(search, target, Math.min(maxRank, mostTerms(target)), search.floor));

  // The floor is also the allowance for the rounding errors of the compression and of its undoing.
  const error = Math.max(tol - target.lost - search.floor, 4 * search.floor);
  const expansion = orthogonalTerms(target.cores, error, Math.min(maxRank, mostTerms(target)), error);
  const enough = Math.min(knownRank, expansion ? rankOf(expansion) : Infinity);
  const [found, cause] = raiseRank(search, target, error, maxRank, enough);
  const fit = found ?? expansion;
  if (fallback && !(fit && fit.error <= error && rankOf(fit) < knownRank)) return finish(fallback);
  const best = fit ?? search.explore(maxRank, error, 0);
  if (best.error <= error) return expand(best);
  const reached = describeScalar(Number((best.error + target.lost).toPrecision(2)));
  const limit = maxRank < Infinity ? ` within ${rank ? 'rank' : 'maxRank'} ${maxRank}` : '';
  const missed = `no CP fit${limit} was found for tol ${tol}${cause ? `: ${cause}` : ''}`;
  const message = `${missed}; the best, of rank ${rankOf(best)} and relative error ${reached}, is in error.result`;
  throw new KronsolveError('NO_CONVERGENCE', message, { result: expand(best) });
}
