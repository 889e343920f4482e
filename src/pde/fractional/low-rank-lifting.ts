// The harmonic extension of boundary data on a box, as a train.
import { formatOf } from '../../lowrank/convert';
import type { Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import { partsOf } from '../../lowrank/format';
import type { GalerkinAxis } from '../../spectral/galerkin-axis';
import type { Extent } from '../box';
import { isHomogeneous } from '../galerkin/axes';
import { loadPerUnit, sideInfluences } from '../galerkin/boundary';
import { train } from '../low-rank/right-side';
import { discretize, solveLevel } from '../ultraspherical/level';
import { type Lifting, NO_LIFTING } from './eigenspace';

/** `error` is the root mean square of what compression left in it. */
export type CompressedLifting = Lifting<Cores> & { readonly error: number };

/** Costs one low-rank Poisson solve to the relative error `tol`, and throws as `discretize` does. */
export function compressedLifting(
  box: readonly Extent[],
  axes: readonly GalerkinAxis[],
  tol: number,
): CompressedLifting {
  if (isHomogeneous(box)) return { ...NO_LIFTING, error: 0 };
  const problem = discretize(box, axes, 0, tol);
  const { boundaryLoad, inverse, sides } = problem;
  const flux = inverse.isFloating && boundaryLoad ? formatOf(train(boundaryLoad)).get(axes.map(() => 0)) : 0;
  const { fields, noise, warnings } = solveLevel(problem, -flux);
  const [{ coefficients }] = fields;
  const inputs = sideInfluences(sides, axes, inverse.gain);
  return {
    coefficients: asTrain(partsOf(coefficients)).arrays,
    flux,
    inputs,
    fluxInputs: inputs.map((input, i) => ({ ...input, gain: loadPerUnit(sides[i], axes) })),
    warnings,
    error: noise * coefficients.norm(),
  };
}
