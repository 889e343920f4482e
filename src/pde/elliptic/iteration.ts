// Solving the discrete equations, and measuring how far the answer can be trusted. A small residual alone would not tell:
// near an eigenvalue, or where the diffusion is small, it hides a large error.
import { EPSILON } from '../../core/floats';
import { seededRandom } from '../../core/random';
import { cg } from '../../krylov/cg';
import { gmres } from '../../krylov/gmres';
import { addScaled, scaledCopy, weighted } from '../../tensor/arithmetic';
import { multiplyModes } from '../../tensor/mode-product';
import { frobeniusNorm } from '../../tensor/norms';
import type { Operator } from '../../tensor/operator';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import type { WeakForm } from './form';
import { scaleModes } from './grid';

/** The discrete operator with all that an iteration needs. */
export interface Equations {
  readonly form: WeakForm;
  readonly preconditioner: Operator;
  readonly solver: 'cg' | 'gmres';
  readonly maxIterations: number;
}

/** The first run ends at this relative residual at the least. Corrections do the rest. */
const LEAST_RESIDUAL = 1e-12;

/** A correction is found to this relative residual. */
const CORRECTION_RESIDUAL = 1e-3;
const MOST_CORRECTIONS = 6;

/** Indefinite problems stall when gmres restarts, so it keeps as long a basis as this many doubles hold. */
const BASIS_ENTRIES = 2 ** 26;
const [SHORTEST_BASIS, LONGEST_BASIS] = [20, 500];

/** One run from zero, until the tracked residual meets `target`: the true one may be held above it by rounding alone. */
export function runToTarget(
  equations: Pick<Equations, 'solver' | 'maxIterations'> & { form: Operator; preconditioner?: Operator },
  load: Tensor,
  target: number,
): { x: Tensor; history: number[]; failure?: string } {
  const { form, preconditioner, solver, maxIterations } = equations;
  const onProgress = ({ residual }: { residual: number }): boolean => residual > target;
  const options = { preconditioner, maxIterations, onProgress, tol: target, allowUnconverged: true };
  const fitting = Math.floor(BASIS_ENTRIES / countEntries(form.shape));
  const restart = Math.max(SHORTEST_BASIS, Math.min(LONGEST_BASIS, fitting));
  const { x, history, converged, residual } =
    solver === 'cg' ? cg(form, load, options) : gmres(form, load, { ...options, restart });
  if (converged || history[history.length - 1] <= target) return { x, history };
  const state = `at a residual of ${residual.toPrecision(2)} after ${history.length} steps`;
  const failure =
    history.length >= maxIterations
      ? `${solver} reached maxIterations ${state}: raise it${preconditioner ? ', or try another preconditioner' : ''}`
      : `${solver} stagnated ${state}: the problem is singular or nearly so`;
  return { x, history, failure };
}

/** The root mean square of values at the nodes. */
export const meanSize = (form: WeakForm, values: Tensor): number =>
  frobeniusNorm(weighted(values, form.weights.data.map(Math.sqrt)));

/** A random function at the nodes, mostly smooth but with a share of every mode. */
function randomFunction({ grid, weights }: WeakForm): Tensor {
  const random = seededRandom(1);
  const coefficients = zeroTensor(weights.shape);
  for (let i = 0; i < coefficients.data.length; i++) coefficients.data[i] = i === 0 ? 1 : 2 * random.uniform() - 1;
  const decays = grid.map((axis) => axis.weights.map((_, i) => 1 / (1 + i)));
  const functions = grid.map(({ basis }) => basis.values);
  return multiplyModes(scaleModes(coefficients, decays), functions);
}

/**
 * About the most that u changes per unit of f, by two steps of inverse iteration. It starts from a random f, as the user's
 * may lack the mode that is nearly singular. Only a definite operator is known to have that mode among the smoothest.
 */
export function measureGain(equations: Equations): { gain: number; failure?: string } {
  const { form, solver } = equations;
  const respond = (f: Tensor, target: number): { u: Tensor; gain: number; failure?: string } => {
    const { x, failure } = runToTarget(equations, form.load(scaledCopy(1 / meanSize(form, f), f)), target);
    const u = form.valuesOf(x);
    return { u, gain: meanSize(form, u), failure };
  };
  const first = respond(randomFunction(form), solver === 'cg' ? 1e-2 : 1e-5);
  if (first.gain === 0 || first.failure) return first;
  return { gain: Math.max(first.gain, respond(first.u, 1e-1).gain) };
}

/** The unknowns, and how they were reached. */
export interface Iterate {
  readonly unknowns: Tensor;
  readonly history: number[];
  /** The root mean square of the last correction to u, which overrates what is left unless that is rounding. */
  readonly error: number;
  readonly failure?: string;
}

/** load − A·unknowns. */
export function defectOf(form: WeakForm, load: Tensor, unknowns: Tensor): Tensor {
  const defect = copyTensor(load);
  addScaled(-1, form.apply(unknowns), defect);
  return defect;
}

/** Solves for `load`, and corrects the answer from its true residual until that changes u by less than `aim`, or no less. */
export function iterate(equations: Equations, load: Tensor, aim: number, start?: Tensor): Iterate {
  const { form } = equations;
  const loadNorm = frobeniusNorm(load);
  const unknowns = start && loadNorm > 0 ? start : zeroTensor(form.shape);
  const history: number[] = [];
  let error = Infinity;
  for (let pass = 0; ; pass++) {
    const defect = pass === 0 && !start ? load : defectOf(form, load, unknowns);
    const residual = frobeniusNorm(defect) / loadNorm;
    if (!(residual > 0)) return { unknowns, history, error: 0 };
    const wanted = pass === 0 ? Math.max(LEAST_RESIDUAL, aim / 100) / residual : 1;
    const step = runToTarget(equations, defect, Math.max(EPSILON, Math.min(wanted, CORRECTION_RESIDUAL)));
    addScaled(1, step.x, unknowns);
    for (const tracked of step.history) history.push(tracked * residual);
    const before = error;
    error = frobeniusNorm(form.expansionOf(step.x));
    const isAccurate = error <= aim * frobeniusNorm(form.expansionOf(unknowns));
    const isStuck = pass > 1 && error > before / 4;
    if (step.failure || isAccurate || isStuck || pass === MOST_CORRECTIONS) {
      return { unknowns, history, error: isStuck ? Math.max(error, before) : error, failure: step.failure };
    }
  }
}
