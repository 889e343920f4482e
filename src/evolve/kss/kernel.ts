// The kernel of Krylov subspace spectral methods, after Lambers, "Derivation of high-order spectral methods for
// time-dependent PDE using modified moments". Each mode of f(L)·u comes from its own polynomial, which interpolates f at
// that mode's nodes z₁ … zₘ. In Newton's form, the mode is Σₖ f[z₁ … zₖ] times that of (L − z₁)…(L − zₖ₋₁)·u.
import type { GridOperator } from '../../spectral/uniform/operator';
import { copyTensor, planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';

/** One real node for each mode, or one for all. */
export type Nodes = Float64Array | number;

/** The modes of u, L·u, … up to Lᶜᵒᵘⁿᵗ⁻¹·u, in new tensors. Costs `count` − 1 products and `count` transforms. */
export function transformedPowers(
  { grid, apply }: Pick<GridOperator, 'grid' | 'apply'>,
  u: Tensor,
  count: number,
): Tensor[] {
  const powers = [copyTensor(u)];
  for (let j = 1; j < count; j++) {
    powers.push(zeroTensor(u.shape, u.imag !== undefined));
    apply(powers[j - 1], powers[j]);
  }
  return powers.map((power) => grid.forward(power, power));
}

/** Turns transformed powers, in place, into the modes of u, (L − z₁)·u, (L − z₁)(L − z₂)·u, … The last node is not read. */
export function newtonTerms(powers: readonly Tensor[], nodes: readonly Nodes[]): readonly Tensor[] {
  for (let k = 0; k < powers.length - 1; k++) {
    const z = nodes[k];
    for (let j = powers.length - 1; j > k; j--) {
      const lowers = planesOf(powers[j - 1]);
      for (const [plane, upper] of planesOf(powers[j]).entries()) {
        const lower = lowers[plane];
        if (typeof z === 'number') for (let i = 0; i < upper.length; i++) upper[i] -= z * lower[i];
        else for (let i = 0; i < upper.length; i++) upper[i] -= z[i] * lower[i];
      }
    }
  }
  return powers;
}

function addProducts(sign: number, a: Float64Array | undefined, b: Float64Array | undefined, sum: Float64Array): void {
  if (a && b) for (let i = 0; i < sum.length; i++) sum[i] += sign * a[i] * b[i];
}

/**
 * sum ← sum + Σₖ weights[k]·terms[k], mode by mode: the modes of f(L)·u, if the weights are the divided differences of f.
 * Terms serve any number of functions. Without `sum` it starts from zero; a given one must be complex if any operand is.
 */
export function addTerms(
  weights: readonly Tensor[],
  terms: readonly Tensor[],
  sum: Tensor = zeroTensor(terms[0].shape, (terms[0].imag ?? weights[0].imag) !== undefined),
): Tensor {
  for (const [k, term] of terms.entries()) {
    const weight = weights[k];
    addProducts(1, weight.data, term.data, sum.data);
    addProducts(-1, weight.imag, term.imag, sum.data);
    if (!sum.imag) continue;
    addProducts(1, weight.data, term.imag, sum.imag);
    addProducts(1, weight.imag, term.data, sum.imag);
  }
  return sum;
}
