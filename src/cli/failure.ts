// From an error to a message and an exit code.
import { type ErrorCode, KronsolveError } from '../core/errors';
import { printable } from './host';

/** The exit code for a file or an equation that is at fault. */
export const BAD_DATA = 1;
const INTERNAL_FAULT = 70;
const OTHER_EXIT_CODES: Partial<Record<ErrorCode, number>> = { OPTION: 2, NO_CONVERGENCE: 3 };

/** The library's advice names its own options, which a command line spells differently. */
function inCommandTerms(message: string): string {
  return message
    .replace(
      /the (\w+ \w+) is in error\.result, and allowUnconverged: true returns it/,
      '--allow-unconverged writes the $1',
    )
    .replace(/\bmaxIterations\b/g, '--max-iterations')
    .replace(/\bmaxRank\b/g, '--max-rank')
    .replace(/\bmethod: '([\w-]+)'/g, '--method $1');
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
