// Implicit Euler, after Strössner and Kressner, "Fast global spectral methods for three-dimensional partial differential
// equations". The modes are found once, and each step is then one division per mode.
import { describeScalar } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { integer } from '../../core/options';
import { radauScheme } from '../../spectral/time-scheme';
import { axisMaker } from '../galerkin/axes';
import { sourceShape } from '../sampling';
import { checkFitsNodes } from '../series/expansion';
import { deliver, refine } from '../series/refine';
import { defaultCaps, readResolution } from '../series/resolution';
import { breaksOf, SlabField } from './field';
import type { JudgedSlab } from './grading';
import { type HeatLevel, slabDistance, sumUp } from './level';
import type { HeatResult, HeatSetup } from './problem';
import { heatResidual } from './residual';
import { MOST_SLABS, Run } from './run';
import { ModalSpace } from './space';

interface EulerLevel extends HeatLevel {
  /** The error of the steps, as a share of u. */
  readonly timeError: number;
}

/** Halving the steps removes half the error of a smooth u, and as little as a third of that in a layer. */
const HALVING_FACTOR = 3;

/** A step multiplies a growing mode by 1/(1 − exponent), which means nothing near 1. */
const MOST_GROWTH = 0.5;

/** The most coefficients that refinement gives to all steps together. */
const RUN_CAP = 2 ** 25;

function solveLevel(run: Run, steps: number, previous: EulerLevel | undefined): EulerLevel {
  const least = Math.ceil((run.growth * run.duration) / MOST_GROWTH);
  if (steps < least) {
    const rise = `u grows like exp(${describeScalar(run.growth)}·t)`;
    throw new KronsolveError('OPTION', `steps is ${steps}, but ${rise}, which needs at least ${least}`);
  }
  const scheme = radauScheme(1);
  const [first] = run.setup.time;
  let missed = 0;
  function* probed(): Generator<JudgedSlab> {
    for (const slab of run.equalSlabs(scheme, steps)) {
      const inputs = run.influences(slab.data, slab.interval[0]);
      const error = run.misfitsInTime(slab).reduce((sum, misfit, i) => sum + misfit * inputs[i].gain, 0);
      missed = Math.hypot(missed, error * run.weight(slab.interval));
      yield { ...slab, dataError: 0 };
    }
  }
  const level = sumUp(run, probed(), { refinesTime: false, resolvedFrom: first, previous });
  const halved = Array.from(run.equalSlabs(scheme, 2 * steps), ({ u }) => u);
  const error = Math.max(missed, HALVING_FACTOR * slabDistance(halved, level.slabs, run, first));
  const timeError = Math.min(1, error / level.size || 0);
  // To refinement in space, the error of the steps is one that it cannot cure.
  return { ...level, timeError, noise: Math.max(level.noise, timeError / 10) };
}

/** Throws as `solveHeat` does. */
export function eulerHeat(setup: HeatSetup): HeatResult<boolean> {
  const { problem, box, time } = setup;
  const steps = integer(problem.steps, 'steps', 1, MOST_SLABS);
  const caps = defaultCaps(box.length);
  const total = Math.min(caps.total, Math.max(RUN_CAP / steps, 10 ** box.length));
  const resolution = readResolution(problem, box, sourceShape(setup.initial), { ...caps, total });
  const axesAt = axisMaker(box);
  const solveAt = (n: readonly number[], previous?: EulerLevel): EulerLevel => {
    const space = new ModalSpace(setup, axesAt(n));
    checkFitsNodes(setup.initial, 'initial', space.bases);
    return solveLevel(new Run(setup, space), steps, previous);
  };
  const { level, report, shortfall } = refine(solveAt, resolution);
  const { timeError } = level;
  const errorEstimate = Math.max(report.errorEstimate, timeError);
  // Without tol, the user's steps set the accuracy, and space need only match it.
  const accepted = problem.tol ?? Math.max(resolution.accepted, timeError);
  const converged = resolution.n !== undefined || errorEstimate <= accepted;
  const isStopped = !report.converged && shortfall === undefined;
  const tooFew = `the estimated error is ${timeError.toExponential(1)} with ${steps} steps, above ${accepted}: raise steps or tol`;
  const result: HeatResult<boolean> = {
    u: new SlabField(level.slabs),
    residual: setup.check ? heatResidual(level, radauScheme(1)) : undefined,
    method: 'implicit-euler',
    n: report.n,
    errorEstimate,
    converged,
    times: breaksOf(level.slabs),
    resolvedFrom: time[0],
    warnings: timeError < 0.1 ? level.warnings : [...level.warnings, 'u may have no correct digit: steps is too small'],
  };
  const reason = converged || isStopped ? undefined : timeError > accepted ? tooFew : shortfall;
  if (resolution.n && report.errorEstimate < 0.1) return result;
  return deliver(result, reason, { ...resolution, aim: Math.max(resolution.aim, timeError) });
}
