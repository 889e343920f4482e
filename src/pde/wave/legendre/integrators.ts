// The ways to step y″ + B·y′ + A·y = F(t), and the choice among them.
import { imagPart, ONE, over, realPart, scaled } from '../../../core/complex';
import { KronsolveError } from '../../../core/errors';
import { EPSILON, rangeOf } from '../../../core/floats';
import { seededRandom } from '../../../core/random';
import type { Flow } from '../../../evolve/flow';
import { type Forcing, gauss3, midpoint, rk4 } from '../../../evolve/steppers';
import type { LinearSystem } from '../../../evolve/system';
import { withScratch } from '../../../kernel/scratch';
import { assign, combine, combineThree } from '../../../krylov/vectors';
import { lanczos } from '../../../linalg/lanczos';
import { tridiagonalEigenvalues } from '../../../linalg/tridiagonal-eigen';
import { checkOverflow } from '../../../tensor/entries';
import type { Action } from '../../../tensor/operator';
import { planesOf, reshape, Tensor, zeroTensor } from '../../../tensor/tensor';
import { loadColumns, loadRows, storeRows } from '../../../tensor/transfer';
import type { WaveIntegrator, WaveSetup } from '../problem';
import { halvesOf } from '../state';
import { arnoldiFlow } from './arnoldi';
import { termsFor } from './interpolation';
import type { WaveOperator } from './operator';
import { chebyshevPropagator, modalPropagator } from './propagators';
import { axisModes, isSeparable, quadraticSolver } from './separable';
import type { Load } from './sources';
import { trigonometricFlow } from './trigonometric';

/** The equation on one grid. */
export interface Dynamics {
  readonly operator: WaveOperator;
  readonly load: Load | undefined;
  readonly isStatic: boolean;
  readonly duration: number;
  readonly tol: number;
}

/** Lanczos's largest Ritz value is within a percent of the largest eigenvalue after this many steps; the margin is wider. */
const LANCZOS_STEPS = 40;
const MARGIN = 1.04;

/** The region in which RK4 is stable holds the left half of a disk of this radius. */
const RK4_REACH = 2.6;

/** The most radians of the fastest mode, and e-foldings of a growing one, in one step; and radians in a run. */
const MOST_PHASE = 600;
const MOST_GROWTH = 2;
const LONGEST_RUN = 1e7;

/** A little more than the largest eigenvalue of a symmetric action whose eigenvalues are at least `least`. */
function upperBound(action: Action, shape: readonly number[], least: number = 0): number {
  const [x, y] = [zeroTensor(shape), zeroTensor(shape)];
  const [source, image] = [x, y].map((vector) => reshape(vector, [vector.data.length, 1]));
  const random = seededRandom(1);
  x.data.set(x.data.map(() => random.uniform() - 0.5));
  const [diagonals, links]: number[][] = [[], []];
  withScratch(() => {
    const steps = lanczos(loadColumns(source), (from, to) => {
      storeRows(from, source, 0, 1);
      action(x, y);
      loadRows(image, 0, 1, to);
    });
    for (const { diagonal, link } of steps) {
      links.push(link);
      if (diagonals.push(diagonal) === LANCZOS_STEPS) break;
    }
  });
  const ritz = tridiagonalEigenvalues(Float64Array.from(diagonals), Float64Array.from([...links.slice(1), 0]));
  return least + MARGIN * Math.max(0, rangeOf(ritz)[1] - least);
}

function modalFlow({ operator, load, isStatic }: Dynamics): Flow {
  const { medium, stiffness } = operator;
  const modes = medium.axes.map((_, k) => axisModes(medium, k));
  const fastest = Math.sqrt(modes.reduce((sum, { values }) => sum + Math.abs(values[values.length - 1]), 0));
  const propagator = modalPropagator(modes, 1 + termsFor(isStatic));
  const rounding = (dt: number): number => EPSILON * fastest * dt;
  return trigonometricFlow({ stiffness, load, isStatic, propagator, longest: Infinity, rounding });
}

function chebyshevFlow({ operator, load, isStatic, duration }: Dynamics): Flow {
  const { medium, stiffness } = operator;
  const least = -(medium.growth ** 2);
  const greatest = Math.max(upperBound(stiffness, medium.shape, least), duration ** -2);
  const frequency = Math.sqrt(greatest - least);
  if (frequency * duration > LONGEST_RUN) {
    const products = (frequency * duration).toExponential(1);
    throw new KronsolveError('TOO_LARGE', `this run would take ${products} products; lower time or n`);
  }
  const longest = Math.min(MOST_PHASE / frequency, MOST_GROWTH / medium.growth);
  const propagator = chebyshevPropagator(stiffness, [least, greatest], 1 + termsFor(isStatic));
  const rounding = (dt: number): number => EPSILON * (frequency * dt) ** 2;
  return { ...trigonometricFlow({ stiffness, load, isStatic, propagator, longest, rounding }), firstStep: longest };
}

