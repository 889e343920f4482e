import { complex, factory, type ImportObject, type MathJsInstance, type Matrix, matrix } from 'mathjs';
import type { Complex } from '../core/complex';
import { KronsolveError } from '../core/errors';
import { solveLyapunov } from '../equations/lyapunov';
import { solveSylvester } from '../equations/sylvester';
import { schur } from '../linalg/schur/schur';
import { readDense, type TensorInput } from '../tensor/input';
import type { NestedArray, Tensor } from '../tensor/tensor';

/** The functions by which a mathjs instance makes its own values. */
type Makers = Pick<MathJsInstance, 'complex' | 'matrix'>;

function toMatrix(x: Tensor, math: Makers): Matrix {
  if (x.data.length === 0) return math.matrix().resize([...x.shape]);
  const revive = (value: NestedArray): unknown =>
    Array.isArray(value) ? value.map(revive) : math.complex((value as Complex).re, (value as Complex).im);
  return math.matrix((x.imag ? revive(x.toArray()) : x.toArray()) as number[][]);
}

/**
 * A copy of a tensor as a dense mathjs `Matrix`, with `Complex` entries if it is complex.
 * Throws `SHAPE` for order 0, `NOT_FINITE` and `TOO_LARGE`.
 */
export function toMathjs(X: TensorInput): Matrix {
  const x = readDense(X, 'X');
  if (x.shape.length === 0) throw new KronsolveError('SHAPE', 'X must have at least one mode, but is a scalar');
  return toMatrix(x, { complex, matrix });
}

/** A mathjs function of `count` matrices. As is usual there, it answers in arrays only if all its arguments are arrays. */
function define(
  name: string,
  count: number,
  compute: (inputs: TensorInput[], convert: (x: Tensor) => unknown) => unknown,
): unknown {
  return factory(name, ['typed', 'matrix', 'complex'], (dependencies) => {
    const math = dependencies as Makers & Pick<MathJsInstance, 'typed'>;
    const run = (...inputs: TensorInput[]): unknown =>
      compute(inputs, (x) => (inputs.every(Array.isArray) ? toMatrix(x, math).valueOf() : toMatrix(x, math)));
    return math.typed(name, { [new Array(count).fill('Array | Matrix').join(', ')]: run });
  });
}

/**
 * For `math.import(mathjsPlugin, { override: true })`. Replaces `sylvester(A, B, C)` (AX + XB = C), `lyap(A, Q)`
 * (AX + XAᴴ + Q = 0) and `schur(A)` (`{ U, T }` with A = U·T·Uᴴ). They throw as the solvers behind them do.
 */
export const mathjsPlugin = [
  define('sylvester', 3, ([A, B, C], convert) => convert(solveSylvester(A, B, C, { check: false }).x)),
  define('lyap', 2, ([A, Q], convert) => convert(solveLyapunov(A, Q, { check: false }).x)),
  define('schur', 1, ([A], convert) => {
    const { q, t } = schur(A);
    return { U: convert(q), T: convert(t) };
  }),
] as ImportObject[];
