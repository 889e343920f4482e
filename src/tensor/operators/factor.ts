// The matrices of an operator, copied into the form that multiplies fastest, and the order in which a term applies them.
import { densify, type Operand } from '../input';
import { asSparse, conjugateOperand, patternOf, transposeOperand } from '../operand';
import { SparseMatrix } from '../sparse';
import { copyTensor, Tensor } from '../tensor';

/** Above this share of nonzero entries, the dense product is the faster. */
const SPARSE_SHARE = 0.35;

/** Rows of up to this many entries are too short for the dense product, however full they are. */
const SHORT_ROW = 8;

/** A copy of a matrix that is not empty, dense or sparse by its entries, whatever held them. */
export function holdFactor(a: Operand): Operand {
  const [rows, cols] = a.shape;
  if (patternOf(a).count > rows * Math.max(SHORT_ROW, SPARSE_SHARE * cols)) {
    return a instanceof Tensor ? copyTensor(a) : densify(a, 'a factor');
  }
  if (!(a instanceof SparseMatrix)) return asSparse(a);
  return new SparseMatrix([rows, cols], a.rowStart.slice(), a.columns.slice(), a.values.slice(), a.imag?.slice());
}

/** Aᴴ, of the same kind. */
export const adjointFactor = (a: Operand): Operand => conjugateOperand(transposeOperand(a));

/** One mode product of a term, with the shapes before and after it. */
export interface Step<T> {
  readonly a: T;
  readonly mode: number;
  readonly from: readonly number[];
  readonly to: readonly number[];
}

/** The products with these factors. Those that shrink the tensor come first, so none is larger than both ends. */
export function stepsOf<T extends Operand>(shape: readonly number[], factors: readonly (T | undefined)[]): Step<T>[] {
  const growth = ({ a }: { a: T }): number => a.shape[0] / a.shape[1];
  let to = shape;
  return factors
    .flatMap((a, mode) => (a ? [{ a, mode }] : []))
    .sort((p, q) => growth(p) - growth(q))
    .map(({ a, mode }) => {
      const from = to;
      if (a.shape[0] !== a.shape[1]) to = from.map((size, k) => (k === mode ? a.shape[0] : size));
      return { a, mode, from, to };
    });
}

/** weight · X ×₀ factors[0] ×₁ factors[1] …; an undefined factor is the identity. A `KroneckerTerm` is one. */
export interface OperandTerm<T = Operand> {
  readonly weight: number;
  readonly factors: readonly (T | undefined)[];
}
