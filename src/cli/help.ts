import { optionsOf } from './arguments';
import type { Command, Listing } from './command';
import { columns } from './report';

const INDENT = '  ';

/** The text of `kronsolve --help`. */
export function generalHelp(commands: readonly Listing[]): string {
  const options = [
    ['-h, --help', "show this help, or after a command's name its own"],
    ['-v, --version', 'show the version'],
  ];
  return `Usage: kronsolve <command> [files] [options]

Commands:
${columns(
  commands.map(({ name, summary }) => [name, summary]),
  INDENT,
)}

Options:
${columns(options, INDENT)}

Files are Matrix Market, NumPy, MATLAB, CSV, text or JSON. model.mat:A picks a variable, and - is standard input.
Exit codes: 0 done, 1 bad data or file, 2 bad usage, 3 no convergence, 70 a fault in kronsolve.
`;
}

function operandUsage(operand: string): string {
  if (operand.endsWith('?')) return `[${operand.slice(0, -1)}]`;
  return operand.endsWith('...') ? `<${operand.slice(0, -3)}>...` : `<${operand}>`;
}

/** The text of `kronsolve <command> --help`. */
export function commandHelp({ name, summary }: Listing, command: Command): string {
  const options = Object.entries(optionsOf(command)).map(([long, { short, value, help }]) => [
    `${short ? `-${short},` : '   '} --${long}${value ? ` <${value}>` : ''}`,
    help,
  ]);
  return `Usage: ${['kronsolve', name, ...command.operands.map(operandUsage), '[options]'].join(' ')}

${summary}${command.details ? `\n${command.details}` : ''}

Options:
${columns(options, INDENT)}

${command.examples.length > 1 ? 'Examples' : 'Example'}:
${command.examples.map((example) => `${INDENT}kronsolve ${name} ${example}`).join('\n')}
`;
}
