// From the user's factors of F to the user's factors of X.
import { KronsolveError } from '../../core/errors';
import { EPSILON, SMALLEST_NORMAL, timesPowerOfTwo } from '../../core/floats';
import type { IterationReport, IterationSettings } from '../../core/iteration';
import { choice, integer } from '../../core/options';
import { keptCount } from '../../lowrank/truncate';
import { frobeniusNorm, largestEntry, rescale } from '../../tensor/norms';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import type { ShiftOptions } from './arguments';
import { joinColumns, splitColumns } from './columns';
import { type Answer, type Attempt, type Judged, readAdiSettings, solveByAdi, untouched } from './driver';
import { compress, type Factors, factoredDistance, factoredNorm, rankOf, residualsByRank, termsOf } from './factors';
import { buildAtOnce, buildByGroups, buildEntrywise, type Source } from './low-rank-methods';
import type { Course } from './march';
import type { Problem } from './problem';
import { findTheory, type Theory } from './theory';

/** How a low-rank equation is solved. */
export type LowRankMethod = 'fadi' | 'fi-adi' | 'diagonal';

/** Settings of the low-rank solvers. */
export interface LowRankOptions extends ShiftOptions {
  /** The most columns that the factors may have. */
  maxRank?: number;
}

/** The answer to L(X) = F in factored form. */
export interface LowRankSolution<X> extends IterationReport {
  x: X;
  /** The true ‖F − L(x)‖ / ‖F‖ in the Frobenius norm, and 0 for F = 0. */
  residual: number;
  method: LowRankMethod;
}

const BUILDERS = { fadi: buildAtOnce, 'fi-adi': buildByGroups, diagonal: buildEntrywise };

/** Checked options. */
export type LowRankSettings = IterationSettings & {
  readonly maxRank: number;
  readonly method: 'auto' | LowRankMethod;
};

/** Reads the options of a solver that offers these methods. `own` names the further options that the caller reads. */
export function readLowRankSettings(
  options: LowRankOptions & { method?: unknown },
  methods: readonly LowRankMethod[],
  own: readonly string[] = [],
): LowRankSettings {
  return {
    ...readAdiSettings(options, [...own, 'method', 'maxRank']),
    method: choice<'auto' | LowRankMethod>(options.method, 'method', ['auto', ...methods]),
    maxRank: options.maxRank === undefined ? Infinity : integer(options.maxRank, 'maxRank', 1),
  };
}

const exponentOf = (x: Tensor): number => Math.round(Math.log2(largestEntry(x)));

/** F·2^−exponent, in terms that are no larger than 1 and as long on one side as on the other. The exponent is even. */
function normalize(given: Factors): { f: Factors; exponent: number } {
  const scales = given[0].map((_, j) => given.map((side) => exponentOf(side[j])));
  const sizes = scales.map(([left, right = left]) => left + right);
  const exponent = 2 * Math.ceil(sizes.reduce((most, size) => Math.max(most, size), -Infinity) / 2);
  const kept = [...sizes.keys()].filter((j) => sizes[j] - exponent > -400);
  const f = given.map((side, k) =>
    kept.map((j) => {
      const half = Math.floor((sizes[j] - exponent) / 2);
      return rescale(side[j], (k === 0 ? half : sizes[j] - exponent - half) - scales[j][k]);
    }),
  );
  return { f, exponent };
}

/** Undefined if the terms of F are zero, or cancel to within their rounding. */
function sourceOf(f: Factors): Source | undefined {
  const svd = compress(f.map((side) => side.map((column) => copyTensor(column))));
  const norm = Math.hypot(...svd.values);
  const lengths = f[0].map((_, j) => f.map((side) => frobeniusNorm(side[j])));
  const bulk = lengths.reduce((sum, [left, right = left]) => sum + left * right, 0);
  if (rankOf(svd.x) === 0 || norm <= 2 * EPSILON * bulk) return undefined;
  // The user's own columns carry no rounding, so they stay unless some are idle or they cancel.
  return { f: rankOf(svd.x) < rankOf(f) || bulk > 100 * norm ? svd.x : f, norm, svd };
}

