import { parseArgs } from 'node:util';
import { KronsolveError } from '../core/errors';
import type { Command, Invocation, Option } from './command';

/** Throws the error that ends in the exit code for bad usage. */
export function badUsage(message: string): never {
  throw new KronsolveError('OPTION', message);
}

/** A command's own options, and those that all commands have. */
export function optionsOf(command: Command): Record<string, Option> {
  return { ...command.options, help: { short: 'h', help: 'show this help' } };
}

/** Sorts the arguments into operands and options. Throws `OPTION` where they do not fit the command. */
export function parseInvocation(command: Command, args: string[]): Invocation {
  const known = new Map(Object.entries(optionsOf(command)));
  const options = Object.fromEntries(
    [...known].map(([name, { short, value }]) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
    ]),
  );
  // Strict parsing would refuse negative numbers as values, and its messages list no options.
  const { tokens, positionals: operands } = parseArgs({ args, options, strict: false, tokens: true });
  const values: Record<string, string> = {};
  const switches = new Set<string>();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    const option = known.get(name);
    if (!option) badUsage(`unknown option ${rawName}; known: --${[...known.keys()].join(', --')}`);
    if (!option.value) {
      if (value !== undefined) badUsage(`${rawName} takes no value`);
      switches.add(name);
    } else {
      if (!value || (!inlineValue && value.startsWith('--'))) badUsage(`${rawName} needs a ${option.value}`);
      if (name in values) badUsage(`--${name} is given twice`);
      values[name] = value;
    }
  }
  if (operands.length !== command.operands.length && !switches.has('help')) {
    const expected = `${command.operands.length} files (${command.operands.join(', ')})`;
    badUsage(`${command.name} takes ${expected}, but got ${operands.length}`);
  }
  return { operands, values, switches };
}
