// A direct solve of a nearby Sylvester equation, as a preconditioner.
import { checkKeys } from '../../core/options';
import { withTemporaries } from '../../core/recycling';
import type { Operand, TensorInput } from '../../tensor/input';
import type { Action, BuiltInOperator } from '../../tensor/operator';
import type { SylvesterOperatorOptions } from '../../tensor/operators/sylvester';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { denseEquation, tensorSylvesterStatement } from '../arguments';
import { factor, unmoderated } from '../direct/choose';
import type { LinearMap } from '../direct/solver';
import { mapMatrices, type Pencil } from '../equation';
import { longModeInverse } from './long-mode';
import { type Inverse, preconditionerOf } from './modes';

/** A direct solve that writes into y. Each call reuses the temporaries of the one before. */
function actionOf(solve: LinearMap): Action {
  const write = (x: Tensor, y: Tensor): void => {
    const { data, imag } = solve(x);
    y.data.set(data);
    if (imag) y.imag?.set(imag);
  };
  let isFirst = true;
  return (x, y) => {
    // A first solve may keep what it makes, such as the forms of the adjoint, and that must not be recycled.
    if (isFirst) write(x, y);
    else
      withTemporaries(
        () => write(x, y),
        () => [],
      );
    isFirst = false;
  };
}

function plannedInverse(modes: readonly Pencil<Operand>[]): Inverse {
  const statement = tensorSylvesterStatement(
    modes.map(({ a }) => a),
    modes.map(({ mass }) => mass),
  );
  const equation = mapMatrices(denseEquation(statement), (a) => copyTensor(a));
  // No refinement: an iteration needs the same linear map at every step, and corrects its errors anyway.
  const { solve, solveAdjoint } = unmoderated(factor(equation, 'auto', true));
  return { forward: actionOf(solve), adjoint: actionOf(solveAdjoint) };
}

/**
 * The inverse of X ↦ Σₖ X ×ₖ Aₖ, with the mass matrices in the other modes if given: a preconditioner for operators near
 * that one. It is factored once, in O(Σₖ nₖ³), and applying it costs O(Σₖ nₖ) per entry of X. A long banded or sparse
 * mode is left out of both sums if the other modes are Hermitian or diagonal.
 * Throws `SINGULAR` with the eigenvalues that clash, `SHAPE`, `NOT_FINITE`, `OPTION` and `TOO_LARGE`.
 */
export function sylvesterPreconditioner(
  As: readonly TensorInput[],
  options: SylvesterOperatorOptions = {},
): BuiltInOperator {
  checkKeys(options, ['mass']);
  return preconditionerOf(As, options.mass, (modes) => longModeInverse(modes) ?? plannedInverse(modes));
}
