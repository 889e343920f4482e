import { checkKeys, flag } from '../core/options';
import { moderate, scaleByPowerOfTwo } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { nativeQr } from '../kernel/node/blas-factor';
import { withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import type { TensorInput } from '../tensor/input';
import type { Tensor } from '../tensor/tensor';
import { loadAnyMatrix, storeResult } from './boundary';
import {
  appendReflector,
  newReflectors,
  type Reflectors,
  reflectBlock,
  reflectLeft,
  reflectorProduct,
  triangularFactor,
} from './householder';

/** Overwrites A with the R of A = Q·R, whose diagonal is real, and returns Q as reflectors. */
export function factorQr(a: Block): Reflectors {
  const native = nativeQr(a);
  if (native) return native;
  const { rows, cols } = a;
  const count = Math.min(rows, cols);
  const q = newReflectors(rows, count, a.isComplex);
  for (let start = 0; start < count; start += tuning.reflectorBlock) {
    const end = Math.min(count, start + tuning.reflectorBlock);
    for (let j = start; j < end; j++) {
      const { v, tau } = appendReflector(q, a.sub(j, rows, j, j + 1));
      reflectLeft(v, tau, a.sub(j, rows, j + 1, end));
    }
    if (end === cols) break;
    withScratch(() => {
      const v = q.v.sub(start, rows, start, end);
      reflectBlock(v, triangularFactor(v, q.taus.slice(start)).h, a.sub(start, rows, end, cols));
    });
  }
  return q;
}

/** A = q·r. */
export interface QrResult {
  /** Orthonormal columns: m×min(m, n), or m×m with `full`. */
  q: Tensor;
  /** Upper triangular: min(m, n)×n, or m×n with `full`. */
  r: Tensor;
}

/**
 * The QR factorization of an m×n matrix by blocked Householder reflections; thin unless `full`.
 * Costs O(m·n·min(m, n)). Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function qr(A: TensorInput, options: { full?: boolean } = {}): QrResult {
  checkKeys(options, ['full']);
  const full = flag(options.full, 'full', false);
  return withScratch(() => {
    const a = loadAnyMatrix(A, 4);
    const inner = full ? a.rows : Math.min(a.rows, a.cols);
    const exponent = moderate(a);
    const q = reflectorProduct(factorQr(a), a.rows, inner);
    scaleByPowerOfTwo(-exponent, a);
    return { q: storeResult(q), r: storeResult(a.rowRange(0, inner)) };
  });
}
