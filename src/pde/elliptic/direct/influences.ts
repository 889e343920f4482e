// What the error estimate needs. A vanishing diffusion has no relative change, and u may be smooth where the diffusion is
// not. So what is judged are the terms that the equations interpolate: f, the flux, and those of convection and reaction.
import { EPSILON, largestIn, rangeOf } from '../../../core/floats';
import type { BlackBox } from '../../../linalg/hss/samples';
import { PointBasis } from '../../../spectral/basis';
import { addScaled } from '../../../tensor/arithmetic';
import { frobeniusNorm } from '../../../tensor/norms';
import { Tensor, zeroTensor } from '../../../tensor/tensor';
import { hiddenMisfit, type Influence } from '../../series/accuracy';
import { bandNorm, type Expansion, tailLength, tailNorms } from '../../series/expansion';
import { DEFAULT_AIM } from '../../series/resolution';
import type { EllipticSetup, Input } from '../problem';
import type { Gains } from './gains';
import type { Inverse } from './inverse';
import { applyTo, type Line, lineOn } from './line';
import { sampleDiffusion, sampleOn } from './sample';
import type { NodalOperator, System } from './system';

/** A solution with what it solves. `f` has values at the nodes; `u` and `slope` have coefficients. */
export interface Solved {
  readonly operator: NodalOperator;
  readonly system: System;
  readonly inverse: Inverse;
  readonly gains: Gains;
  readonly f: Float64Array;
  readonly u: Float64Array;
  readonly slope: Float64Array;
}

/** What a finer line shows of an input that is a function. */
interface Probed {
  /** What is wrong in the rows of the term. */
  readonly defect: Tensor;
  /** The same for a positive diffusion, from u′ = flux/diffusion. */
  readonly reciprocalDefect?: Tensor;
  readonly isNoise: boolean;
  readonly range: readonly [number, number];
}

/** An input times 1, u or u′, as the nodes interpolate it. */
export interface Term extends Influence {
  readonly input: Input;
  readonly probed?: Probed;
}

/** The terms, in the order source, reaction, convection, flux. */
export type Terms = readonly [Term, Term, Term, Term];

const FEWEST_PROBES = 6000;

/** Interpolants that differ by less than this share differ by rounding. */
const ROUNDING = 8 * EPSILON;

/** Up to this share they differ by the noise of a function such as sin 100x, which no resolution cures. */
const NOISE = 1e-12;

/** Coefficients that fall like a low power of their index keep this share from one quarter to the next. */
const SLOW_DECAY = 0.1;
const ERROR_PER_SLOW_TAIL = 32;

/** The response to a defect is only its first order, and the finer line has errors of its own. */
const CAUTION = 4;

const lengthOf = (list: Float64Array): number => frobeniusNorm(new Tensor([list.length], list));

/** A line at least twice as fine. Its cells are mostly a power of three, so that it shares few nodes with a refinement. */
function probeLine({ basis }: Line): Line {
  const least = Math.max(FEWEST_PROBES, 2 * basis.size);
  const cells = Math.min(...[1, 5, 7].map((odd) => odd * 3 ** Math.ceil(Math.log(least / odd) / Math.log(3))));
  return lineOn(basis, basis.isPeriodic ? cells : cells + 1);
}

function padded(coefficients: Float64Array, { basis }: Line): Float64Array {
  const longer = new Float64Array(basis.size);
  longer.set(coefficients);
  return longer;
}

