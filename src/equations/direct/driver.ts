// What every direct solve shares: options, scaling, the choice of method, and the checks on the answer.
import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { SMALLEST_NORMAL, timesPowerOfTwo } from '../../core/floats';
import { checkSize } from '../../core/limits';
import { checkKeys, choice, flag } from '../../core/options';
import { frobeniusNorm, largestEntry, rescale } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import { readShaped } from '../arguments';
import { type Equation, isComplexEquation, mapMatrices, moderated, moderateEquation, shapeOf } from '../equation';
import type { DirectMethod, DirectOptions, Plan, Solution, SolveOptions } from '../solution';
import { fitsKronecker, kroneckerSolver } from './kronecker';
import { refine } from './refine';
import type { Solver } from './solver';
import { isTriangular } from './structure';
import { transformSolver } from './transform-solver';

const METHODS = ['auto', 'schur', 'eigen', 'kronecker'] as const;

/** The solver of 2ᵉ·L. */
interface Factored {
  readonly equation: Equation;
  readonly exponent: number;
  readonly solver: Solver;
}

/** With one mode above size 1 the equation is a plain linear system, and LU is many times cheaper than eigenvalues. */
function isLinearSystem(equation: Equation): boolean {
  const large = equation.modes.filter(({ a }) => a.shape[0] > 1);
  return large.length === 1 && large[0].a.shape[0] > 32 && !isTriangular(large[0]) && fitsKronecker(equation);
}

function chooseSolver(equation: Equation, method: 'auto' | DirectMethod): Solver {
  const shape = shapeOf(equation);
  if (countEntries(shape) === 0)
    return { method: method === 'auto' ? 'schur' : method, stable: true, solve: copyTensor, solveAdjoint: copyTensor };
  checkSize(countEntries(shape), () => `a dense solution (${describeShape(shape)})`);
  return method === 'kronecker' || (method === 'auto' && isLinearSystem(equation))
    ? kroneckerSolver(equation)
    : transformSolver(equation, method);
}

function factor(equation: Equation, method: 'auto' | DirectMethod): Factored {
  const { scaled, exponent } = moderateEquation(equation);
  return { equation: scaled, exponent, solver: chooseSolver(scaled, method) };
}

/** Throws `NOT_FINITE` unless 2ᵉ·x can be held in doubles without loss. */
function checkRange(x: Tensor, exponent: number): void {
  const size = frobeniusNorm(x);
  const largest = exponent === 0 && size > 1e-280 ? size : timesPowerOfTwo(largestEntry(x), exponent);
  if (size < Infinity && largest < Infinity && largest >= SMALLEST_NORMAL) return;
  const fault = largest < SMALLEST_NORMAL && size < Infinity ? 'underflows' : 'overflows';
  throw new KronsolveError('NOT_FINITE', `the solution ${fault} double precision; scale the right-hand side`);
}

function solveFactored({ equation, exponent, solver }: Factored, rhs: Tensor, check: boolean): Solution<boolean> {
  const { method } = solver;
  const f = moderated(rhs);
  let x: Tensor;
  let residual = 0;
  if (f.isZero) {
    x = zeroTensor(rhs.shape, rhs.imag !== undefined || isComplexEquation(equation));
  } else {
    x = solver.solve(f.scaled);
    checkRange(x, exponent - f.exponent);
    if (check || !solver.stable) {
      const refined = refine(equation, solver, x, f.scaled);
      [x, residual] = [refined.x, refined.misfit / frobeniusNorm(f.scaled)];
    }
    rescale(x, exponent - f.exponent);
  }
  return check ? { x, residual, method } : ({ x, method } as Solution<false>);
}

function readOptions(options: DirectOptions): { method: 'auto' | DirectMethod; check: boolean } {
  checkKeys(options, ['method', 'check']);
  return { method: choice(options.method, 'method', METHODS), check: flag(options.check, 'check', true) };
}

function readRightSide(equation: Equation, input: unknown, name: string): Tensor {
  return readShaped(input, name, shapeOf(equation), 'the coefficients');
}

/** Solves the equation for the user's right-hand side, which messages call `name`. */
export function solveDirect<Check extends boolean>(
  equation: Equation,
  input: unknown,
  name: string,
  options: DirectOptions<Check>,
): Solution<Check> {
  const { method, check } = readOptions(options);
  const rhs = readRightSide(equation, input, name);
  return solveFactored(factor(equation, method), rhs, check) as Solution<Check>;
}

/** Factors a copy of the equation, so that later changes to the user's matrices do not reach it. */
export function planDirect<Usual extends boolean>(
  equation: Equation,
  name: string,
  options: DirectOptions<Usual>,
): Plan<Usual> {
  const { method, check } = readOptions(options);
  const factored = factor(
    mapMatrices(equation, (a) => copyTensor(a)),
    method,
  );
  return {
    shape: shapeOf(equation),
    method: factored.solver.method,
    solve<Check extends boolean>(F: unknown, settings: SolveOptions<Check> = {}): Solution<Check> {
      checkKeys(settings, ['check']);
      const rhs = readRightSide(factored.equation, F, name);
      return solveFactored(factored, rhs, flag(settings.check, 'check', check)) as Solution<Check>;
    },
  };
}
