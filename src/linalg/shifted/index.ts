// Chooses how to solve with a pencil, from where its nonzero entries lie.
import { copy } from '../../kernel/blas';
import { densify, type Operand } from '../../tensor/input';
import { isComplex, multiplyBlock } from '../../tensor/mode-product';
import { asBanded, isHermitianOperand, patternOf } from '../../tensor/operand';
import { bandSolver } from './band';
import { denseSolver } from './dense';
import type { ShiftedSystem, Solver } from './system';

export type { Factorization, ShiftedSystem } from './system';

type Structure = Exclude<ShiftedSystem['structure'], 'callback'>;

function chooseStructure(n: number, matrices: readonly Operand[]): Structure {
  const patterns = matrices.map(patternOf);
  const width = 1 + Math.max(...patterns.map(({ lower }) => lower)) + Math.max(...patterns.map(({ upper }) => upper));
  if (width === 1) return 'diagonal';
  return width <= Math.max(3, n / 3) ? 'banded' : 'dense';
}

/** The parts of a system that follow from its solver and from the matrices as they are best multiplied. */
function withProducts(
  solver: Solver,
  a: Operand,
  mass?: Operand,
): Solver & Pick<ShiftedSystem, 'multiply' | 'multiplyMass'> {
  return {
    ...solver,
    multiply: (x, y) => multiplyBlock(a, x, y),
    multiplyMass: (x, y) => (mass ? multiplyBlock(mass, x, y) : copy(x, y)),
  };
}

/** The pencil of a checked square A and a mass matrix of its size. Both are read again at each use, never written. */
export function shiftedSystem(a: Operand, mass?: Operand): ShiftedSystem {
  const size = a.shape[0];
  const matrices = mass ? [a, mass] : [a];
  const structure = chooseStructure(size, matrices);
  const facts = {
    size,
    structure,
    hasMass: mass !== undefined,
    isComplex: matrices.some(isComplex),
    isHermitian: matrices.every(isHermitianOperand),
    keepsDigits: structure === 'diagonal',
  };
  if (structure === 'dense') {
    return {
      ...facts,
      ...withProducts(denseSolver(densify(a, 'A'), mass && densify(mass, 'the mass matrix')), a, mass),
    };
  }
  const [band, massBand] = [asBanded(a), mass && asBanded(mass)];
  return { ...facts, ...withProducts(bandSolver(band, massBand), band, massBand) };
}
