// The curl-curl problem in a cavity, after Qin, Sheng and Yang, "A highly efficient and accurate divergence-free spectral
// method for curl-curl equation in two and three dimensions".
import { readBox } from '../box';
import { mapDistinct } from '../elliptic/coefficients';
import { axisMaker } from '../galerkin/axes';
import { deliver, refine } from '../series/refine';
import { Series } from '../series/series';
import { cavityAxis } from './axis';
import { checkGradient } from './gradient';
import { type CurlLevel, solveLevel } from './level';
import { type CurlCurlProblem, type CurlCurlResult, readCurlCurl } from './problem';

/** `errorEstimate` is no bound, so a gradient part is put down to the error of u up to this many times that. */
const CAUTION = 4;

const ALL_GRADIENT = 'u is 0, because at this resolution f differs from a gradient by no more than its own rounding';

/**
 * Solves curl(diffusion·curl u) + reaction·u = f with div u = 0 in a rectangle or a cuboid, on whose walls n·u = 0 and
 * n × curl u = 0. u is a polynomial whose divergence is zero at every point. Without `n` it refines until `tol` is met.
 * It costs O(n) per unknown, and as much again for each step of gmres if a coefficient varies.
 * Throws `SINGULAR` at a resonance, and if f − reaction·u has a gradient part and `project` is not set; `NO_CONVERGENCE`,
 * with the fields, if refinement or gmres falls short; `OPTION`, `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveCurlCurl<Check extends boolean = true>(problem: CurlCurlProblem<Check>): CurlCurlResult<Check>;
export function solveCurlCurl(problem: CurlCurlProblem): CurlCurlResult<boolean> {
  const setup = readCurlCurl(problem);
  const fixedAxes = axisMaker(setup.box);
  const freeAxes = axisMaker(readBox(problem.domain, { neumann: 0 }), false);
  let iterations = 0;
  const solveAt = (n: readonly number[], previous?: CurlLevel): CurlLevel => {
    const level = solveLevel(setup, mapDistinct(fixedAxes(n), cavityAxis), freeAxes(n), previous);
    iterations += level.iterations;
    return level;
  };
  const { level, report, shortfall } = refine(solveAt, setup.resolution);
  const { evidence, failure } = level;
  const doubts = setup.project || failure ? [] : checkGradient(evidence, CAUTION * report.errorEstimate * level.slack);
  const result: CurlCurlResult<boolean> = {
    u: level.fields.map((field) => new Series(field)),
    curl: level.curl.map((field) => new Series(field)),
    residual: setup.check ? level.residual : undefined,
    method: 'spectral',
    ...report,
    converged: report.converged && !failure,
    iterations,
    gradientPart: evidence.part.whole,
    warnings: level.isAllGradient ? [...doubts, ALL_GRADIENT] : doubts,
  };
  return deliver(result, failure ?? shortfall, setup.resolution);
}
