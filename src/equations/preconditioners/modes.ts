// The arguments that both preconditioners take.
import type { Operand } from '../../tensor/input';
import { isComplex } from '../../tensor/mode-product';
import { type Action, type BuiltInOperator, toOperator } from '../../tensor/operator';
import { readPencils, type SylvesterOperatorOptions } from '../../tensor/operators/sylvester';
import { type Pencil, shapeOf } from '../equation';

/** An approximate inverse of a Sylvester operator, and its adjoint. */
export interface Inverse {
  readonly forward: Action;
  readonly adjoint: Action;
}

/** A mode's matrices, without the identity. */
export const matricesOf = ({ a, mass }: Pencil<Operand>): Operand[] => (mass ? [a, mass] : [a]);

/** Whose eigenvalues those of mode k are, for messages. */
export const nameOf = ({ mass }: Pencil<unknown>, k: number): string => (mass ? `(As[${k}], mass[${k}])` : `As[${k}]`);

/** Reads the user's matrices, and returns what `invert` makes of them as an operator. It gets no empty mode. */
export function preconditionerOf(
  As: unknown,
  masses: SylvesterOperatorOptions['mass'],
  invert: (modes: readonly Pencil<Operand>[]) => Inverse,
): BuiltInOperator {
  const given = readPencils(As, masses);
  // A mass matrix acts only in the other modes' terms, and a single mode has none.
  const modes = given.length === 1 ? [{ a: given[0].a }] : given;
  const shape = shapeOf({ modes });
  const inverse = shape.includes(0) ? { forward() {}, adjoint() {} } : invert(modes);
  return toOperator({ shape, rangeShape: shape, isComplex: modes.flatMap(matricesOf).some(isComplex), ...inverse });
}
