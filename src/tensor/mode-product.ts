import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { gemm, scale } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { kernel, withScratch } from '../kernel/scratch';
import { BandedMatrix } from './banded';
import { checkOverflow } from './entries';
import { fibresPerProduct, streamPanels } from './fibres';
import { densify, type Operand, readOperand, type TensorInput } from './input';
import { checkMatrix, checkMode, countEntries } from './shape';
import { streamSparseProduct, suitsKernel } from './sparse-product';
import { addStructuredProduct, type Plane } from './structured-product';
import { planesOf, Tensor, zeroTensor } from './tensor';
import { loadMatrix } from './transfer';

/**
 * target ← alpha·(x ×ₖ a) + beta·base, for a matrix in scratch memory. `target` may be x when a is square.
 * A real target takes the real part.
 */
export function streamModeProduct(
  alpha: number,
  x: Tensor,
  a: Block,
  k: number,
  beta: number,
  target: Tensor,
  base: Tensor = target,
): void {
  if (target.data.length === 0) return;
  streamPanels(x.shape, k, fibresPerProduct(Math.max(a.rows, a.cols)), 2 * a.rows * a.cols, (largest) => {
    const source = largest.allocate(a.cols, x.imag !== undefined);
    const result = largest.allocate(a.rows, target.imag !== undefined);
    return {
      load(panel) {
        panel.load(x, source);
        if (beta !== 0) panel.load(base, result);
      },
      work: ({ count }) => gemm(alpha, a, source.colRange(0, count), beta, result.colRange(0, count)),
      store: (panel) => panel.store(result, target),
    };
  });
}

/** target ← alpha·(x ×ₖ a) + beta·target for distinct tensors, using a's structure. An empty x changes nothing. */
export function writeModeProduct(alpha: number, x: Tensor, a: Operand, k: number, beta: 0 | 1, target: Tensor): void {
  // An empty mode may stand beside vast ones, whose indices must not be walked.
  if (x.data.length === 0 || target.data.length === 0) return;
  if (a instanceof Tensor) {
    withScratch(() => streamModeProduct(alpha, x, loadMatrix(a), k, beta, target));
    return;
  }
  if (suitsKernel(a, x.data.length / a.shape[1])) {
    streamSparseProduct(alpha, x, a instanceof BandedMatrix ? a.toSparse() : a, k, beta, target);
    return;
  }
  if (beta === 0) for (const plane of planesOf(target)) plane.fill(0);
  const [outer, inner] = [countEntries(x.shape, 0, k), countEntries(x.shape, k + 1)];
  const planes = (t: Tensor, rows: number): Plane[] =>
    planesOf(t).map((values) => ({
      values,
      start: 0,
      rowStride: inner,
      colStride: 1,
      slabStride: rows * inner,
      sign: 1,
    }));
  addStructuredProduct(alpha, a, planes(x, a.shape[1]), planes(target, a.shape[0]), { slabs: outer, cols: inner });
}

/** target ← target + alpha·(x ×ₖ a), using a's structure. */
export function addModeProduct(alpha: number, x: Tensor, a: Operand, k: number, target: Tensor): void {
  writeModeProduct(alpha, x, a, k, 1, target);
}

/** Y ← A·X for blocks, using a's structure. Y must not overlap X, and must be complex if A or X is. */
export function multiplyBlock(a: Operand, x: Block, y: Block): void {
  if (a instanceof Tensor) {
    withScratch(() => gemm(1, loadMatrix(a), x, 0, y));
    return;
  }
  const planes = ({ re, im, isComplex, imSign, rowStride, colStride }: Block): Plane[] => {
    const real = { values: kernel.heap, start: re, rowStride, colStride, slabStride: 0, sign: 1 };
    return isComplex ? [real, { ...real, start: im, sign: imSign }] : [real];
  };
  scale(0, y);
  addStructuredProduct(1, a, planes(x), planes(y), { slabs: 1, cols: x.cols });
}

/** Whether an operand has an imaginary part. */
export function isComplex(a: Operand): boolean {
  return a instanceof BandedMatrix ? [...a.diagonals.values()].some(isComplex) : a.imag !== undefined;
}

/** x ×ₖ a in a new tensor, for arguments already checked. */
export function multiplyMode(x: Tensor, a: Operand, k: number): Tensor {
  const result = zeroTensor(
    x.shape.map((size, mode) => (mode === k ? a.shape[0] : size)),
    isComplex(x) || isComplex(a),
  );
  writeModeProduct(1, x, a, k, 0, result);
  return result;
}

/**
 * x ×₀ a₀ ×₁ a₁ … for real arguments, skipping the modes that have no matrix. Given two `buffers` that each hold any
 * intermediate, it allocates nothing: the result then lies in one of them, and x is overwritten if it does too.
 */
export function multiplyModes(
  x: Tensor,
  matrices: readonly (Operand | undefined)[],
  buffers?: readonly [Float64Array, Float64Array],
): Tensor {
  return matrices.reduce<Tensor>((current, a, k) => {
    if (!a) return current;
    if (!buffers) return multiplyMode(current, a, k);
    const shape = current.shape.map((size, mode) => (mode === k ? a.shape[0] : size));
    const free = buffers[current.data.buffer === buffers[0].buffer ? 1 : 0];
    const result = new Tensor(shape, free.subarray(0, countEntries(shape)));
    writeModeProduct(1, current, a, k, 0, result);
    return result;
  }, x);
}

/** Throws `SHAPE` unless A can multiply mode k of an X of this shape. */
export function checkModeFactor(shape: readonly number[], a: Operand, k: number): void {
  checkMode(shape, k);
  checkMatrix(a.shape, 'A');
  if (a.shape[1] !== shape[k]) {
    throw new KronsolveError('SHAPE', `A is ${describeShape(a.shape)}, but mode ${k} of X has size ${shape[k]}`);
  }
}

/**
 * The mode product (X ×ₖ A)[…i…] = Σⱼ A[i,j]·X[…j…]. Costs 2·rows(A) flops per entry of X, or less for banded and
 * sparse A, and makes no transposed copy. Throws `SHAPE` on a mismatch, `NOT_FINITE` and `TOO_LARGE`.
 */
export function modeProduct(X: TensorInput, A: TensorInput, k: number): Tensor {
  const x = readOperand(X, 'X');
  const a = readOperand(A, 'A');
  checkModeFactor(x.shape, a, k);
  return checkOverflow(multiplyMode(densify(x, 'X'), a, k));
}
