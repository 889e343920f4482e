import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkOverflow } from '../tensor/entries';
import { densify, readOperand, type TensorInput } from '../tensor/input';
import { multiplyMode } from '../tensor/mode-product';
import { multiplyMatrices } from '../tensor/products';
import { reshape, Tensor } from '../tensor/tensor';

/**
 * The product A·B. A vector counts as a row on the left and as a column on the right, and the result loses that mode.
 * Costs 2·m·k·n flops, or less for banded or sparse A. Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function matmul(A: TensorInput, B: TensorInput): Tensor {
  const a = readOperand(A, 'A');
  const b = densify(readOperand(B, 'B'), 'B');
  const depth = b.shape[0];
  if (![a, b].every(({ shape }) => shape.length === 1 || shape.length === 2) || a.shape.at(-1) !== depth) {
    const shapes = `A is ${describeShape(a.shape)} and B is ${describeShape(b.shape)}`;
    throw new KronsolveError(
      'SHAPE',
      `A and B must be matrices or vectors, with as many columns in A as rows in B, but ${shapes}`,
    );
  }
  if (!(a instanceof Tensor)) return checkOverflow(multiplyMode(b, a, 0));
  const c = multiplyMatrices(reshape(a, [a.shape.at(-2) ?? 1, depth]), reshape(b, [depth, b.shape[1] ?? 1]));
  return checkOverflow(reshape(c, [...a.shape.slice(0, -1), ...b.shape.slice(1)]));
}
