// y′ = L·y + g(t) by Gauss collocation. In the eigenvectors of the Butcher matrix the stages part, and a step is
// y ← y + dt·Σⱼ βⱼ·(I − dt·λⱼ·L)⁻¹·(L·y + Σᵢ wⱼᵢ·g(t + cᵢ·dt)).
import { type Complex, conjugate, minus, ONE, over, plus, scaled, times } from '../../core/complex';
import { addMultiple, clear } from '../../krylov/vectors';
import { addScaled } from '../../tensor/arithmetic';
import type { Action } from '../../tensor/operator';
import type { Tensor } from '../../tensor/tensor';
import type { Flow } from '../flow';
import type { LinearSystem } from '../system';
import { recent, workTensors } from './caches';
import { iterativeResolvent } from './iterative-resolvent';
import { type Forcing, type StepperOptions, type Traits, type VaryingSystem, watched } from './watch';

/** One eigenvalue λ of the Butcher matrix, with its β and its weights w. */
interface Pole {
  readonly lambda: Complex;
  readonly beta: Complex;
  readonly weights: readonly Complex[];
}

interface Rule {
  readonly nodes: readonly number[];
  readonly poles: readonly Pole[];
}

const real = (re: number): Complex => ({ re, im: 0 });

const MIDPOINT: Rule = { nodes: [0.5], poles: [{ lambda: real(0.5), beta: ONE, weights: [ONE] }] };

/** The weights of three points that give 1, x and x² these moments. */
function weightsFor(points: readonly Complex[], first: Complex, second: Complex): Complex[] {
  return points.map((x, i) => {
    const [a, b] = points.filter((_, j) => j !== i);
    return over(plus(minus(second, times(first, plus(a, b))), times(a, b)), times(minus(x, a), minus(x, b)));
  });
}

/** The moments are Σⱼ βⱼλⱼᵏ = 1/(k + 1)! and Σᵢ wⱼᵢcᵢᵏ = k!·λⱼᵏ. The 1/λⱼ are the poles of the (3, 3) Padé approximant. */
function threeStageRule(): Rule {
  const nodes = [-1, 0, 1].map((side) => 0.5 + side * Math.sqrt(0.15));
  const pair = { re: 3.677814645373914, im: 3.508761919567443 };
  const lambdas = [real(4.644370709252171), pair, conjugate(pair)].map((root) => over(ONE, root));
  const betas = weightsFor(lambdas, real(1 / 2), real(1 / 6));
  const poles = lambdas.map((lambda, j) => ({
    lambda,
    beta: betas[j],
    weights: weightsFor(nodes.map(real), lambda, scaled(times(lambda, lambda), 2)),
  }));
  return { nodes, poles };
}

/** A whole step, and the two pieces of one that a snapshot breaks. */
const KEPT_LENGTHS = 3;

/** The solver for each pole, factored at its first use. */
function stageSolvers(system: LinearSystem, { poles }: Rule, dt: number): (j: number) => Action {
  const resolvent = system.resolvent ?? iterativeResolvent(system);
  return recent(poles.length, (j) => {
    const shift = scaled(poles[j].lambda, dt);
    return resolvent(shift.im === 0 ? shift.re : shift);
  });
}

/** The system of a step, and its stage solvers. */
type Stages = (t: number, dt: number) => readonly [LinearSystem, (j: number) => Action];

function stepOf({ nodes, poles }: Rule, stagesOf: Stages, forcing: Forcing | undefined): Flow['step'] {
  const slopes = workTensors(forcing ? 1 + nodes.length : 1);
  const work = workTensors(3);
  return (y, t, dt) => {
    const [system, solverOf] = stagesOf(t, dt);
    const [slope, ...sources] = slopes(y);
    system.apply(y, slope);
    for (const [i, source] of sources.entries()) forcing?.(t + nodes[i] * dt, source);
    for (const [j, { lambda, beta, weights }] of poles.entries()) {
      // For real data the poles of a pair give conjugate terms, so one solve serves both.
      if (!y.imag && lambda.im < 0) continue;
      const isDoubled = !y.imag && lambda.im > 0;
      const [right, solved, spare] = work(y, y.imag !== undefined || isDoubled);
      clear(right);
      addScaled(1, slope, right);
      for (const [i, source] of sources.entries()) addMultiple(right, weights[i], inFieldOf(spare, source));
      solverOf(j)(right, solved);
      if (isDoubled) addRealPart(y, scaled(beta, 2 * dt), solved);
      else addMultiple(y, scaled(beta, dt), solved);
    }
    return undefined;
  };
}

/** x itself, or its copy in `spare` if only that is complex. */
function inFieldOf(spare: Tensor, x: Tensor): Tensor {
  if (x.imag || !spare.imag) return x;
  clear(spare);
  spare.data.set(x.data);
  return spare;
}

/** y ← y + Re(a·x), for a real y. */
function addRealPart({ data }: Tensor, { re, im }: Complex, x: Tensor): void {
  const imag = x.imag as Float64Array;
  for (let i = 0; i < data.length; i++) data[i] += re * x.data[i] - im * imag[i];
}

function flowOf(rule: Rule, stagesOf: Stages, traits: Traits, options: StepperOptions): Flow {
  const stepWith = (forcing: Forcing | undefined): Flow['step'] => stepOf(rule, stagesOf, forcing);
  return watched({ order: 2 * rule.nodes.length, isAStable: true, stepWith }, traits, options);
}

function constantFlow(rule: Rule, system: LinearSystem, options: StepperOptions): Flow {
  const solvers = recent(KEPT_LENGTHS, (dt) => stageSolvers(system, rule, dt));
  return flowOf(rule, (_, dt) => [system, solvers(dt)], system, options);
}

/**
 * The implicit midpoint rule: order 2, A-stable, and it keeps the norm of a skew system. A step is one product and one
 * solve, by `system.resolvent` or else by GMRES.
 */
export function midpoint(system: LinearSystem, options: StepperOptions = {}): Flow {
  return constantFlow(MIDPOINT, system, options);
}

/** `midpoint` for an L that depends on time, which is factored at each step. */
export function varyingMidpoint(systemAt: VaryingSystem, traits: Traits, options: StepperOptions = {}): Flow {
  const stagesOf: Stages = (t, dt) => {
    const system = systemAt(t + dt / 2);
    return [system, stageSolvers(system, MIDPOINT, dt)];
  };
  return flowOf(MIDPOINT, stagesOf, traits, options);
}

/** The three-stage Gauss method: as `midpoint`, of order 6. A step has a real and a complex solve, or three for complex data. */
export function gauss3(system: LinearSystem, options: StepperOptions = {}): Flow {
  return constantFlow(threeStageRule(), system, options);
}
