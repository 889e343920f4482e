// The pair AR − LB = C, DR − LE = F. With the unitary [Q N] of [B E]ᴴ = Q·T, multiplying [AR − C, DR − F] = L·[B E] by N
// leaves a generalized Sylvester equation for R alone, and multiplying it by Q then gives L·Tᴴ. Both steps are stable.
import { EPSILON, normalizingFactor } from '../../core/floats';
import { clone, combine, copy, gemm, product, zeros } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { reflectorProduct } from '../../linalg/householder';
import { factorQr } from '../../linalg/qr';
import { solveTriangular } from '../../linalg/triangular';
import { scaledCopy } from '../../tensor/arithmetic';
import { type KroneckerSum, normBound } from '../../tensor/kronecker-sum';
import { largestEntry } from '../../tensor/norms';
import { reshape, Tensor } from '../../tensor/tensor';
import { loadColumns, loadMatrix, storeMatrix } from '../../tensor/transfer';
import { transpose } from '../../tensor/unfold';
import type { Equation } from '../equation';
import type { DirectMethod } from '../solution';
import { unscaledSolver } from './balance';
import { factor, unmoderated } from './choose';
import { isNearlySingular } from './norm-estimate';
import { type Factored, type LinearMap, type Solver, singularError } from './solver';

const STATEMENT = 'the pair AR − LB = C, DR − LE = F';

/** The map from R stacked on L to C stacked on F. */
function pairSum([a, b, d, e]: readonly Tensor[]): KroneckerSum {
  const selector = (row: number, col: number): Tensor =>
    new Tensor([2, 2], new Float64Array(4).fill(1, 2 * row + col, 2 * row + col + 1));
  return [
    [a, b],
    [d, e],
  ].flatMap(([left, right], row) => [
    { weight: 1, factors: [selector(row, 0), left, undefined] },
    { weight: -1, factors: [selector(row, 1), undefined, transpose(right)] },
  ]);
}

/** [Q N] and T. */
function compress(b: Tensor, e: Tensor): [Tensor, Tensor] {
  return withScratch(() => {
    const n = b.shape[0];
    const tall = zeros(2 * n, n, b.imag !== undefined || e.imag !== undefined);
    copy(loadMatrix(b).h, tall.rowRange(0, n));
    copy(loadMatrix(e).h, tall.rowRange(n));
    const unitary = storeMatrix(reflectorProduct(factorQr(tall), 2 * n));
    return [unitary, storeMatrix(tall.square(0, n))];
  });
}

/** A·R·N₀ + D·R·N₁ = G, where N₀ and N₁ are the halves of N; the pencil (−N₁, N₀) has the eigenvalues of (B, E). */
function reducedEquation(a: Tensor, d: Tensor, unitary: Tensor, exponent: number): Equation {
  const n = unitary.shape[0] / 2;
  const [upper, lower] = [0, n].map((top) =>
    withScratch(() => storeMatrix(loadMatrix(unitary).sub(top, top + n, n, 2 * n).t)),
  );
  return {
    statement: STATEMENT,
    clash: 'are equal',
    modes: [
      { name: '(A, D)', a, mass: d, exponent },
      { name: '(B, E)', a: scaledCopy(-1, lower), mass: upper, exponent },
    ],
    terms: [
      { weight: 1, picks: [true, false] },
      { weight: -1, picks: [false, true] },
    ],
  };
}

