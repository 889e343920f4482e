import { SYLVESTER_METHODS, solveSylvester } from '../../equations/sylvester';
import type { Command } from '../command';
import { methodOption, outputOption, plotOption } from '../options';

/** `kronsolve sylvester`. */
export const command: Command = {
  operands: ['A', 'B', 'C'],
  options: { output: outputOption('X'), plot: plotOption('X'), method: methodOption(SYLVESTER_METHODS) },
  examples: ['A.mtx B.mtx C.mtx -o X.mtx'],
  printsValue: true,
  async run({ args, inputs, timed }) {
    const method = args.choice('method', SYLVESTER_METHODS);
    const [A, B, C] = await inputs.readAll(args.operands, command.operands);
    const solution = timed('solving', () =>
      // Each branch takes its own overload.
      method === 'adi' ? solveSylvester(A, B, C, { method }) : solveSylvester(A, B, C, { method }),
    );
    return {
      report: { method: solution.method, residual: solution.residual },
      value: () => solution.x,
      plot: ({ plotField }, format) => plotField(solution.x, { format }),
    };
  },
};
