// One matrix of an operator, copied into the form that multiplies fastest.

import { densify, type Operand } from '../input';
import { asSparse, conjugateOperand, patternOf, transposeOperand } from '../operand';
import { copyTensor, Tensor } from '../tensor';

/** A matrix with at most this share of nonzero entries is kept in compressed rows. */
const SPARSE_SHARE = 0.1;

/** A copy of a matrix, dense or sparse by its entries, whatever held them. */
export function holdFactor(a: Operand): Operand {
  if (patternOf(a).count <= SPARSE_SHARE * a.shape[0] * a.shape[1])
    return transposeOperand(transposeOperand(asSparse(a)));
  return a instanceof Tensor ? copyTensor(a) : densify(a, 'a factor');
}

/** Aᴴ, of the same kind. */
export const adjointFactor = (a: Operand): Operand => conjugateOperand(transposeOperand(a));
