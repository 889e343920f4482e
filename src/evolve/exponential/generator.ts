// A and M of M·y′ = A·y as a user gives them, and the Kronecker sum that they may be.
import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { callbackSize, callbackSystem, isCallback } from '../../equations/adi/callback';
import { solveFibres } from '../../equations/preconditioners/mode-inverse';
import { clone } from '../../kernel/blas';
import { withScratch } from '../../kernel/scratch';
import { type ShiftedSystem, shiftedSystem } from '../../linalg/shifted';
import { banded } from '../../tensor/banded';
import { type Operand, readSquare } from '../../tensor/input';
import { isComplex, writeModeProduct } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import { sparseSum } from '../../tensor/operand';
import { type Action, readOperator } from '../../tensor/operator';
import { holdFactor, type OperandTerm } from '../../tensor/operators/factor';
import { countEntries, sameShape } from '../../tensor/shape';
import { Tensor } from '../../tensor/tensor';
import type { ModePencil } from '../kronecker-exponential';

/** M = ⊗ factors, on tensors of this shape. An undefined factor is the identity. */
export interface Mass {
  readonly shape: readonly number[];
  readonly factors: readonly (Operand | undefined)[];
}

/** The checked A and M. */
export interface Generator {
  /** In which A takes v. */
  readonly shape: readonly number[];
  readonly isComplex: boolean;
  /** y ← A·x. */
  readonly forward: Action;
  readonly mass: Mass | undefined;
  /** Present if M⁻¹A is a Kronecker sum over the leading modes. A matrix is a sum of one term. */
  readonly modes: readonly ModePencil[] | undefined;
  /** Present if A is a matrix, or has shifted solves of its own. */
  readonly pencil: (() => ShiftedSystem) | undefined;
}

/** What errors call the matrix and the state. */
interface Names {
  readonly A: string;
  readonly v: string;
}

function mismatch(name: string, shape: readonly number[], expected: string): KronsolveError {
  return new KronsolveError('SHAPE', `${name} must ${expected}, but is ${describeShape(shape)}`);
}

/** A matrix of order n acts on the columns of v, or on all of v if that has n entries. */
function columnsOf(n: number, shape: readonly number[], names: Names): number[] {
  if (shape[0] === n) return [n, countEntries(shape, 1)];
  if (countEntries(shape) === n) return [n, 1];
  throw mismatch(names.v, shape, `have ${n} rows to match ${names.A}`);
}

/** `rows` is the order that a single matrix must have. */
function readMass(input: unknown, shape: readonly number[], rows: number, names: Names): Mass | undefined {
  if (input === undefined || input === null) return undefined;
  if (!isCallback(input)) {
    const matrix = readSquare(input, 'mass');
    if (matrix.shape[0] !== rows)
      throw mismatch('mass', matrix.shape, `be ${describeShape([rows, rows])} to match ${names.A}`);
    return { shape: [rows, countEntries(shape) / (rows || 1)], factors: [matrix] };
  }
  const map = readOperator(input, 'mass');
  if (!sameShape(map.shape, shape) || !sameShape(map.rangeShape, shape)) {
    throw mismatch('mass', map.shape, `act on tensors of ${describeShape(shape)}, as ${names.A} does`);
  }
  if (map.terms?.length === 1 && map.terms[0].weight === 1) return { shape, factors: map.terms[0].factors };
  if (shape.includes(0)) return undefined;
  throw new KronsolveError('OPTION', 'mass must be a matrix, or a kroneckerOperator of one term, since it is factored');
}

/** Whether two factors have the same entries. */
function isSame(a: Operand | undefined, b: Operand | undefined): boolean {
  const shape = (a ?? b)?.shape;
  if (a === b || !shape) return true;
  const identity = banded(shape[0], { 0: 1 });
  const terms = [[1, a ?? identity] as const, [-1, b ?? identity] as const];
  return frobeniusNorm(sparseSum(shape, terms)) === 0;
}

/** The modes of M⁻¹·Σ terms, if each term differs from M in one mode at most. Equal modes share their matrices. */
function modesOf(
  shape: readonly number[],
  terms: readonly OperandTerm[],
  masses: Mass['factors'],
): ModePencil[] | undefined {
  const parts = shape.map((): [number, Operand][] => []);
  for (const { weight, factors } of terms) {
    const [k = 0, ...others] = [...shape.keys()].filter((j) => !isSame(factors[j], masses[j]));
    if (others.length > 0) return undefined;
    parts[k].push([weight, factors[k] ?? banded(shape[k], { 0: 1 })]);
  }
  const modes: ModePencil[] = [];
  for (const [k, part] of parts.entries()) {
    const a = part.length === 1 && part[0][0] === 1 ? part[0][1] : sparseSum([shape[k], shape[k]], part);
    const isTwin = (other: ModePencil): boolean =>
      other.a.shape[0] === shape[k] && isSame(other.a, a) && isSame(other.mass, masses[k]);
    modes.push(modes.find(isTwin) ?? { a, mass: masses[k] });
  }
  return modes;
}

function ofMatrix(input: unknown, givenMass: unknown, vShape: readonly number[], names: Names): Generator {
  const given = readSquare(input, names.A);
  const shape = columnsOf(given.shape[0], vShape, names);
  const mass = readMass(givenMass, shape, shape[0], names);
  const a = given instanceof Tensor && given.data.length > 0 ? holdFactor(given) : given;
  return {
    shape,
    isComplex: isComplex(a),
    forward: (x, y) => writeModeProduct(1, x, a, 0, 0, y),
    mass,
    modes: [{ a, mass: mass?.factors[0] }],
    pencil: () => shiftedSystem(a, mass?.factors[0]),
  };
}

function ofOperator(input: unknown, givenMass: unknown, vShape: readonly number[], names: Names): Generator {
  const map = readOperator(input, names.A);
  const { shape, rangeShape, terms } = map;
  if (!sameShape(shape, rangeShape)) {
    const message = `${names.A} must keep its shape, but maps ${describeShape(shape)} to ${describeShape(rangeShape)}`;
    throw new KronsolveError('SHAPE', message);
  }
  if (!sameShape(vShape, shape)) throw mismatch(names.v, vShape, `be ${describeShape(shape)} to match ${names.A}`);
  const mass = readMass(givenMass, shape, countEntries(shape), names);
  const isModal = terms && (!mass || shape.length === 1 || mass.factors.length === shape.length);
  const modes = isModal ? modesOf(shape, terms, mass?.factors ?? []) : undefined;
  const pencil = modes?.length === 1 ? () => shiftedSystem(modes[0].a, modes[0].mass) : undefined;
  return { shape, isComplex: map.isComplex, forward: map.forward, mass, modes, pencil };
}

/** Reads a matrix, an operator or a `ShiftedOperator`, for a v of this shape. Throws `SHAPE`, `NOT_FINITE` and `OPTION`. */
export function readGenerator(A: unknown, givenMass: unknown, vShape: readonly number[], names: Names): Generator {
  if (!isCallback(A)) return ofMatrix(A, givenMass, vShape, names);
  if (!('solveShifted' in A)) return ofOperator(A, givenMass, vShape, names);
  const shape = columnsOf(callbackSize(A, names.A), vShape, names);
  const mass = readMass(givenMass, shape, shape[0], names);
  const system = callbackSystem(A, shape[0], names.A, mass?.factors[0] && shiftedSystem(mass.factors[0]), false);
  const forward: Action = (x, y) =>
    solveFibres(x, y, 0, (block) => withScratch(() => system.multiply(clone(block), block)));
  return { shape, isComplex: false, forward, mass, modes: undefined, pencil: () => system };
}
