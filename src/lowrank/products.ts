// `inner` and `modeProduct` as the package exports them: the dense layer's, extended to the formats.
import type { Complex } from '../core/complex';
import { readOperand, type TensorInput } from '../tensor/input';
import { checkModeFactor, modeProduct as denseModeProduct } from '../tensor/mode-product';
import { inner as denseInner } from '../tensor/norms';
import { Tensor } from '../tensor/tensor';
import { multiplyPartsMode } from './algebra';
import { CpTensor } from './cp';
import { isLowRank, type LowRank, readParts, readTensorOrParts } from './format';
import { conjugated, innerOf } from './inner';
import { plainScalar } from './measure';
import { arraysOf, checkSameShape, hasImag, type Parts, shapeOf } from './parts';
import { TensorTrain } from './train';
import { tuckerOf } from './tucker';

/**
 * The inner product Σ conj(xᵢ)·yᵢ: a number, or `{ re, im }` if either tensor is complex (write `inner<Complex>`).
 * Costs O(entries), or O(d·n·r³) for trains: no format is expanded. Throws `SHAPE` if the shapes differ, and `NOT_FINITE`.
 */
export function inner<T extends number | Complex = number>(X: TensorInput, Y: TensorInput): T {
  if (!isLowRank(X) && !isLowRank(Y)) return denseInner<T>(X, Y);
  const [x, y] = [readTensorOrParts(X, 'X'), readTensorOrParts(Y, 'Y')];
  checkSameShape(shapeOf(x), 'X', shapeOf(y), 'Y');
  const found = x instanceof Tensor ? conjugated(innerOf(y as Parts, x)) : innerOf(x, y);
  return plainScalar(found, hasImag([...arraysOf(x), ...arraysOf(y)]), 'the inner product') as T;
}

/**
 * The mode product (X ×ₖ A)[…i…] = Σⱼ A[i,j]·X[…j…]. A TT, Tucker or CP tensor keeps its format and ranks. Costs
 * 2·rows(A) flops per stored number of the mode, or less for banded and sparse A. Throws `SHAPE` on a mismatch,
 * `NOT_FINITE` and `TOO_LARGE`.
 */
export function modeProduct<T extends LowRank>(X: T, A: TensorInput, k: number): T;
export function modeProduct(X: TensorInput, A: TensorInput, k: number): Tensor;
export function modeProduct(X: TensorInput, A: TensorInput, k: number): Tensor | LowRank {
  if (!isLowRank(X)) return denseModeProduct(X, A, k);
  const x = readParts(X, 'X');
  const a = readOperand(A, 'A');
  checkModeFactor(X.shape, a, k);
  const arrays = multiplyPartsMode(x, a, k);
  if (x.kind === 'tucker') return tuckerOf(arrays);
  return x.kind === 'tt' ? new TensorTrain(arrays) : new CpTensor(arrays);
}
