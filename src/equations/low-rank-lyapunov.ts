import { KronsolveError } from '../core/errors';
import { withScratch } from '../kernel/scratch';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import type { CoefficientInput } from './adi/arguments';
import { readPencil } from './adi/arguments';
import { type LowRankOptions, type LowRankSolution, readLowRankSettings, solveLowRank } from './adi/low-rank';
import { type Kind, problemOf, STEIN, SYLVESTER } from './adi/problem';
import { readFactor } from './arguments';

/** Settings of the low-rank Lyapunov solvers. */
export interface LowRankLyapunovOptions extends LowRankOptions {
  /** The identity if left out. It must be nonsingular. */
  E?: TensorInput | undefined;
  /** `'auto'`, the default, chooses from the structure of A and the singular values of B. */
  method?: 'auto' | 'fadi' | 'fi-adi';
}

function solve(kind: Kind, A: unknown, B: unknown, options: LowRankLyapunovOptions): LowRankSolution<Tensor> {
  const settings = readLowRankSettings(options, ['fadi', 'fi-adi'], ['E']);
  const pencil = readPencil(A, options.E, options.spectra);
  const factors = [readFactor(B, 'B', pencil.size, 'A')];
  if (pencil.hasMass && !withScratch(() => pencil.factor(0, 1)))
    throw new KronsolveError('SINGULAR', 'E is singular, and a low-rank Lyapunov solver needs an invertible one');
  return solveLowRank(problemOf(kind, [pencil], factors, options.spectra), factors, settings, ([z]) => z);
}

/**
 * Solves AXEᴴ + EXAᴴ + BBᴴ = 0 for the Z of X = ZZᴴ, by factored ADI. Z is real for real data. The eigenvalues of (A, E)
 * must lie in the left half-plane. A step costs one factorization and a solve for each column of B. Throws `OPTION` for an
 * unstable A, `NO_CONVERGENCE` with the cause of a missed `tol`, `SINGULAR`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveLowRankLyapunov(
  A: CoefficientInput,
  B: TensorInput,
  options: LowRankLyapunovOptions = {},
): LowRankSolution<Tensor> {
  return solve(SYLVESTER, A, B, options);
}

/**
 * Solves AXAᴴ − EXEᴴ + BBᴴ = 0 for the Z of X = ZZᴴ. The eigenvalues of (A, E) must lie inside the unit circle.
 * Otherwise as `solveLowRankLyapunov`.
 */
export function solveLowRankDiscreteLyapunov(
  A: CoefficientInput,
  B: TensorInput,
  options: LowRankLyapunovOptions = {},
): LowRankSolution<Tensor> {
  return solve(STEIN, A, B, options);
}
