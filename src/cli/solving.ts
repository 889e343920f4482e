// What the commands that solve an equation share.
import { KronsolveError } from '../core/errors';
import type { IterationReport } from '../core/iteration';
import type { Trust } from '../equations/solution';
import type { Decoded } from '../io/codec';
import type { Arguments } from './arguments';
import type { Job, Option, Outcome, Report } from './command';
import { drawArray, drawConvergence } from './drawing';
import { defined, ITERATION_OPTIONS, outputOption, plotOption } from './options';

/** The options that only an iteration with a low-rank answer reads. */
export const LOW_RANK_OPTIONS: Readonly<Record<string, Option>> = {
  ...ITERATION_OPTIONS,
  'max-rank': { value: 'count', help: 'the largest rank of a low-rank answer' },
};

/** The options of every equation. `methods` says what `--method` may be. */
export function equationOptions(methods: string): Record<string, Option> {
  return {
    output: outputOption('the answer'),
    plot: plotOption('the answer, or the convergence of an iteration'),
    method: { value: 'name', help: methods },
    estimate: { help: 'report the condition number and an error bound of a direct method' },
    ...LOW_RANK_OPTIONS,
  };
}

/** The library's options for a direct method. Throws `OPTION` for those of an iteration. */
export function readDirect(args: Arguments, situation: string): { estimate?: boolean } {
  args.refuse(Object.keys(LOW_RANK_OPTIONS), situation);
  return defined({ estimate: args.has('estimate') || undefined });
}

/** `--max-rank`, as the library takes it. */
export function readMaxRank(args: Arguments): { maxRank?: number } {
  return defined({ maxRank: args.integer('max-rank', 1) });
}

/** What any solver returns beside x. */
export interface Solved extends Partial<IterationReport>, Partial<Trust> {
  readonly method: string;
  readonly residual: number | undefined;
  readonly errorEstimate?: number;
}

/** Times a solver. The library calls unstable or overlapping spectra a bad option, but here the files are at fault. */
export function solve<T extends Solved>({ timed, note }: Job, solver: () => T): T {
  try {
    const solution = timed('solving', solver);
    if (solution.converged === false) note('the answer misses --tol');
    return solution;
  } catch (error) {
    const blamesData = error instanceof KronsolveError && error.code === 'OPTION' && !/^method /.test(error.message);
    throw blamesData ? new KronsolveError('FORMAT', error.message) : error;
  }
}

/** The report on a solution, and its plot: the convergence if there was an iteration, and else `x`. */
export function describeSolution(solution: Solved, x: Decoded, name: string, more: Report = {}): Outcome {
  const { method, residual, errorEstimate, separation, condition, errorBound, iterations, converged, history } =
    solution;
  return {
    report: { method, residual, errorEstimate, separation, condition, errorBound, iterations, converged, ...more },
    name,
    value: () => x,
    plot: history?.length ? drawConvergence(history, method) : drawArray(x, name),
  };
}
