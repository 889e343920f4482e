// The Schur form of a whole coefficient, for modes whose field of values is not separated although their spectrum is.
import { KronsolveError } from '../../core/errors';
import { clone, identity, moderate, product, scaleByPowerOfTwo } from '../../kernel/blas';
import { allocate } from '../../kernel/block';
import { withScratch } from '../../kernel/scratch';
import { factorSchur } from '../../linalg/schur/schur';
import type { Tensor } from '../../tensor/tensor';
import { storeMatrix } from '../../tensor/transfer';
import type { Coefficient } from '../adi/coefficient';

/** M⁻¹A = vectors·t·vectorsᴴ, and `inverse` is vectorsᴴ·M⁻¹. */
export interface WholeForm {
  readonly t: Tensor;
  readonly values: Tensor;
  readonly vectors: Tensor;
  readonly inverse: Tensor;
}

/** Larger coefficients are not made dense, unless they came so. */
const LARGEST = 600;

/** Undefined for a large structured coefficient. Throws `OPTION`, with `advice`, for a singular mass. */
export function wholeForm(coefficient: Coefficient, advice: string): WholeForm | undefined {
  const { size, structure, hasMass, isComplex, name } = coefficient;
  if (size > LARGEST && structure !== 'dense') return undefined;
  return withScratch(() => {
    const [a, inverse] = [allocate(size, size, isComplex), identity(size, size, isComplex)];
    coefficient.multiply(inverse, a);
    if (hasMass) {
      const mass = coefficient.factor(0, 1);
      if (!mass) throw new KronsolveError('OPTION', `the mass of ${name} is singular; ${advice}`);
      for (const side of [a, inverse]) mass.solve(side);
    }
    const t = clone(a, true);
    const exponent = moderate(t);
    const vectors = factorSchur(t);
    scaleByPowerOfTwo(-exponent, t);
    return {
      t: storeMatrix(t),
      values: storeMatrix(t.diagonal, [size]),
      vectors: storeMatrix(vectors),
      inverse: storeMatrix(product(vectors.h, inverse)),
    };
  });
}