function chooseMethod({ sides }: Problem, theory: Theory | undefined, { svd }: Source): LowRankMethod {
  // Each group of FI-ADI has its own shifts, which pays only where factoring costs no more than solving.
  const isCheap = sides.every(({ structure }) => structure === 'diagonal' || structure === 'banded');
  const decays = rankOf(svd.x) >= 4 && svd.values[rankOf(svd.x) >> 1] < 1e-3 * svd.values[0];
  if (!isCheap || !decays || !theory?.schedule(0.5, 1, 0)) return 'fadi';
  // The entrywise products are all made before any are compressed, so there must not be too many.
  const isDiagonal = sides.length === 2 && sides.every(({ structure }) => structure === 'diagonal');
  return isDiagonal && rankOf(svd.x) <= 16 ? 'diagonal' : 'fi-adi';
}

/** Compresses x to the fewest terms that meet the tolerance, and to a few more if that brings the residual under it too. */
function finish(
  built: Factors,
  allowance: number | undefined,
  { problem, theory }: Course,
  { f, norm }: Pick<Source, 'f' | 'norm'>,
  { tol, maxRank }: LowRankSettings,
): Answer<Factors> {
  let needed = 0;
  const compressed = compress(built, (values) => {
    if (allowance === undefined || !theory) return values.length;
    const size = Math.hypot(...values);
    needed = keptCount(values, allowance * size);
    const isResidualInReach = EPSILON * theory.reach * size < 10 * tol * norm;
    return isResidualInReach ? Math.max(needed, keptCount(values, (tol * norm) / theory.reach / 20)) : needed;
  });
  const { x, values } = compressed;
  const residuals = residualsByRank(problem, f, compressed).map((misfit) => misfit / norm);
  const least = Math.min(needed, rankOf(x));
  const aim = allowance === undefined ? Math.max(0.95 * tol, residuals[rankOf(x)]) : 0.95 * tol;
  const enough = residuals.findIndex((residual, rank) => rank >= least && residual <= aim);
  const rank = Math.min(maxRank, Math.max(least, enough));
  const required = allowance === undefined ? enough : least;
  const size = Math.hypot(...values);
  return {
    x: termsOf(x, 0, rank),
    residual: residuals[rank],
    gain: size / norm,
    dropped: Math.hypot(...values.subarray(rank)) / size,
    cause: required > maxRank ? `tol ${tol} needs rank ${required}, which is above maxRank ${maxRank}` : undefined,
  };
}

/** The factors as matrices, times 2^exponent between them. Zero has one column, since few programs take none. */
function toMatrices({ sides, isComplex }: Problem, x: Factors, exponent: number): Tensor[] {
  if (rankOf(x) === 0) return sides.map(({ size }) => zeroTensor([size, 1], isComplex));
  return x.map((side) => {
    const largest = timesPowerOfTwo(largestEntry(side[0]), exponent / 2);
    if (largest >= SMALLEST_NORMAL / EPSILON && largest < Infinity) return rescale(joinColumns(side), exponent / 2);
    const fault = largest < 1 ? 'underflow' : 'overflow';
    throw new KronsolveError('NOT_FINITE', `the factors of X ${fault} double precision; scale the right-hand side`);
  });
}

/** Solves an equation whose right-hand side has one factor for each coefficient. `pack` makes the user's x of those of X. */
export function solveLowRank<X>(
  problem: Problem,
  factors: readonly Tensor[],
  settings: LowRankSettings,
  pack: (matrices: Tensor[]) => X,
): LowRankSolution<X> {
  const { sides, isComplex } = problem;
  const full = sides.find(({ structure }) => structure !== 'diagonal');
  if (settings.method === 'diagonal' && full)
    throw new KronsolveError(
      'OPTION',
      `method 'diagonal' needs diagonal coefficients, but ${full.name} is not; use 'auto'`,
    );
  const { f, exponent } = normalize(factors.map((factor) => splitColumns(factor, isComplex)));
  const source = sourceOf(f);
  const theory = source && findTheory(problem);
  const method = settings.method !== 'auto' ? settings.method : source ? chooseMethod(problem, theory, source) : 'fadi';
  const present = (judged: Judged<Factors>): LowRankSolution<X> => ({
    ...judged,
    x: pack(toMatrices(problem, judged.x, exponent)),
    method,
  });
  if (!source) return present(untouched(termsOf(f, 0, 0)));
  const attempt = (course: Course): Attempt<Factors> => {
    const { x, ...outcome } = BUILDERS[method](source, course);
    return {
      ...outcome,
      finish: (allowance) => finish(x, allowance, course, { f, norm: source.norm }, settings),
      distance: (other) => factoredDistance(other, x) / factoredNorm(other),
    };
  };
  return solveByAdi(problem, theory, attempt, settings, present);
}
