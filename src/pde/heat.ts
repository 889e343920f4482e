import { KronsolveError } from '../core/errors';
import { eulerHeat } from './heat/euler';
import { type HeatMethod, type HeatProblem, type HeatResult, type HeatSetup, readHeat } from './heat/problem';
import { spectralHeat } from './heat/spectral';

const METHODS: Readonly<Record<HeatMethod, (setup: HeatSetup) => HeatResult<boolean>>> = {
  spectral: spectralHeat,
  'implicit-euler': eulerHeat,
};

/**
 * Solves ∂ₜᵒʳᵈᵉʳu − diffusion·Δu + reaction·u = f on a box, from `initial` up to `time`, by a Galerkin method that is
 * spectral in space and, by default, in time. Without `n` it refines until `tol` is met. Costs O(d·n) per unknown.
 * Throws `OPTION` for an order outside (0, 1] or a diffusion that is not positive, `NOT_FINITE` for data that are not finite
 * and for growth beyond double precision, `NO_CONVERGENCE` with the field, `SHAPE`, `TOO_LARGE`.
 */
export function solveHeat<Check extends boolean = true>(problem: HeatProblem<Check>): HeatResult<Check>;
export function solveHeat(problem: HeatProblem): HeatResult<boolean> {
  const setup = readHeat(problem);
  if (setup.order === 1) return METHODS[setup.method](setup);
  throw new KronsolveError('OPTION', `method '${setup.method}' does not solve order ${setup.order}`);
}
