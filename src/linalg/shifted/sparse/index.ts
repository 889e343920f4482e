// Sparse direct solves with αA + βM: one ordering and analysis, then a multifrontal factorization for each shift.
import { imagPart, realPart, type Scalar } from '../../../core/complex';
import { normalizingFactor } from '../../../core/floats';
import { kernel, reserve } from '../../../kernel/scratch';
import { SparseMatrix } from '../../../tensor/sparse';
import type { Factorization, Solver } from '../system';
import { analyse } from './analysis';
import { Assembler } from './assembly';
import { factorDefinite, factorPivoted } from './multifrontal';
import { SparsePencil } from './pencil';
import { SparseFactors, withRefinement } from './solve';
import { FactorStorage } from './storage';

/**
 * A low pivot threshold delays few columns, but lets the entries of U grow faster. So it is given up for a higher one when
 * they grow more than refinement can make up for. The last is partial pivoting.
 */
const ATTEMPTS = [
  { threshold: 0.1, mostGrowth: 1e5 },
  { threshold: 0.5, mostGrowth: 1e5 },
  { threshold: 1, mostGrowth: Number.MAX_VALUE },
];

/** Solves are refined if U has grown more than this. */
const HARMLESS_GROWTH = 8;

const isFiniteMatrix = ({ values, imag }: SparseMatrix): boolean => allFinite(values) && (!imag || allFinite(imag));

function allFinite(values: Float64Array): boolean {
  for (let p = 0; p < values.length; p++) if (!Number.isFinite(values[p])) return false;
  return true;
}

/** Writes the real part of the diagonal, and tells whether it is all positive. */
function readPositiveDiagonal({ rowStart, columns, values }: SparseMatrix, diagonal: Float64Array): boolean {
  for (let i = 0; i < diagonal.length; i++) {
    diagonal[i] = 0;
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) if (columns[p] === i) diagonal[i] = values[p];
    if (!(diagonal[i] > 0)) return false;
  }
  return true;
}

/**
 * Scales each row by the power of two that brings its sum of magnitudes near 1, so that units do not decide the pivots.
 * Returns where the factors are in scratch memory.
 */
function equilibrate({ shape, rowStart, values, imag }: SparseMatrix): number {
  const scales = reserve(shape[0]);
  let factor = 1;
  for (let i = 0; i < shape[0]; i++) {
    let sum = 0;
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) sum += Math.abs(values[p]) + (imag ? Math.abs(imag[p]) : 0);
    // The factor of the row before often serves, and saves a logarithm.
    if (!(sum * factor > 0.7 && sum * factor < 1.42)) factor = normalizingFactor(Math.min(sum, 2 ** 1022));
    kernel.heap[scales + i] = factor;
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
      values[p] *= factor;
      if (imag) imag[p] *= factor;
    }
  }
  return scales;
}

/** The factorizations of one pencil, with what they share. */
class Factorizer {
  private readonly pencil: SparsePencil;
  private readonly assembler: Assembler;
  private readonly diagonal: Float64Array;

  constructor(a: SparseMatrix, mass: SparseMatrix | undefined) {
    this.pencil = new SparsePencil(a, mass);
    this.assembler = new Assembler(analyse(this.pencil.at(0, 0)));
    this.diagonal = new Float64Array(a.shape[0]);
  }

  /** Cholesky's factorization, if `sign`·(αA + βM) is positive definite. */
  definite(alpha: number, beta: number, sign: number, storage: FactorStorage): Factorization | undefined {
    const matrix = this.pencil.at(sign * alpha, sign * beta);
    if (!readPositiveDiagonal(matrix, this.diagonal) || !isFiniteMatrix(matrix)) return undefined;
    const factors = factorDefinite(matrix, this.diagonal, this.assembler, storage);
    return factors && new SparseFactors(factors, matrix.imag !== undefined, { sign });
  }

  pivoted(alpha: Scalar, beta: Scalar, storage: FactorStorage): Factorization | undefined {
    const matrix = this.pencil.at(alpha, beta);
    if (!isFiniteMatrix(matrix)) return undefined;
    const rowScales = equilibrate(matrix);
    for (const { threshold, mostGrowth } of ATTEMPTS) {
      const { factors, largest } = factorPivoted(matrix, threshold, mostGrowth, this.assembler, storage);
      if (largest > mostGrowth) continue;
      const plain = factors && new SparseFactors(factors, matrix.imag !== undefined, { rowScales });
      if (!plain || largest <= HARMLESS_GROWTH) return plain;
      const { shape, rowStart, columns, values, imag } = this.pencil.at(alpha, beta);
      return withRefinement(plain, new SparseMatrix(shape, rowStart, columns, values.slice(), imag?.slice()));
    }
    return undefined;
  }
}

/**
 * Factorizations of αA + βM for square sparse A and M, where M is the identity if undefined. `hermitian` says that both
 * are. The pattern is ordered at the first call. Calls throw `TOO_LARGE` if the fill does not fit.
 */
export function sparseSolver(a: SparseMatrix, mass: SparseMatrix | undefined, hermitian: boolean): Solver {
  let prepared: Factorizer | undefined;
  const factorizer = (): Factorizer => {
    prepared ??= new Factorizer(a, mass);
    return prepared;
  };
  const newStorage = (hasComplexShift: boolean): FactorStorage =>
    new FactorStorage(hasComplexShift || a.imag || mass?.imag ? 2 : 1);
  return {
    factor(alpha: Scalar, beta: Scalar): Factorization | undefined {
      const isReal = imagPart(alpha) === 0 && imagPart(beta) === 0;
      const storage = newStorage(!isReal);
      if (hermitian && isReal && a.shape[0] > 0) {
        const corner = realPart(alpha) * a.get([0, 0]) + realPart(beta) * (mass ? mass.get([0, 0]) : 1);
        const factors = factorizer().definite(realPart(alpha), realPart(beta), corner < 0 ? -1 : 1, storage);
        if (factors) return factors;
      }
      return factorizer().pivoted(alpha, beta, storage);
    },
    factorDefinite: (alpha: number, beta: number) =>
      hermitian ? factorizer().definite(alpha, beta, 1, newStorage(false)) : undefined,
  };
}
