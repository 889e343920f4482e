import { describeShape } from '../core/describe';
import { KronsolveError } from '../core/errors';
import { gemm } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { BandedMatrix } from './banded';
import { checkOverflow } from './entries';
import { fibresPerProduct, streamPanels } from './fibres';
import { densify, type Operand, readOperand, type TensorInput } from './input';
import { checkMatrix, checkMode, countEntries } from './shape';
import type { SparseMatrix } from './sparse';
import { Tensor, zeroTensor } from './tensor';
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

/** One real plane of the sparse product. Costs O(entries) per fibre, so it stays on the heap. */
function addSparsePlane(
  alpha: number,
  a: SparseMatrix,
  values: Float64Array,
  x: Float64Array,
  slabs: number,
  inner: number,
  y: Float64Array,
): void {
  const { rowStart, columns } = a;
  const [rows, cols] = a.shape;
  for (let slab = 0; slab < slabs; slab++) {
    for (let i = 0; i < rows; i++) {
      const to = (slab * rows + i) * inner;
      for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
        const weight = alpha * values[p];
        const from = (slab * cols + columns[p]) * inner;
        for (let j = 0; j < inner; j++) y[to + j] += weight * x[from + j];
      }
    }
  }
}

/** target ← target + alpha·(x ×ₖ a), using a's structure. */
export function addModeProduct(alpha: number, x: Tensor, a: Operand, k: number, target: Tensor): void {
  // An empty mode may stand beside vast ones, whose indices must not be walked.
  if (x.data.length === 0 || target.data.length === 0) return;
  if (a instanceof Tensor) {
    withScratch(() => streamModeProduct(alpha, x, loadMatrix(a), k, 1, target));
    return;
  }
  const matrix = a instanceof BandedMatrix ? a.toSparse() : a;
  const add = (sign: number, values?: Float64Array, from?: Float64Array, to?: Float64Array): void => {
    if (!values || !from || !to) return;
    addSparsePlane(sign * alpha, matrix, values, from, countEntries(x.shape, 0, k), countEntries(x.shape, k + 1), to);
  };
  add(1, matrix.values, x.data, target.data);
  add(-1, matrix.imag, x.imag, target.data);
  add(1, matrix.values, x.imag, target.imag);
  add(1, matrix.imag, x.data, target.imag);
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
  if (x.data.length === 0 || result.data.length === 0) return result;
  if (a instanceof Tensor) withScratch(() => streamModeProduct(1, x, loadMatrix(a), k, 0, result));
  else addModeProduct(1, x, a, k, result);
  return result;
}

/**
 * The mode product (X ×ₖ A)[…i…] = Σⱼ A[i,j]·X[…j…]. Costs 2·rows(A) flops per entry of X, or less for banded and
 * sparse A, and makes no transposed copy. Throws `SHAPE` on a mismatch, `NOT_FINITE` and `TOO_LARGE`.
 */
export function modeProduct(X: TensorInput, A: TensorInput, k: number): Tensor {
  const x = readOperand(X, 'X');
  const a = readOperand(A, 'A');
  checkMode(x.shape, k);
  checkMatrix(a.shape, 'A');
  if (a.shape[1] !== x.shape[k]) {
    throw new KronsolveError('SHAPE', `A is ${describeShape(a.shape)}, but mode ${k} of X has size ${x.shape[k]}`);
  }
  return checkOverflow(multiplyMode(densify(x, 'X'), a, k));
}
