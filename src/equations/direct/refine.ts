import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import type { Tensor } from '../../tensor/tensor';
import { type Equation, normBound, residualOf } from '../equation';
import type { Solver } from './solver';

/** Backward errors, in units of ε‖L‖‖X‖: below the first there is nothing to gain, above the second a method has failed. */
const GOOD = 4;
const ACCEPTABLE = 20;

/**
 * Improves x by iterative refinement until its backward error is at rounding level, which for a stable method it is
 * from the start. Returns the result with the norm of its residual. Throws `NO_CONVERGENCE` if an unstable method fails.
 */
export function refine(equation: Equation, solver: Solver, first: Tensor, f: Tensor): { x: Tensor; misfit: number } {
  const unit = EPSILON * normBound(equation);
  let x = first;
  let residual = residualOf(equation, x, f);
  let misfit = frobeniusNorm(residual);
  for (let step = 0; step < 8 && misfit > GOOD * unit * frobeniusNorm(x); step++) {
    const next = solver.solve(residual);
    addScaled(1, x, next);
    residual = residualOf(equation, next, f);
    if (!(frobeniusNorm(residual) < misfit / 2)) break;
    [x, misfit] = [next, frobeniusNorm(residual)];
  }
  if (solver.stable || misfit <= ACCEPTABLE * unit * frobeniusNorm(x)) return { x, misfit };
  const message = `method '${solver.method}' loses too many digits on this equation for refinement to recover; use 'schur'`;
  throw new KronsolveError('NO_CONVERGENCE', message);
}
