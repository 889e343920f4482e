// Stepping on a Hermite basis, with an account of the error that the basis leaves. If the true H makes of the computed state
// what the discrete one does, plus a defect, then the error is at most that of the start plus the integral of the defect's norm.
import { KronsolveError } from '../../../core/errors';
import { choice } from '../../../core/options';
import { exponentialFlow } from '../../../evolve/exponential';
import type { Flow } from '../../../evolve/flow';
import { durationOf, runOf, type Schedule } from '../../../evolve/schedule';
import { magnus } from '../../../evolve/steppers/magnus';
import type { LinearSystem } from '../../../evolve/system';
import { scale } from '../../../krylov/vectors';
import { frobeniusNorm } from '../../../tensor/norms';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import { eigenstateFlow } from '../eigenstates';
import { readDegree } from '../fourier/methods';
import { timesMinusI } from '../phases';
import type { SchrodingerProblem, SchrodingerSetup } from '../problem';
import type { HermiteSpace } from './space';

const METHODS = ['auto', 'eigenstates', 'lanczos', 'magnus2', 'magnus4'] as const;

type HermiteMethod = Exclude<(typeof METHODS)[number], 'auto'>;

/** The errors of an exponential lie in the highest functions, where they make a defect far larger than themselves. */
const EXPONENTIAL_SHARE = 1e-4;
const FINEST = 1e-13;

/** The Lanczos vectors are most of a run's memory. */
const KRYLOV_DIMENSION = 32;

/** The defect is measured at least this many times in a run, and once in each radian of the quickest oscillator. */
const FEWEST_LOOKS = 8;

/** A checked method, with the fixed size of its Lanczos spaces if one is given. */
export interface Stepping {
  readonly method: HermiteMethod;
  readonly degree: number | undefined;
  readonly schedule: Schedule;
}

/** Checks `method` and `degree`. */
export function readStepping(setup: SchrodingerSetup, problem: SchrodingerProblem): Stepping {
  const { box, potential, schedule } = setup;
  const name = choice(problem.method, 'method on an unbounded domain', METHODS);
  if ((name === 'eigenstates' || name === 'lanczos') && !potential.isStatic) {
    const message = `method '${name}' cannot follow a potential that depends on time; use 'magnus2' or 'magnus4'`;
    throw new KronsolveError('OPTION', message);
  }
  const automatic = !potential.isStatic ? 'magnus4' : box.length === 1 ? 'eigenstates' : 'lanczos';
  return { method: name === 'auto' ? automatic : name, degree: readDegree(problem.degree, name, setup), schedule };
}

/** L = −i·H(t). */
function systemOf({ start, hamiltonian }: HermiteSpace, t: number): LinearSystem {
  const apply = hamiltonian(t);
  return {
    shape: start.shape,
    isComplex: true,
    symmetry: 'skew',
    apply(x, y) {
      apply(x, y);
      timesMinusI(y);
    },
  };
}

function plainFlow(space: HermiteSpace, { method, degree, schedule: { times, tol } }: Stepping): Flow {
  if (method === 'eigenstates') return eigenstateFlow(space.hamiltonian(times[0]), space.start.shape);
  const exponential = {
    method: 'lanczos',
    dimension: KRYLOV_DIMENSION,
    degree,
    tol: Math.max(FINEST, EXPONENTIAL_SHARE * Math.min(tol, 1e-4)),
    duration: durationOf({ times }),
  } as const;
  if (method === 'lanczos') return exponentialFlow(systemOf(space, times[0]), exponential);
  return magnus((t) => systemOf(space, t), { symmetry: 'skew' }, method === 'magnus2' ? 2 : 4, { exponential });
}

/** A flow, and the relative errors that its basis left in the latest pass. */
export interface AuditedFlow {
  readonly flow: Flow;
  readonly errors: () => number[];
}

/** `frequency` is that of the quickest oscillator, which sets how soon a packet can reach the edge of the basis and return. */
export function auditedFlow(space: HermiteSpace, stepping: Stepping, frequency: number): AuditedFlow {
  const { times } = stepping.schedule;
  const [first, last] = runOf({ times });
  const plain = plainFlow(space, stepping);
  const longest = Math.min((last - first) / FEWEST_LOOKS, 1 / frequency);
  const unit = copyTensor(space.start);
  let integrals = space.startErrors.map(() => 0);
  // A pass that is stopped gives way to the one before it.
  let finished = integrals;

  const audit = (state: Tensor, t: number, dt: number): void => {
    const norm = frobeniusNorm(state);
    if (!(Number.isFinite(norm) && Number.isFinite(1 / norm))) return;
    scale(unit, 1 / norm, state);
    for (const [k, defect] of space.defects(unit, t + dt / 2).entries()) integrals[k] += dt * defect;
  };
  const stepInParts = (state: Tensor, t: number, dt: number, most: number): number => {
    const parts = Math.ceil(dt / most - 1e-9) || 1;
    let error = 0;
    for (let part = 0; part < parts; part++) {
      const from = t + (part * dt) / parts;
      error += plain.step(state, from, dt / parts) ?? 0;
      audit(state, from, dt / parts);
    }
    return error;
  };
  const isExact = plain.order === Infinity && stepping.degree === undefined;
  const advance = (state: Tensor, t: number, dt: number): number => {
    if (isExact || dt * frequency <= 1) return stepInParts(state, t, dt, isExact ? longest : dt);
    // Cutting this step would change its result, so a copy shows what happens inside it.
    stepInParts(copyTensor(state), t, dt, 1 / frequency);
    return plain.step(state, t, dt) ?? 0;
  };
  const step: Flow['step'] = (state, t, dt) => {
    if (t === first) integrals = integrals.map(() => 0);
    const error = advance(state, t, dt);
    if (t + 1.001 * dt >= last) finished = integrals;
    return error;
  };
  return {
    flow: { ...plain, step, firstStep: longest },
    errors: () => space.startErrors.map((error, k) => error + Math.max(integrals[k], finished[k])),
  };
}
