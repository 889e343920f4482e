import { scale } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { withScratch } from '../kernel/scratch';
import { factorCholesky } from '../linalg/cholesky';
import { hermitianEigen } from '../linalg/eigh';
import { solveTriangular } from '../linalg/triangular';
import type { Tensor } from '../tensor/tensor';
import { loadColumns, storeMatrix } from '../tensor/transfer';

/**
 * The solutions of M·v = t·K·v for symmetric M and K, with vᵀ·K·v = 1, as the rows of `vectors` and by descending t.
 * With K a stiffness and M a mass matrix, this way round the smooth modes are the accurate ones. Costs about 7n³ flops.
 * Undefined unless K is positive definite.
 */
export function definitePencil(mass: Tensor, stiffness: Tensor): { values: Float64Array; vectors: Tensor } | undefined {
  const n = mass.shape[0];
  return withScratch(() => {
    const factor = loadColumns(stiffness);
    if (factorCholesky(factor) < n) return undefined;
    const reduced = loadColumns(mass);
    solveTriangular(factor, 'lower', reduced);
    solveTriangular(factor, 'lower', reduced.t);
    // Negated, since eigenvalues come in ascending order.
    scale(-1, reduced);
    const { values, vectors } = hermitianEigen(reduced, true) as { values: Float64Array; vectors: Block };
    solveTriangular(factor.t, 'upper', vectors);
    return { values: values.map((t) => -t), vectors: storeMatrix(vectors.t) };
  });
}
