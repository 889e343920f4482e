// The loop: a step of bidiagonalization, a choice of lambda, a stopping test, and at last a check on the operator itself.
import { describeCount } from '../../core/describe';
import { EPSILON } from '../../core/floats';
import { type IterationReport, unconverged } from '../../core/iteration';
import type { Tensor } from '../../tensor/tensor';
import { Bidiagonalization } from './bidiagonalization';
import { crossValidation } from './cross-validation';
import type { Settings } from './options';
import { type Choice, type Chooser, discrepancyPrinciple, earliestFit, fixedDamping } from './parameter';
import type { Answer, Problem } from './problem';
import type { Fit } from './projection';
import { hasSmallChange, hasSmallError } from './stopping';

/** The result of `golubKahanTikhonov`. */
export interface TikhonovSolution extends IterationReport {
  x: Tensor;
  /** The true ‖F − L(x)‖ / ‖F‖. */
  residual: number;
  method: 'golub-kahan';
  /** The weight in ‖L(X) − F‖² + lambda ‖X‖². Infinity if the prior, or else zero, fits F already. */
  lambda: number;
  /** From cross-validation: an estimate of ‖error in F‖ / ‖F‖. */
  noiseEstimate?: number;
}

/** How often the operator may contradict the projected problem before the run gives up. */
const MOST_CHECKS = 4;

/** The residuals to aim between: a little inside the user's limits, so that rounding does not cross them. */
function residualRange(noise: number, safety: number): [number, number] {
  const width = Math.min(safety - 1, 1) * noise;
  const margin = Math.min(width / 4, Math.max(width / 1e4, 1000 * EPSILON));
  return [noise + margin, safety * noise - margin];
}

function chooserFor(problem: Problem, settings: Settings): Chooser {
  const { misfit } = problem;
  const { noise, safety, lambda, stop, reorthogonalize, seed } = settings;
  if (lambda !== undefined) return fixedDamping(lambda);
  if (noise === undefined) return crossValidation(problem, reorthogonalize, seed);
  const [least, most] = residualRange(noise, safety);
  return (stop === 'residual' ? earliestFit : discrepancyPrinciple)(least / misfit, most / misfit);
}

function outOfSteps({ maxIterations, noise, lambda, tol, stop }: Settings, choice: Choice, residual: number): string {
  const start = `after ${describeCount(maxIterations, 'step')} (maxIterations)`;
  if (choice.settled || lambda !== undefined || (stop === 'change' && noise !== undefined)) {
    return `${start} the ${stop} of x is not yet known to be below tol = ${tol}`;
  }
  if (noise === undefined) return `${start} cross-validation has found no minimum, so give noise or lambda`;
  return `${start} the residual is ${residual.toExponential(2)}, so noise = ${noise} may be too low`;
}

function noChoice({ noise }: Settings, residual: string): string {
  if (noise === undefined) return 'cross-validation cannot tell F from white noise, so give noise or lambda';
  return `noise = ${noise} cannot be reached by any X in double precision; the run ends at the residual ${residual}`;
}

export function regularize(problem: Problem, settings: Settings): TikhonovSolution {
  const { noise, safety, stop, tol } = settings;
  const history: number[] = [];
  const report = (answer: Answer, { damping, freedom }: Choice, converged: boolean): TikhonovSolution => ({
    ...answer,
    method: 'golub-kahan',
    lambda: settings.lambda ?? damping ** 2,
    ...(freedom !== undefined && { noiseEstimate: answer.residual / Math.sqrt(freedom) }),
    iterations: history.length,
    converged,
    history,
  });
  if (problem.misfit <= safety * (noise ?? 0)) {
    const estimates = noise === undefined && settings.lambda === undefined;
    const choice = { damping: Number.POSITIVE_INFINITY, settled: true, freedom: estimates ? 1 : undefined };
    return report(problem.initial(), choice, true);
  }

  const bidiagonalization = new Bidiagonalization(problem.space, problem.start, settings);
  const { projection } = bidiagonalization;
  const choose = chooserFor(problem, settings);

  function looksDone({ settled }: Choice, fit: Fit, previous: Fit | undefined): boolean {
    if (settled && (projection.exhausted || stop === 'discrepancy' || stop === 'residual')) return true;
    if (stop === 'change') return (settled || noise !== undefined) && hasSmallChange(previous, fit, tol);
    return settled && hasSmallError(projection, fit, tol);
  }

  /** The iterate, and whether the operator confirms what the projected problem claims of it. */
  function verify(fit: Fit): [Answer, boolean] {
    const z = bidiagonalization.expand(fit.y);
    const accurate = stop !== 'error' || problem.isMinimizer(z, fit, projection.scale, tol);
    const answer = problem.answer(z, fit);
    const fits =
      noise === undefined || stop === 'change' || (answer.residual >= noise && answer.residual <= safety * noise);
    return [answer, accurate && fits];
  }

  let [checks, nextCheck] = [0, 0];
  let previous: Fit | undefined;
  for (let iteration = 0; ; iteration++) {
    if (iteration > 0) bidiagonalization.step();
    const choice = choose(projection);
    const fit = projection.radau(choice.damping);
    const residual = fit.residual * problem.misfit;
    if (iteration > 0) history.push(residual);
    const halted = iteration > 0 && settings.onProgress({ iteration, residual }) === false;
    const last = halted || choice.hopeless || iteration === settings.maxIterations;
    const done = looksDone(choice, fit, previous);
    previous = fit;
    if (!last && !(done && iteration >= nextCheck)) continue;

    const [answer, confirmed] = done ? verify(fit) : [problem.answer(bidiagonalization.expand(fit.y), fit), false];
    const result = report(answer, choice, confirmed);
    if (confirmed || halted) return result;
    const reached = answer.residual.toExponential(2);
    if (choice.hopeless) return unconverged(result, noChoice(settings, reached), settings);
    if (!done) return unconverged(result, outOfSteps(settings, choice, answer.residual), settings);
    if (last || projection.exhausted || ++checks === MOST_CHECKS) {
      const cause = `the iterate, with the residual ${reached}, misses the accuracy that the iteration predicts`;
      return unconverged(result, `${cause}: rounding limits it, or the operator is not linear`, settings);
    }
    // Lost orthogonality makes the prediction a little early.
    nextCheck = iteration + 1 + Math.floor(iteration / 8);
  }
}
