// The difference operator as a Kronecker sum, inverted on low-rank data. Each axis but a long Robin one is taken in its
// eigenbasis, where small eigenvalues keep all their digits and the constant function is index 0.
import { EPSILON } from '../../core/floats';
import { mapModes, type Parts } from '../../lowrank/parts';
import type { Eigenbasis } from '../../spectral/axis';
import type { DifferenceAxis } from '../../spectral/difference-axis';
import { differenceMatrix, spectrumRange } from '../../spectral/second-difference';
import { type ModeStep, runModeSteps } from '../../tensor/mode-steps';
import { countEntries } from '../../tensor/shape';
import { type Tensor, zeroTensor } from '../../tensor/tensor';
import type { DifferenceOperator } from '../differences/operator';
import { checkDefinite, checkSpectralGap } from '../differences/resonance';
import { diagonalTerm, type Estimate, solveDefinite, solveFloating, type Term, WEAK_SHIFT } from './kronecker-sum';

export interface LowRankInverse {
  /** Whether the result is a sum of several solutions, and so a train that still wants rounding. */
  readonly splits: boolean;
  /** A⁻¹·F, with an error of at most `tol` if rounding errors allow it. */
  apply(rhs: Parts, tol: number): Estimate;
}

/** Up to this length a Robin axis gets its eigenbasis, at O(n³). A longer one stays a tridiagonal matrix. */
const LONGEST_DENSE_BASIS = 1024;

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
  const raised = (k: number): Term =>
    diagonalTerm(spectra[k].map((value, i) => (i === 0 ? spectra[k][1] : value) + (k === holder ? operator.shift : 0)));
  const apply = (rhs: Parts, tol: number): Estimate => {
    const coefficients = changeBasis(rhs, bases, 'analyse');
    const { x, error } = splits
      ? solveFloating(terms, raised, operator.shift, coefficients, tol)
      : solveDefinite(terms, coefficients, Math.max(tol / 2, tol - floor));
    return { x: changeBasis(x, bases, 'synthesize'), error: error + floor };
  };
  return { splits, apply };
}
