import { optionsOf } from './arguments';
import type { Command } from './command';

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([term]) => term.length));
  return rows.map(([term, meaning]) => `  ${term.padEnd(width)}  ${meaning}`).join('\n');
}

/** The text of `kronsolve --help`. */
export function generalHelp(commands: readonly Command[]): string {
  return `Usage: kronsolve <command> [files] [options]

Commands:
${columns(commands.map(({ name, summary }) => [name, summary]))}

Options:
${columns([
  ['-h, --help', "show this help, or after a command's name its own"],
  ['-v, --version', 'show the version'],
])}

Exit codes: 0 done, 1 bad data or file, 2 bad usage, 3 no convergence, 70 a fault in kronsolve.
`;
}

/** The text of `kronsolve <command> --help`. */
export function commandHelp(command: Command): string {
  const options = Object.entries(optionsOf(command)).map(
    ([name, { short, value, help }]) =>
      [`${short ? `-${short},` : '   '} --${name}${value ? ` <${value}>` : ''}`, help] as const,
  );
  return `Usage: kronsolve ${command.name} ${command.operands.map((name) => `<${name}>`).join(' ')} [options]

${command.summary}

Options:
${columns(options)}

Example:
  kronsolve ${command.name} ${command.example}
`;
}
