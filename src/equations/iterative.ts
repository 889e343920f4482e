// The Krylov solvers as methods of the tensor equations.
import { choice } from '../core/options';
import { cg } from '../krylov/cg';
import { type GmresOptions, gmres } from '../krylov/gmres';
import { KRYLOV_METHODS, type KrylovMethod } from '../krylov/method';
import { type QgmresOptions, qgmres } from '../krylov/qgmres';
import type { KrylovOptions, KrylovSolution } from '../krylov/solve';
import { tbicor } from '../krylov/tbicor';
import { tcors } from '../krylov/tcors';
import { tlb } from '../krylov/tlb';
import type { TensorInput } from '../tensor/input';
import type { Operator } from '../tensor/operator';
import { METHODS } from './direct/driver';

/** A Krylov method with its settings. */
export type IterativeOptions =
  | ({ method: 'gmres' } & GmresOptions)
  | ({ method: 'qgmres' } & QgmresOptions)
  | ({ method: KrylovMethod } & KrylovOptions);

const SOLVERS = { cg, gmres, qgmres, tlb, tbicor, tcors };

/** Whether `method` names a Krylov solver. Throws `OPTION` if it names no direct method either. */
export function asksForKrylov(options: { method?: string }): options is IterativeOptions {
  return choice(options?.method, 'method', [...METHODS, ...KRYLOV_METHODS]) in SOLVERS;
}

/** Solves L(X) = F by the method that the options name. */
export function solveIteratively(
  operator: Operator,
  F: unknown,
  { method, ...rest }: IterativeOptions,
): KrylovSolution {
  return SOLVERS[method](operator, F as TensorInput, rest);
}
