// One solve at one resolution, and all that tells how far it can be trusted.
import { EPSILON } from '../../core/floats';
import { gmres } from '../../krylov/gmres';
import { addScaled, scaledCopy } from '../../tensor/arithmetic';
import { checkOverflow } from '../../tensor/entries';
import { multiplyMode } from '../../tensor/mode-product';
import { frobeniusNorm, restoreScale } from '../../tensor/norms';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor } from '../../tensor/tensor';
import { type Influence, type Level, roundingError } from '../series/accuracy';
import { type Expansion, sizeOf, sizesOf, tailNorms } from '../series/expansion';
import { expandSides, type SideData } from '../series/sides';
import { constantOn, type LayerForm, type Sampled, sample } from './form';
import { denseInverse, meanInverse } from './inverse';
import type { LayerSetup } from './problem';

export interface LayerLevel extends Level {
  readonly fields: readonly [Expansion];
  readonly warnings: readonly string[];
  readonly iterations: number;
  /** Why the discrete equations were not solved. */
  readonly failure: string | undefined;
  residual(): number;
}

/** What a load adds to u. */
interface Correction {
  readonly change: Tensor;
  readonly steps: number;
  readonly failure?: string;
}

const MOST_CORRECTIONS = 10;

/** Each run of gmres gains this much. */
const CORRECTION_RESIDUAL = 1e-5;

/** gmres keeps as long a basis as this many doubles hold. */
const BASIS_ENTRIES = 2 ** 25;

/** With size⁴ below this many times the half-length over a layer's width, the layer is wrong by several percent. */
const SIGHT = 1000;

/** A layer that the basis cannot hold leaves a tail. Below this share of u, there is no layer. */
const FAINTEST_TAIL = 1e-13;

/** Rounding this large has also spoilt the figures that measure it. */
const SWAMPED = 1e-3;

/** The most that the unresolved part of the response to f = 1, once amplified, may be of that response. */
const TRUSTED_RESPONSE = 0.02;

/** An amplification this large that still feeds on the error of the basis will only grow with n. */
const HOPELESS = 1e6;

/** Where Robin sides as stiff as this meet, the direct solve loses the corner to rounding. */
const STIFF_ROBIN = 1e5;

/** On an interval, gmres gets this many steps before the dense matrix is the cheaper way. */
const patienceFor = (size: number): number => 20 + Math.floor(size / 32);

/** Solves for loads: directly, or by gmres. That is preconditioned from the left, so that its residual is a change in u. */
function corrector(form: LayerForm, sides: readonly SideData[], maxIterations: number): (load: Tensor) => Correction {
  let inverse = meanInverse(form);
  const respond = (load: Tensor): Tensor => form.combine(inverse(checkOverflow(load, 'the solution')));
  const hasStiffCorner = form.axes.length > 1 && sides.some(({ ratio }) => ratio > STIFF_ROBIN && ratio < Infinity);
  if (form.isConstant && !hasStiffCorner) return (load) => ({ change: respond(load), steps: 0 });
  const unloaded = sides.map((side) => {
    const { bases, coefficients } = side.expansion;
    return { ...side, expansion: { bases, coefficients: scaledCopy(0, coefficients) } };
  });
  const shape = sizesOf(form.bases);
  const operator = { shape, apply: (u: Tensor) => respond(form.apply(u, unloaded)) };
  const restart = Math.max(20, Math.min(maxIterations, Math.floor(BASIS_ENTRIES / countEntries(shape))));
  const patience = shape.length === 1 ? Math.min(maxIterations, patienceFor(shape[0])) : maxIterations;
  const options = { tol: CORRECTION_RESIDUAL, restart, maxIterations: patience, allowUnconverged: true };
  let isDirect = false;
  return (load) => {
    if (isDirect) return { change: respond(load), steps: 0 };
    const { x, iterations, converged, residual } = gmres(operator, respond(load), options);
    if (!converged && patience < maxIterations) {
      [inverse, isDirect] = [denseInverse(form.matrix(unloaded)), true];
      return { change: respond(load), steps: iterations };
    }
    const failure = `gmres stopped at a residual of ${residual.toPrecision(2)} after ${iterations} steps: the coefficients vary too much, or the problem is nearly singular; raise maxIterations`;
    return { change: x, steps: iterations, failure: converged ? undefined : failure };
  };
}

/** About how often the flow crosses the box in a unit of time. */
const flowRate = ({ convection, halves }: LayerForm): number =>
  convection.reduce((sum, { largest }, k) => sum + largest / halves[k], 0);

