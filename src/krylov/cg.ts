// L(X) = F by preconditioned conjugate gradients, for a Hermitian definite L.
import type { TensorInput } from '../tensor/input';
import { innerProduct } from '../tensor/norms';
import type { Operator } from '../tensor/operator';
import { findSkewMap } from './diagnosis';
import type { Iteration, Method } from './method';
import { checkKrylovKeys, type KrylovOptions, type KrylovSolution, solveBy } from './solve';
import type { System } from './system';
import { addAndMeasure, addMultiple, clear, combine } from './vectors';

/** So many steps without a new least residual raise the question whether the maps are Hermitian. */
const SUSPICIOUS_STEPS = 50;

const indefinite = (name: string): { unsuitable: string } => ({
  unsuitable: `${name} is indefinite or singular, so use gmres or qgmres`,
});

function prepare(system: System): Iteration {
  const [u, p, image] = Array.from({ length: 3 }, system.vector);
  let finding: { cause: string | undefined } | undefined;
  const diagnose = (): string | undefined => {
    finding ??= { cause: findSkewMap(system) };
    return finding.cause;
  };
  return {
    *steps(r) {
      clear(u);
      clear(p);
      let [rho, curvature, residual, least, idle] = [0, 0, 1, 1, 0];
      for (;;) {
        // Either sign will do for a definite map, as long as it stays.
        const z = system.precondition(r);
        const nextRho = z === r ? residual ** 2 : innerProduct(r, z).re;
        if (!(nextRho * Math.sign(rho || nextRho) > 0)) return indefinite('preconditioner');
        combine(p, 1, z, rho && nextRho / rho, p);
        system.operator.forward(p, image);
        const nextCurvature = innerProduct(p, image).re;
        if (!(nextCurvature * Math.sign(curvature || nextCurvature) > 0)) return indefinite('operator');
        [rho, curvature] = [nextRho, nextCurvature];
        addMultiple(u, rho / curvature, p);
        residual = addAndMeasure(r, -rho / curvature, image);
        yield residual;

        [least, idle] = residual < least ? [residual, 0] : [least, idle + 1];
        // The tensors on hand make a first test that needs no memory.
        const cause = idle === SUSPICIOUS_STEPS && findSkewMap(system, [r, p, image]) && diagnose();
        if (cause) return { unsuitable: cause };
      }
    },
    correction: () => u,
    diagnose,
  };
}

const CG: Method = { name: 'cg', preconditionsItself: true, lowersError: true, prepare };

/**
 * Solves L(X) = F by conjugate gradients. L and the preconditioner must be Hermitian, and positive or negative definite.
 * A step costs one product, in fixed memory. Throws as `gmres` does; `NO_CONVERGENCE` names a map that does not qualify.
 */
export function cg(operator: Operator, F: TensorInput, options: KrylovOptions = {}): KrylovSolution {
  checkKrylovKeys(options);
  return solveBy(CG, operator, F, options);
}
