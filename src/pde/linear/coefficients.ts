// The coefficients at the nodes, scaled so that the equation comes as near to a Kronecker sum as a scaling can bring it.
import { KronsolveError } from '../../core/errors';
import { rangeOf, SMALLEST_NORMAL } from '../../core/floats';
import { type Basis, halfLength } from '../../spectral/basis';
import { largestEntry, rootMeanSquare } from '../../tensor/norms';
import { Tensor, zeroTensor } from '../../tensor/tensor';
import { fitAdditive, subtractAlong } from '../additive';
import { type Direction, driftingAxes } from './conditions';

/** One number for all nodes, or a value at each. */
export type Nodal = number | Tensor;

/** A term with its coefficient at the nodes. */
export interface Term {
  readonly coefficient: Nodal;
  readonly derivative: readonly number[];
}

export const entryAt = (x: Nodal, at: number): number => (typeof x === 'number' ? x : x.data[at]);

export const magnitudeOf = (x: Nodal): number => (typeof x === 'number' ? Math.abs(x) : rootMeanSquare(x));

/** The entrywise result of an operation, in new memory. */
export function combined(x: Nodal, y: Nodal, operation: (x: number, y: number) => number): Nodal {
  const { shape } = [x, y].find((z) => z instanceof Tensor) ?? {};
  if (!shape) return operation(x as number, y as number);
  const result = zeroTensor(shape, false, 'a coefficient');
  for (let at = 0; at < result.data.length; at++) result.data[at] = operation(entryAt(x, at), entryAt(y, at));
  return result;
}

/** The terms with one for each derivative, and a number for each coefficient that is constant. */
export function collectTerms(terms: readonly Term[]): Term[] {
  const sums = new Map<string, Term>();
  for (const { coefficient, derivative } of terms) {
    const earlier = sums.get(String(derivative));
    const sum = earlier ? combined(earlier.coefficient, coefficient, (x, y) => x + y) : coefficient;
    const isConstant = typeof sum === 'number' || sum.data.every((value) => value === sum.data[0]);
    sums.set(String(derivative), { coefficient: isConstant ? entryAt(sum, 0) : sum, derivative });
  }
  return [...sums.values()].filter(({ coefficient }) => coefficient !== 0);
}

/** The coefficient of the derivative of this order along axis k alone. */
export function pureCoefficient(terms: readonly Term[], k: number, order: number): Nodal {
  const isPure = ({ derivative }: Term): boolean => derivative.every((own, j) => own === (j === k ? order : 0));
  return terms.find(isPure)?.coefficient ?? 0;
}

/** What a derivative gains when the box is mapped to [−1, 1]ᵈ. */
export const derivativeUnit = (derivative: readonly number[], bases: readonly Basis[]): number =>
  derivative.reduce((unit, order, k) => unit / halfLength(bases[k].interval) ** order, 1);

/** A speed that falls to this share of its greatest counts as reaching 0. */
const STAGNANT = 1e-3;

function isStagnant(speed: Nodal): boolean {
  const [least, greatest] = typeof speed === 'number' ? [speed, speed] : rangeOf(speed.data);
  return least <= STAGNANT * greatest && greatest >= STAGNANT * least;
}

/** A common factor that varies by less than this is not worth dividing by. */
const FLAT = 1e-12;

/**
 * The w, of geometric mean 1, for which each leading coefficient aₖ is nearest to w times a function of xₖ alone: least
 * squares on the logarithms. It is exact for w·Δ with any w, and for ∇·(a∇u) with a separable a.
 */
function commonFactor(leading: readonly Nodal[]): Nodal {
  const { shape } = leading.find((a) => a instanceof Tensor) ?? {};
  if (!shape) return 1;
  const dimension = leading.length;
  const sum = zeroTensor(shape, false, 'a coefficient');
  for (const [k, a] of leading.entries()) {
    if (typeof a === 'number') continue;
    const logarithm = combined(a, a.data[0], (value, first) => Math.log(value / first)) as Tensor;
    const { mean, parts } = fitAdditive(logarithm);
    for (let at = 0; at < sum.data.length; at++) sum.data[at] += logarithm.data[at] - mean;
    if (dimension === 1) continue;
    // How w varies along an axis shows in the coefficients of the other axes.
    for (const [j, part] of parts.entries()) {
      subtractAlong(sum, j === k ? part : part.map((value) => -value / (dimension - 1)), j);
    }
  }
  return largestEntry(sum) < FLAT ? 1 : combined(sum, dimension, (value, count) => Math.exp(value / count));
}

/** An equation on [−1, 1]ᵈ whose coefficients' sizes sum to 1. */
export interface ScaledEquation {
  readonly terms: readonly Term[];
  /** What the user's equation was divided by. */
  readonly divisor: Nodal;
}

/** `sign` makes the operator's leading part positive. Throws `NOT_FINITE` if the scales are beyond double precision. */
export function scaleEquation(
  terms: readonly Term[],
  directions: readonly Direction[],
  bases: readonly Basis[],
  sign: number,
): ScaledEquation {
  const drifts = driftingAxes(directions);
  const leading = directions.map(({ order }, k) => pureCoefficient(terms, k, order));
  // A speed that reaches 0 has no logarithm, so another axis's coefficient stands in for it.
  const factor = commonFactor(leading.map((a, k) => (drifts[k] && isStagnant(a) ? leading[drifts.indexOf(false)] : a)));
  const divided = terms.map(({ coefficient }) => combined(coefficient, factor, (value, w) => value / w));
  const units = terms.map(({ derivative }) => derivativeUnit(derivative, bases));
  const total = divided.reduce((sum: number, a, t) => sum + magnitudeOf(a) * units[t], 0);
  if (![total, ...units].every((size) => size >= SMALLEST_NORMAL && size < Infinity)) {
    const cause = 'the coefficients over the powers of the lengths of domain are beyond double precision';
    throw new KronsolveError('NOT_FINITE', `${cause}; scale the input`);
  }
  return {
    terms: terms.map(({ derivative }, t) => ({
      derivative,
      coefficient: combined(divided[t], units[t], (value, unit) => (sign * value * unit) / total),
    })),
    divisor: combined(factor, sign * total, (w, size) => w * size),
  };
}
