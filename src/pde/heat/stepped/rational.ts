// The heat equation on the Legendre–Galerkin grid of the elliptic solver. A step is a few implicit Euler steps of one
// length, and so a few of that solver's iterations with one preconditioner. The state is u at the nodes.

import { describeScalar } from '../../../core/describe';
import { KronsolveError } from '../../../core/errors';
import { EPSILON, rangeOf } from '../../../core/floats';
import type { Flow } from '../../../evolve/flow';
import { worstShare } from '../../../evolve/run';
import { durationOf } from '../../../evolve/schedule';
import { recent } from '../../../evolve/steppers/caches';
import { following } from '../../../evolve/timing';
import type { Basis } from '../../../spectral/basis';
import { absolute, addScaled, scaledCopy } from '../../../tensor/arithmetic';
import { checkOverflow } from '../../../tensor/entries';
import { multiplyModes } from '../../../tensor/mode-product';
import { frobeniusNorm } from '../../../tensor/norms';
import { copyTensor, Tensor, zeroTensor } from '../../../tensor/tensor';
import { type Coefficients, mapDistinct, sampleCoefficients, sampleInput } from '../../elliptic/coefficients';
import { WeakForm } from '../../elliptic/form';
import { type GridAxis, gridAxis, scaleModes, weightedSum } from '../../elliptic/grid';
import { type Equations, runToTarget } from '../../elliptic/iteration';
import { type Input, readConvection } from '../../elliptic/problem';
import { productPreconditioner } from '../../elliptic/product-preconditioner';
import type { Discretization } from '../../evolution/solve';
import type { SpectralField } from '../../field';
import { basesOf, isHomogeneous } from '../../galerkin/axes';
import { lift, sideInfluences } from '../../galerkin/boundary';
import { misreading } from '../../series/accuracy';
import {
  checkFitsNodes,
  distance,
  type Expansion,
  expand,
  interpolate,
  sizeOf,
  tailNorms,
} from '../../series/expansion';
import { readResolution } from '../../series/resolution';
import { Series, valuesAt } from '../../series/series';
import { expandSides } from '../../series/sides';
import { decayIntegral } from '../run';
import { keepsIntegral, largestPerAxis, leastEigenvalue, misreadingsOf, spaceErrors } from './accuracy';
import { POLE, RATIONAL_ORDER, rationalStages, SAMPLE_TIMES } from './laguerre';
import { type Cuts, layeredAxes } from './layers';
import type { SteppedHeat } from './problem';

/** An iteration stops at this share of `tol`, and leaves a run with about this many times that error. */
const RESIDUAL_SHARE = 1e-5;
const RESIDUAL_GAIN = 10;
const LOOSEST = { tol: 1e-4, residual: 1e-2 };
const MOST_ITERATIONS = 2000;

/** After this many steps, the modes that one step gets most wrong are gone. */
const LAYER_STEPS = 8;

/** The exponents by which u may be able to grow in a step, whose equations must stay definite, and in a run. */
const MOST_GROWTH = { step: 3, run: 1e3 };

const residualFor = ({ schedule }: SteppedHeat): number => Math.min(LOOSEST.tol, schedule.tol) * RESIDUAL_SHARE;

/** What f and the sides give to an Euler step: a right side, and a function at the nodes that has the Dirichlet data. */
interface Load {
  readonly load: Tensor;
  readonly lifted: Tensor | undefined;
}

/** Implicit Euler steps of length 1/shift. */
class EulerStep {
  readonly #equations: Equations;
  #steady: Load | undefined;

  constructor(
    readonly setup: SteppedHeat,
    coefficients: Coefficients,
    readonly shift: number,
  ) {
    const { reaction = zeroTensor(coefficients.diffusion[0].shape) } = coefficients;
    const raised = reaction.data.map((value) => value + shift);
    const shifted = { ...coefficients, reaction: new Tensor(reaction.shape, raised), anchor: 0, isDefinite: true };
    const [form, preconditioner] = [new WeakForm(shifted), productPreconditioner(shifted)];
    this.#equations = { form, preconditioner, solver: 'cg', maxIterations: MOST_ITERATIONS };
  }

