#!/usr/bin/env node
import { version } from '../../package.json';
import { describeValue } from '../core/describe';
import { type ErrorCode, KronsolveError } from '../core/errors';
import { badUsage, parseInvocation } from './arguments';
import type { Command } from './command';
import { sylvester } from './commands/sylvester';
import { commandHelp, generalHelp } from './help';

const COMMANDS: readonly Command[] = [sylvester];

const BAD_DATA = 1;
const INTERNAL_FAULT = 70;
const OTHER_EXIT_CODES: Partial<Record<ErrorCode, number>> = { OPTION: 2, NO_CONVERGENCE: 3 };

function findCommand(name: string | undefined): Command | undefined {
  return COMMANDS.find((command) => command.name === name);
}

async function dispatch([first, ...rest]: string[]): Promise<void> {
  const command = findCommand(first);
  if (command) {
    const invocation = parseInvocation(command, rest);
    if (invocation.switches.has('help')) process.stdout.write(commandHelp(command));
    else await command.run(invocation);
  } else if (first === '--version' || first === '-v') {
    process.stdout.write(`${version}\n`);
  } else if (first === '--help' || first === '-h' || first === 'help') {
    const topic = findCommand(rest[0]);
    process.stdout.write(topic ? commandHelp(topic) : generalHelp(COMMANDS));
  } else {
    const problem = first === undefined ? 'no command given' : `unknown command ${describeValue(first)}`;
    badUsage(`${problem}; known: ${COMMANDS.map(({ name }) => name).join(', ')}`);
  }
}

function fail(message: string, exitCode: number): void {
  process.stderr.write(`kronsolve: ${message}\n`);
  process.exitCode = exitCode;
}

function reportError(error: unknown): void {
  if (error instanceof KronsolveError) {
    const help = ['kronsolve', findCommand(process.argv[2])?.name, '--help'].filter(Boolean).join(' ');
    const hint = error.code === 'OPTION' ? `\nSee '${help}'.` : '';
    fail(error.message + hint, OTHER_EXIT_CODES[error.code] ?? BAD_DATA);
  } else {
    fail(`internal error: ${error instanceof Error ? error.message : error}`, INTERNAL_FAULT);
  }
}

// A reader that stops early, as `head` does, has all it wanted.
process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
  if (code !== 'EPIPE') fail(`cannot write to standard output: ${message}`, BAD_DATA);
});
// With standard error gone, there is nowhere left to complain.
process.stderr.on('error', () => {});

dispatch(process.argv.slice(2)).catch(reportError);