/** (y, y′)′ = (y′, −A·y − B·y′). */
function firstOrder({ stiffness, damping, hasDamping, medium }: WaveOperator): LinearSystem {
  const drag = zeroTensor(medium.shape);
  const apply: Action = (state, slope) => {
    const [[y, velocity], [rate, acceleration]] = [halvesOf(state), halvesOf(slope)];
    assign(rate, velocity);
    stiffness(y, acceleration);
    if (hasDamping) damping(velocity, drag);
    combine(acceleration, -1, acceleration, -1, drag);
  };
  return { shape: [2, ...medium.shape], isComplex: false, apply, symmetry: 'none' };
}

/** (I − s·L)(y, v) = (p, q) is (I + s·B + s²·A)·y = p + s·(q + B·p) and v = (y − p)/s. */
function withResolvent(operator: WaveOperator): LinearSystem {
  const { medium, damping } = operator;
  const solverOf = quadraticSolver(medium);
  const resolvent: LinearSystem['resolvent'] = (shift) => {
    const solve = solverOf(shift);
    const inverse = over(ONE, { re: realPart(shift), im: imagPart(shift) });
    return (given, solved) => {
      const [[p, q], [y, v]] = [halvesOf(given), halvesOf(solved)];
      const planes = planesOf(v).map((plane) => new Tensor(medium.shape, plane));
      for (const [i, plane] of planesOf(p).entries()) damping(new Tensor(medium.shape, plane), planes[i]);
      combineThree(v, shift, v, shift, q, 1, p);
      assign(y, solve(checkOverflow(v, 'u')));
      combine(v, inverse, y, scaled(inverse, -1), p);
    };
  };
  return { ...firstOrder(operator), resolvent };
}

function forcingOf({ load }: Dynamics): Forcing | undefined {
  if (!load) return undefined;
  return (t, slope) => {
    const [rate, acceleration] = halvesOf(slope);
    rate.data.fill(0);
    assign(acceleration, load(t));
  };
}

function rk4Flow(dynamics: Dynamics): Flow {
  const { stiffness, damping, hasDamping, medium } = dynamics.operator;
  const least = -(medium.growth ** 2);
  const frequency = Math.sqrt(upperBound(stiffness, medium.shape, least) - least);
  // An eigenvalue solves μ² + b·μ + a = 0 for some Rayleigh quotients of B and A, so |μ| is at most b or √a.
  const radius = Math.max(frequency, hasDamping ? upperBound(damping, medium.shape) : 0);
  const { order, step } = rk4(firstOrder(dynamics.operator), { forcing: forcingOf(dynamics) });
  return { order, step, stableStep: RK4_REACH / radius };
}

const implicitFlow =
  (stepper: typeof gauss3) =>
  (dynamics: Dynamics): Flow => {
    const { order, step, mayRing } = stepper(withResolvent(dynamics.operator), { forcing: forcingOf(dynamics) });
    return { order, step, mayRing, firstStep: MOST_GROWTH / dynamics.operator.medium.growth };
  };

/** What an integrator may need of a problem. */
type Need = 'separable' | 'walled';

/** A way to step in time. */
export interface Integrator {
  readonly name: WaveIntegrator;
  readonly needs: readonly Need[];
  /** The steps, without the measures that watch them. */
  readonly flowOf: (dynamics: Dynamics) => Flow;
}

/** `'auto'` takes the first that can take the problem. */
export const INTEGRATORS: readonly Integrator[] = [
  { name: 'modal', needs: ['separable', 'walled'], flowOf: modalFlow },
  { name: 'gauss3', needs: ['separable'], flowOf: implicitFlow(gauss3) },
  { name: 'chebyshev', needs: ['walled'], flowOf: chebyshevFlow },
  { name: 'arnoldi', needs: [], flowOf: (dynamics) => arnoldiFlow(dynamics, firstOrder(dynamics.operator)) },
  { name: 'rk4', needs: [], flowOf: rk4Flow },
  { name: 'midpoint', needs: ['separable'], flowOf: implicitFlow(midpoint) },
];

const NEEDS: Record<Need, { readonly isMet: (setup: WaveSetup) => boolean; readonly phrase: string }> = {
  separable: { isMet: isSeparable, phrase: 'needs an interval, or constant coefficients with no full matrix' },
  walled: {
    isMet: ({ box }) => box.every(({ absorbers }) => absorbers.every((own) => !own || own.impedance?.formula === 0)),
    phrase: 'takes no absorbing face',
  },
};

/** Throws `OPTION` if the integrator that is asked for cannot take the problem. */
export function chooseIntegrator(setup: WaveSetup, asked: WaveIntegrator | 'auto'): Integrator {
  const unmet = ({ needs }: Integrator): Need | undefined => needs.find((need) => !NEEDS[need].isMet(setup));
  const suitable = INTEGRATORS.filter((integrator) => !unmet(integrator));
  const chosen = INTEGRATORS.find(({ name }) => name === asked) ?? suitable[0];
  const need = unmet(chosen);
  if (!need) return chosen;
  throw new KronsolveError('OPTION', `integrator '${asked}' ${NEEDS[need].phrase}; use '${suitable[0].name}'`);
}
