// Systems of second-order equations on a box, after Chen and Shen, "Efficient spectral-Galerkin methods for systems of
// coupled second-order equations and their applications".
import { KronsolveError } from '../../core/errors';
import { checkSize } from '../../core/limits';
import { checkKeys, choice, flag } from '../../core/options';
import type { SolveOptions } from '../../equations/solution';
import { countEntries } from '../../tensor/shape';
import { type Source, sourceShape } from '../sampling';
import { checkFitsNodes, gridOf } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { basisSize, type Caps, defaultCaps, readResolution, SPECTRAL_KEYS } from '../series/resolution';
import { Series } from '../series/series';
import { chooseCoupledAxis, functionEntries } from './coupled-axis';
import { type Discretization, discretizer } from './discretization';
import { solveLevel } from './level';
import type { CoupledPlan, CoupledProblem, CoupledResult, CoupledSources } from './problem';
import { readSources, readSystem, type System } from './system';

const KEYS = ['domain', 'reaction', 'diffusion', 'f', 'boundary', 'method', ...SPECTRAL_KEYS, 'check'];

/** The fields share the usual budget. A rough coefficient fills the blocks, which then cost (m·n)³ each. */
function capsFor(system: System): Caps {
  const [m, dimension] = [system.boxes.length, system.boxes[0].length];
  const { perAxis, total, start } = defaultCaps(dimension);
  if (functionEntries(system).length === 0) return { perAxis, start, total: total / m };
  return { perAxis: dimension === 1 ? 512 : 192, start, total: total / 8 / m };
}

function checkValuesFit(sources: readonly Source[], fixed: Discretization | undefined): void {
  if (fixed) for (const [r, source] of sources.entries()) checkFitsNodes(source, `f[${r}]`, fixed.bases);
  else if (sources.some(sourceShape)) {
    throw new KronsolveError('OPTION', 'f as values needs a plan with n, whose grid says where they belong');
  }
}

/**
 * Does once the part of `solveCoupled` that f does not enter: the modes, the factors of their blocks and the boundary data.
 * Without `n`, each solve refines anew. Throws as `solveCoupled` does.
 */
export function planCoupled<Check extends boolean = true>(problem: CoupledProblem<Check>): CoupledPlan<Check>;
export function planCoupled(problem: CoupledProblem): Pick<CoupledPlan, 'grid' | 'method'> & { solve: unknown } {
  checkKeys(problem, KEYS, 'problem');
  const asked = choice(problem.method, 'method', ['auto', 'full', 'partial']);
  const usualCheck = flag(problem.check, 'check', true);
  const system = readSystem(problem);
  const own = readSources(problem.f, system);
  const [box] = system.boxes;
  const resolution = readResolution(problem, box, own.map(sourceShape).find(Boolean), capsFor(system));
  const coupled = chooseCoupledAxis(system, asked);
  const method = coupled === undefined ? 'full' : 'partial';
  const discretize = discretizer(system, coupled);
  const nodes = countEntries(resolution.n?.map((n, k) => basisSize(box[k], n)) ?? []);
  checkSize(own.length * nodes, 'the fields', 'use a smaller n');
  const fixed = resolution.n && discretize(resolution.n);

  const solve = (f?: CoupledSources, options: SolveOptions<boolean> = {}): CoupledResult<boolean> => {
    checkKeys(options, ['check']);
    const check = flag(options.check, 'check', usualCheck);
    const sources = f === undefined ? own : readSources(f, system);
    checkValuesFit(sources, fixed);
    const { level, report, shortfall } = refine((n) => solveLevel(fixed ?? discretize(n), sources), resolution);
    if (report.converged) level.checkCompatible();
    const u = level.fields.map((field) => new Series(field));
    const { nullity, warnings } = level;
    const residual = check ? level.residual() : undefined;
    return deliver({ u, residual, method, ...report, nullity, warnings }, shortfall, resolution);
  };
  return { grid: fixed ? gridOf(fixed.bases) : [], method, solve };
}

/**
 * Solves A·u − Σₖ Bₖ·∂²u/∂xₖ² = f for m fields on a box, by the Legendre–Galerkin method, with Fourier series on periodic
 * axes. Without `n` it refines until `tol` is met. With constant matrices it costs O(d·n + m²) per unknown.
 * A singular system with compatible data gives the solution of least norm, and a warning.
 * Throws `SINGULAR` for incompatible data; `OPTION` if kinds of condition differ, or coefficients vary, along more than one
 * axis; `NO_CONVERGENCE`, with the fields, if refinement reaches its cap; `SHAPE`, `NOT_FINITE` and `TOO_LARGE`.
 */
export function solveCoupled<Check extends boolean = true>(problem: CoupledProblem<Check>): CoupledResult<Check> {
  return planCoupled(problem).solve();
}
