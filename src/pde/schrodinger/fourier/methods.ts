// The ways to step a wave function on a uniform grid.
import { KronsolveError } from '../../../core/errors';
import { choice, rejectOption } from '../../../core/options';
import type { Flow } from '../../../evolve/flow';
import { kssExponential } from '../../../evolve/kss/exponential';
import { splitting } from '../../../evolve/steppers/splitting';
import { gridOperator } from '../../../spectral/uniform/operator';
import { frobeniusNorm } from '../../../tensor/norms';
import { oneSided } from '../potential';
import type { SchrodingerMethod, SchrodingerProblem, SchrodingerSetup } from '../problem';
import type { Hamiltonian } from './hamiltonian';

type Builder = (hamiltonian: Hamiltonian, setup: SchrodingerSetup, order: 1 | 3) => Flow;

function splitFlow(hamiltonian: Hamiltonian, { potential, schedule }: SchrodingerSetup, order: 2 | 8): Flow {
  const { times } = schedule;
  const inside = oneSided(potential, [times[0], times[times.length - 1]]);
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
function kssFlow(hamiltonian: Hamiltonian, { kinetic }: SchrodingerSetup, order: 1 | 3): Flow {
  const operator = gridOperator(hamiltonian.grid, kinetic[0], () => hamiltonian.potential());
  const advance = kssExponential(operator, order, order === 1 ? 'gauss' : 'split');
  return {
    order,
    step: (state, _, dt) => void advance(state, { re: 0, im: -dt }),
    invariant: { name: 'norm', of: frobeniusNorm },
  };
}

const BUILDERS: Partial<Record<SchrodingerMethod, Builder>> = {
  strang: (hamiltonian, setup) => splitFlow(hamiltonian, setup, 2),
  splitting8: (hamiltonian, setup) => splitFlow(hamiltonian, setup, 8),
  kss: kssFlow,
};

const FOR_STATIC: readonly string[] = ['chebyshev', 'lanczos', 'kss'];

/** A checked method. `'auto'` is settled on each grid. */
export interface GridMethod {
  readonly name: 'auto' | SchrodingerMethod;
  readonly order: 1 | 3;
}

/** Checks `method` and `order`. */
export function readMethod({ potential, kinetic }: SchrodingerSetup, problem: SchrodingerProblem): GridMethod {
  const name = choice(problem.method, 'method', ['auto', ...(Object.keys(BUILDERS) as SchrodingerMethod[])]);
  const { order = 3 } = problem;
  if (name !== 'kss' && problem.order !== undefined) {
    throw new KronsolveError('OPTION', `order belongs to method 'kss', but method is '${name}'`);
  }
  if (order !== 1 && order !== 3) rejectOption('order', '1 or 3', order);
  if (FOR_STATIC.includes(name) && !potential.isStatic) {
    const advice = "use 'strang', 'splitting8', 'magnus2' or 'magnus4'";
    throw new KronsolveError('OPTION', `method '${name}' cannot follow a potential that depends on time; ${advice}`);
  }
  if (name === 'kss' && kinetic.some((own) => own !== kinetic[0])) {
    throw new KronsolveError('OPTION', "method 'kss' needs one mass for all axes");
  }
  return { name, order };
}

/** The flow of a method on one grid. */
export function gridFlow(
  hamiltonian: Hamiltonian,
  setup: SchrodingerSetup,
  { name, order }: GridMethod,
): { method: SchrodingerMethod; flow: Flow } {
  const method = name === 'auto' ? 'splitting8' : name;
  return { method, flow: BUILDERS[method]!(hamiltonian, setup, order) };
}
