// Caputo's derivative Dᵃ on [0, T], after Shen and Sheng, "An efficient space–time method for time fractional diffusion
// equation". The trial functions are generalized Jacobi functions: the fractional integrals of the test polynomials. So the
// matrix of Dᵃ is the identity, until single powers of t are added to them.
//
// Dᵃ takes tᵃ times a polynomial in any root s of t to a polynomial in s. So the same method works with polynomials in s,
// which enriches the basis with all powers t^(a + k/root) at once, and keeps it orthogonal.
import { KronsolveError } from '../core/errors';
import { gamma } from '../core/gamma';
import { scaledCopy, scaleMode } from '../tensor/arithmetic';
import { multiplyMode } from '../tensor/mode-product';
import { Tensor, zeroTensor } from '../tensor/tensor';
import { transpose } from '../tensor/unfold';
import type { Interval } from './axis';
import { type Basis, fromReference } from './basis';
import { GradedBasis, type Grading, gradedMatrix, gradedMeans, unitOf, weightOf } from './graded-basis';
import { jacobiMatrix, jacobiRule } from './jacobi';
import { lobattoRule } from './quadrature';

/** How many single powers of t join the polynomial basis, or `'auto'` for polynomials in a root of t. */
export type Enrichment = number | 'auto';

/** The equation Dᵃu + λ·u = f becomes (derivative + λ·mass)·w = moments·f − λ·u(0)·e₀, for f expanded on `samples`. */
export interface CaputoAxis {
  /** The number of trial functions, and of test functions. The first test function is the constant 1. */
  readonly size: number;
  /** On which data are expanded. Its rule is accurate for smooth functions times any powers of t. */
  readonly samples: GradedBasis;
  readonly moments: Tensor;
  /** A number stands for that multiple of the identity. */
  readonly derivative: Tensor | number;
  readonly mass: Tensor;
  /** The functions in which u is given. */
  readonly basis: CaputoBasis;
  /** From w to the coefficients of u − u(0) on `basis`. */
  readonly synthesis: Tensor;
  /** The same from its coefficients on `samples`, by least squares. */
  readonly fit: Tensor;
}

/** With a smaller root, smooth functions of t would be rough in s. With a larger one, the first nodes would underflow. */
const LEAST_ROOT = 6;
const MOST_ROOT = 24;

/** A larger bias would leave the earliest times out of the equations, and u there to rounding. */
const MOST_BIAS = 5;

/** The rule for the loads of the polynomial basis. */
const LOAD_GRADING = { root: 6, bias: 5 };

/** A power this close to another one adds nothing but ill conditioning. */
const COINCIDENT = 1e-6;

/** Below this order, a − 1 loses a to rounding, and the weight of a fractional integral is all at one point anyway. */
const LEAST_ORDER = 1e-15;

/** Points beyond those that a polynomial needs, for the smooth factor in a fractional integral. */
const SPARE_POINTS = 40;

/** A root for which tᵃ is a whole power of s, unless the order is tiny. */
function rootGrading(order: number): Pick<Grading, 'root' | 'bias'> {
  const root = Math.min(MOST_ROOT, Math.max(2, Math.ceil(LEAST_ROOT * order)) / order);
  return { root, bias: Math.min(root - 1, MOST_BIAS) };
}

/** The least `count` of the powers i + j·order, j ≥ 2, that solutions have and tᵒʳᵈᵉʳ times a polynomial has not. */
function singularPowers(order: number, count: number): number[] {
  const steps = Array.from({ length: count }, (_, k) => k);
  return steps
    .flatMap((i) => steps.map((j) => i + (j + 2) * order))
    .filter((power) => power - order < 0.5 || Math.abs(power - order - Math.round(power - order)) > COINCIDENT)
    .sort((p, q) => p - q)
    .filter((power, k, all) => k === 0 || power - all[k - 1] > COINCIDENT)
    .slice(0, count);
}

/** The matrix whose entries are `entry` of their indices. */
export function tabulate(rows: number, cols: number, entry: (i: number, j: number) => number): Tensor {
  const data = new Float64Array(rows * cols).map((_, at) => entry(Math.floor(at / cols), at % cols));
  return new Tensor([rows, cols], data);
}

/** The constant 1, then `count` orthonormal functions (t/T)ᵃ·pₖ(s), then the `powers` of t/T. Only the first is not 0 at t = 0. */
class CaputoBasis implements Basis {
  readonly isPeriodic = false;
  readonly size: number;

  constructor(
    readonly interval: Interval,
    readonly grading: Grading,
    readonly order: number,
    readonly count: number,
    readonly powers: readonly number[],
  ) {
    this.size = 1 + count + powers.length;
  }

  nodes(): Float64Array {
    return lobattoRule(this.size).nodes.map((t) => fromReference(t, this.interval));
  }

  /** The functions are too nearly dependent to interpolate with. */
  analysis(): never {
    throw new KronsolveError('OPTION', 'data in time are expanded on the samples of the axis');
  }

  evaluation(times: Float64Array, order: number = 0): Tensor {
    return this.afterStart(
      times.map((t) => t - this.grading.start),
      order,
    );
  }

  /** `evaluation` at times counted from the start. */
  afterStart(points: Float64Array, order: number = 0): Tensor {
    const { count, grading } = this;
    if (order > 0 && points.includes(0)) {
      const cause = `u starts like a power t^${this.order}; sample it at later times`;
      throw new KronsolveError('NOT_FINITE', `a derivative in time is unbounded at the first time, as ${cause}`);
    }
    const regular = gradedMatrix(points, count, grading, this.order, order).data;
    const single = this.powers.map((power) => gradedMatrix(points, 1, grading, power, order).data);
    return tabulate(points.length, this.size, (i, j) => {
      if (j === 0) return order === 0 ? 1 : 0;
      return j <= count ? regular[i * count + j - 1] : single[j - count - 1][i];
    });
  }

