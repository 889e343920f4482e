// From an error to a message and an exit code.
import { type ErrorCode, KronsolveError } from '../core/errors';
import { printable } from './host';

/** The exit code for a file or an equation that is at fault. */
export const BAD_DATA = 1;
const INTERNAL_FAULT = 70;
const OTHER_EXIT_CODES: Partial<Record<ErrorCode, number>> = { OPTION: 2, NO_CONVERGENCE: 3 };

/** The library's advice names its own options and functions, which a command line spells differently or lacks. */
const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [
    /the (\w+(?: \w+)?) is in error\.result, and allowUnconverged: true returns it/,
    '--allow-unconverged writes the $1',
  ],
  [/that tensor is in error\.result, and leaving out tol returns it/, 'leave out --tol to accept that'],
  [
    /the best, of rank (\d+) and relative error (\S+), is in error\.result/,
    'the best has rank $1 and relative error $2',
  ],
  [/^cholesky: true needs/, 'a Gramian needs'],
  [/solve(Discrete)?Lyapunov takes any$/, 'a file Q in place of --B or --C needs no stability'],
  [/use a direct method of solve(Sylvester|Stein)$/, 'use a direct method, with C in one file'],
  [/write it alone, or pass its toDense\(\)$/, 'pick it as in file:name, or write a .mat file'],
  [/, or raise it by configure\(\{ maxBytes \}\)$/, ''],
  [/; (pass|check the option) spectra$/, ''],
  [/; use 'auto'$/, '; leave out --method'],
  [/(?<= )noise = (?=\d)/g, '--noise '],
  [/(?<=^|[ (])maxIterations(?=[ :,;)]|$)/g, '--max-iterations'],
  [/(?<=^| )maxRank(?=[ :,;]|$)/g, '--max-rank'],
  [/(?<=^| )tol(?: =)?(?= \d)/g, '--tol'],
  [/(?<=^| )method:? '([\w-]+)'/g, '--method $1'],
];

function inCommandTerms(message: string): string {
  return REWORDINGS.reduce((text, [pattern, words]) => text.replace(pattern, words), message);
}

/** A line for standard error. */
export function messageLine(message: string): string {
  return `kronsolve: ${printable(message)}\n`;
}

/** What to tell the user and the shell. `helpCall` is the call that explains the usage. */
export function describeFailure(error: unknown, helpCall: string): { text: string; exitCode: number } {
  if (!(error instanceof KronsolveError)) {
    const cause = error instanceof Error ? error.message : String(error);
    return { text: messageLine(`internal error: ${cause}`), exitCode: INTERNAL_FAULT };
  }
  const hint = error.code === 'OPTION' ? `See '${helpCall}'.\n` : '';
  return {
    text: messageLine(inCommandTerms(error.message)) + hint,
    exitCode: OTHER_EXIT_CODES[error.code] ?? BAD_DATA,
  };
}
