import { checkKeys, flag } from '../../core/options';
import { clone, moderate, scaleByPowerOfTwo } from '../../kernel/blas';
import type { Block } from '../../kernel/block';
import { nativeSchur } from '../../kernel/node/blas-factor';
import { rotateColumns } from '../../kernel/rotation';
import { withScratch } from '../../kernel/scratch';
import type { TensorInput } from '../../tensor/input';
import type { Tensor } from '../../tensor/tensor';
import { loadSquare, storeResult, storeValues } from '../boundary';
import { schurEigenvalues, splitPairs } from './blocks';
import { reduceToHessenberg } from './hessenberg';
import { iterateToSchur } from './iteration';

/** Overwrites a moderate A, which has contiguous columns, with its Schur form Qᴴ·A·Q, and returns Q. */
export function factorSchur(a: Block): Block {
  const native = nativeSchur(a);
  if (native) return native;
  const q = reduceToHessenberg(a, true) as Block;
  iterateToSchur(a, q);
  return q;
}

/** Complex copies of a real Schur form and its vectors, in which T is triangular. */
export function toComplexSchur(real: Block, vectors: Block): [t: Block, q: Block] {
  const [t, q] = [clone(real, true), clone(vectors, true)];
  for (const { at, rotation } of splitPairs(t)) rotateColumns(q, at, at + 1, rotation);
  return [t, q];
}

/** A = q·t·qᴴ. */
export interface SchurResult {
  /** Orthogonal or unitary. */
  q: Tensor;
  /** Upper triangular, except that a real t has a block [a b; c a] with bc < 0 for each pair of complex eigenvalues. */
  t: Tensor;
  /** The eigenvalues, in the order of t. Real if A is real and they all are. */
  values: Tensor;
}

/**
 * The Schur form: real for real A, unless `complex` asks for the triangular one. Costs about 15n³ flops.
 * Throws `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function schur(A: TensorInput, options: { complex?: boolean } = {}): SchurResult {
  checkKeys(options, ['complex']);
  const complex = flag(options.complex, 'complex', false);
  return withScratch(() => {
    let t = loadSquare(A, complex ? 8 : 4);
    const exponent = moderate(t);
    let q = factorSchur(t);
    const values = storeValues(schurEigenvalues(t), t.isComplex, -exponent);
    if (complex && !t.isComplex) [t, q] = toComplexSchur(t, q);
    scaleByPowerOfTwo(-exponent, t);
    return { q: storeResult(q), t: storeResult(t), values };
  });
}
