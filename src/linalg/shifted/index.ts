// Chooses how to solve with a pencil, from where its nonzero entries lie.
import { copy } from '../../kernel/blas';
import { densify, type Operand } from '../../tensor/input';
import { isComplex, multiplyBlock } from '../../tensor/mode-product';
import { asBanded, asSparse, isHermitianOperand, patternOf } from '../../tensor/operand';
import { bandSolver } from './band';
import { denseSolver } from './dense';
import { sparseSolver } from './sparse/index';
import type { ShiftedSystem, Solver } from './system';
import { tridiagonalSystem } from './tridiagonal';

export type { Factorization, ShiftedSystem } from './system';

/** Up to this order, ordering a sparse matrix costs more than it saves. */
const LARGEST_SMALL = 32;
/** With a larger share of nonzero entries, the factors would be nearly full. */
const MOST_DENSITY = 0.1;
/** A band of up to this width is quicker than a sparse factorization however few entries it holds. */
const ALWAYS_BANDED = 32;
/** A wider band must have this share of nonzero entries. */
const LEAST_BAND_DENSITY = 0.25;

/** What the structure of a pencil decides. */
type Method = Solver &
  Pick<ShiftedSystem, 'structure'> &
  Partial<Pick<ShiftedSystem, 'keepsDigits' | 'multiply' | 'multiplyMass'>>;

/** A method, and the matrices in the form that is quickest to multiply with. */
interface Choice {
  readonly method: Method;
  readonly a: Operand;
  readonly mass: Operand | undefined;
}

function byDiagonals(given: Operand, givenMass: Operand | undefined, reach: number): Choice {
  const [a, mass] = [asBanded(given), givenMass && asBanded(givenMass)];
  if (reach === 0) return { a, mass, method: { structure: 'diagonal', keepsDigits: true, ...bandSolver(a, mass) } };
  const isRealTridiagonal = reach === 1 && !isComplex(a) && !(mass && isComplex(mass));
  return { a, mass, method: { structure: 'banded', ...(isRealTridiagonal ? tridiagonalSystem : bandSolver)(a, mass) } };
}

function choose(a: Operand, mass: Operand | undefined, hermitian: boolean): Choice {
  const n = a.shape[0];
  const patterns = (mass ? [a, mass] : [a]).map(patternOf);
  const [lower, upper, count] = (['lower', 'upper', 'count'] as const).map((key) =>
    Math.max(...patterns.map((pattern) => pattern[key])),
  );
  const width = lower + upper + 1;
  const isNarrow = width <= Math.max(3, n / 3);
  const isSparse = n > LARGEST_SMALL && count <= MOST_DENSITY * n * n;
  const isHollowBand = width > ALWAYS_BANDED && count < LEAST_BAND_DENSITY * width * n;
  if (isNarrow && !(isSparse && isHollowBand)) return byDiagonals(a, mass, Math.max(lower, upper));
  if (isSparse) {
    const [rows, massRows] = [asSparse(a), mass && asSparse(mass)];
    return { a: rows, mass: massRows, method: { structure: 'sparse', ...sparseSolver(rows, massRows, hermitian) } };
  }
  const solver = denseSolver(densify(a, 'A'), mass && densify(mass, 'the mass matrix'));
  return { a, mass, method: { structure: 'dense', ...solver } };
}

/** The pencil of a checked square A and a mass matrix of its size. It may keep their memory, but never writes to it. */
export function shiftedSystem(given: Operand, givenMass?: Operand): ShiftedSystem {
  const matrices = givenMass ? [given, givenMass] : [given];
  const isHermitian = matrices.every(isHermitianOperand);
  const { a, mass, method } = choose(given, givenMass, isHermitian);
  return {
    size: a.shape[0],
    hasMass: mass !== undefined,
    isComplex: matrices.some(isComplex),
    isHermitian,
    keepsDigits: false,
    multiply: (x, y) => multiplyBlock(a, x, y),
    multiplyMass: (x, y) => (mass ? multiplyBlock(mass, x, y) : copy(x, y)),
    ...method,
  };
}
