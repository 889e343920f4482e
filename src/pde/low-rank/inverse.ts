// The difference operator as a Kronecker sum, inverted on low-rank data. Each axis but a long Robin one is taken in its
// eigenbasis, where small eigenvalues keep all their digits and the constant function is index 0.
import { EPSILON } from '../../core/floats';
import { solveCompressed } from '../../equations/compressed/driver';
import { scaleParts, sliceParts } from '../../lowrank/algebra';
import { formatOf } from '../../lowrank/convert';
import { addCores, type Cores } from '../../lowrank/cores';
import { asTrain } from '../../lowrank/exact';
import { partsOf } from '../../lowrank/format';
import { normOf } from '../../lowrank/measure';
import { mapModes, type Parts, shapeOf, zeroArrays } from '../../lowrank/parts';
import { roundCores } from '../../lowrank/round';
import type { Eigenbasis, Interval } from '../../spectral/axis';
import type { DifferenceAxis } from '../../spectral/difference-axis';
import { differenceMatrix, spectrumRange } from '../../spectral/second-difference';
import { scaleMode } from '../../tensor/arithmetic';
import { diagonal } from '../../tensor/banded';
import type { Operand } from '../../tensor/input';
import { type ModeStep, runModeSteps } from '../../tensor/mode-steps';
import { countEntries } from '../../tensor/shape';
import { copyTensor, type Tensor, zeroTensor } from '../../tensor/tensor';
import type { DifferenceOperator } from '../differences/operator';
import { checkDefinite, checkSpectralGap } from '../differences/resonance';
import { train } from './right-side';

/** A tensor and its estimated relative error. */
export interface Estimate {
  readonly x: Parts;
  readonly error: number;
}

export interface LowRankInverse {
  /** Whether the result is a sum of several solutions, and so a train that still wants rounding. */
  readonly splits: boolean;
  /** A⁻¹·F, with an error of at most `tol` if rounding errors allow it. */
  apply(rhs: Parts, tol: number): Estimate;
}

/** One axis's term of the operator. */
interface Term {
  readonly matrix: Operand;
  readonly range: Interval;
}

/** A shift below this share of the first positive eigenvalue of a floating box leaves the operator nearly singular. */
const WEAK_SHIFT = 1e-3;

/** Up to this length a Robin axis gets its eigenbasis, at O(n³). A longer one stays a tridiagonal matrix. */
const LONGEST_DENSE_BASIS = 1024;

function diagonalTerm(values: Float64Array): Term {
  const range: Interval = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return { matrix: diagonal(values), range };
}

function termOf(axis: DifferenceAxis, basis: Eigenbasis | undefined, weight: number, shift: number): Term {
  if (basis) return diagonalTerm(basis.values.map((value) => weight * value + shift));
  const [least, greatest] = spectrumRange(axis);
  return { matrix: differenceMatrix(axis, weight, shift), range: [weight * least + shift, weight * greatest + shift] };
}

/**
 * Changes the basis along one mode of an array. The fast transforms take fibres in pairs, which share their rounding errors,
 * and those of a format may differ in size by any factor. So each is transformed at size 1.
 */
function transformFibres({ shape, data }: Tensor, step: ModeStep): Tensor {
  const inner = countEntries(shape, step.mode + 1);
  const slab = shape[step.mode] * inner;
  const fibreOf = (p: number): number => Math.floor(p / slab) * inner + (p % inner);
  const sizes = new Float64Array(data.length / shape[step.mode]);
  for (let p = 0; p < data.length; p++) sizes[fibreOf(p)] = Math.max(sizes[fibreOf(p)], Math.abs(data[p]));
  const result = zeroTensor(shape);
  for (let p = 0; p < data.length; p++) result.data[p] = data[p] / (sizes[fibreOf(p)] || 1);
  runModeSteps(result, [step], result);
  for (let p = 0; p < data.length; p++) result.data[p] *= sizes[fibreOf(p)];
  return result;
}

function changeBasis(x: Parts, bases: readonly (Eigenbasis | undefined)[], way: 'analyse' | 'synthesize'): Parts {
  return mapModes(x, (array, mode, k) => {
    const basis = bases[k];
    if (!basis || basis.values.length === 1) return array;
    return transformFibres(array, { mode, sharedFlops: basis.sharedFlops, prepare: basis[way] });
  });
}

function solveDefinite(terms: readonly Term[], rhs: Parts, tol: number): Estimate {
  const [matrices, spectra] = [terms.map(({ matrix }) => matrix), terms.map(({ range }) => range)];
  const options = { tol, spectra, check: false, allowUnconverged: true };
  const { x, errorEstimate = Infinity, converged } = solveCompressed(matrices, formatOf(rhs), options);
  return { x: partsOf(x), error: converged ? Math.min(tol, errorEstimate) : errorEstimate };
}

