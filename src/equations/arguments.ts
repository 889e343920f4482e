// Reading the arguments of the equation solvers. All of them are checked before any is made dense or factored.
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { MAX_ORDER } from '../core/limits';
import { checkRoom } from '../linalg/boundary';
import { conjugated } from '../tensor/arithmetic';
import { densify, type Operand, readOperand, readSquare } from '../tensor/input';
import { sameShape } from '../tensor/shape';
import { reshape, type Tensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import { type Equation, mapPencil, type Pencil, sumOverModes } from './equation';

/** A mode as the user's arguments give it, and what has to be done to them. */
export interface GivenMode extends Pencil<Operand> {
  readonly name: string;
  readonly transposed?: boolean;
  readonly conjugated?: boolean;
}

/** An equation whose coefficients are still the user's. */
export interface Statement extends Omit<Equation, 'modes'> {
  readonly modes: readonly GivenMode[];
}

/** The equation with dense coefficients, which may share the user's memory. */
export function denseEquation(statement: Statement): Equation {
  const modes = statement.modes.map((mode) => {
    const prepare = (operand: Operand): Tensor => {
      const dense = densify(operand, mode.name);
      return mode.transposed ? transpose(dense) : mode.conjugated ? conjugated(dense) : dense;
    };
    return { name: mode.name, ...mapPencil(mode, prepare) };
  });
  return { ...statement, modes };
}

/** A square coefficient that is small enough to factor. */
export function readCoefficient(input: unknown, name: string): Operand {
  const a = readSquare(input, name);
  checkRoom(a, name, 4);
  return a;
}

/** An argument that must have this shape to match `partner`. */
export function readShaped(input: unknown, name: string, shape: readonly number[], partner: string): Operand {
  const operand = readOperand(input, name);
  if (sameShape(operand.shape, shape)) return operand;
  // Nested arrays cannot show the modes after an empty one.
  if (shape.includes(0) && sameShape(operand.shape, shape.slice(0, shape.indexOf(0) + 1)))
    return reshape(densify(operand, name), shape);
  throw new KronsolveError(
    'SHAPE',
    `${name} must be ${describeShape(shape)} to match ${partner}, but is ${describeShape(operand.shape)}`,
  );
}

/** A right-hand side, made dense. */
export function readRightSide(input: unknown, name: string, shape: readonly number[]): Tensor {
  return densify(readShaped(input, name, shape, 'the coefficients'), name);
}

/** A factor of a right-hand side, with as many rows as `partner`. A vector is one column. */
export function readFactor(input: unknown, name: string, rows: number, partner: string): Tensor {
  const factor = readOperand(input, name);
  const { shape } = factor;
  if (shape[0] === rows && shape.length <= 2) return reshape(densify(factor, name), [rows, shape[1] ?? 1]);
  const expected = `a matrix with ${rows} rows to match ${partner}`;
  throw new KronsolveError('SHAPE', `${name} must be ${expected}, but is ${describeShape(shape)}`);
}

/** The modes of an equation in which A multiplies X from the left and B from the right. */
export function readMatrixModes(A: unknown, B: unknown): GivenMode[] {
  return [
    { name: 'A', a: readCoefficient(A, 'A') },
    { name: 'B', a: readCoefficient(B, 'B'), transposed: true },
  ];
}

/** Throws `SHAPE` unless these are a list of coefficients and, if given, as long a list of masses. */
export function checkModeLists(As: unknown, masses: unknown): asserts As is unknown[] {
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
}

/** The modes of a tensor equation. A mass matrix that is null or undefined is the identity. */
export function readModes(As: unknown, given?: unknown): GivenMode[] {
  checkModeLists(As, given);
  const masses = given as unknown[] | undefined;
  return Array.from(As, (A, k): GivenMode => {
    const name = `As[${k}]`;
    const a = readCoefficient(A, name);
    if (masses?.[k] === undefined || masses[k] === null) return { name, a };
    const mass = readShaped(masses[k], `mass[${k}]`, a.shape, name);
    // A mass matrix acts only in the other modes' terms, and a single mode has none.
    return As.length === 1 ? { name, a } : { name: `(${name}, mass[${k}])`, a, mass };
  });
}

/** Σₖ X ×ₖ Aₖ = F, for a dense solve. */
export function tensorSylvesterStatement(As: unknown, mass: unknown): Statement {
  const modes = readModes(As, mass);
  return { statement: 'Σₖ X ×ₖ Aₖ = F', modes, ...sumOverModes(modes.length) };
}
