// L(X) = F by the biconjugate L-orthogonal residual method: the residuals r and their shadows r* have ⟨r*ᵢ, B(rⱼ)⟩ = 0
// for i ≠ j.
import { conjugate, over, scaled } from '../core/complex';
import type { TensorInput } from '../tensor/input';
import { innerProduct } from '../tensor/norms';
import type { Operator } from '../tensor/operator';
import { findWrongAdjoint } from './diagnosis';
import { hasCollapsed, type Iteration, isUsable, type Method } from './method';
import { checkKrylovKeys, type KrylovOptions, type KrylovSolution, solveBy } from './solve';
import type { System } from './system';
import { addAndMeasure, addMultiple, assign, clear, combine } from './vectors';

function prepare(system: System): Iteration {
  // p is the direction, and q = B(p) follows by recurrence.
  const [u, p, q, shadow, shadowP, image] = Array.from({ length: 6 }, system.vector);
  return {
    *steps(r, isRetry) {
      clear(u);
      assign(p, r);
      system.forward(r, q);
      system.chooseShadow(shadow, q, isRetry);
      assign(shadowP, shadow);
      let rho = innerProduct(shadow, q);
      for (;;) {
        system.adjoint(shadowP, image);
        const alpha = over(rho, innerProduct(image, q));
        if (!isUsable(alpha)) return 'breakdown';
        addMultiple(u, alpha, p);
        yield addAndMeasure(r, scaled(alpha, -1), q);

        addMultiple(shadow, scaled(conjugate(alpha), -1), image);
        system.forward(r, image);
        const next = innerProduct(shadow, image);
        const beta = over(next, rho);
        if (hasCollapsed(beta)) return 'breakdown';
        rho = next;
        combine(p, 1, r, beta, p);
        combine(q, 1, image, beta, q);
        combine(shadowP, 1, shadow, conjugate(beta), shadowP);
      }
    },
    correction: () => u,
    diagnose: () => findWrongAdjoint(system),
  };
}

const TBICOR: Method = { name: 'tbicor', needsAdjoint: true, advice: 'gmres', prepare };

/**
 * Solves L(X) = F by the biconjugate L-orthogonal residual method. A step costs one product with L and one with its
 * adjoint, in fixed memory. Throws as `tlb` does.
 */
export function tbicor(operator: Operator, F: TensorInput, options: KrylovOptions = {}): KrylovSolution {
  checkKrylovKeys(options);
  return solveBy(TBICOR, operator, F, options);
}
