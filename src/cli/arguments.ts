// From the words of a command line to typed values.
import { parseArgs } from 'node:util';
import { describeCount, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { choice, integer, rejectOption } from '../core/options';
import type { Command, Option } from './command';

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** Throws the error that ends in the exit code for bad usage. */
export function badUsage(message: string): never {
  throw new KronsolveError('OPTION', message);
}

/** The finite decimal number in `text`. Throws `OPTION`, naming `label`. */
export function parseNumber(text: string, label: string): number {
  const value = DECIMAL.test(text.trim()) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : rejectOption(label, 'a number', text);
}

/** What the user typed after the command's name. Readers take long names, give `undefined` for an absent option, and throw `OPTION`. */
export class Arguments {
  constructor(
    readonly operands: readonly string[],
    private readonly given: ReadonlyMap<string, readonly string[]>,
  ) {}

  /** Whether a switch or an option is given. */
  has(name: string): boolean {
    return this.given.has(name);
  }

  text(name: string): string | undefined {
    return this.given.get(name)?.[0];
  }

  /** Each value of an option that repeats. */
  all(name: string): readonly string[] {
    return this.given.get(name) ?? [];
  }

  /** One of `choices`; the first if absent. */
  choice<T extends string>(name: string, choices: readonly T[]): T {
    return choice(this.text(name), `--${name}`, choices);
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? text : parseNumber(text, `--${name}`);
  }

  integer(name: string, least: number, most?: number): number | undefined {
    const value = this.number(name);
    return value === undefined ? value : integer(value, `--${name}`, least, most);
  }

  /** Numbers with commas between them. */
  numbers(name: string): number[] | undefined {
    return this.text(name)
      ?.split(',')
      .map((part) => parseNumber(part, `each part of --${name}`));
  }

  integers(name: string, least: number): number[] | undefined {
    return this.numbers(name)?.map((value) => integer(value, `each part of --${name}`, least));
  }

  /** Throws if any of `names` is given, since it would have no effect in this `situation`, such as `without --factor`. */
  refuse(names: readonly string[], situation: string): void {
    const idle = names.find((name) => this.has(name));
    if (idle) badUsage(`--${idle} has no effect ${situation}`);
  }
}

/** A command's own options, and those that all commands have. */
export function optionsOf(command: Command): Record<string, Option> {
  return {
    ...command.options,
    json: { help: 'print the report as JSON' },
    help: { short: 'h', help: 'show this help' },
  };
}

function checkOperandCount(name: string, { operands }: Command, count: number): void {
  const least = operands.filter((operand) => !operand.endsWith('?')).length;
  const repeats = operands.some((operand) => operand.endsWith('...'));
  if (count >= least && (repeats || count <= operands.length)) return;
  if (operands.length === 0) badUsage(`${name} takes only options, but got ${describeCount(count, 'other word')}`);
  const range = repeats ? `at least ${least}` : least < operands.length ? `${least} to ${operands.length}` : `${least}`;
  const names = operands.join(', ').replaceAll('?', '');
  badUsage(`${name} takes ${range} file${range.endsWith('1') ? '' : 's'} (${names}), but got ${count}`);
}

/** `-:A` picks a variable from standard input, but would be parsed as a group of one-letter options. */
function maskPipedPick(word: string): string {
  return word.startsWith('-:') ? '-' : word;
}

/** Sorts the words into operands and options. Throws `OPTION` where they do not fit the command. */
export function parseArguments(commandName: string, command: Command, args: readonly string[]): Arguments {
  const known = new Map(Object.entries(optionsOf(command)));
  const options = Object.fromEntries(
    [...known].map(([name, { short, value }]) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), ...(short && { short }) },
    ]),
  );
  // Strict parsing would refuse negative numbers as values, and its messages list no options.
  const { tokens } = parseArgs({ args: args.map(maskPipedPick), options, strict: false, tokens: true });
  const operands = tokens.filter((token) => token.kind === 'positional').map(({ index }) => args[index]);
  const flags = tokens.filter((token) => token.kind === 'option');
  if (flags.some(({ name }) => name === 'help')) return new Arguments([], new Map([['help', []]]));
  const given = new Map<string, string[]>();
  for (const { name, rawName, value, inlineValue, index } of flags) {
    const option = known.get(name);
    if (!option) badUsage(`unknown option ${describeValue(rawName)}; known: --${[...known.keys()].join(', --')}`);
    if (!option.value) {
      if (value !== undefined) badUsage(`${rawName} takes no value`);
      given.set(name, []);
    } else {
      // In -o=x.npy the parser takes the sign as a part of the value.
      const text = inlineValue ? (rawName.startsWith('--') ? value : value?.replace(/^=/, '')) : args[index + 1];
      if (!value || !text || (!inlineValue && value.startsWith('--')))
        badUsage(`${rawName} needs a value: <${option.value}>`);
      if (given.has(name) && !option.repeats) badUsage(`--${name} is given twice`);
      given.set(name, [...(given.get(name) ?? []), text]);
    }
  }
  checkOperandCount(commandName, command, operands.length);
  return new Arguments(operands, given);
}
