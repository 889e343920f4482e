// How far an answer can be trusted: the condition of the equation, and a bound on the error.
import { KronsolveError } from '../../core/errors';
import { EPSILON, timesPowerOfTwo } from '../../core/floats';
import { absolute, addScaled, weighted } from '../../tensor/arithmetic';
import { adjointSum, applySum, type KroneckerSum, mapFactors, normBound, residualOf } from '../../tensor/kronecker-sum';
import { frobeniusNorm } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import type { Tensor } from '../../tensor/tensor';
import type { Trust } from '../solution';
import { estimateNorm, randomProbe } from './norm-estimate';
import { ACCEPTABLE } from './refine';
import type { Factored, LinearMap, Solver } from './solver';

/** A solution for the right-hand side f, with its computed residual. */
export interface Answer {
  readonly x: Tensor;
  readonly f: Tensor;
  readonly residual: Tensor;
}

const STEPS = 8;

/** The power method falls short of a norm by more than this only if its random start is a 1 in 1000 misfit. */
const shortfall = (count: number): number => (1e3 * Math.sqrt(count)) ** (1 / STEPS);

/** Entry by entry, the most that the true residual can be: the computed one, plus its rounding errors and those of the data. */
function residualBound(sum: KroneckerSum, { x, residual, f }: Answer): Tensor {
  const magnitudes = mapFactors(sum, absolute).map(({ weight, factors }) => ({ weight: Math.abs(weight), factors }));
  const scale = applySum(magnitudes, absolute(x));
  addScaled(1, absolute(f), scale);
  const operations = x.shape.reduce((total, n) => total + n + 1, sum.length + 1) * (x.imag ? 2 : 1);
  const bound = absolute(residual);
  addScaled((operations * EPSILON) / 2, scale, bound);
  return bound;
}

/**
 * The power method takes solves on trust, and a scaled solver can be right for the user's F yet wrong for others.
 * One that fails on a probe gives way to the fallback, unless only scaling makes the equation solvable.
 */
function reliableSolver({ sum, solver, fallback }: Factored, shape: readonly number[]): Solver {
  if (solver.stable || !fallback) return solver;
  const probe = randomProbe(shape);
  const inverts = (map: KroneckerSum, solve: LinearMap): boolean => {
    const x = solve(probe);
    return frobeniusNorm(residualOf(map, x, probe)) <= ACCEPTABLE * EPSILON * normBound(sum) * frobeniusNorm(x);
  };
  if (inverts(sum, solver.solve) && inverts(adjointSum(sum), solver.solveAdjoint)) return solver;
  try {
    return fallback();
  } catch (error) {
    if (error instanceof KronsolveError && error.code === 'SINGULAR') return solver;
    throw error;
  }
}

/** Estimates the separation and condition of the user's equation, and bounds the error of `answer`, by 24 applications of L⁻¹ or L. */
export function assess(factored: Factored, shape: readonly number[], answer?: Answer): Trust {
  const count = countEntries(shape);
  if (count === 0) return { separation: Infinity, condition: 1, errorBound: 0 };
  const { sum, exponent } = factored;
  const solver = reliableSolver(factored, shape);
  const normOf = (map: LinearMap, adjoint: LinearMap): number => estimateNorm(map, adjoint, randomProbe(shape), STEPS);
  const adjoint = adjointSum(sum);
  const inverseNorm = normOf(solver.solve, solver.solveAdjoint);
  const condition = Math.max(
    1,
    inverseNorm *
      normOf(
        (x) => applySum(sum, x),
        (x) => applySum(adjoint, x),
      ),
  );
  const separation = timesPowerOfTwo(1 / inverseNorm, -exponent);
  if (!answer) return { separation, condition, errorBound: 0 };

  // The error is L⁻¹(r) for some |r| ≤ w. The second bound is the sharper one for badly scaled equations.
  const w = residualBound(sum, answer);
  const weightedNorm = normOf(
    (x) => solver.solve(weighted(x, w.data)),
    (x) => weighted(solver.solveAdjoint(x), w.data),
  );
  const error = shortfall(count) * Math.min(inverseNorm * frobeniusNorm(w), weightedNorm * Math.sqrt(count));
  const size = frobeniusNorm(answer.x);
  return { separation, condition, errorBound: error < size ? error / (size - error) : Infinity };
}
