// Shifted solves with a full matrix.
import { imagPart, modulus, plus, realPart, type Scalar } from '../../core/complex';
import { combine, moderate, scaleByPowerOfTwo } from '../../kernel/blas';
import { allocate, type Block } from '../../kernel/block';
import { checkScratch, withScratch } from '../../kernel/scratch';
import type { Tensor } from '../../tensor/tensor';
import { loadMatrix } from '../../tensor/transfer';
import { factorCholesky } from '../cholesky';
import { factorLu, solveLu } from '../lu';
import { solveTriangular } from '../triangular';
import type { Solver } from './system';

/** αA + βM times 2^exponent, which is of moderate size. */
function assemble(alpha: Scalar, a: Tensor, beta: Scalar, mass?: Tensor): { s: Block; exponent: number } {
  const n = a.shape[0];
  const complex = Boolean(a.imag || mass?.imag) || imagPart(alpha) !== 0 || imagPart(beta) !== 0;
  checkScratch((complex ? 4 : 2) * n * n, `factoring a dense ${n}×${n} matrix`);
  const s = allocate(n, n, complex);
  withScratch(() => combine(alpha, loadMatrix(a), 0, s));
  if (mass) withScratch(() => combine(beta, loadMatrix(mass), 1, s));
  else for (let i = 0; i < n; i++) s.set(i, i, plus(s.entry(i, i), { re: realPart(beta), im: imagPart(beta) }));
  return { s, exponent: moderate(s) };
}

function hasUsablePivots(factors: Block): boolean {
  for (let i = 0; i < factors.rows; i++) {
    const size = modulus(factors.entry(i, i));
    // Below this, `factorLu` takes a pivot for zero.
    if (!(size > 1e-300 && Number.isFinite(size))) return false;
  }
  return true;
}

/** LU with partial pivoting, and Cholesky. A factorization costs O(n³) and a solve O(n²). */
export function denseSolver(a: Tensor, mass?: Tensor): Solver {
  return {
    factor(alpha, beta) {
      const { s, exponent } = assemble(alpha, a, beta, mass);
      const pivots = factorLu(s);
      if (!hasUsablePivots(s)) return undefined;
      return {
        solve(b, adjoint) {
          solveLu(s, pivots, b, adjoint);
          scaleByPowerOfTwo(exponent, b);
        },
      };
    },
    factorDefinite(alpha, beta) {
      const { s, exponent } = assemble(alpha, a, beta, mass);
      if (factorCholesky(s) < s.rows || !hasUsablePivots(s)) return undefined;
      return {
        solve(b) {
          solveTriangular(s, 'lower', b);
          solveTriangular(s.h, 'upper', b);
          scaleByPowerOfTwo(exponent, b);
        },
      };
    },
  };
}
