// Sums of Kronecker products, applied to tensors mode by mode.
import { withScratch } from '../kernel/scratch';
import { addScaled, adjoint } from './arithmetic';
import { streamModeProduct } from './mode-product';
import { frobeniusNorm } from './norms';
import { copyTensor, type Tensor, zeroTensor } from './tensor';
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

/** target ← target + alpha·L(x). */
function addApplied(alpha: number, sum: KroneckerSum, x: Tensor, target: Tensor): Tensor {
  let partial: Tensor | undefined;
  for (const { weight, factors } of sum) {
    let remaining = factors.filter(Boolean).length;
    if (remaining === 0) addScaled(alpha * weight, x, target);
    let source = x;
    for (const [k, a] of factors.entries()) {
      if (!a) continue;
      const last = --remaining === 0;
      if (!last) partial ??= zeroTensor(x.shape, target.imag !== undefined);
      const result = last ? target : (partial as Tensor);
      withScratch(() => streamModeProduct(last ? alpha * weight : 1, source, loadMatrix(a), k, last ? 1 : 0, result));
      source = result;
    }
  }
  return target;
}

/** L(x). */
export function applySum(sum: KroneckerSum, x: Tensor): Tensor {
  return addApplied(1, sum, x, zeroTensor(x.shape, x.imag !== undefined || isComplexSum(sum)));
}

/** F − L(x), for an x that is complex if L or F is. */
export function residualOf(sum: KroneckerSum, x: Tensor, f: Tensor): Tensor {
  return addApplied(-1, sum, x, copyTensor(f, x.imag !== undefined));
}

/** A bound on ‖L‖ from the Frobenius norms of the factors: ‖A‖ + ‖B‖ for AX + XB. */
export function normBound(sum: KroneckerSum): number {
  return sum.reduce(
    (total, { weight, factors }) =>
      total + factors.reduce((size, a) => (a ? size * frobeniusNorm(a) : size), Math.abs(weight)),
    0,
  );
}
