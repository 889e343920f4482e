// GMRES, preconditioned on the left by the auxiliary problem. Its residual is then in the units of u, and near u's error.
import { describeScalar } from '../../core/describe';
import { EPSILON } from '../../core/floats';
import { seededRandom } from '../../core/random';
import { splitScale } from '../../lowrank/scaling';
import { addScaled, scaledCopy, weighted } from '../../tensor/arithmetic';
import { frobeniusNorm, rescale, restoreScale } from '../../tensor/norms';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import { runToTarget } from '../elliptic/iteration';
import { RESONANT } from '../galerkin/inverse';
import { singular } from '../solvability';
import type { CurlForm } from './form';
import { nearestEigenvalue } from './medium';

/** The operator with its preconditioner. */
export interface Equations {
  readonly form: CurlForm;
  readonly preconditioner: Float64Array;
  readonly maxIterations: number;
  /** About the most that u changes per unit of f, and per unit of the preconditioned residual. */
  readonly gain: number;
  readonly amplification: number;
  /** Why the gain could not be measured. */
  readonly failure?: string;
}

/** The amplitudes, and how they were reached. */
export interface Iterate {
  readonly x: Tensor;
  readonly iterations: number;
  /** ‖load − A·x‖/‖load‖, in `FieldSpace.dualNorm`. */
  readonly residual: number;
  /** About the relative error that the iteration leaves in x. */
  readonly error: number;
  readonly failure?: string;
}

type Preconditioned = Pick<Equations, 'form' | 'preconditioner' | 'maxIterations'>;

/** No run is asked for a smaller relative residual. Further runs, from the true residual, do the rest. */
const LEAST_RESIDUAL = 16 * EPSILON;
const MOST_RUNS = 5;

/** The limits of a solve with the means of the coefficients, within one step for varying ones. */
const INNER_RESIDUAL = 1e-11;
const INNER_STEPS = 200;

/** On shorter axes, such a solve costs more than the steps that it saves. */
const INNER_FROM = 80;

/** At a resonance gmres may stagnate before the gain shows in full. It has then reached this condition number. */
const STAGNATING = 1e10;

type Found = ReturnType<typeof runToTarget>;

function solveBy(apply: (x: Tensor) => Tensor, right: Tensor, target: number, maxIterations: number): Found {
  // A correction may underflow where u does not, which gmres would take for an error.
  const { value, exponent } = splitScale(right);
  const form = { shape: right.shape, apply };
  const found = runToTarget({ form, solver: 'gmres', maxIterations }, value, Math.max(target, LEAST_RESIDUAL));
  return { ...found, x: rescale(found.x, exponent) };
}

/** Solves P·A·x = `right` to a relative residual of `target`. */
function run({ form, preconditioner, maxIterations }: Preconditioned, right: Tensor, target: number): Found {
  const whole = (x: Tensor): Tensor => weighted(form.apply(x), preconditioner);
  const ofMeans = (x: Tensor): Tensor => weighted(form.applyMeans(x), preconditioner);
  if (form.medium.isUniform) return solveBy(ofMeans, right, target, maxIterations);
  // The problem with the means may be singular where a negative reaction varies.
  const isShort = form.space.axes.every(({ basis }) => basis.size < INNER_FROM);
  if (isShort || form.medium.reaction.mean < 0) return solveBy(whole, right, target, maxIterations);
  // The auxiliary problem is wrong for modes at the walls, the more so as n grows. Cheap inner steps deal with those.
  const accuracy = Math.max(target / 100, INNER_RESIDUAL);
  const inner = (y: Tensor): Tensor => solveBy(ofMeans, y, accuracy, INNER_STEPS).x;
  return solveBy((x) => inner(whole(x)), inner(right), Math.max(target, accuracy), maxIterations);
}

/** The auxiliary problem can be singular where the true one is not, so its eigenvalues are kept `floor` away from zero. */
function preconditionerOf({ diagonal }: CurlForm, floor: number): Float64Array {
  return diagonal.map((value) => 1 / (value < 0 ? Math.min(value, -floor) : Math.max(value, floor)));
}

