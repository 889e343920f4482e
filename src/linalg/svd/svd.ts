import { checkKeys, flag } from '../../core/options';
import { clone, copy, identity, moderate } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { nativeSvd } from '../../kernel/node/blas-factor';
import { checkScratch, withScratch } from '../../kernel/scratch';
import { checkOverflow } from '../../tensor/entries';
import type { TensorInput } from '../../tensor/input';
import { rescale } from '../../tensor/norms';
import { Tensor } from '../../tensor/tensor';
import { loadAnyMatrix, storeResult } from '../boundary';
import { applyReflectors, type Reflectors } from '../householder';
import { ascendingOrder, permuteColumns } from '../joined-basis';
import { factorQr } from '../qr';
import { divideBidiagonal } from './bidiagonal-divide';
import { iterateBidiagonal } from './bidiagonal-qr';
import { bidiagonalize } from './bidiagonalize';

/** Which singular vectors to compute. */
export type SvdExtent = 'none' | 'thin' | 'full';

/** Descending singular values, and the vectors unless none were asked for. */
export interface SingularTriplets {
  readonly values: Float64Array;
  readonly u?: Block | undefined;
  readonly v?: Block | undefined;
}

/** The reflectors' product times `small`, which is bordered by the identity to rows×cols. */
function expand(reflectors: Reflectors, small: Block, rows: number, cols: number): Block {
  const large = identity(rows, cols, reflectors.v.isComplex);
  copy(small, large.square(0, small.rows));
  applyReflectors(reflectors, large);
  return large;
}

/** The SVD of a moderate block with contiguous columns, which is destroyed. */
export function factorSvd(a: Block, extent: SvdExtent): SingularTriplets {
  const { rows, cols } = a;
  if (rows < cols) {
    const { values, u, v } = factorSvd(clone(a.h), extent);
    return { values, u: v, v: u };
  }
  const width = extent === 'full' ? rows : cols;
  const native = nativeSvd(a, extent === 'none' ? 0 : width);
  if (native) return native;
  if (cols === 0)
    return { values: new Float64Array(0), ...(extent === 'none' ? {} : { u: identity(rows, width), v: identity(0) }) };
  // Half the work of bidiagonalizing is matrix–vector products, so a tall matrix is first made square.
  if (rows > 1.5 * cols) {
    const q = factorQr(a);
    const { values, u, v } = factorSvd(a.square(0, cols), extent);
    return { values, u: u && expand(q, u, rows, width), v };
  }
  const { d, e, left, right } = bidiagonalize(a);
  if (extent === 'none') {
    iterateBidiagonal(d, e);
    return { values: d.sort().reverse() };
  }
  const [u, v] = [identity(cols), identity(cols)];
  divideBidiagonal(d, e, u, v);
  const order = ascendingOrder(d).reverse();
  permuteColumns(u, order);
  permuteColumns(v, order);
  return { values: d.sort().reverse(), u: expand(left, u, rows, width), v: expand(right, v, cols, cols) };
}

/** Settings of `svd`. */
export interface SvdOptions {
  /** `true` completes u and v to square matrices. */
  full?: boolean;
  /** `false` computes the singular values alone. */
  vectors?: boolean;
}

/** A = u·diag(values)·vᴴ. With k = min(m, n): */
export interface SvdResult {
  /** m×k, or m×m with `full`. */
  u: Tensor;
  /** The k singular values, descending. */
  values: Tensor;
  /** n×k, or n×n with `full`. The vectors are its columns: it is not transposed. */
  v: Tensor;
}

/**
 * The singular value decomposition of an m×n matrix, by divide and conquer; thin unless `full`.
 * Costs O(m·n·min(m, n)). Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function svd(A: TensorInput, options?: SvdOptions & { vectors?: true }): SvdResult;
export function svd(A: TensorInput, options: SvdOptions): Partial<SvdResult> & { values: Tensor };
export function svd(A: TensorInput, options: SvdOptions = {}): Partial<SvdResult> & { values: Tensor } {
  checkKeys(options, ['full', 'vectors']);
  const shape = flag(options.full, 'full', false) ? 'full' : 'thin';
  const extent = flag(options.vectors, 'vectors', true) ? shape : 'none';
  return withScratch(() => {
    const a = loadAnyMatrix(A, 4);
    const [short, long] = [Math.min(a.rows, a.cols), Math.max(a.rows, a.cols)];
    const vectorRoom = { none: 0, thin: 7 * short * short, full: 7 * short * short + 2 * long * long }[extent];
    checkScratch((a.isComplex ? 2 : 1) * (2 * short * long + vectorRoom), `the SVD of A (${a.rows}×${a.cols})`);
    const exponent = moderate(a);
    const { values: found, u, v } = factorSvd(a, extent);
    const values = checkOverflow(rescale(new Tensor([short], found), -exponent));
    return u && v ? { u: storeResult(u), values, v: storeResult(v) } : { values };
  });
}