function normBits(x: Parts): number {
  const { value, exponent } = normOf(x);
  return Math.log2(value) + exponent;
}

/** The cores with index 0 of the first mode set to zero. */
function withoutConstant([first, ...others]: Cores): Cores {
  return [scaleMode(copyTensor(first), new Float64Array(first.shape[1]).fill(1, 1), 1), ...others];
}

function unitCore(size: number): Tensor {
  const core = zeroTensor([1, size, 1]);
  core.data[0] = 1;
  return core;
}

/**
 * Solves in the eigenbases of a floating box, with `shift` in the last term. The right side splits into orthogonal parts:
 * part k is constant along the modes before k and has zero mean along mode k, so it meets no eigenvalue near zero. What
 * remains is the mean, which only a shift can match.
 */
function solveFloating(
  terms: readonly Term[],
  spectra: readonly Float64Array[],
  shift: number,
  rhs: Parts,
  tol: number,
): Estimate {
  const shape = shapeOf(rhs);
  const last = shape.length - 1;
  const slack = tol / (4 * shape.length);
  let u: Cores = zeroArrays('tt', shape, false);
  let error = 0;
  const include = (part: Cores): void => {
    const constants = shape.slice(0, -part.length).map(unitCore);
    u = roundCores(addCores(u, [...constants, ...part]), slack > 16 * EPSILON * shape.length ? slack : 0);
  };
  let rest = asTrain(rhs).arrays;
  for (const [k, values] of spectra.entries()) {
    if (k > 0) rest = sliceParts(train(rest), 0, 0);
    if (values.length === 1) continue;
    const part = train(roundCores(withoutConstant(rest), 0));
    if (normBits(part) - Math.log2(values[1]) <= normBits(train(u)) + Math.log2(slack)) continue;
    const lifted = values.map((value, i) => (i === 0 ? values[1] : value) + (k === last ? shift : 0));
    const found = solveDefinite([diagonalTerm(lifted), ...terms.slice(k + 1)], part, 0.75 * tol);
    include(found.x.arrays);
    error = Math.max(error, found.error);
  }
  if (shift > 0) {
    const mean = scaleMode(copyTensor(rest[0]), unitCore(shape[last]).data, 1);
    include(scaleParts(train([mean]), 1 / shift));
  }
  // Each part was either left out or rounded in, at a cost of `slack`.
  return { x: train(u), error: error + slack * shape.length };
}

/**
 * Prepares to invert the operator, or, if it annihilates constants, to invert it on functions of zero mean. Throws
 * `SINGULAR`, and `OPTION` if it is indefinite, naming the user's `shift`.
 */
export function invert(operator: DifferenceOperator, floating: boolean, shift: number): LowRankInverse {
  const { axes, weights } = operator;
  const bases = axes.map((axis) =>
    axis.hasFastBasis || axis.size <= LONGEST_DENSE_BASIS ? axis.eigenbasis() : undefined,
  );
  const terms = axes.map((axis, k) => termOf(axis, bases[k], weights[k], 0));
  const total = (end: number): number => terms.reduce((sum, { range }) => sum + range[end], 0);
  if (floating) checkSpectralGap(operator);
  else checkDefinite(operator, [total(0), total(1)], shift);
  // A matrix rounds its corners and its share of the shift beside the 2 on its diagonal, and no solver can notice that.
  const holder = Math.max(...bases.map((basis, k) => (basis ? k : 0)));
  const blur = axes.reduce(
    (sum, { size }, k) => (bases[k] ? sum : sum + EPSILON * weights[k] * (k === holder && shift !== 0 ? 1 : 1 / size)),
    0,
  );
  const floor = blur && blur / Math.min(...[0, 1].map((end) => Math.abs(total(end) + operator.shift)));
  terms[holder] = termOf(axes[holder], bases[holder], weights[holder], operator.shift);

  const spectra = bases.flatMap((basis, k) =>
    basis && axes[k].isFloating ? [basis.values.map((value) => weights[k] * value)] : [],
  );
  const gap = Math.min(...spectra.map((values) => values[1] ?? Infinity));
  const splits = spectra.length === axes.length && shift >= 0 && operator.shift < WEAK_SHIFT * gap;
  const apply = (rhs: Parts, tol: number): Estimate => {
    const coefficients = changeBasis(rhs, bases, 'analyse');
    const { x, error } = splits
      ? solveFloating(terms, spectra, operator.shift, coefficients, tol)
      : solveDefinite(terms, coefficients, Math.max(tol / 2, tol - floor));
    return { x: changeBasis(x, bases, 'synthesize'), error: error + floor };
  };
  return { splits, apply };
}
