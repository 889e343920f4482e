import { checkSize } from '../core/limits';
import { checkKeys, finiteNumber, flag, rejectOption } from '../core/options';
import type { SolveOptions } from '../equations/solution';
import { isLowRank, type LowRank } from '../lowrank/format';
import { countEntries } from '../tensor/shape';
import type { Domain } from './box';
import type { DiskDomain } from './disk/disk';
import type {
  FieldOn,
  FractionalControlProblem,
  FractionalControlResult,
  FractionalOperator,
  FractionalPlan,
  FractionalProblem,
  FractionalResult,
  LowRankFractionalResult,
} from './fractional/problem';
import { type AnyResult, readOperator, solveFor, steer } from './fractional/solver';
import type { ValuesFor } from './poisson-problem';
import { readSource, readSourceOrParts } from './sampling';

/**
 * Solves (−Δ)^s u = f for CP, TT or Tucker values of f on the nodes that `planFractional` lists, and keeps u as a train (a
 * Tucker tensor for Tucker f) within `tol` of the discrete solution, 1e-10 by default. Costs about 100·d·n·r³ for ranks r.
 * Throws as for other f, and also `OPTION` for the extension.
 */
export function solveFractional<Check extends boolean = true, F extends LowRank = never>(
  problem: FractionalProblem<Check> & { readonly f: F },
): LowRankFractionalResult<Check, ValuesFor<F>>;
/**
 * Solves (−Δ)^s u = f on a box or a disk, for the spectral power of −Δ with 0 < s < 1. Boundary data are extended
 * harmonically. With only Neumann or periodic sides, u has zero mean. Costs O(d·n) per unknown. Most f make u singular along
 * the boundary, so without `tol` smooth data may leave an error of up to 1e-2, with a warning. Throws `NO_CONVERGENCE`, with
 * the field, for a missed `tol` or rough data; `SINGULAR` for incompatible data; `SHAPE`, `OPTION`, `NOT_FINITE`, `TOO_LARGE`.
 */
export function solveFractional<Check extends boolean = true, Where extends Domain | DiskDomain = Domain>(
  problem: FractionalProblem<Check, Where>,
): FractionalResult<Check, FieldOn<Where>>;
export function solveFractional(problem: FractionalProblem<boolean, Domain | DiskDomain>): AnyResult {
  const setup = readOperator(problem, ['f']);
  const { f = 0 } = problem;
  return solveFor(setup, readSourceOrParts(f, 'f', setup.geometry.dimension), setup.check);
}

/** Lists the nodes of `solveFractional`, and keeps its eigenfunctions from one f to the next. Throws as it does. */
export function planFractional<Check extends boolean = true, Where extends Domain | DiskDomain = Domain>(
  problem: FractionalOperator<Check, Where>,
): FractionalPlan<Check, FieldOn<Where>>;
export function planFractional(
  problem: FractionalOperator<boolean, Domain | DiskDomain>,
): Pick<FractionalPlan, 'grid' | 'method'> & { solve: unknown } {
  const setup = readOperator(problem, []);
  const { geometry, method, n } = setup;
  const solve = (f: unknown, options: SolveOptions<boolean> = {}): AnyResult => {
    checkKeys(options, ['check']);
    return solveFor(setup, readSourceOrParts(f, 'f', geometry.dimension), flag(options.check, 'check', setup.check));
  };
  return { grid: n ? geometry.grid(n) : [], method, solve };
}

/**
 * Finds the control, and its state u with (−Δ)^s u = control, for which ‖u − target‖² + alpha·‖control‖² is least, in the
 * norm of L². Costs about twice what `solveFractional` does, and throws as it does.
 */
export function solveFractionalControl<Check extends boolean = true, Where extends Domain | DiskDomain = Domain>(
  problem: FractionalControlProblem<Check, Where>,
): FractionalControlResult<Check, FieldOn<Where>>;
export function solveFractionalControl(
  problem: FractionalControlProblem<boolean, Domain | DiskDomain>,
): FractionalControlResult<boolean> {
  const setup = readOperator(problem, ['target', 'alpha']);
  const alpha = finiteNumber(problem.alpha, 'alpha');
  if (!(alpha > 0)) rejectOption('alpha', 'positive', alpha);
  const { target } = problem;
  if (isLowRank(target)) checkSize(countEntries(target.shape), 'target, which is made dense,', 'use fewer nodes');
  return steer(setup, readSource(target, 'target', setup.geometry.dimension), alpha);
}
