import { eulerHeat } from './heat/euler';
import { type HeatMethod, type HeatProblem, type HeatResult, type HeatSetup, readHeat } from './heat/problem';
import { spectralHeat } from './heat/spectral';
import { isStepped, type SteppedHeatProblem, type SteppedHeatResult } from './heat/stepped/problem';
import { solveSteppedHeat } from './heat/stepped/solve';
import { unseenHeat } from './open/heat';
import { solveSubdiffusion } from './subdiffusion/box';
import { solveMatrixHeat } from './subdiffusion/matrices';
import { hasMatrices, type MatrixHeatProblem, type MatrixHeatResult } from './subdiffusion/problem';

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
/** The same with `mass` and `stiffness` matrices in place of a box, by shifted solves. Also throws `SINGULAR`. */
export function solveHeat<Check extends boolean = true>(problem: MatrixHeatProblem<Check>): MatrixHeatResult<Check>;
/** ∂u/∂t − ∇·(diffusion ∇u) + reaction·u = f with coefficients that vary in space, by steps in time. u is kept as snapshots. */
export function solveHeat(problem: SteppedHeatProblem): SteppedHeatResult;
export function solveHeat(
  problem: HeatProblem | MatrixHeatProblem | SteppedHeatProblem,
): HeatResult<boolean> | MatrixHeatResult<boolean> | SteppedHeatResult {
  if (hasMatrices(problem)) return solveMatrixHeat(problem);
  if (isStepped(problem)) return solveSteppedHeat(problem);
  const setup = readHeat(problem);
  const result = setup.order < 1 ? solveSubdiffusion(setup) : METHODS[setup.method](setup);
  return { ...result, warnings: [...result.warnings, ...unseenHeat(setup)] };
}
