// Reading the arguments of the equation solvers. All of them are checked before anything is factored.
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { MAX_ORDER } from '../core/limits';
import { checkRoom } from '../linalg/boundary';
import { densify, readOperand, readSquare } from '../tensor/input';
import { sameShape } from '../tensor/shape';
import { reshape, type Tensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import type { Mode } from './equation';

/** A square coefficient, made dense. */
export function readCoefficient(input: unknown, name: string): Tensor {
  const a = readSquare(input, name);
  checkRoom(a, name, 4);
  return densify(a, name);
}

/** A dense tensor that must have this shape to match `partner`. */
function readShaped(input: unknown, name: string, shape: readonly number[], partner: string): Tensor {
  const operand = readOperand(input, name);
  if (sameShape(operand.shape, shape)) return densify(operand, name);
  // Nested arrays cannot show the modes after an empty one.
  if (shape.includes(0) && sameShape(operand.shape, shape.slice(0, shape.indexOf(0) + 1)))
    return reshape(densify(operand, name), shape);
  throw new KronsolveError(
    'SHAPE',
    `${name} must be ${describeShape(shape)} to match ${partner}, but is ${describeShape(operand.shape)}`,
  );
}

/** A coefficient that must have the size of one already read. */
export function readPartner(input: unknown, name: string, partner: Tensor, partnerName: string): Tensor {
  return readShaped(input, name, partner.shape, partnerName);
}

/** A right-hand side, made dense. */
export function readRightSide(input: unknown, name: string, shape: readonly number[]): Tensor {
  return readShaped(input, name, shape, 'the coefficients');
}

/** The modes of an equation in which A multiplies X from the left and B from the right. */
export function readMatrixModes(A: unknown, B: unknown): Mode[] {
  return [
    { name: 'A', a: readCoefficient(A, 'A') },
    { name: 'B', a: transpose(readCoefficient(B, 'B')) },
  ];
}

/** The modes of a tensor equation. A mass matrix that is null or undefined is the identity. */
export function readModes(As: unknown, masses?: unknown): Mode[] {
  if (!Array.isArray(As) || As.length < 1 || As.length > MAX_ORDER) {
    throw new KronsolveError(
      'SHAPE',
      `As must be an array of 1 to ${MAX_ORDER} square matrices, but is ${describeValue(As)}`,
    );
  }
  if (masses !== undefined && (!Array.isArray(masses) || masses.length !== As.length)) {
    throw new KronsolveError(
      'SHAPE',
      `mass must be an array of ${As.length} matrices to match As, but is ${describeValue(masses)}`,
    );
  }
  return Array.from(As, (A, k): Mode => {
    const name = `As[${k}]`;
    const a = readCoefficient(A, name);
    if (masses?.[k] === undefined || masses[k] === null) return { name, a };
    const mass = readPartner(masses[k], `mass[${k}]`, a, name);
    // A mass matrix acts only in the other modes' terms, and a single mode has none.
    return As.length === 1 ? { name, a } : { name: `(${name}, mass[${k}])`, a, mass };
  });
}
