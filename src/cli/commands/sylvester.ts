import { choice } from '../../core/options';
import { METHODS } from '../../equations/direct/driver';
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
    method: { value: 'name', help: `one of ${METHODS.join(', ')} (default: auto)` },
  },
  example: 'A.mtx B.mtx C.mtx -o X.mtx',
  run(invocation) {
    const method = choice(invocation.values.method, '--method', METHODS);
    solveFiles(invocation, sylvester.operands, ([A, B, C]) => solveSylvester(A, B, C, { method }));
  },
};
