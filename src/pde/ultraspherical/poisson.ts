// −Δu + shift·u = f by the Galerkin method of `galerkin/poisson.ts`, without forming anything of the grid's size.
import { KronsolveError } from '../../core/errors';
import { rounded } from '../../equations/compressed/answer';
import { brief } from '../../equations/compressed/converge';
import { formatOf } from '../../lowrank/convert';
import { type LowRank, partsOf } from '../../lowrank/format';
import { describeModes, type Parts, ranksOf, shapeOf } from '../../lowrank/parts';
import { readTarget } from '../../lowrank/truncate';
import { axisMaker } from '../galerkin/axes';
import { checkOnNodes } from '../galerkin/poisson';
import type { Estimate } from '../low-rank/kronecker-sum';
import type { PoissonSetup, PreparedPoisson, SpectralPoissonResult } from '../poisson-problem';
import { sourceShape } from '../sampling';
import type { Level } from '../series/accuracy';
import { deliver, type Refined, refine } from '../series/refine';
import { type Caps, type RefinementProgress, type Resolution, readResolution } from '../series/resolution';
import { Series } from '../series/series';
import { type CompressedLevel, discretize, solveLevel } from './level';

const DEFAULT_TOL = 1e-10;

/** Refinement compares solutions, and must not take their compression for a lack of unknowns. */
const REFINING_SHARE = 0.25;

const CAPS: Caps = { perAxis: 1024, total: Infinity, start: 16 };

/** u with no rank above `maxRank`, and the relative error of the cut. */
function cutRanks(u: Parts, maxRank: number): Estimate {
  if (Math.max(...ranksOf(u)) <= maxRank) return { x: u, error: 0 };
  const { small, error } = rounded(u, u.kind === 'tucker' ? 'tucker' : 'tt', shapeOf(u).length, 0, maxRank);
  return { x: small, error };
}

/** Refines, and ends at the last solution if rough data have no low-rank form on the next grid. */
function refineWhileCompressible(
  solveAt: (n: readonly number[]) => CompressedLevel,
  resolution: Resolution,
): Refined<CompressedLevel> {
  let level: CompressedLevel;
  let last: Refined<CompressedLevel> | undefined;
  const onProgress = (progress: RefinementProgress): unknown => {
    last = { level, report: { n: [...progress.n], errorEstimate: Math.min(1, progress.residual), converged: false } };
    return resolution.onProgress(progress);
  };
  const remember = (n: readonly number[]): CompressedLevel => {
    level = solveAt(n);
    return level;
  };
  try {
    return refine(remember, { ...resolution, onProgress });
  } catch (error) {
    if (!(last && error instanceof KronsolveError && error.code === 'NO_CONVERGENCE')) throw error;
    const { n, errorEstimate } = last.report;
    const reached = `the estimated error is ${brief(errorEstimate)} at n = ${describeModes(n)}`;
    return { ...last, shortfall: `${reached}, and ${error.message}` };
  }
}

/** A given n is not held to `tol`, but the compression of its solution is. */
export function heldToTol<L extends Level>(refined: Refined<L>, tol: number): Refined<L> {
  const { level, report } = refined;
  if (level.noise <= tol) return refined;
  const shortfall = `tol ${tol} was missed: rounding and compression leave an error of about ${brief(level.noise)}; raise tol`;
  return { level, report: { ...report, converged: false }, shortfall };
}

/** Does the work that f does not enter, as far as n is known. Throws as `solvePoisson` does. */
export function ultrasphericalPoisson({ problem, box, shift, f: own }: PoissonSetup): PreparedPoisson {
  const { tol = DEFAULT_TOL, maxRank } = readTarget({ tol: problem.tol, maxRank: problem.maxRank });
  const resolution = { ...readResolution(problem, box, sourceShape(own), CAPS), aim: tol };
  const axesAt = axisMaker(box);
  const fixed = resolution.n && discretize(box, axesAt(resolution.n), shift, tol);
  return {
    grid: () => fixed?.axes.map((axis) => axis.nodes()) ?? [],
    solve(f, check) {
      checkOnNodes(f, fixed?.axes);
      const solveAt = (n: readonly number[]): CompressedLevel =>
        solveLevel(fixed ?? discretize(box, axesAt(n), shift, REFINING_SHARE * tol), f);
      const refined = refineWhileCompressible(solveAt, resolution);
      if (refined.report.converged) refined.level.checkBalance(true);
      const { level, report, shortfall: unresolved } = fixed ? heldToTol(refined, resolution.accepted) : refined;

      const [{ bases, coefficients }] = level.fields;
      const { x: u, error: ofCut } = cutRanks(partsOf(coefficients), maxRank);
      const uncut = report.errorEstimate;
      let shortfall = unresolved;
      if (ofCut > 0 && (fixed ? level.noise : uncut) + ofCut > tol) {
        const needed = Math.max(...coefficients.ranks);
        shortfall ??= `tol ${tol} needs rank ${needed}, and cutting to maxRank ${maxRank} costs an error of ${brief(ofCut)}`;
      }
      const result: SpectralPoissonResult<boolean, LowRank> = {
        u: new Series({ bases, coefficients: formatOf(u) }),
        residual: check ? level.residual(u) : undefined,
        method: 'ultraspherical',
        n: report.n,
        errorEstimate: Math.min(1, uncut + ofCut),
        converged: report.converged && shortfall === undefined,
        imbalance: level.imbalance,
        warnings: [...level.warnings],
      };
      return deliver(result, shortfall, resolution);
    },
  };
}