/** For coefficients of size about 1. The user's eigenvalues are 2ᵉ times theirs. */
function pairSolver([a, b, d, e]: readonly Tensor[], method: 'auto' | DirectMethod, exponent: number): Solver {
  const [m, n] = [a.shape[0], b.shape[0]];
  const [unitary, triangle] = compress(b, e);
  const reduced = reducedEquation(a, d, unitary, exponent);
  const rankDeficient = triangle.data.some((entry, at) => at % (n + 1) === 0 && Math.abs(entry) <= 4 * EPSILON * n);
  if (rankDeficient && m > 0) throw singularError(reduced, 'the pencil is singular, with the eigenvalue 0/0 of (B, E)');
  const inner = unmoderated(factor(reduced, method, false));

  /** Runs `work` on the two halves of a stacked tensor, which it overwrites. */
  const onHalves =
    (work: (halves: Block[], left: Block[], q: Block[], nullBasis: Block[], t: Block) => void): LinearMap =>
    (x) =>
      withScratch(() => {
        const both = loadColumns(
          reshape(x, [2 * m, n]),
          [x, a, d, unitary].some(({ imag }) => imag),
        );
        const basis = loadMatrix(unitary);
        const [q, nullBasis] = [0, n].map((left) => [0, n].map((top) => basis.sub(top, top + n, left, left + n)));
        work(
          [both.rowRange(0, m), both.rowRange(m)],
          [loadMatrix(a), loadMatrix(d)],
          q,
          nullBasis,
          loadMatrix(triangle),
        );
        return storeMatrix(both, x.shape);
      });
  const sumOfProducts = (first: readonly Block[], second: readonly Block[]): Block => {
    const total = zeros(
      m,
      n,
      [...first, ...second].some(({ isComplex }) => isComplex),
    );
    for (const i of [0, 1]) gemm(1, first[i], second[i], 1, total);
    return total;
  };

  const solve = onHalves((sides, left, q, nullBasis, t) => {
    const r = loadMatrix(inner.solve(storeMatrix(sumOfProducts(sides, nullBasis))));
    for (const i of [0, 1]) gemm(1, left[i], r, -1, sides[i]);
    const l = sumOfProducts(sides, q);
    solveTriangular(t, 'upper', l.h);
    copy(r, sides[0]);
    copy(l, sides[1]);
  });
  const solveAdjoint = onHalves((sides, left, q, nullBasis, t) => {
    solveTriangular(t.h, 'lower', sides[1].h);
    const spread = q.map((half) => product(sides[1], half.h));
    const r = clone(sides[0]);
    combine(
      1,
      sumOfProducts(
        left.map(({ h }) => h),
        spread,
      ),
      1,
      r,
    );
    const g = loadMatrix(inner.solveAdjoint(storeMatrix(r)));
    for (const i of [0, 1]) {
      gemm(1, g, nullBasis[i].h, 0, sides[i]);
      combine(-1, spread[i], 1, sides[i]);
    }
  });

  const noise = 4 * EPSILON * normBound(pairSum([a, b, d, e]));
  if (m * n > 0 && isNearlySingular(solve, solveAdjoint, [2, m, n], noise, () => noise / Math.sqrt(Math.max(m, n)))) {
    throw singularError(
      reduced,
      'rounding errors can make (B, E) a singular pencil, or give it an eigenvalue of (A, D)',
    );
  }
  return { method: inner.method, stable: false, solve, solveAdjoint };
}

/** Factors the pair with the moderate coefficients A, B, D, E. Throws `SINGULAR`. */
export function factorPair(coefficients: readonly Tensor[], method: 'auto' | DirectMethod): Omit<Factored, 'exponent'> {
  const [a, b, d, e] = coefficients.map(largestEntry);
  const scaledSolver = (left: Float64Array, right: Float64Array): Solver => {
    const scaled = coefficients.map((matrix, i) => scaledCopy(right[i % 2], scaledCopy(left[i >> 1], matrix)));
    return unscaledSolver(pairSolver(scaled, method, Math.log2(left[1] / left[0])), [{ left, right }]);
  };
  // Each equation is scaled to give its B or E size 1, and then R to give the larger of A and D size 1.
  const left = Float64Array.of(normalizingFactor(b || a), normalizingFactor(e || d));
  const solver = scaledSolver(left, Float64Array.of(normalizingFactor(Math.max(a * left[0], d * left[1])), 1));
  // Scaling R against L can bury the one in the rounding errors of the other; scaling whole equations cannot.
  const fallback = (): Solver =>
    scaledSolver(
      Float64Array.of(normalizingFactor(Math.max(a, b)), normalizingFactor(Math.max(d, e))),
      Float64Array.of(1, 1),
    );
  return { sum: pairSum(coefficients), solver, fallback };
}
