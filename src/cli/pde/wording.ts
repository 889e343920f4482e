// The PDE solvers' messages name the keys of a problem and count axes from 0. A command line has flags, x and y.
import { KronsolveError } from '../../core/errors';
import { axisNames, sideNames } from './axes';

/** A warning or an error about a box of this dimension, in the command's terms. */
export function inBoxTerms(message: string, dimension: number): string {
  const [axes, sides] = [axisNames(dimension), sideNames(dimension)];
  return message
    .replace(/the (lower|upper) side of axis (\d+)/g, (_, end, k) => sides[k][end === 'lower' ? 0 : 1])
    .replace(
      /boundary\[(\d+)\]\[(\d)\]\.(\w+)(\[2\])?/g,
      (_, k, end, kind) => `the ${kind[0].toUpperCase()}${kind.slice(1)} value on ${sides[k][end]}`,
    )
    .replace(/\b(domain|n)\[(\d+)\]/g, (_, key, k) => `--${key} along ${axes[k]}`)
    .replace(/\baxis (\d+)/g, (_, k) => axes[k])
    .replace(/^f returned/, '--f returned')
    .replace(/^s must/, '--s must')
    .replace(/(?<=\b(?:raise|give|smaller|larger) )(n|tol)\b/g, '--$1')
    .replace(/\bpass tol: /, 'pass --tol ')
    .replace(/\bmaxN\b/g, '--max-n')
    .replace(/(?<=: |use a )shift(?= -?\d| above)/g, '--shift')
    .replace(/(?<=but )domain(?= has)/, '--domain')
    .replace(/(?<=positive in )boundary$/, '--robin')
    .replace(/(?<='spectral' with )f as dense values or a function$/, 'a formula')
    .replace(/dense values or a function$/, 'dense values or a formula')
    .replace(/; the solution is in error\.result$/, '');
}

/** Runs `work`, and rewords what it throws. */
export function withBoxTerms<T>(dimension: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof KronsolveError
      ? new KronsolveError(error.code, inBoxTerms(error.message, dimension))
      : error;
  }
}
