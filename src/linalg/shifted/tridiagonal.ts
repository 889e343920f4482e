// Shifted solves with a real tridiagonal pencil, in O(n) and to high relative accuracy where its diagonal dominates.
import { type Complex, imagPart, realPart, type Scalar, scaled } from '../../core/complex';
import { allocate } from '../../kernel/block';
import type { BandedMatrix } from '../../tensor/banded';
import { multiplyBlock } from '../../tensor/mode-product';
import { transposeOperand } from '../../tensor/operand';
import { bandSolver, columnStarts } from './band';
import { DOMINANT_SPREAD, multiplySplit, type SplitMatrix, splitDiagonal } from './excess';
import type { Factorization, ShiftedSystem, Solver } from './system';
import { complexPivots, realPivots, type SplitPencil } from './tridiagonal-pivots';
import { sweepComplex, sweepRealPair } from './tridiagonal-sweeps';

/** Up to this spread, splitting a diagonal entry costs it no more than a few roundings. */
const HARMLESS_SPREAD = 4;

const toComplex = (z: Scalar): Complex => ({ re: realPart(z), im: imagPart(z) });

/** The pencil with A split as given, and the spread of M's rows. */
function splitPencil(a: SplitMatrix, mass?: BandedMatrix): { pencil: SplitPencil; massSpread: number } {
  const hasBand = mass !== undefined && (mass.diagonals.has(1) || mass.diagonals.has(-1));
  const middle = hasBand ? undefined : mass?.diagonals.get(0)?.data;
  const split = mass && !middle ? splitDiagonal(mass, a) : undefined;
  const { lower, upper, excess } = split ?? a;
  return {
    pencil: {
      a,
      massExcess: middle ?? excess,
      massLower: lower,
      massUpper: upper,
      hasMass: mass ? 1 : 0,
      hasMassBand: split ? 1 : 0,
    },
    massSpread: split?.spread ?? 0,
  };
}

function productWith(a: BandedMatrix, split: SplitMatrix): ShiftedSystem['multiply'] {
  return split.spread <= HARMLESS_SPREAD ? (x, y) => multiplySplit(split, x, y) : (x, y) => multiplyBlock(a, x, y);
}

/** The solver and the products of a real tridiagonal pencil of order at least 2. */
export function tridiagonalSystem(
  a: BandedMatrix,
  mass?: BandedMatrix,
): Solver & Pick<ShiftedSystem, 'keepsDigits' | 'multiply'> & Partial<Pick<ShiftedSystem, 'multiplyMass'>> {
  const rows = splitDiagonal(a);
  // A matrix and its transpose have the same pivots, so dominant columns serve as well as dominant rows.
  const columns = rows.spread > DOMINANT_SPREAD ? splitDiagonal(transposeOperand(a)) : rows;
  const transposed = columns.spread < rows.spread;
  const { pencil, massSpread } = transposed
    ? splitPencil(columns, mass && transposeOperand(mass))
    : splitPencil(rows, mass);
  const spread = Math.max(pencil.a.spread, massSpread);
  const lower = { a: pencil.a.lower, mass: pencil.massLower };
  const upper = { a: pencil.a.upper, mass: pencil.massUpper };
  const general = bandSolver(a, mass);

  function factor(alpha: Complex, beta: Complex, definite: boolean): Factorization | undefined {
    const complex = alpha.im !== 0 || beta.im !== 0;
    const { re: inverses, im } = allocate(a.shape[0], 1, complex);
    const plane = complex ? im - inverses : 0;
    const outcome = complex
      ? complexPivots(pencil, alpha, beta, inverses, plane)
      : realPivots(pencil, alpha.re, beta.re, definite, inverses);
    if (outcome !== 'factored') return outcome === 'unstable' ? general.factor(alpha, beta) : undefined;
    return {
      solve(b, adjoint = false) {
        const sides = adjoint === transposed ? { lower, upper } : { lower: upper, upper: lower };
        const sign = adjoint ? -b.imSign : b.imSign;
        const sweep = { ...sides, alpha, beta: scaled(beta, pencil.hasMassBand), inverses, plane, sign };
        const starts = columnStarts(b, b.isComplex && !complex);
        if (complex) for (const x of starts) sweepComplex(sweep, x, x + b.im - b.re, b.rowStride);
        else
          for (let j = 0; j < starts.length; j += 2)
            sweepRealPair(sweep, starts[j], starts[j + 1] ?? starts[j], b.rowStride);
      },
    };
  }

  return {
    keepsDigits: spread <= DOMINANT_SPREAD,
    multiply: productWith(a, rows),
    ...(mass && pencil.hasMassBand && { multiplyMass: productWith(mass, splitDiagonal(mass)) }),
    factor: (alpha, beta) =>
      spread <= HARMLESS_SPREAD ? factor(toComplex(alpha), toComplex(beta), false) : general.factor(alpha, beta),
    factorDefinite: (alpha, beta) =>
      spread <= HARMLESS_SPREAD ? factor(toComplex(alpha), toComplex(beta), true) : general.factorDefinite(alpha, beta),
  };
}
