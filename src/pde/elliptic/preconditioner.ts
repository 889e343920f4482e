// The choice of preconditioner, and the factorization of the polynomial one.
import { withScratch } from '../../kernel/scratch';
import { incompleteLu } from '../../linalg/incomplete-lu';
import { shiftedSystem } from '../../linalg/shifted';
import type { Operator } from '../../tensor/operator';
import { Tensor } from '../../tensor/tensor';
import { loadColumns, storeMatrix } from '../../tensor/transfer';
import type { Coefficients } from './coefficients';
import { polynomialMatrix } from './polynomial-matrix';
import type { IterationChoices } from './problem';
import { productPreconditioner } from './product-preconditioner';

/**
 * Calls `use` with the chosen preconditioner, which lasts only that long. Where a polynomial one cannot be factored, the
 * product fit takes its place and `use` is given a warning. Throws `TOO_LARGE`.
 */
export function withPreconditioner<T>(
  coefficients: Coefficients,
  { preconditioner, degrees }: IterationChoices,
  use: (inverse: Operator, warnings: readonly string[]) => T,
): T {
  if (preconditioner === 'product') return use(productPreconditioner(coefficients), []);
  const replaced = (): T =>
    use(productPreconditioner(coefficients), ['the polynomial preconditioner broke down, so the product fit was used']);
  const { grid, isDefinite } = coefficients;
  const shape = grid.map(({ axis }) => axis.size);
  const matrix = polynomialMatrix(coefficients, degrees);
  if (preconditioner === 'polynomial') {
    const solve = incompleteLu(matrix, isDefinite);
    return solve ? use({ shape, apply: ({ data }) => new Tensor(shape, solve(data)) }, []) : replaced();
  }
  return withScratch(() => {
    const system = shiftedSystem(matrix);
    const factors = isDefinite && system.isHermitian ? system.factorDefinite?.(1, 0) : system.factor(1, 0);
    if (!factors) return replaced();
    const apply = ({ data }: Tensor): Tensor =>
      withScratch(() => {
        const column = loadColumns(new Tensor([data.length, 1], data));
        factors.solve(column);
        return storeMatrix(column, shape);
      });
    return use({ shape, apply }, []);
  });
}