/** For each axis, about the reciprocal width of the thinnest layer across it. Flow and diffusion along a wall act like a reaction. */
function layerRates(form: LayerForm): number[] {
  const { diffusion, convection, halves } = form;
  const decay = flowRate(form) + form.reaction.largest;
  return diffusion.map(({ least }, k) => {
    const alongWall = diffusion.map(({ largest }, j) => (j === k ? 0 : Math.sqrt(largest / least) / halves[j]));
    return Math.max(convection[k].largest / least, Math.hypot(Math.sqrt(decay / least), ...alongWall));
  });
}

/** The coefficients that vary, for a u of this size that changes by `gain` per unit of f. */
function coefficientInfluences(form: LayerForm, size: number, gain: number): Influence[] {
  const influence = (coefficient: Sampled, perUnit: number): Influence[] =>
    coefficient.values && coefficient.largest > 0 ? [{ ...coefficient, gain: size * perUnit }] : [];
  return [
    ...influence(form.reaction, gain),
    ...form.convection.flatMap((flow, k) => influence(flow, Math.max(gain / form.halves[k], 1 / flow.largest))),
    ...[...new Set(form.diffusion)].flatMap((diffusion) => influence(diffusion, 1 / diffusion.least)),
  ];
}

/** A flux through a side acts like an f that fills the layer there. */
function sideInfluence(form: LayerForm, { mode, end, ratio, expansion, datum }: SideData, gain: number): Influence {
  const rate = Math.max(layerRates(form)[mode], 1 / form.halves[mode]);
  const asFlux = ratio === Infinity ? Infinity : (gain * form.diffusion[mode].largest * rate) / Math.abs(end.slope);
  return { expansion, gain: Math.min(1 / Math.abs(end.value), asFlux), source: datum.formula, name: datum.name };
}

/** Throws as `solveBoundaryLayer` does, but for `NO_CONVERGENCE`. */
export function solveLevel(setup: LayerSetup, form: LayerForm): LayerLevel {
  const { bases, halves } = form;
  const f = sample(setup.f, bases);
  const { sides, warnings } = expandSides(setup.box, bases);
  const correct = corrector(form, sides, setup.maxIterations);
  const load = form.load(f.expansion.coefficients);
  const defectOf = (w: Tensor): Tensor => {
    const defect = copyTensor(load);
    addScaled(-1, form.apply(w, sides), defect);
    return defect;
  };

  // By the maximum principle, no f of size 1 does more to u than the constant.
  const probe = correct(form.load(constantOn(1, bases)));
  const gain = 2 * frobeniusNorm(probe.change);
  let { steps: iterations, failure } = probe;

  const u = form.lift(sides);
  const whole = frobeniusNorm(defectOf(u)) + frobeniusNorm(load);
  let error = Infinity;
  for (let pass = 0; pass < MOST_CORRECTIONS; pass++) {
    const correction = correct(defectOf(u));
    addScaled(1, correction.change, u);
    iterations += correction.steps;
    failure ??= correction.failure;
    const before = error;
    error = frobeniusNorm(correction.change);
    if (failure || error <= 16 * EPSILON * frobeniusNorm(u) || error > before / 4) break;
  }

  const field = { bases, coefficients: u };
  const size = sizeOf(field);
  if (size !== 0) restoreScale(u, 0);
  // A Neumann inlet, or flow away from a point, makes this exponential in 1/diffusion. A short basis shows it only as the
  // reciprocal of its own error, and its u may then be wholly wrong in spite of a small tail.
  const amplification = gain * flowRate(form);
  const inputs = [
    { expansion: field, gain: amplification, name: 'u' },
    { ...f, gain },
    ...sides.map((side) => sideInfluence(form, side, gain)),
    ...coefficientInfluences(form, size, gain),
  ];
  const tails = tailNorms(field);
  const responseTails = tailNorms({ bases, coefficients: probe.change });
  const isShort = layerRates(form).map((rate, k) => bases[k].size ** 4 < SIGHT * rate * halves[k]);
  const isUnstable = responseTails.map((tail) => amplification * tail > TRUSTED_RESPONSE * frobeniusNorm(probe.change));
  const isHopeless = amplification > HOPELESS && isUnstable.includes(true) && !isShort.includes(true);
  const missedWaves = tails.map(
    (tail, k) => size > 0 && !failure && !isHopeless && (isUnstable[k] || (isShort[k] && tail > FAINTEST_TAIL * size)),
  );
  // A point is placed in y to rounding only, which counts where u is steep.
  const steepness = Math.max(...form.axes.map(({ slopes }, k) => frobeniusNorm(multiplyMode(u, slopes, k))));
  const rounding = size && roundingError(inputs, size) + (error + EPSILON * steepness) / size;
  const noise = failure || (isHopeless && size > 0) || rounding > SWAMPED ? 1 : rounding;
  const residual = (): number => whole && frobeniusNorm(defectOf(u)) / whole;
  return { fields: [field], inputs, noise, missedWaves, warnings, iterations, failure, residual };
}
