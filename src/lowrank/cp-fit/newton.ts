// The damped Gauss–Newton step of Tomasi and Bro, "A comparison of algorithms for fitting the PARAFAC model".
// It moves all factors at once, and so follows the narrow valleys in which alternating steps crawl.
import { type Complex, conjugate, ONE, times } from '../../core/complex';
import { copy, product, zeros } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { kernel, withScratch } from '../../kernel/scratch';
import { factorCholesky } from '../../linalg/cholesky';
import { solveTriangular } from '../../linalg/triangular';
import { addScaled, conjugated } from '../../tensor/arithmetic';
import { multiplyMatrices } from '../../tensor/products';
import { copyTensor, reshape, type Tensor } from '../../tensor/tensor';
import { loadMatrix, storeMatrix } from '../../tensor/transfer';
import { transpose, unfold } from '../../tensor/unfold';
import { balanced, khatriRao, type Terms } from './terms';

/** Jᴴ·(target − terms), one matrix per factor. Forming the residual first keeps it accurate near a solution. */
function gradient(target: Tensor, factors: readonly Tensor[]): Tensor[] {
  const others = factors.map((_, k) => factors.filter((_, mode) => mode !== k).reduce(khatriRao));
  const residual = copyTensor(target);
  addScaled(-1, multiplyMatrices(factors[0], transpose(others[0])), residual);
  return others.map((rest, k) => multiplyMatrices(unfold(residual, k), conjugated(rest)));
}

/** block[i, j] ← alpha·a[i, s]·conj(b[j, r]). */
function setOuterProduct(block: Block, alpha: Complex, a: Tensor, s: number, b: Tensor, r: number): void {
  const { heap } = kernel;
  const rank = a.shape[1];
  for (let j = 0; j < block.cols; j++) {
    const { re, im } = times(alpha, conjugate({ re: b.data[j * rank + r], im: b.imag?.[j * rank + r] ?? 0 }));
    for (let i = 0, at = block.index(0, j); i < block.rows; i++, at++) {
      const [x, y] = [a.data[i * rank + s], a.imag ? a.imag[i * rank + s] : 0];
      heap[at] = re * x - im * y;
      if (a.imag) heap[at - block.re + block.im] = re * y + im * x;
    }
  }
}

/** The lower triangle of JᴴJ + damping·I, from the factors' Gram matrices. `starts[k]` is where factor k's columns begin. */
function normalMatrix(factors: readonly Tensor[], starts: readonly number[], damping: number): Block {
  const rank = factors[0].shape[1];
  const order = starts[factors.length];
  const matrix = zeros(order, order, factors[0].imag !== undefined);
  const grams = factors.map((factor) => loadMatrix(factor)).map((a) => product(a.h, a));
  factors.forEach((a, k) => {
    factors.slice(0, k + 1).forEach((b, l) => {
      const [m, n] = [a.shape[0], b.shape[0]];
      const rest = grams.filter((_, mode) => mode !== k && mode !== l);
      for (let r = 0; r < rank; r++) {
        for (let s = 0; s < rank; s++) {
          const overlap = rest.reduce((all, gram) => times(all, gram.entry(r, s)), ONE);
          const [top, left] = [starts[k] + r * m, starts[l] + s * n];
          const block = matrix.sub(top, top + m, left, left + n);
          if (k !== l) setOuterProduct(block, overlap, a, s, b, r);
          else for (let i = 0; i < m; i++) block.set(i, i, r === s ? overlap.re + damping : overlap);
        }
      }
    });
  });
  return matrix;
}

/** The factors after one step towards a dense target; undefined if the damping is too small to factor the system. */
export function newtonStep(target: Tensor, terms: Terms, damping: number): Tensor[] | undefined {
  const factors = balanced(terms);
  const starts = [0];
  for (const [k, { data }] of factors.entries()) starts.push(starts[k] + data.length);
  const slopes = gradient(target, factors);
  return withScratch(() => {
    const matrix = normalMatrix(factors, starts, damping);
    if (factorCholesky(matrix) < matrix.rows) return undefined;
    const step = allocate(matrix.rows, 1, matrix.isComplex);
    const part = (k: number): Block => step.rowRange(starts[k], starts[k + 1]);
    for (const [k, slope] of slopes.entries())
      copy(loadMatrix(reshape(transpose(slope), [slope.data.length])), part(k));
    solveTriangular(matrix, 'lower', step);
    solveTriangular(matrix.h, 'upper', step);
    for (const [k, factor] of factors.entries()) {
      addScaled(1, transpose(storeMatrix(part(k), [factor.shape[1], factor.shape[0]])), factor);
    }
    return factors;
  });
}
