import { METHODS } from '../../equations/direct/driver';
import { solveLowRankStein } from '../../equations/low-rank-stein';
import { solveStein } from '../../equations/stein';
import type { Command } from '../command';
import { equationOptions } from '../solving';
import { FACTORED_METHODS, runDirect, runFactored, TWO_SIDED_DETAILS, TWO_SIDED_OPERANDS } from '../two-sided';

/** `kronsolve stein`. */
export const command: Command = {
  operands: TWO_SIDED_OPERANDS,
  details: TWO_SIDED_DETAILS,
  options: equationOptions(`${METHODS.join(', ')}; with U and V: ${FACTORED_METHODS.join(', ')}`),
  examples: ['A.mtx B.mtx C.mtx -o X.mtx'],
  printsValue: true,
  run: (job) => (job.args.operands.length === 4 ? runFactored(job, solveLowRankStein) : runDirect(job, solveStein)),
};
