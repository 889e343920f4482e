import { flag } from '../core/options';
import { scaledCopy } from '../tensor/arithmetic';
import type { TensorInput } from '../tensor/input';
import { denseEquation, readCoefficient, readFactor, readRightSide, readShaped, type Statement } from './arguments';
import { readSettings, solveOnce } from './direct/driver';
import type { Time } from './direct/hammarling';
import { solveForFactor } from './direct/lyapunov-factor';
import { isHermitian } from './direct/structure';
import { moderated, productOverModes, sumOverModes } from './equation';
import type { DirectOptions, Solution } from './solution';

/** Settings of the Lyapunov solvers. */
export interface LyapunovOptions<Check extends boolean = boolean> extends DirectOptions<Check> {
  /** The identity if left out. */
  E?: TensorInput | undefined;
  /** `true` reads the second argument as the B of Q = BBᴴ, and makes `x` the lower triangular L of X = LLᴴ. A must be stable. */
  cholesky?: boolean;
}

function lyapunovEquation(time: Time, A: unknown, E: unknown): Statement {
  const a = readCoefficient(A, 'A');
  const pencil = { a, mass: E === undefined ? undefined : readShaped(E, 'E', a.shape, 'A') };
  const modes = [
    { name: pencil.mass ? '(A, E)' : 'A', ...pencil },
    { name: pencil.mass ? '(Aᴴ, Eᴴ)' : 'Aᴴ', ...pencil, conjugated: true },
  ];
  if (time === 'continuous')
    return { statement: pencil.mass ? 'AXEᴴ + EXAᴴ + Q = 0' : 'AX + XAᴴ + Q = 0', modes, ...sumOverModes(2) };
  return { statement: pencil.mass ? 'AXAᴴ − EXEᴴ + Q = 0' : 'AXAᴴ − X + Q = 0', modes, ...productOverModes(2) };
}

function solve<Check extends boolean>(
  time: Time,
  A: unknown,
  Q: unknown,
  options: LyapunovOptions<Check>,
): Solution<Check> {
  const settings = readSettings(options, ['E', 'cholesky']);
  const equation = lyapunovEquation(time, A, options.E);
  const n = equation.modes[0].a.shape[0];
  if (flag(options.cholesky, 'cholesky', false)) {
    const b = readFactor(Q, 'B', n, 'A');
    return solveForFactor(time, denseEquation(equation), b, settings);
  }
  const q = readRightSide(Q, 'Q', [n, n]);
  return solveOnce(equation, time === 'continuous' ? scaledCopy(-1, q) : q, settings, isHermitian(moderated(q).scaled));
}

/**
 * Solves AXEᴴ + EXAᴴ + Q = 0, or without E, AX + XAᴴ + Q = 0. X is exactly Hermitian if Q is Hermitian. There is one
 * solution when no eigenvalues have λ + μ̄ = 0. Costs O(n³), with one factorization. Throws `SINGULAR` with the eigenvalues
 * that clash, `OPTION` if `cholesky` meets an unstable A, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveLyapunov<Check extends boolean = true>(
  A: TensorInput,
  Q: TensorInput,
  options: LyapunovOptions<Check> = {},
): Solution<Check> {
  return solve('continuous', A, Q, options);
}

/**
 * Solves AXAᴴ − EXEᴴ + Q = 0, or without E, AXAᴴ − X + Q = 0. There is one solution when no eigenvalues have λ·μ̄ = 1.
 * Costs O(n³), with one factorization. Otherwise as `solveLyapunov`.
 */
export function solveDiscreteLyapunov<Check extends boolean = true>(
  A: TensorInput,
  Q: TensorInput,
  options: LyapunovOptions<Check> = {},
): Solution<Check> {
  return solve('discrete', A, Q, options);
}
