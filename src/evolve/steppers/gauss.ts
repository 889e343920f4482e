// y′ = L·y + g(t) by Gauss collocation. In the eigenvectors of the Butcher matrix the stages part, and a step is
// y ← y + dt·Σⱼ βⱼ·(I − dt·λⱼ·L)⁻¹·(L·y + Σᵢ wⱼᵢ·g(t + cᵢ·dt)).
import { type Complex, type Scalar, scaled } from '../../core/complex';
import { KronsolveError } from '../../core/errors';
import { EPSILON } from '../../core/floats';
import { addAndMeasure, addMultiple, assign, clear, combine } from '../../krylov/vectors';
import { addScaled } from '../../tensor/arithmetic';
import { frobeniusNorm } from '../../tensor/norms';
import type { Action } from '../../tensor/operator';
import type { Tensor } from '../../tensor/tensor';
import type { Flow } from '../flow';
import type { LinearSystem } from '../system';
import { recent, workTensors } from './caches';
import { MIDPOINT, type Rule, threeStageRule } from './gauss-rules';
import { iterativeResolvent } from './iterative-resolvent';
import { type Forcing, type StepperOptions, type Traits, type VaryingSystem, watched } from './watch';

/** A whole step, its half, and the two pieces of one that a snapshot breaks. */
const KEPT_LENGTHS = 4;

/** Sweeps over the stages end when they gain less than this factor, and have failed unless the change is then this small. */
const [LEAST_GAIN, SETTLED] = [0.8, 1e-10];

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

/** At a pole the step is infinite, which the loop reports and cures as it does any instability. */
function factored(resolvent: (shift: Scalar) => Action, shift: Scalar): Action {
  try {
    return resolvent(shift);
  } catch (error) {
    if (!(error instanceof KronsolveError && error.code === 'SINGULAR')) throw error;
    return (_, y) => y.data.fill(Infinity);
  }
}

/** Solves the stages, given L·y and the sources at the nodes, and adds the changes of y to targets in the order of `shares`. */
type StageSolver = (slope: Tensor, sources: readonly Tensor[], targets: readonly Tensor[]) => void;

/** For steps of one length. Each pole is factored at its first use. */
function stageSolver(
  system: LinearSystem,
  { poles }: Rule,
  dt: number,
  work: ReturnType<typeof workTensors>,
): StageSolver {
  const resolvent = system.resolvent ?? iterativeResolvent(system);
  const solvers: Action[] = [];
  return (slope, sources, targets) => {
    for (const [j, { lambda, weights, shares }] of poles.entries()) {
      // For real data the poles of a pair give conjugate terms, so one solve serves both.
      if (!slope.imag && lambda.im < 0) continue;
      const isDoubled = !slope.imag && lambda.im > 0;
      const [right, solved, spare] = work(slope, slope.imag !== undefined || isDoubled);
      clear(right);
      addScaled(1, slope, right);
      for (const [i, source] of sources.entries()) addMultiple(right, weights[i], inFieldOf(spare, source));
      solvers[j] ??= factored(resolvent, lambda.im === 0 ? lambda.re * dt : scaled(lambda, dt));
      solvers[j](right, solved);
      for (const [i, target] of targets.entries()) {
        if (isDoubled) addRealPart(target, scaled(shares[i], 2 * dt), solved);
        else addMultiple(target, scaled(shares[i], dt), solved);
      }
    }
  };
}

function constantStep(rule: Rule, system: LinearSystem, forcing: Forcing | undefined): Flow['step'] {
  const [slopes, work] = [workTensors(forcing ? 1 + rule.nodes.length : 1), workTensors(3)];
  const solverFor = recent(KEPT_LENGTHS, (dt) => stageSolver(system, rule, dt, work));
  return (y, t, dt) => {
    const [slope, ...sources] = slopes(y);
    system.apply(y, slope);
    for (const [i, source] of sources.entries()) forcing?.(t + rule.nodes[i] * dt, source);
    solverFor(dt)(slope, sources, [y]);
    return undefined;
  };
}

/** The stages are solved with L at the middle of the step, and sweeps treat what it differs by at the nodes as sources. */
function varyingStep(rule: Rule, systemAt: VaryingSystem, forcing: Forcing | undefined): Flow['step'] {
  const { nodes } = rule;
  const [work, own] = [workTensors(3), workTensors(4)];
  const perNode = [0, 1, 2].map(() => workTensors(nodes.length));
  return (y, t, dt) => {
    const [slope, product, end, before] = own(y);
    const [given, sources, stages] = perNode.map((tensors) => tensors(y));
    const systems = nodes.map((c) => systemAt(t + c * dt));
    const middle = systems[nodes.length >> 1];
    const solve = stageSolver(middle, rule, dt, work);
    middle.apply(y, slope);
    for (const [i, c] of nodes.entries()) forcing?.(t + c * dt, given[i]);
    for (const tensor of [end, ...stages]) assign(tensor, y);
    for (let last = Infinity; ; ) {
      for (const [i, system] of systems.entries()) {
        assign(sources[i], given[i]);
        if (system === middle) continue;
        system.apply(stages[i], sources[i]);
        middle.apply(stages[i], product);
        combine(sources[i], 1, sources[i], -1, product);
        addMultiple(sources[i], 1, given[i]);
      }
      assign(before, end);
      for (const tensor of [end, ...stages]) assign(tensor, y);
      solve(slope, sources, [end, ...stages]);
      const change = addAndMeasure(before, -1, end);
      const size = Math.max(frobeniusNorm(y), frobeniusNorm(end));
      const isSettled = nodes.length === 1 || (last < Infinity && change <= 8 * EPSILON * size);
      if (!isSettled && change < LEAST_GAIN * last) {
        last = change;
        continue;
      }
      // A step over which L changes too much fails as an unstable one does, and has the same cure.
      if (isSettled || change <= SETTLED * size) assign(y, end);
      else y.data.fill(Infinity);
      return undefined;
    }
  };
}

/** The Gauss method of one or three stages for an L that depends on time, which is factored at each step. */
export function varyingGauss(
  systemAt: VaryingSystem,
  traits: Traits,
  stages: 1 | 3,
  options: StepperOptions = {},
): Flow {
  const rule = stages === 1 ? MIDPOINT : threeStageRule();
  const stepWith = (forcing: Forcing | undefined): Flow['step'] => varyingStep(rule, systemAt, forcing);
  return watched({ order: 2 * stages, isAStable: true, stepWith }, traits, options);
}

function constantGauss(rule: Rule, system: LinearSystem, options: StepperOptions): Flow {
  const stepWith = (forcing: Forcing | undefined): Flow['step'] => constantStep(rule, system, forcing);
  return watched({ order: 2 * rule.nodes.length, isAStable: true, stepWith }, system, options);
}

/**
 * The implicit midpoint rule: order 2, A-stable, and it keeps the norm of a skew system. A step is one product and one
 * solve, by `system.resolvent` or else by GMRES.
 */
export function midpoint(system: LinearSystem, options: StepperOptions = {}): Flow {
  return constantGauss(MIDPOINT, system, options);
}

/** The three-stage Gauss method: as `midpoint`, of order 6. A step has a real and a complex solve, or three for complex data. */
export function gauss3(system: LinearSystem, options: StepperOptions = {}): Flow {
  return constantGauss(threeStageRule(), system, options);
}