/** Two steps of inverse iteration from a random load, as the user's may lack the mode that is nearly singular. */
function measureGain(equations: Preconditioned): { gain: number; failure?: string } {
  const { space } = equations.form;
  const random = seededRandom(1);
  const noise = zeroTensor(space.shape);
  for (let i = 0; i < noise.data.length; i++) noise.data[i] = 2 * random.uniform() - 1;
  const respond = (load: Tensor, target: number): { x: Tensor; failure?: string } =>
    run(equations, weighted(scaledCopy(1 / frobeniusNorm(load), load), equations.preconditioner), target);
  const first = respond(space.amplitudes(space.components(noise)), 1e-5);
  const gain = frobeniusNorm(first.x);
  if (gain === 0 || first.failure) return { gain, failure: first.failure };
  return { gain: Math.max(gain, frobeniusNorm(respond(first.x, 1e-3).x)) };
}

/** Throws `SINGULAR` at a resonance of the cavity. */
export function prepareEquations(form: CurlForm, maxIterations: number): Equations {
  const { axes } = form.space;
  const { diffusion, reaction, isUniform, cancelling } = form.medium;
  const eigenvalue = diffusion.mean * nearestEigenvalue(axes, Math.max(0, -reaction.mean / diffusion.mean));
  const distance = Math.abs(eigenvalue + reaction.mean);
  if (isUniform) {
    if (distance <= RESONANT * cancelling) {
      const clash = `reaction ${describeScalar(reaction.mean)} cancels the eigenvalue ${describeScalar(eigenvalue)}`;
      throw singular(`${clash} of curl(diffusion·curl u), a resonance of this cavity`);
    }
    const preconditioner = preconditionerOf(form, distance / 2);
    return { form, preconditioner, maxIterations, gain: 1 / distance, amplification: 1 };
  }
  const floor = Math.max(distance / 2, cancelling / 100);
  const preconditioned = { form, preconditioner: preconditionerOf(form, floor), maxIterations };
  const assured = diffusion.least * nearestEigenvalue(axes, 0);
  const { gain, failure } =
    cancelling <= assured / 2
      ? { gain: 1 / (assured + reaction.least), failure: undefined }
      : measureGain(preconditioned);
  if (gain * cancelling >= (failure ? STAGNATING : 1 / (4 * RESONANT))) {
    throw singular('with these coefficients the operator has the eigenvalue 0, a resonance of this cavity');
  }
  const amplification = Math.max(diffusion.mean / diffusion.least, gain * Math.max(distance, cancelling));
  return { ...preconditioned, gain, amplification, failure };
}

/**
 * Solves for `load` until the error is below `aim`, or rounding. It takes over `start`, and without one starts from the
 * auxiliary problem's solution. Throws `NOT_FINITE` if u is beyond double precision.
 */
export function iterate(equations: Equations, load: Tensor, aim: number, start?: Tensor): Iterate {
  const { form, preconditioner, amplification } = equations;
  const isZero = frobeniusNorm(load) === 0;
  const x = start && !isZero ? start : weighted(load, preconditioner);
  if (isZero) return { x, iterations: 0, residual: 0, error: 0, failure: equations.failure };
  restoreScale(x, 0);
  const wanted = Math.max(aim / amplification, LEAST_RESIDUAL);
  const attainable = Math.min(1e-3, LEAST_RESIDUAL * amplification);
  let [iterations, before] = [0, Infinity];
  let failure: string | undefined;
  for (let runs = 0; ; runs++) {
    const defect = form.defect(load, x);
    const right = weighted(defect, preconditioner);
    const left = frobeniusNorm(right) / frobeniusNorm(x);
    const isStuck = runs > 1 && left > before / 4;
    if (left <= wanted || isStuck || failure || runs === MOST_RUNS) {
      const residual = form.space.dualNorm(defect) / form.space.dualNorm(load);
      return { x, iterations, residual, error: amplification * left, failure: failure ?? equations.failure };
    }
    const step = run(equations, right, Math.min(0.5, Math.max(wanted / left, attainable)));
    addScaled(1, step.x, x);
    iterations += step.history.length;
    [before, failure] = [left, step.failure];
  }
}
