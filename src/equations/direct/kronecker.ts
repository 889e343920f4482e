// The equation as one linear system, by LU. It shares no factorization with the other methods, so it is their reference.
import { describeBytes } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { EPSILON, normalizingFactor } from '../../core/floats';
import { checkSize } from '../../core/limits';
import { frobenius, scale, zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import { invert } from '../../linalg/inverse';
import { weighted } from '../../tensor/arithmetic';
import { countEntries } from '../../tensor/shape';
import { reshape } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import { type Equation, factorsOf, isComplexEquation, shapeOf } from '../equation';
import { isNearlySingular } from './norm-estimate';
import { type LinearMap, type Solver, singularError } from './solver';
import { explainSingularity } from './transform-solver';

/** A matrix of 1 GiB takes about a minute to factor, where the other methods take milliseconds. */
const MOST_DOUBLES = 2 ** 27;

/** Adds the Kronecker products into `matrix`. Returns each row's largest contribution, before any cancellation. */
function assemble(equation: Equation, matrix: Block): Float64Array {
  const shape = shapeOf(equation);
  const { heap } = kernel;
  const sizes = new Float64Array(matrix.rows);
  for (const term of equation.terms) {
    const factors = factorsOf(term, equation.modes);
    const descend = (k: number, row: number, col: number, re: number, im: number): void => {
      if (re === 0 && im === 0) return;
      if (k === shape.length) {
        const at = matrix.index(row, col);
        heap[at] += re;
        if (matrix.isComplex) heap[at - matrix.re + matrix.im] += im;
        sizes[row] = Math.max(sizes[row], Math.abs(re) + Math.abs(im));
        return;
      }
      const [n, a] = [shape[k], factors[k]];
      for (let i = 0; i < n; i++) {
        if (!a) descend(k + 1, row * n + i, col * n + i, re, im);
        for (let j = 0; a && j < n; j++) {
          const [aRe, aIm] = [a.data[i * n + j], a.imag ? a.imag[i * n + j] : 0];
          descend(k + 1, row * n + i, col * n + j, re * aRe - im * aIm, re * aIm + im * aRe);
        }
      }
    };
    descend(0, 0, 0, term.weight, 0);
  }
  return sizes;
}

/** Whether the Kronecker matrix is small enough to form. */
export function fitsKronecker(equation: Equation): boolean {
  return countEntries(shapeOf(equation)) ** 2 * (isComplexEquation(equation) ? 2 : 1) <= MOST_DOUBLES;
}

/** Factors the Kronecker matrix of N unknowns in ⅔N³ flops. Throws `TOO_LARGE` before allocating it, and `SINGULAR`. */
export function kroneckerSolver(equation: Equation): Solver {
  const shape = shapeOf(equation);
  const count = countEntries(shape);
  const complex = isComplexEquation(equation);
  const what = `method 'kronecker' for ${count} unknowns`;
  if (!fitsKronecker(equation)) {
    const bytes = describeBytes(count * count * (complex ? 16 : 8));
    throw new KronsolveError('TOO_LARGE', `${what} needs a matrix of ${bytes}, and stops at 1 GiB; use method 'auto'`);
  }
  checkSize(count * count, what, "use method 'auto'");

  // Rows of equal size, so that neither the pivoting nor the singularity test depends on their units.
  const { inverse, rowFactors, noise } = withScratch(() => {
    const matrix = zeros(count, count, complex);
    const rowFactors = assemble(equation, matrix).map(normalizingFactor);
    for (let i = 0; i < count; i++) if (rowFactors[i] !== 1) scale(rowFactors[i], matrix.row(i));
    const noise = 4 * EPSILON * Math.max(1, frobenius(matrix) / Math.sqrt(count));
    return { inverse: invert(matrix), rowFactors, noise };
  });

  const substitute =
    (adjoint: boolean): LinearMap =>
    (f) =>
      withScratch(() => {
        const x = loadColumns(reshape(f, [count]), complex || f.imag !== undefined);
        inverse(x, adjoint);
        return storeMatrix(x, shape);
      });
  const [forward, adjoint] = [substitute(false), substitute(true)];
  if (isNearlySingular(forward, adjoint, shape, noise, () => noise))
    throw singularError(equation, explainSingularity(equation));
  return {
    method: 'kronecker',
    stable: true,
    solve: (f) => forward(weighted(f, rowFactors)),
    solveAdjoint: (f) => weighted(adjoint(f), rowFactors),
  };
}
