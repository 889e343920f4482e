// Sums of Kronecker products, applied to tensors mode by mode.
import { withScratch } from '../kernel/scratch';
import { addScaled, adjoint } from './arithmetic';
import { streamModeProduct } from './mode-product';
import { frobeniusNorm } from './norms';
import { type Tensor, zeroTensor } from './tensor';
import { loadMatrix } from './transfer';

/** weight · X ×₀ factors[0] ×₁ factors[1] …, with square factors; an undefined one is the identity. */
export interface KroneckerTerm {
  readonly weight: number;
  readonly factors: readonly (Tensor | undefined)[];
}

/** The linear map L that is the sum of its terms. */
export type KroneckerSum = readonly KroneckerTerm[];

export function isComplexSum(sum: KroneckerSum): boolean {
  return sum.some(({ factors }) => factors.some((a) => a?.imag));
}

/** The sum with each factor replaced. */
export function mapFactors(sum: KroneckerSum, change: (a: Tensor) => Tensor): KroneckerSum {
  return sum.map(({ weight, factors }) => ({ weight, factors: factors.map((a) => a && change(a)) }));
}

/** Lᴴ. */
export function adjointSum(sum: KroneckerSum): KroneckerSum {
  return mapFactors(sum, adjoint);
}

/** F + alpha·L(x) in a new tensor, for an F that is zero if undefined. */
function applied(alpha: number, sum: KroneckerSum, x: Tensor, f: Tensor | undefined, complex: boolean): Tensor {
  const target = zeroTensor(x.shape, complex);
  // F is read by the first product, so that no pass is spent on copying it.
  let base = f ?? target;
  let partial: Tensor | undefined;
  for (const { weight, factors } of sum) {
    let remaining = factors.filter(Boolean).length;
    let source = x;
    for (const [k, a] of factors.entries()) {
      if (!a) continue;
      if (--remaining === 0) {
        withScratch(() => streamModeProduct(alpha * weight, source, loadMatrix(a), k, 1, target, base));
        base = target;
        continue;
      }
      partial ??= zeroTensor(x.shape, complex);
      const result = partial;
      withScratch(() => streamModeProduct(1, source, loadMatrix(a), k, 0, result));
      source = result;
    }
  }
  if (base !== target) addScaled(1, base, target);
  for (const { weight, factors } of sum) if (!factors.some(Boolean)) addScaled(alpha * weight, x, target);
  return target;
}

/** L(x). */
export function applySum(sum: KroneckerSum, x: Tensor): Tensor {
  return applied(1, sum, x, undefined, x.imag !== undefined || isComplexSum(sum));
}

/** F − L(x), for an x that is complex if L or F is. */
export function residualOf(sum: KroneckerSum, x: Tensor, f: Tensor): Tensor {
  return applied(-1, sum, x, f, x.imag !== undefined);
}

/** A bound on ‖L‖ from the Frobenius norms of the factors: ‖A‖ + ‖B‖ for AX + XB. */
export function normBound(sum: KroneckerSum): number {
  return sum.reduce(
    (total, { weight, factors }) =>
      total + factors.reduce((size, a) => (a ? size * frobeniusNorm(a) : size), Math.abs(weight)),
    0,
  );
}
