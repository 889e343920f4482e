// The ways to step a wave function on a uniform grid.

import { KronsolveError } from '../../../core/errors';
import { EPSILON, rangeOf } from '../../../core/floats';
import { choice, integer, rejectOption } from '../../../core/options';
import { type ExponentialFlowSettings, exponentialFlow } from '../../../evolve/exponential';
import type { Flow } from '../../../evolve/flow';
import { kssExponential } from '../../../evolve/kss/exponential';
import { durationOf, runOf } from '../../../evolve/schedule';
import { magnus } from '../../../evolve/steppers/magnus';
import { splitting } from '../../../evolve/steppers/splitting';
import { oneSided } from '../../../evolve/timing';
import { gridOperator } from '../../../spectral/uniform/operator';
import { scaledCopy } from '../../../tensor/arithmetic';
import { frobeniusNorm } from '../../../tensor/norms';
import { countEntries } from '../../../tensor/shape';
import type { Tensor } from '../../../tensor/tensor';
import { EIGENVALUE_ERROR, eigenstateFlow } from '../eigenstates';
import type { SchrodingerMethod, SchrodingerProblem, SchrodingerSetup } from '../problem';
import type { Hamiltonian } from './hamiltonian';

/** A checked method. `'auto'` is settled on each grid. */
export interface GridMethod {
  readonly name: 'auto' | SchrodingerMethod;
  readonly order: 1 | 3;
  readonly degree: number | undefined;
}

type Builder = (hamiltonian: Hamiltonian, setup: SchrodingerSetup, chosen: GridMethod) => Flow;

/** The error to which a whole run of exponentials is held, unless `tol` asks for more. More digits cost them little. */
const EXPONENTIAL_TOL = 1e-10;

/** A Chebyshev series takes about one product for each radian of `phaseOf`. More than this many would take hours. */
const MOST_PHASE = 1e7;

/** Up to this phase, a Chebyshev series is cheaper than the passes that splitting needs to confirm its error. */
const CHEAP_PHASE = 4000;

/** Up to this many unknowns N, finding all eigenstates takes seconds at most, and as long as about N·(2 + N/200) products. */
export const CHEAP_EIGENSTATES = 1536;

const MOST_DEGREE = 1e5;

/** Half the width of the spectrum, times the length of the run. */
export function phaseOf(hamiltonian: Hamiltonian, { schedule: { times } }: SchrodingerSetup): number {
  const [least, most] = hamiltonian.bounds();
  // The series takes no interval narrower than this share of its distance from 0.
  const radius = Math.max((most - least) / 2, 1e-6 * Math.abs(most));
  return radius * durationOf({ times });
}

/** The settings of a method's exponentials. Throws `TOO_LARGE` if they would take hours. */
function exponentialSettings(
  method: string,
  hamiltonian: Hamiltonian,
  setup: SchrodingerSetup,
): ExponentialFlowSettings {
  const { times, tol } = setup.schedule;
  const phase = phaseOf(hamiltonian, setup);
  if (phase <= MOST_PHASE) return { duration: durationOf({ times }), tol: Math.min(EXPONENTIAL_TOL, tol / 10) };
  const need = `about ${phase.toExponential(0)} products at n = ${hamiltonian.grid.shape.join('×')}`;
  throw new KronsolveError(
    'TOO_LARGE',
    `method '${method}' would need ${need}; use 'splitting8', a smaller n or a lower potential`,
  );
}

function polynomialFlow(method: 'chebyshev' | 'lanczos'): Builder {
  return (hamiltonian, setup, { degree }) =>
    exponentialFlow(hamiltonian.system(), { ...exponentialSettings(method, hamiltonian, setup), method, degree });
}

function magnusFlow(order: 2 | 4): Builder {
  return (hamiltonian, setup) => {
    const exponential = exponentialSettings(`magnus${order}`, hamiltonian, setup);
    return magnus((t) => hamiltonian.system(t), { symmetry: 'skew' }, order, { exponential });
  };
}

function splitFlow(hamiltonian: Hamiltonian, { potential, schedule }: SchrodingerSetup, order: 2 | 8): Flow {
  const { times } = schedule;
  const inside = oneSided(potential, runOf({ times }));
  const [kick, drift] = [hamiltonian.potentialFlow(), hamiltonian.kineticFlow()];
  const current = { t: 0, dt: 0 };
  const flow = splitting((state, time, dt) => kick(state, inside(time, current.t, current.dt), dt), drift, order, {
    symmetry: 'skew',
  });
  return {
    ...flow,
    step(state, t, dt) {
      [current.t, current.dt] = [t, dt];
      return flow.step(state, t, dt);
    },
  };
}

/**
 * After Lambers, "Krylov subspace spectral methods for the time-dependent Schrödinger equation with non-smooth
 * potentials". At the third order, Gauss nodes alone blow up on a rough potential, so half the nodes are the state's.
 */
function kssFlow(hamiltonian: Hamiltonian, { kinetic }: SchrodingerSetup, { order }: GridMethod): Flow {
  const operator = gridOperator(hamiltonian.grid, kinetic[0], () => hamiltonian.potential());
  const advance = kssExponential(operator, order, order === 1 ? 'gauss' : 'split');
  return {
    order,
    step: (state, _, dt) => void advance(state, { re: 0, im: -dt }),
    invariant: { name: 'norm', of: frobeniusNorm },
  };
}

