// `sylvester` and `stein`, which differ only in their solvers.
import { METHODS } from '../equations/direct/driver';
import type { solveLowRankSylvester } from '../equations/low-rank-sylvester';
import type { DirectOptions, Solution } from '../equations/solution';
import type { Decoded } from '../io/codec';
import { CpTensor } from '../lowrank/cp';
import type { Job, Outcome } from './command';
import { checkHoldsSeveral } from './delivery';
import { readIteration } from './options';
import { describeSolution, readDirect, readMaxRank, solve } from './solving';

/** The files of an equation in which A multiplies X from the left and B from the right. */
export const TWO_SIDED_OPERANDS = ['A', 'B', 'C|U', 'V?'];

/** What `--method` may be with U and V. */
export const FACTORED_METHODS = ['auto', 'fadi', 'fi-adi', 'diagonal'] as const;

/** The help on the two forms of the right-hand side. */
export const TWO_SIDED_DETAILS =
  'With four files C is U V^T, and the answer is the factors of X = left right^T, for a .npz, .mat or .json file.';

/** Solves for the right-hand side C by a direct method. */
export async function runDirect(
  job: Job,
  solver: (A: Decoded, B: Decoded, C: Decoded, options: DirectOptions<true>) => Solution,
): Promise<Outcome> {
  const { args, inputs } = job;
  const options = { method: args.choice('method', METHODS), ...readDirect(args, 'on a direct method') };
  const [A, B, C] = await inputs.readAll(args.operands, ['A', 'B', 'C']);
  const solution = solve(job, () => solver(A, B, C, options));
  return describeSolution(solution, solution.x, 'X');
}

/** Solves for the right-hand side UVᵀ, in factors. */
export async function runFactored(job: Job, solver: typeof solveLowRankSylvester): Promise<Outcome> {
  const { args, inputs } = job;
  args.refuse(['estimate'], 'with U and V');
  checkHoldsSeveral(args, 'the factors left and right');
  const options = { method: args.choice('method', FACTORED_METHODS), ...readIteration(job), ...readMaxRank(args) };
  const [A, B, U, V] = await inputs.readAll(args.operands, ['A', 'B', 'U', 'V']);
  const solution = solve(job, () => solver(A, B, U, V, options));
  const { left, right } = solution.x;
  return {
    ...describeSolution(solution, new CpTensor([left, right]), 'X', { rank: left.shape[1] }),
    value: () => new Map(Object.entries({ left, right })),
  };
}
