import { MappedAxis } from '../../spectral/mapped-axis';
import { deliver, refine } from '../series/refine';
import { Series } from '../series/series';
import { LayerForm } from './form';
import { type LayerLevel, solveLevel } from './level';
import { type BoundaryLayerProblem, type BoundaryLayerResult, readBoundaryLayer } from './problem';

const SWAMPED =
  'rounding swamps u: the problem is nearly singular, as it is with a Neumann inlet or flow away from a point; add a reaction or fix u there';

/**
 * Solves −∇·(diffusion ∇u) + convection·∇u + reaction·u = f on a box when a small diffusion makes thin layers at its sides,
 * by Liu and Shen's Galerkin method in mapped coordinates. A layer of width w needs n of about 25·w^(−1/4), and without `n` it
 * refines until `tol` is met. Constant coefficients cost O(n³) on a rectangle. Throws `OPTION` for periodic sides, a negative
 * reaction or a diffusion that is not positive, `NO_CONVERGENCE` with the field, `SINGULAR`, `SHAPE`, `NOT_FINITE`, `TOO_LARGE`.
 */
export function solveBoundaryLayer<Check extends boolean = true>(
  problem: BoundaryLayerProblem<Check>,
): BoundaryLayerResult<Check>;
export function solveBoundaryLayer(problem: BoundaryLayerProblem): BoundaryLayerResult<boolean> {
  const setup = readBoundaryLayer(problem);
  const { box, ratios, resolution } = setup;
  let axes: MappedAxis[] = [];
  let iterations = 0;
  const solveAt = (n: readonly number[]): LayerLevel => {
    axes = box.map(({ interval }, k) =>
      axes[k]?.basis.size === n[k] + 2 ? axes[k] : new MappedAxis(interval, ratios[k], n[k]),
    );
    const level = solveLevel(setup, new LayerForm(setup, axes));
    iterations += level.iterations;
    return level;
  };
  const { level, report, shortfall } = refine(solveAt, resolution);
  const unseen = level.missedWaves?.indexOf(true) ?? -1;
  const tooThin = `a layer across axis ${unseen} is too thin for n = ${report.n[unseen]}, or the problem is nearly singular; raise maxN`;
  const result: BoundaryLayerResult<boolean> = {
    u: new Series(level.fields[0]),
    residual: setup.check ? level.residual() : undefined,
    method: 'mapped',
    ...report,
    converged: report.converged && !level.failure,
    iterations,
    warnings: [...level.warnings],
  };
  const cause = unseen >= 0 ? tooThin : level.noise === 1 ? SWAMPED : shortfall;
  return deliver(result, level.failure ?? (shortfall && cause), resolution);
}