const BUILDERS: Record<SchrodingerMethod, Builder> = {
  strang: (hamiltonian, setup) => splitFlow(hamiltonian, setup, 2),
  splitting8: (hamiltonian, setup) => splitFlow(hamiltonian, setup, 8),
  eigenstates: (hamiltonian) =>
    eigenstateFlow((x, y) => void hamiltonian.apply(hamiltonian.potential(), x, y), hamiltonian.grid.shape),
  chebyshev: polynomialFlow('chebyshev'),
  lanczos: polynomialFlow('lanczos'),
  magnus2: magnusFlow(2),
  magnus4: magnusFlow(4),
  kss: kssFlow,
};

const FOR_STATIC: readonly string[] = ['eigenstates', 'chebyshev', 'lanczos', 'kss'];

/** Checks `degree` for the method of this name. */
export function readDegree(degree: unknown, name: string, { schedule }: SchrodingerSetup): number | undefined {
  if (degree === undefined) return undefined;
  if (name !== 'chebyshev' && name !== 'lanczos') {
    throw new KronsolveError('OPTION', `degree belongs to methods 'chebyshev' and 'lanczos', but method is '${name}'`);
  }
  if (!schedule.given) throw new KronsolveError('OPTION', 'degree needs steps or dt');
  return integer(degree, 'degree', 2, MOST_DEGREE);
}

/** Checks `method`, `kssOrder` and `degree`. */
export function readMethod(setup: SchrodingerSetup, problem: SchrodingerProblem): GridMethod {
  const { potential, kinetic } = setup;
  const name = choice(problem.method, 'method', ['auto', ...(Object.keys(BUILDERS) as SchrodingerMethod[])]);
  const { kssOrder: order = 3 } = problem;
  if (name !== 'kss' && problem.kssOrder !== undefined) {
    throw new KronsolveError('OPTION', `kssOrder belongs to method 'kss', but method is '${name}'`);
  }
  if (order !== 1 && order !== 3) rejectOption('kssOrder', '1 or 3', order);
  if (FOR_STATIC.includes(name) && !potential.isStatic) {
    const advice = "use 'strang', 'splitting8', 'magnus2' or 'magnus4'";
    throw new KronsolveError('OPTION', `method '${name}' cannot follow a potential that depends on time; ${advice}`);
  }
  if (name === 'kss' && kinetic.some((own) => own !== kinetic[0])) {
    throw new KronsolveError('OPTION', "method 'kss' needs one mass for all axes");
  }
  return { name, order, degree: readDegree(problem.degree, name, setup) };
}

/** Whether values jump or bend within a cell or two: sixth differences are then not far below second ones. */
export function isRough(values: Float64Array, shape: readonly number[]): boolean {
  const [least, most] = rangeOf(values);
  const noise = 1000 * EPSILON * Math.max(-least, most);
  return shape.some((n, k) => {
    const stride = countEntries(shape, k + 1);
    let [second, sixth] = [0, 0];
    for (let i = 0; i < values.length; i++) {
      const m = Math.floor(i / stride) % n;
      if (m < 3 || m >= n - 3) continue;
      const bend = (j: number): number => values[i - j * stride] - 2 * values[i] + values[i + j * stride];
      second = Math.max(second, Math.abs(bend(1)));
      sixth = Math.max(sixth, Math.abs(bend(3) - 6 * bend(2) + 15 * bend(1)));
    }
    return sixth > second / 10 + noise;
  });
}

function suitsEigenstates(hamiltonian: Hamiltonian, setup: SchrodingerSetup): boolean {
  const { size } = hamiltonian.grid;
  const { times, tol } = setup.schedule;
  const rounding = EIGENVALUE_ERROR * Math.max(...hamiltonian.bounds().map(Math.abs)) * durationOf({ times });
  return size <= CHEAP_EIGENSTATES && phaseOf(hamiltonian, setup) > size * (2 + size / 200) && rounding < tol / 10;
}

function automatic(hamiltonian: Hamiltonian, setup: SchrodingerSetup): SchrodingerMethod {
  if (!setup.potential.isStatic) return 'splitting8';
  const [least, most] = rangeOf(hamiltonian.potential());
  // The two parts then commute, and splitting them is exact.
  if (least === most) return 'strang';
  if (suitsEigenstates(hamiltonian, setup)) return 'eigenstates';
  // On a rough potential, splitting needs steps as short as the quickest phase of the grid.
  const affordable = isRough(hamiltonian.potential(), hamiltonian.grid.shape) ? MOST_PHASE : CHEAP_PHASE;
  return phaseOf(hamiltonian, setup) <= affordable ? 'chebyshev' : 'splitting8';
}

/** A large energy rounds the phase alike at any step, so that no two passes would show it. */
function withRounding(flow: Flow, hamiltonian: Hamiltonian, start: Tensor): Flow {
  const size = frobeniusNorm(start);
  if (flow.order === Infinity || !Number.isFinite(1 / size)) return flow;
  const rate = EPSILON * frobeniusNorm(hamiltonian.apply(hamiltonian.potential(), scaledCopy(1 / size, start)));
  return { ...flow, step: (state, t, dt) => (flow.step(state, t, dt) ?? 0) + rate * dt };
}

/** The flow of a method on one grid. */
export function gridFlow(
  hamiltonian: Hamiltonian,
  start: Tensor,
  setup: SchrodingerSetup,
  chosen: GridMethod,
): { method: SchrodingerMethod; flow: Flow } {
  const method = chosen.name === 'auto' ? automatic(hamiltonian, setup) : chosen.name;
  return { method, flow: withRounding(BUILDERS[method](hamiltonian, setup, chosen), hamiltonian, start) };
}