  loadAt(t: number): Load {
    if (this.#steady) return this.#steady;
    const { form } = this.#equations;
    const { f, box } = this.setup.drive.at(t);
    const axes = form.grid.map(({ axis }) => axis);
    const sides = isHomogeneous(box) ? [] : expandSides(box, basesOf(axes)).sides;
    const lifted = sides.length > 0 ? lift(sides, axes) : undefined;
    const tables = form.grid.map(({ basis }) => basis.values);
    const load = form.load(sampleInput({ source: f.formula, name: f.name }, form.grid), sides, lifted);
    const found = { load, lifted: lifted && multiplyModes(lifted, tables) };
    if (this.setup.drive.isStatic) this.#steady = found;
    return found;
  }

  /**
   * One step from u, with the sum of some loads times their factors, and the norm of its right side. It is solved only as
   * well as one whose norm is `reference` would be, if that is larger. Throws `NO_CONVERGENCE`.
   */
  take(u: Tensor, loads: readonly Load[], factors: readonly number[], reference: number): [Tensor, number] {
    const { form } = this.#equations;
    const right = form.load(scaledCopy(this.shift, u));
    for (const [i, { load }] of loads.entries()) addScaled(factors[i], load, right);
    const size = frobeniusNorm(right);
    const wanted = residualFor(this.setup) * (size && Math.max(1, reference / size));
    const target = Math.max(4 * EPSILON, Math.min(LOOSEST.residual, wanted));
    const { x, failure } = runToTarget(this.#equations, right, target);
    if (failure) {
      const cause = 'the iteration of a step did not converge: the diffusion varies too much for it';
      throw new KronsolveError('NO_CONVERGENCE', `${cause}; use shorter steps, or smooth the diffusion`);
    }
    const next = form.valuesOf(x);
    for (const [i, { lifted }] of loads.entries()) if (lifted) addScaled(factors[i], lifted, next);
    return [next, size];
  }
}

function rationalFlow(setup: SteppedHeat, coefficients: Coefficients): Flow {
  const { drive, schedule } = setup;
  const { grid, cancelling: growth } = coefficients;
  const duration = durationOf(schedule);
  const rise = `reaction or boundary may make u grow like exp(${describeScalar(growth)}·t)`;
  if (growth * duration > MOST_GROWTH.run) {
    throw new KronsolveError('NOT_FINITE', `${rise}, which is beyond double precision in a time of ${duration}`);
  }
  const longest = schedule.given?.dt ?? duration / (schedule.maxSteps ?? Infinity);
  if (growth * longest > MOST_GROWTH.step) {
    const least = Math.ceil((growth * duration) / MOST_GROWTH.step);
    throw new KronsolveError('OPTION', `${rise}, which needs at least ${least} steps`);
  }
  const stages = rationalStages();
  const eulerFor = recent(3, (dt) => new EulerStep(setup, coefficients, 1 / (POLE * dt)));
  const step: Flow['step'] = (u, t, dt) => {
    const euler = eulerFor(dt);
    const { isStatic } = drive;
    const loads = drive.isIdle ? [] : (isStatic ? [0] : SAMPLE_TIMES).map((share) => euler.loadAt(t + share * dt));
    const rest = copyTensor(u);
    u.data.fill(0);
    // What is left for the later stages is small where u changes slowly, and needs fewer digits.
    let reference = 0;
    for (const { weight, mix, steady } of stages) {
      const [stepped, size] = euler.take(rest, loads, isStatic ? [steady] : mix, reference);
      reference ||= size;
      addScaled(weight, stepped, u);
      addScaled(-1, stepped, rest);
    }
    checkOverflow(u, 'the solution');
    return (RESIDUAL_GAIN * residualFor(setup) * dt) / duration;
  };
  const weights = grid.map((axis) => axis.weights);
  const roots = weights.map((list) => list.map(Math.sqrt));
  const meanOf = (u: Tensor): number => weightedSum(u, weights);
  const flow: Flow = {
    order: RATIONAL_ORDER,
    step,
    norm: (u) => frobeniusNorm(scaleModes(copyTensor(u), roots)),
    // No step is unstable, so all growth is true.
    ceiling: () => Infinity,
    layerSteps: LAYER_STEPS,
    firstStep: Math.min(duration / 2, 1 / growth),
    ...(keepsIntegral(setup) && { invariant: { name: 'integral', of: meanOf, scale: (u) => meanOf(absolute(u)) } }),
  };
  return following(flow, drive.timing);
}

function galerkinErrors(
  setup: SteppedHeat,
  { grid, diffusion, reaction }: Coefficients,
  whole: readonly Basis[],
): { errors: (expansions: readonly Expansion[]) => number[]; warnings: string[] } {
  const { box, drive, schedule } = setup;
  const axes = grid.map(({ axis }) => axis);
  const bases = basesOf(axes);
  const ranges = diffusion.map(({ data }) => rangeOf(data));
  const [least, most] = [Math.min(...ranges.flat()), Math.max(...ranges.flat())];
  const leastRate = least * leastEigenvalue(box) + (reaction ? rangeOf(reaction.data)[0] : 0);
  const gain = decayIntegral(Math.max(0, leastRate), durationOf(schedule));
  const glimpsed = isHomogeneous(box) ? [] : drive.glimpses.map((t) => expandSides(drive.at(t).box, bases));
  const ofSides = glimpsed
    .flatMap(({ sides }) => sideInfluences(sides, axes, gain * most))
    .map(({ expansion, source = 0, name, gain: own }) =>
      misreading(expansion as Expansion, source, name).map((error) => error * own),
    );
  const ofInput = ({ source, name }: Input): number[] => {
    if (typeof source === 'function') return misreading(expand(source, name, bases), source, name);
    // Values are taken as they are, save across a cut, where their polynomial misses the kink that they stand for.
    const isResampled = typeof source === 'object' && bases.some((basis, k) => basis !== whole[k]);
    const tails = isResampled ? tailNorms(expand(source, name, whole)) : [];
    return bases.map((basis, k) => (isResampled && basis !== whole[k] ? tails[k] : 0));
  };
  const misread = { ...misreadingsOf(setup, ofInput), sides: largestPerAxis(ofSides, box.length) };
  return {
    errors: (expansions) => spaceErrors(setup, misread, leastRate, expansions.map(sizeOf), expansions.map(tailNorms)),
    warnings: glimpsed.find(({ warnings }) => warnings.length > 0)?.warnings ?? [],
  };
}

/** The start at the nodes, in new memory. Given values lie on those of the uncut bases. */
function startOn(initial: Input, grid: readonly GridAxis[], whole: readonly Basis[]): Tensor {
  const { source, name } = initial;
  if (typeof source !== 'object' || grid.every(({ axis }, k) => axis.basis === whole[k])) {
    return copyTensor(sampleInput(initial, grid));
  }
  checkFitsNodes(source, name, whole);
  const nodes = grid.map(({ axis }) => axis.nodes());
  return valuesAt(expand(source, name, whole), nodes);
}

/** Each grid costs O(n³) per axis and length of step, and each iteration O(d²·n) per unknown. */
export function rationalHeat(
  setup: SteppedHeat,
  cuts: Cuts,
): (n: readonly number[]) => Discretization<{ u: SpectralField }> {
  const { box, diffusion, reaction, initial } = setup;
  const axesAt = layeredAxes(setup, cuts);
  return (n) => {
    // For its limits on the sizes of spectral axes.
    readResolution({ n }, box);
    const { whole, cut: axes } = axesAt(n);
    const grid = mapDistinct(axes, gridAxis);
    const coefficients = sampleCoefficients({ diffusion, reaction, convection: readConvection(0, box.length) }, grid);
    const expanded = (state: Tensor, on = axes): Expansion => interpolate(state, basesOf(on), 'the solution');
    const { errors, warnings } = galerkinErrors(setup, coefficients, basesOf(whole));
    return {
      flow: rationalFlow(setup, coefficients),
      start: startOn(initial, grid, basesOf(whole)),
      views: { u: (state) => new Series(expanded(state), undefined, basesOf(whole)) },
      errors: (states) => errors(states.map((state) => expanded(state))),
      change: (states, coarse, sizes) => {
        const now = states.map((state) => expanded(state));
        const distances = now.map((own, i) => i && distance(own, expanded(coarse[i], axesAt(sizes).cut)));
        return worstShare(distances, now.map(sizeOf));
      },
      warnings,
    };
  };
}
