// What every solving command does around its solver: read the files, time it, write the answer, report.
import { KronsolveError } from '../core/errors';
import { encode } from '../io';
import type { Decoded } from '../io/codec';
import { checkWritable } from '../io/files';
import { formatToWrite } from '../io/formats';
import { readTensor, writeTensor } from '../io/node';
import type { TensorInput } from '../tensor/input';
import type { Invocation, Option } from './command';

/** The option that `solveFiles` reads. */
export const OUTPUT: Option = {
  short: 'o',
  value: 'file',
  help: 'where to write the solution (default: standard output, with the report on standard error)',
};

interface Solution {
  readonly x: TensorInput;
  readonly method: string;
  readonly residual?: number;
}

function report({ method, residual }: Solution, milliseconds: number): string {
  const time = milliseconds < 1000 ? `${milliseconds.toFixed(1)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
  return `method    ${method}\nresidual  ${residual?.toExponential(2) ?? 'not computed'}\ntime      ${time}\n`;
}

/** The solver's messages say A and B, so a mismatch of shapes also says which file was which. */
function nameFiles(error: unknown, names: readonly string[], files: readonly string[]): unknown {
  if (!(error instanceof KronsolveError) || error.code !== 'SHAPE') return error;
  return new KronsolveError('SHAPE', `${error.message} (${names.map((name, k) => `${name}: ${files[k]}`).join(', ')})`);
}

/** Reads the operands, called `names` in the equation, and delivers what `solve` makes of them. */
export function solveFiles(
  { operands, values: { output } }: Invocation,
  names: readonly string[],
  solve: (inputs: Decoded[]) => Solution,
): void {
  const file = output === '-' ? undefined : output;
  if (file !== undefined) {
    formatToWrite(file);
    checkWritable(file);
  }
  const inputs = operands.map((path) => readTensor(path));
  const start = performance.now();
  let solution: Solution;
  try {
    solution = solve(inputs);
  } catch (error) {
    throw nameFiles(error, names, operands);
  }
  const summary = report(solution, performance.now() - start);
  if (file === undefined) {
    process.stdout.write(encode(solution.x, 'mtx'));
    process.stderr.write(summary);
  } else {
    writeTensor(file, solution.x);
    process.stdout.write(summary);
  }
}
