import { solveLowRankSylvester } from '../../equations/low-rank-sylvester';
import { SYLVESTER_METHODS, solveSylvester } from '../../equations/sylvester';
import type { Command, Job, Outcome } from '../command';
import { readIteration } from '../options';
import { describeSolution, equationOptions, solve } from '../solving';
import { FACTORED_METHODS, runDirect, runFactored, TWO_SIDED_DETAILS, TWO_SIDED_OPERANDS } from '../two-sided';

async function runAdi(job: Job): Promise<Outcome> {
  const { args, inputs } = job;
  args.refuse(['estimate', 'max-rank'], 'with --method adi');
  const options = { method: 'adi', ...readIteration(job) } as const;
  const [A, B, C] = await inputs.readAll(args.operands, ['A', 'B', 'C']);
  const solution = solve(job, () => solveSylvester(A, B, C, options));
  return describeSolution(solution, solution.x, 'X');
}

/** `kronsolve sylvester`. */
export const command: Command = {
  operands: TWO_SIDED_OPERANDS,
  details: TWO_SIDED_DETAILS,
  options: equationOptions(`${SYLVESTER_METHODS.join(', ')}; with U and V: ${FACTORED_METHODS.join(', ')}`),
  examples: ['A.mtx B.mtx C.mtx -o X.mtx', 'A.mtx B.mtx U.mtx V.mtx --tol 1e-8 -o X.npz'],
  printsValue: true,
  run(job) {
    if (job.args.operands.length === 4) return runFactored(job, solveLowRankSylvester);
    return job.args.choice('method', SYLVESTER_METHODS) === 'adi' ? runAdi(job) : runDirect(job, solveSylvester);
  },
};
