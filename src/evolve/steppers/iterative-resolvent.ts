// Shifted solves for a system that is known only by its products.
import { imagPart, realPart, type Scalar } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { gmres } from '../../krylov/gmres';
import { assign, combine } from '../../krylov/vectors';
import { frobeniusNorm } from '../../tensor/norms';
import { type Action, type Operator, toOperator } from '../../tensor/operator';
import type { LinearSystem } from '../system';
import { workTensors } from './caches';

/** M·y′ = A·y, with the two matrices apart. */
export interface Pencil extends Pick<LinearSystem, 'shape' | 'isComplex' | 'mass'> {
  /** y ← A·x. */
  readonly stiffness: Action;
}

/** The residual that is aimed for, and the one that is accepted where rounding stands in the way. */
const [AIM, ACCEPTED] = [1e-13, 1e-10];

const MOST_ITERATIONS = 2000;

const noAdjoint: Action = () => {
  throw new Error('GMRES takes no adjoint');
};

/**
 * For each shift, y ← (M − shift·A)⁻¹·M·x by GMRES. `preconditionerOf` gives an approximate inverse of M − shift·A.
 * The action throws `NO_CONVERGENCE`.
 */
export function pencilResolvent(
  { shape, isComplex, mass, stiffness }: Pencil,
  preconditionerOf?: (shift: Scalar) => Operator,
): (shift: Scalar) => Action {
  const work = workTensors(1);
  return (shift) => {
    const negated = { re: -realPart(shift), im: -imagPart(shift) };
    const forward: Action = (x, y) => {
      const weighted = mass ? work(x)[0] : x;
      mass?.(x, weighted);
      stiffness(x, y);
      combine(y, 1, weighted, negated, y);
    };
    const operator = toOperator({ shape, rangeShape: shape, isComplex, forward, adjoint: noAdjoint });
    const preconditioner = preconditionerOf?.(shift);
    const options = { preconditioner, tol: AIM, maxIterations: MOST_ITERATIONS, allowUnconverged: true };
    return (x, y) => {
      (mass ?? ((from, to) => assign(to, from)))(x, y);
      // An overflow is for the loop to report, as instability.
      if (!Number.isFinite(frobeniusNorm(y))) return;
      const { x: solution, residual } = gmres(operator, y, options);
      if (residual > ACCEPTED) {
        const cause = `GMRES left a residual of ${residual.toExponential(1)} in the equations of an implicit step`;
        throw new KronsolveError('NO_CONVERGENCE', `${cause}; give a preconditioner, shorter steps or another method`);
      }
      assign(y, solution);
    };
  };
}

/** A stand-in for `system.resolvent`, by GMRES on I − shift·L. */
export function iterativeResolvent({ shape, isComplex, apply }: LinearSystem): (shift: Scalar) => Action {
  return pencilResolvent({ shape, isComplex, stiffness: apply });
}