  means(): Float64Array {
    const single = this.powers.map((power) => gradedMeans(1, this.grading, power)[0]);
    return Float64Array.from([1, ...gradedMeans(this.count, this.grading, this.order), ...single]);
  }
}

/**
 * Column k is the fractional integral of test polynomial k, on the orthonormal functions (t/T)ᵃ·pⱼ(s), for T = 1. It is
 * tᵃ/Γ(1 + a) times the mean of the polynomial at σ·s, under the weight (1 − σ^root)^(a − 1)·σ^(root − 1).
 */
function fractionalIntegrals(order: number, count: number, grading: Grading): Tensor {
  const { root } = grading;
  const inner = jacobiRule(Math.ceil(count / 2) + SPARE_POINTS, {
    lower: root - 1,
    upper: Math.max(order, LEAST_ORDER) - 1,
  });
  const smooth = (s: number): number => (s < 1 ? -Math.expm1(root * Math.log(s)) / (1 - s) : root) ** (order - 1);
  const kernel = inner.weights.map((w, i) => w * smooth(inner.nodes[i]));
  const unit = gamma(1 + order) * unitOf(grading, order) * kernel.reduce((sum, w) => sum + w, 0);
  const mean = new Tensor(
    [1, kernel.length],
    kernel.map((w) => w / unit),
  );
  const outer = jacobiRule(count, weightOf(grading, order));
  const values = zeroTensor([count, count]);
  for (const [i, s] of outer.nodes.entries()) {
    const tests = jacobiMatrix(
      inner.nodes.map((sigma) => sigma * s),
      count,
      weightOf(grading, 0),
    );
    values.data.set(multiplyMode(tests, mean, 0).data, i * count);
  }
  const analysis = scaleMode(transpose(jacobiMatrix(outer.nodes, count, weightOf(grading, order))), outer.weights, 1);
  return multiplyMode(values, analysis, 0);
}

/** The means of `size` test polynomials times the first `count` functions (t/T)ᵃ·pⱼ(s), exactly. */
function overlaps(order: number, size: number, count: number, grading: Grading): Tensor {
  const weight = weightOf(grading, order / 2);
  const { nodes, weights } = jacobiRule(size, weight);
  const tests = scaleMode(transpose(jacobiMatrix(nodes, size, weightOf(grading, 0))), weights, 1);
  const products = multiplyMode(jacobiMatrix(nodes, count, weightOf(grading, order)), tests, 0);
  return scaledCopy((unitOf(grading, order) * (grading.bias + 1)) / (weight.lower + 1), products);
}

/** The means of `factor`·t^power times the orthonormal Legendre polynomials on [0, 1]. */
function powerMoments(factor: number, power: number, size: number): Float64Array {
  const moments = Float64Array.from({ length: size }, () => factor / (power + 1));
  for (let k = 1; k < size; k++) moments[k] = (moments[k - 1] * (power - k + 1)) / (power + k + 1);
  return moments.map((moment, k) => moment * Math.sqrt(2 * k + 1));
}

/** The axis of `count` generalized Jacobi functions and their enrichment, for an order in (0, 1]. Costs O(count³). */
export function caputoAxis(order: number, interval: Interval, count: number, enrichment: Enrichment): CaputoAxis {
  const isGraded = enrichment === 'auto';
  const [start, duration] = [interval[0], interval[1] - interval[0]];
  const grading = { start, duration, ...(isGraded ? rootGrading(order) : { root: 1, bias: 0 }) };
  const powers = isGraded ? [] : singularPowers(order, enrichment);
  const size = count + powers.length;
  const basis = new CaputoBasis(interval, grading, order, count, powers);
  const samples = isGraded
    ? new GradedBasis(grading, size + 2 * LEAST_ROOT)
    : new GradedBasis({ start, duration, ...LOAD_GRADING }, Math.ceil(Math.sqrt(LOAD_GRADING.root) * (size + 12)));

  const integrals = fractionalIntegrals(order, count, grading);
  const regular = multiplyMode(integrals, overlaps(order, size, count, grading), 0).data;
  const single = powers.map((power) => powerMoments(unitOf(grading, power), power, size));
  const rate = duration ** -order;
  const derived = powers.map((power) =>
    powerMoments((rate * unitOf(grading, power) * gamma(power + 1)) / gamma(power + 1 - order), power - order, size),
  );
  const onSamples = (length: number, power: number): Tensor =>
    transpose(multiplyMode(gradedMatrix(samples.elapsed(), length, grading, power), samples.analysis(), 0));
  const fitted = onSamples(count, order).data;
  return {
    size,
    samples,
    moments: onSamples(size, 0),
    derivative:
      size === count
        ? rate
        : tabulate(size, size, (i, j) => (j < count ? rate * Number(i === j) : derived[j - count][i])),
    mass: tabulate(size, size, (i, j) => (j < count ? regular[i * count + j] : single[j - count][i])),
    basis,
    synthesis: tabulate(basis.size, size, (i, j) =>
      i >= 1 && i <= count && j < count ? integrals.data[(i - 1) * count + j] : Number(i === j + 1),
    ),
    fit: tabulate(basis.size, samples.size, (i, j) => (i >= 1 && i <= count ? fitted[(i - 1) * samples.size + j] : 0)),
  };
}
