// L(X) = F by Lanczos L-biorthogonalization: bases V and W with ⟨Wᵢ, B(Vⱼ)⟩ = 0 for i ≠ j, a tridiagonal T with
// B·V = V·T, and u = V·T⁻¹e₁. T is factored by rotations as it grows, so no basis is kept and a singular T does no harm.
import { conjugate, modulus, over, scaled, ZERO } from '../core/complex';
import { EPSILON } from '../core/floats';
import type { TensorInput } from '../tensor/input';
import { frobeniusNorm, innerProduct } from '../tensor/norms';
import type { Operator } from '../tensor/operator';
import { findWrongAdjoint } from './diagnosis';
import { DirectUpdate, HessenbergQr } from './least-squares';
import { hasCollapsed, type Iteration, isUsable, type Method } from './method';
import { checkKrylovKeys, type KrylovOptions, type KrylovSolution, solveBy } from './solve';
import type { System } from './system';
import { addAndMeasure, clear, combine, combineThree, scale } from './vectors';

/** Below this cosine T counts as singular, and the step keeps the iterate before it. */
const LEAST_COSINE = 1e-8;

function prepare(system: System): Iteration {
  const [u, image, shadowImage, ...pool] = Array.from({ length: 6 }, system.vector);
  const update = new DirectUpdate(system.vector, 2);
  return {
    *steps(r, isRetry) {
      let [v, vBefore, w, wBefore] = [r, ...pool];
      for (const vector of [u, vBefore, wBefore]) clear(vector);
      update.reset();
      const qr = new HessenbergQr(2);
      system.forward(v, image);
      system.chooseShadow(w, image, isRetry);
      // The tensors have norm 1, which leaves their pairing ω = ⟨w, B(v)⟩ free.
      let omega = innerProduct(w, image);
      let [beta, shadowBeta, residual] = [ZERO, ZERO, 1];
      if (!isUsable(omega)) return 'breakdown';
      for (let isFirst = true; ; isFirst = false) {
        system.adjoint(w, shadowImage);
        // Taking out the older tensor before α is measured keeps neighbours biorthogonal in spite of rounding.
        combine(vBefore, scaled(beta, -1), vBefore, 1, image);
        const alpha = over(innerProduct(shadowImage, vBefore), omega);
        const length = addAndMeasure(vBefore, scaled(alpha, -1), v);
        const column = qr.add(isFirst ? [alpha] : [beta, alpha], length);
        if (!column) return 'breakdown';
        const direction = update.add(v, column);
        const { cosine, weight } = column;
        if (cosine > LEAST_COSINE) {
          // From the iterate of least ‖e₁ − T·y‖ to the one that solves the square system.
          combine(u, 1, update.solution, scaled(weight, 1 / cosine ** 2 - 1), direction);
          residual = qr.residual / cosine;
        }
        yield residual;

        combineThree(wBefore, scaled(shadowBeta, -1), wBefore, scaled(conjugate(alpha), -1), w, 1, shadowImage);
        const shadowLength = frobeniusNorm(wBefore);
        if (!(length > 0 && shadowLength > EPSILON * modulus(alpha))) return 'breakdown';
        [v, vBefore, w, wBefore] = [vBefore, v, wBefore, w];
        scale(v, 1 / length, v);
        scale(w, 1 / shadowLength, w);
        system.forward(v, image);
        const next = innerProduct(w, image);
        const ratio = over(next, omega);
        if (hasCollapsed(ratio)) return 'breakdown';
        [omega, beta, shadowBeta] = [next, scaled(ratio, shadowLength), scaled(conjugate(ratio), length)];
      }
    },
    correction: () => u,
    diagnose: () => findWrongAdjoint(system),
  };
}

const TLB: Method = { name: 'tlb', needsAdjoint: true, advice: 'gmres', prepare };

/**
 * Solves L(X) = F by Lanczos L-biorthogonalization. A step costs one product with L and one with its adjoint, in fixed
 * memory. Throws as `gmres` does, and `OPTION` if the operator or the preconditioner has no adjoint.
 */
export function tlb(operator: Operator, F: TensorInput, options: KrylovOptions = {}): KrylovSolution {
  checkKrylovKeys(options);
  return solveBy(TLB, operator, F, options);
}
