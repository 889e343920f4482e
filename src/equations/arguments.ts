// Reading the arguments of the equation solvers. All of them are checked before any is made dense or factored.
import { describeCount, describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { checkRoom } from '../linalg/boundary';
import { conjugated } from '../tensor/arithmetic';
import { checkModeLists, densify, type Operand, readOperand, readShaped, readSquare } from '../tensor/input';
import { reshape, type Tensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import { type Equation, mapPencil, type Pencil, sumOverModes } from './equation';

export { checkModeLists, readShaped };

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

/** A right-hand side, made dense. */
export function readRightSide(input: unknown, name: string, shape: readonly number[]): Tensor {
  return densify(readShaped(input, name, shape, 'the coefficients'), name);
}

/** A factor of a right-hand side, with as many rows as `partner`. A vector is one column. */
export function readFactor(input: unknown, name: string, rows: number, partner: string): Tensor {
  const factor = readOperand(input, name);
  const { shape } = factor;
  if (shape[0] === rows && shape.length <= 2) return reshape(densify(factor, name), [rows, shape[1] ?? 1]);
  const expected = `a matrix with ${describeCount(rows, 'row')} to match ${partner}`;
  throw new KronsolveError('SHAPE', `${name} must be ${expected}, but is ${describeShape(shape)}`);
}

/** The modes of an equation in which A multiplies X from the left and B from the right. */
export function readMatrixModes(A: unknown, B: unknown): GivenMode[] {
  return [
    { name: 'A', a: readCoefficient(A, 'A') },
    { name: 'B', a: readCoefficient(B, 'B'), transposed: true },
  ];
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
