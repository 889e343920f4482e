// Tikhonov regularization on a Krylov space, after Beik, Jbilou, Najafi-Kalyani and Reichel, "Golub–Kahan
// bidiagonalization for ill-conditioned tensor equations with applications".
import type { TensorInput } from '../../tensor/input';
import { inField, type Operator, readOfShape, readOperator, requireAdjoint } from '../../tensor/operator';
import { sameShape } from '../../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { readSettings, type TikhonovOptions } from './options';
import { Problem } from './problem';
import { regularize, type TikhonovSolution } from './run';

export type { TikhonovOptions, TikhonovSolution };

/**
 * Minimizes ‖L(X) − F‖² + lambda ‖X‖², for an ill-conditioned or rectangular L and a noisy F. Lambda is given, or follows
 * from `noise` by the discrepancy principle, or else from generalized cross-validation. A step costs one product with L
 * and one with Lᴴ; a second pass and cross-validation each add as much again. Throws `SHAPE`, `NOT_FINITE`, `OPTION`
 * (also for a missing or wrong adjoint), `TOO_LARGE` and `NO_CONVERGENCE`.
 */
export function golubKahanTikhonov(
  operator: Operator,
  F: TensorInput,
  options: TikhonovOptions = {},
): TikhonovSolution {
  const map = readOperator(operator, 'operator');
  const adjoint = requireAdjoint(map, 'operator', 'golubKahanTikhonov');
  const settings = readSettings(options, map);
  const rhs = readOfShape(F, 'F', map.rangeShape);
  const prior = options.prior === undefined ? undefined : readOfShape(options.prior, 'prior', map.shape);
  return inField(map.isComplex || rhs.imag !== undefined || prior?.imag !== undefined, (complex) => {
    const inThisField = (x: Tensor): Tensor => (complex && !x.imag ? copyTensor(x, true) : x);
    const domain = zeroTensor(map.shape, complex);
    const range = sameShape(map.shape, map.rangeShape) ? domain : zeroTensor(map.rangeShape, complex);
    const space = { forward: map.forward, adjoint, domain, range };
    return regularize(new Problem(space, inThisField(rhs), prior && inThisField(prior)), settings);
  });
}
