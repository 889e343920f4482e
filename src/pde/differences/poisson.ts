// −Δu + shift·u = f by finite differences, for dense and low-rank f.
import { KronsolveError } from '../../core/errors';
import { limits } from '../../core/limits';
import type { Parts } from '../../lowrank/parts';
import { readTarget } from '../../lowrank/truncate';
import { countEntries } from '../../tensor/shape';
import { checkDenseGrid, readSizes } from '../box';
import { compressedMesh, sampledRow } from '../low-rank/faces';
import { lowRankSolver } from '../low-rank/solver';
import { type AnyPoissonResult, type PoissonSetup, type PreparedPoisson, rejectMaxRank } from '../poisson-problem';
import { checkFits, isCompressed, type Source, sourceShape } from '../sampling';
import { clashingCorners, wholeRow } from './corners';
import { buildMesh, layAxes } from './mesh';
import { differenceSolver } from './solver';

type Solver<F> = (f: F, check: boolean) => AnyPoissonResult;

/** Boundary data are compressed to this share of `tol`. Their error does not grow on its way into the box. */
const FACE_SHARE = 0.01;

function prepareDense({ problem, box, shift }: PoissonSetup, shape: readonly number[]): Solver<Source> {
  rejectMaxRank(problem);
  checkDenseGrid(shape);
  const mesh = buildMesh(box, shape);
  const solver = differenceSolver(mesh, shift);
  const warnings = clashingCorners(mesh, wholeRow);
  return (f, check) => ({ ...solver(f, check), method: 'finite-difference', warnings: [...warnings] });
}

function prepareLowRank({ problem, box, shift }: PoissonSetup, shape: readonly number[]): Solver<Parts> {
  const { tol = 1e-10, maxRank } = readTarget({ tol: problem.tol, maxRank: problem.maxRank });
  const mesh = compressedMesh(box, shape, FACE_SHARE * tol);
  const solver = lowRankSolver(mesh, shift, tol, maxRank);
  const warnings = clashingCorners(mesh, sampledRow);
  return (f, check) => {
    const { shortfall, ...solution } = solver(f, check);
    const result: AnyPoissonResult = { ...solution, method: 'finite-difference', warnings: [...warnings] };
    if (shortfall === undefined) return result;
    throw new KronsolveError('NO_CONVERGENCE', `${shortfall}; the solution is in error.result`, { result });
  };
}

function readShape({ problem, box, f }: PoissonSetup): number[] {
  const unused = (['maxN', 'onProgress', 'allowUnconverged'] as const).find((key) => problem[key] !== undefined);
  if (unused) throw new KronsolveError('OPTION', `${unused} is for spectral methods; finite differences do not refine`);
  const n = problem.n === undefined ? sourceShape(f) : problem.n;
  if (n === undefined) {
    throw new KronsolveError('OPTION', 'finite differences need n, the unknowns per axis, or f as values on the grid');
  }
  const shape = readSizes(n, box.length);
  checkFits(f, 'f', shape);
  return shape;
}

/** Does the work that f does not enter. Throws as `solvePoisson` does. */
export function differencePoisson(setup: PoissonSetup): PreparedPoisson {
  const { problem, box } = setup;
  const shape = readShape(setup);
  // Each kind of f has its own preparation. Where the problem does not tell which will come, the first solve does.
  const isOpen =
    problem.f === undefined &&
    (problem.tol !== undefined || problem.maxRank !== undefined || 8 * countEntries(shape) > limits.maxBytes);
  let lowRank = isCompressed(setup.f) ? prepareLowRank(setup, shape) : undefined;
  let dense = lowRank || isOpen ? undefined : prepareDense(setup, shape);
  return {
    grid: () => layAxes(box, shape).map((axis) => axis.nodes()),
    solve(f, check) {
      checkFits(f, 'f', shape);
      if (isCompressed(f)) {
        lowRank ??= prepareLowRank(setup, shape);
        return lowRank(f, check);
      }
      dense ??= prepareDense(setup, shape);
      return dense(f, check);
    },
  };
}
