// The stopping rules that look at x. The basis is orthonormal, so they are evaluated on its coefficients.
import { EPSILON } from '../../core/floats';
import { frobeniusNorm } from '../../tensor/norms';
import { Tensor } from '../../tensor/tensor';
import type { Fit, Projection } from './projection';

const lengthOf = (y: Float64Array): number => frobeniusNorm(new Tensor([y.length], y));

/**
 * Whether the iterate is within `tol` of the minimizer, or as near as rounding lets it get. The gradient has the norm
 * αₖ₊₁βₖ₊₁|yₖ|, and the Hessian is at least λ, so their quotient bounds the error.
 */
export function hasSmallError({ alphas, betas, steps, scale }: Projection, fit: Fit, tol: number): boolean {
  const { y, unit, weight, minimum } = fit;
  if (steps === 0) return false;
  const gradient = (alphas[steps] / unit) * (betas[steps - 1] / unit) * Math.abs(y[steps - 1]);
  return gradient <= Math.max(tol * weight * lengthOf(y), EPSILON * (scale / unit) * Math.sqrt(minimum));
}

/** Whether ‖Xₖ − Xₖ₋₁‖ ≤ tol ‖Xₖ₋₁‖. */
export function hasSmallChange(previous: Fit | undefined, fit: Fit, tol: number): boolean {
  if (!previous || previous.y.length === 0) return false;
  const ratio = previous.unit / fit.unit;
  return lengthOf(fit.y.map((entry, j) => entry * ratio - (previous.y[j] ?? 0))) <= tol * lengthOf(previous.y);
}
