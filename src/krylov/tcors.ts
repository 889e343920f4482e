// L(X) = F by the conjugate L-orthogonal residual squared method: the residual polynomial is the square of TBiCOR's,
// and the shadow stays fixed, so no adjoint is needed.
import { over, scaled, times } from '../core/complex';
import type { TensorInput } from '../tensor/input';
import { frobeniusNorm, innerProduct } from '../tensor/norms';
import type { Operator } from '../tensor/operator';
import { hasCollapsed, type Iteration, isUsable, type Method } from './method';
import { checkKrylovKeys, type KrylovOptions, type KrylovSolution, solveBy } from './solve';
import type { System } from './system';
import { addMultiple, assign, clear, combine, combineThree } from './vectors';

function prepare(system: System): Iteration {
  // With TBiCOR's polynomials φ for the residual and π for the direction: e = φπ(B)r₀, d = B(e) and q = B·π²(B)r₀.
  const [u, e, d, q, shadow, image] = Array.from({ length: 6 }, system.vector);
  return {
    *steps(r, isRetry) {
      clear(u);
      assign(e, r);
      system.forward(r, d);
      assign(q, d);
      system.chooseShadow(shadow, d, isRetry);
      let rho = innerProduct(shadow, d);
      for (;;) {
        system.forward(q, image);
        const alpha = over(rho, innerProduct(shadow, image));
        if (!isUsable(alpha)) return 'breakdown';
        const square = times(alpha, alpha);
        combineThree(u, 1, u, scaled(alpha, 2), e, scaled(square, -1), q);
        combineThree(r, 1, r, scaled(alpha, -2), d, square, image);
        yield frobeniusNorm(r);

        addMultiple(d, scaled(alpha, -1), image);
        system.forward(r, image);
        const next = innerProduct(shadow, image);
        const beta = over(next, rho);
        if (hasCollapsed(beta)) return 'breakdown';
        rho = next;
        combineThree(e, beta, e, scaled(times(alpha, beta), -1), q, 1, r);
        combineThree(q, times(beta, beta), q, scaled(beta, 2), d, 1, image);
        combine(d, 1, image, beta, d);
      }
    },
    correction: () => u,
  };
}

const TCORS: Method = { name: 'tcors', advice: 'gmres', prepare };

/**
 * Solves L(X) = F by the conjugate L-orthogonal residual squared method, in about half the steps of `tbicor`. A step
 * costs two products with L and none with its adjoint, in fixed memory. Throws as `gmres` does.
 */
export function tcors(operator: Operator, F: TensorInput, options: KrylovOptions = {}): KrylovSolution {
  checkKrylovKeys(options);
  return solveBy(TCORS, operator, F, options);
}
