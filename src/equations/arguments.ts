// Reading the arguments of the equation solvers. All of them are checked before anything is factored.
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { MAX_ORDER } from '../core/limits';
import { checkRoom } from '../linalg/boundary';
import { densify, readOperand, readSquare } from '../tensor/input';
import { sameShape } from '../tensor/shape';
import { reshape, type Tensor } from '../tensor/tensor';

/** A square coefficient, made dense. */
export function readCoefficient(input: unknown, name: string): Tensor {
  const a = readSquare(input, name);
  checkRoom(a, name, 4);
  return densify(a, name);
}

/** Throws `SHAPE` unless `input` is an array with something for each mode. */
export function checkModeList(input: unknown, name: string): asserts input is readonly unknown[] {
  if (Array.isArray(input) && input.length >= 1 && input.length <= MAX_ORDER) return;
  throw new KronsolveError(
    'SHAPE',
    `${name} must be an array of 1 to ${MAX_ORDER} square matrices, but is ${describeValue(input)}`,
  );
}

/** A dense tensor that must have this shape, for the reason given. */
export function readShaped(input: unknown, name: string, shape: readonly number[], reason: string): Tensor {
  const operand = readOperand(input, name);
  if (sameShape(operand.shape, shape)) return densify(operand, name);
  // Nested arrays cannot show the modes after an empty one.
  if (sameShape(operand.shape, shape.slice(0, shape.indexOf(0) + 1)) && shape.includes(0)) {
    return reshape(densify(operand, name), shape);
  }
  throw new KronsolveError(
    'SHAPE',
    `${name} must be ${describeShape(shape)} to match ${reason}, but is ${describeShape(operand.shape)}`,
  );
}
