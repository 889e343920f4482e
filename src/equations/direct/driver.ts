// What every direct solve shares: the options, the scaling of the right-hand side, and the checks on the answer.
import { KronsolveError } from '../../core/errors';
import { checkKeys, choice, flag } from '../../core/options';
import { withTemporaries } from '../../core/recycling';
import { addScaled, adjoint, scaledCopy } from '../../tensor/arithmetic';
import { isComplexSum } from '../../tensor/kronecker-sum';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { copyTensor, planesOf, type Tensor, zeroTensor } from '../../tensor/tensor';
import { denseEquation, readRightSide, type Statement } from '../arguments';
import { mapMatrices, moderated, shapeOf } from '../equation';
import type { DirectOptions, Plan, Solution, SolveOptions } from '../solution';
import { factor } from './choose';
import { type Checked, refineBackward, refineForward } from './refine';
import { solveSmall } from './small';
import type { Factored, LinearMap, Solver } from './solver';
import { assess } from './trust';

/** The options, checked and complete. */
export type Settings = Required<DirectOptions>;

/** What `method` may be; the first is the default. */
export const METHODS = ['auto', 'schur', 'eigen', 'kronecker'] as const;
const PER_SOLVE = ['check', 'refine', 'estimate'];
const KNOWN = ['method', ...PER_SOLVE, 'balance'];

function readPerSolve(options: SolveOptions, usual: Required<SolveOptions>): Required<SolveOptions> {
  return {
    check: flag(options.check, 'check', usual.check),
    refine: flag(options.refine, 'refine', usual.refine),
    estimate: flag(options.estimate, 'estimate', usual.estimate),
  };
}

/** Reads the shared options. `own` names the further ones that the caller reads. */
export function readSettings(options: DirectOptions, own?: readonly string[]): Settings {
  checkKeys(options, own ? [...KNOWN, ...own] : KNOWN);
  const { check, refine, estimate } = readPerSolve(options, { check: true, refine: false, estimate: false });
  return {
    method: choice(options.method, 'method', METHODS),
    balance: flag(options.balance, 'balance', true),
    check,
    refine,
    estimate,
  };
}

/** Solves for a moderate F, turning to the fallback if refinement cannot repair an unstable method's answer. */
function solveModerate(
  factored: Factored,
  f: Tensor,
  { check, refine, estimate }: Required<SolveOptions>,
  project?: LinearMap,
): { x: Tensor; solver: Solver; checked?: Checked } {
  const { sum, solver, fallback } = factored;
  const solve: LinearMap = project ? (rhs) => project(solver.solve(rhs)) : solver.solve;
  const x = solve(f);
  if (refine) refineForward(sum, solve, x, f);
  if (solver.stable && !check && !estimate) return { x, solver };
  const checked = refineBackward(sum, solve, x, f);
  if (solver.stable || checked.acceptable) return { x: checked.x, solver, checked };
  if (fallback)
    return solveModerate(
      { ...factored, solver: fallback(), fallback: undefined },
      f,
      { check, refine, estimate },
      project,
    );
  const message = `method '${solver.method}' loses too many digits on this equation for refinement to recover`;
  throw new KronsolveError('NO_CONVERGENCE', solver.method === 'eigen' ? `${message}; use 'schur'` : message);
}

/** Solves a factored equation. `project` restores a structure that the solution is known to have. */
export function solveFactored<Check extends boolean>(
  factored: Factored,
  rhs: Tensor,
  options: Required<SolveOptions>,
  project?: LinearMap,
): Solution<Check> {
  const { scaled: f, exponent, isZero } = moderated(rhs);
  const { x, solver, checked } = isZero
    ? { x: zeroTensor(rhs.shape, rhs.imag !== undefined || isComplexSum(factored.sum)), solver: factored.solver }
    : solveModerate(factored, f, options, project);
  const trust = options.estimate && assess({ ...factored, solver }, rhs.shape, checked && { ...checked, f });
  if (!isZero) restoreScale(x, factored.exponent - exponent);
  const { method } = solver;
  const solution = options.check
    ? { x, residual: checked ? checked.misfit / frobeniusNorm(f) : 0, method }
    : { x, method };
  return (trust ? { ...solution, ...trust } : solution) as Solution<Check>;
}

function hermitianPart(x: Tensor): Tensor {
  const part = scaledCopy(0.5, x);
  addScaled(1, adjoint(part), part);
  return part;
}

/** Factors the equation and solves it for one right-hand side. With `hermitian`, the solution is known to be so. */
export function solveOnce<Check extends boolean>(
  statement: Statement,
  rhs: Tensor,
  settings: Settings,
  hermitian: boolean = false,
): Solution<Check> {
  const { method, balance, check, refine, estimate } = settings;
  const small = method === 'auto' && !refine && !estimate && solveSmall(statement, rhs, hermitian);
  if (small) return (check ? small : { x: small.x, method: small.method }) as Solution<Check>;
  return withTemporaries(
    () =>
      solveFactored<Check>(
        factor(denseEquation(statement), method, balance),
        rhs,
        settings,
        hermitian ? hermitianPart : undefined,
      ),
    ({ x }) => planesOf(x),
  );
}

/** The same for the user's right-hand side, which messages call `name`. */
export function solveDirect<Check extends boolean>(
  statement: Statement,
  input: unknown,
  name: string,
  settings: Settings,
): Solution<Check> {
  return solveOnce(statement, readRightSide(input, name, shapeOf(statement)), settings);
}

/** Factors a copy of the equation, so that later changes to the user's matrices do not reach it. */
export function planDirect<Usual extends boolean>(statement: Statement, name: string, settings: Settings): Plan<Usual> {
  const factored = factor(
    mapMatrices(denseEquation(statement), (a) => copyTensor(a)),
    settings.method,
    settings.balance,
  );
  const shape = shapeOf(statement);
  return {
    shape: [...shape],
    method: factored.solver.method,
    solve<Check extends boolean>(F: unknown, options: SolveOptions<Check> = {}): Solution<Check> {
      checkKeys(options, PER_SOLVE);
      return solveFactored(factored, readRightSide(F, name, shape), readPerSolve(options, settings));
    },
  };
}
