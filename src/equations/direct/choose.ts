// The choice of method.
import { describeShape } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { checkSize } from '../../core/limits';
import { rescale } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { copyTensor } from '../../tensor/tensor';
import { type Equation, moderateEquation, shapeOf, sumOf } from '../equation';
import type { DirectMethod } from '../solution';
import { balanceEquation, unscaledSolver } from './balance';
import { fitsKronecker, kroneckerSolver } from './kronecker';
import type { Factored, Solver } from './solver';
import { isTriangular } from './structure';
import { transformSolver } from './transform-solver';

/** With one mode above size 1 the equation is a plain linear system, and LU is many times cheaper than eigenvalues. */
function isLinearSystem(equation: Equation): boolean {
  const large = equation.modes.filter(({ a }) => a.shape[0] > 1);
  return large.length === 1 && large[0].a.shape[0] > 32 && !isTriangular(large[0]) && fitsKronecker(equation);
}

function solverFor(equation: Equation, method: 'auto' | DirectMethod): Solver {
  const shape = shapeOf(equation);
  if (countEntries(shape) === 0) {
    return { method: method === 'auto' ? 'schur' : method, stable: true, solve: copyTensor, solveAdjoint: copyTensor };
  }
  checkSize(countEntries(shape), () => `a dense solution (${describeShape(shape)})`);
  if (method === 'kronecker' || (method === 'auto' && isLinearSystem(equation))) return kroneckerSolver(equation);
  return transformSolver(equation, method);
}

/** The solver of L itself, from that of 2ᵉ·L. */
export function unmoderated({ solver, exponent }: Factored): Solver {
  const { solve, solveAdjoint } = solver;
  return {
    ...solver,
    solve: (f) => rescale(solve(f), exponent),
    solveAdjoint: (f) => rescale(solveAdjoint(f), exponent),
  };
}

function balancedSolver(equation: Equation, method: 'auto' | DirectMethod): Solver | undefined {
  const found = balanceEquation(equation);
  try {
    return found && unscaledSolver(unmoderated(factor(found.balanced, method, false)), found.scalings);
  } catch (error) {
    // Balancing can also make an equation worse conditioned; the equation as given then has the last word.
    const refusal = method === 'eigen' ? ['SINGULAR', 'OPTION'] : ['SINGULAR'];
    if (error instanceof KronsolveError && refusal.includes(error.code)) return undefined;
    throw error;
  }
}

/** Scales and factors an equation. Throws `SINGULAR` and `TOO_LARGE`. */
export function factor(given: Equation, method: 'auto' | DirectMethod, balance: boolean): Factored {
  const { scaled: equation, exponent } = moderateEquation(given);
  const solver = (balance && balancedSolver(equation, method)) || solverFor(equation, method);
  let plain: Solver | undefined;
  const fallback = (): Solver => (plain ??= solverFor(equation, method === 'auto' ? 'schur' : method));
  return { sum: sumOf(equation), exponent, solver, fallback };
}