/** Throws where a function is not finite, or the diffusion negative, between the nodes. */
export function termsOf(setup: EllipticSetup, { operator, system, gains, f, u, slope }: Solved): Terms {
  const { line } = operator;
  const { size } = line.basis;
  const fine = probeLine(line);
  const tailOf = (coefficients: Float64Array): number => lengthOf(coefficients.subarray(size - tailLength(line.basis)));
  const isResolved = tailOf(u) <= DEFAULT_AIM * lengthOf(u);
  const interpolant = (on: Line, values: Float64Array, factor?: Float64Array): Float64Array => {
    const factors = factor && applyTo(on.synthesis, padded(factor, on));
    return applyTo(on.analysis, factors ? values.map((value, i) => value * factors[i]) : values);
  };
  const slopeDefect = (flux: Float64Array, diffusion: Float64Array): Tensor => {
    const finer = interpolant(
      fine,
      diffusion.map((value) => 1 / value),
      flux,
    );
    const excess = slope.map((entry, k) => entry - finer[k]);
    return system.ofFlux.multiply(new Tensor([size, 1], interpolant(line, operator.diffusion, excess)));
  };
  const term = (input: Input, values: Float64Array, rows: BlackBox, factor?: Float64Array): Term => {
    const isFlux = rows === system.ofFlux;
    const coefficients = interpolant(line, values, factor);
    const expansion = { bases: [line.basis], coefficients: new Tensor([size], coefficients) };
    const own = { expansion, gain: isFlux ? gains.ofFlux : gains.ofSource, name: input.name, input };
    if (typeof input.source !== 'function') return own;
    const between = (isFlux ? sampleDiffusion : sampleOn)(input, fine);
    const missed = interpolant(fine, between, factor).map((entry, k) => entry - (k < size ? coefficients[k] : 0));
    const misfit = lengthOf(missed);
    const aliased = misfit > ROUNDING * lengthOf(coefficients) ? missed.slice(0, size) : new Float64Array(size);
    // The rounding in the last coefficients of a resolved u is large in u′, and aliases in a product at any resolution.
    const ofFactor = factor && isResolved ? largestIn(values) * tailOf(factor) : 0;
    const isNoise = misfit <= NOISE * lengthOf(coefficients) + ofFactor;
    const defect = rows.multiply(new Tensor([size, 1], aliased));
    const range = rangeOf(between);
    const reciprocalDefect = isFlux && range[0] > 0 ? slopeDefect(coefficients, between) : undefined;
    return { ...own, ownMisfit: () => misfit, probed: { defect, reciprocalDefect, isNoise, range } };
  };
  return [
    term(setup.f, f, system.ofSource),
    term(setup.reaction, operator.reaction, system.ofSource, u),
    term(setup.convection[0], operator.convection, system.ofSource, slope),
    term(setup.diffusion[0], operator.diffusion, system.ofFlux, slope),
  ];
}

/** What features that no node sees do to u beyond the first order. */
function unseenError([, reaction, , flux]: Terms, { operator, system }: Solved): number {
  // Any reaction at all would fix the constant that a floating problem leaves free.
  if (system.anchor > 0 && reaction.probed?.range.some(Boolean)) return Infinity;
  const [least, leastBetween] = [rangeOf(operator.diffusion)[0], flux.probed?.range[0] ?? Infinity];
  if (least <= 2 * leastBetween) return 0;
  // A layer that insulates better than any node does turns what is missed of the flux into that much more slope.
  const contrast = least / Math.max(leastBetween, EPSILON * largestIn(operator.diffusion));
  return hiddenMisfit(flux) * flux.gain * contrast;
}

/** A u that is singular where the diffusion vanishes has an error far above its last coefficients, which then fall slowly. */
function singularityError(field: Expansion): number {
  const [basis] = field.bases;
  const [[tail], length] = [tailNorms(field), tailLength(basis)];
  const before = bandNorm(field, 0, Math.max(0, basis.size - 2 * length), length);
  return tail > SLOW_DECAY * before ? ERROR_PER_SLOW_TAIL * tail : 0;
}

/**
 * The inputs of the error estimate, and the error in u that the noise of the functions causes. What functions cause is
 * found by solving for their defects. Values at the nodes are judged by their tails.
 */
export function influences(terms: Terms, solved: Solved, field: Expansion): { inputs: Influence[]; noise: number } {
  const { system, inverse } = solved;
  const response = (ofNoise: boolean, isReciprocal = false): number => {
    const defect = zeroTensor([system.matrix.size, 1]);
    for (const [i, { probed }] of terms.entries()) {
      if (probed?.isNoise !== ofNoise) continue;
      addScaled(i === 0 ? 1 : -1, (isReciprocal && probed.reciprocalDefect) || probed.defect, defect);
    }
    return CAUTION * frobeniusNorm(system.value.multiply(inverse.solve(defect, 1).x));
  };
  // Where the diffusion jumps, the flux is smooth and u′ ripples. Multiplying those ripples by the diffusion overrates the
  // error by the contrast, and dividing the flux by it does not. Where it all but vanishes, the reverse holds.
  const flux = terms[3].probed;
  const isTwofold = flux?.reciprocalDefect && !flux.isNoise && Number.isFinite(frobeniusNorm(flux.reciprocalDefect));
  const ofDefects = Math.min(response(false), isTwofold ? response(false, true) : Infinity);
  const error = ofDefects + unseenError(terms, solved) + singularityError(field);
  const expansion = { bases: [new PointBasis(field.bases[0].interval[0])], coefficients: zeroTensor([1]) };
  const ofValues = terms.filter(({ input }) => typeof input.source === 'object');
  return { inputs: [...ofValues, { expansion, gain: 1, name: 'u', ownMisfit: () => error }], noise: response(true) };
}
