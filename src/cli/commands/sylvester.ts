import { choice } from '../../core/options';
import { SYLVESTER_METHODS } from '../../equations/sylvester';
import { solveSylvester } from '../../index';
import type { Command } from '../command';
import { OUTPUT, solveFiles } from '../solve';

/** `kronsolve sylvester`. */
export const sylvester: Command = {
  name: 'sylvester',
  summary: 'Solve AX + XB = C, given as Matrix Market files.',
  operands: ['A', 'B', 'C'],
  options: {
    output: OUTPUT,
    method: { value: 'name', help: `one of ${SYLVESTER_METHODS.join(', ')} (default: auto)` },
  },
  example: 'A.mtx B.mtx C.mtx -o X.mtx',
  run(invocation) {
    const method = choice(invocation.values.method, '--method', SYLVESTER_METHODS);
    solveFiles(invocation, sylvester.operands, ([A, B, C]) =>
      // Each branch takes its own overload.
      method === 'adi' ? solveSylvester(A, B, C, { method }) : solveSylvester(A, B, C, { method }),
    );
  },
};
