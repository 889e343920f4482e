// The potential, less that of the oscillators, as a Chebyshev polynomial on a cube, with its coefficients in a tensor train.
import { seededRandom } from '../../../core/random';
import { ChebyshevBasis } from '../../../spectral/chebyshev';
import { leadingRange, scaleMode } from '../../../tensor/arithmetic';
import { multiplyMode } from '../../../tensor/mode-product';
import { copyTensor, type Tensor } from '../../../tensor/tensor';
import { valueAt } from '../../sampling';
import { harmonicAt, type Placed } from './space';
import { addSlice, dot, FINEST, throughSlice, trainOf } from './train';

/** W(ξ, t) = weights(t) · Πₗ (Σᵣ cores[l][:, r, :]·Tᵣ(ξₗ/reaches[l])) − offset. */
export interface Polynomial {
  readonly cores: readonly Tensor[];
  readonly reaches: readonly number[];
  readonly weights: (t: number) => Float64Array;
  readonly offset: number;
}

/** A function of the point ξ and the time. */
type Sampler = (point: readonly number[], t: number) => number;

/** The nodes per axis that are tried first, and at most. */
const FIRST_NODES = 33;
const MOST_NODES = 257;

/** A series has converged if it can do without this many of its last terms. */
const SPARE_TERMS = 4;

const COARSEST = 1e-6;

/** The fit is weighted by the product of this over the axes. A cross never reaches the corners of its cube, where it is tiny. */
const emphasis = (xi: number): number => (1 + (xi * xi) / 2) ** -2;

/** W: the potential less those of the oscillators. */
export function anharmonicPart({ axes, potentialAt }: Placed): Sampler {
  return (point, t) => {
    const x = point.map((xi, k) => axes[k].centre + axes[k].unit * xi);
    return axes.reduce((rest, axis, k) => rest - harmonicAt(axis, x[k]), valueAt(potentialAt(t), x));
  };
}

/** The polynomial at a point of its cube. */
export function polynomialAt(
  { cores, reaches, offset }: Polynomial,
  weights: Float64Array,
  point: readonly number[],
): number {
  const product = cores.reduce((row, core, k) => {
    const next = new Float64Array(core.shape[2]);
    const angle = Math.acos(point[k] / reaches[k]);
    for (let r = 0; r < core.shape[1]; r++) addSlice(Math.cos(r * angle), row, core, r, next);
    return next;
  }, weights);
  return product[0] - offset;
}

/** The squared norm that each index of a core's middle mode carries, and that each of its last does, given those of its first. */
function massesOf({ shape: [, size, right], data }: Tensor, before: Float64Array): [Float64Array, Float64Array] {
  const [middle, after] = [new Float64Array(size), new Float64Array(right)];
  for (const [at, value] of data.entries()) {
    const mass = before[Math.floor(at / (size * right))] * value * value;
    middle[Math.floor(at / right) % size] += mass;
    after[at % right] += mass;
  }
  return [middle, after];
}

/** The Chebyshev coefficients of each core of space, rid of its `emphasis`, without the last ones that together hold less than `tol` of the norm. */
function trimmedSeries([first, ...cores]: readonly Tensor[], bases: readonly ChebyshevBasis[], tol: number): Tensor[] {
  let [, before] = massesOf(first, Float64Array.of(1));
  return cores.map((core, k) => {
    const inverses = bases[k].nodes().map((xi) => 1 / emphasis(xi));
    const analysis = scaleMode(copyTensor(bases[k].analysis()), inverses, 1);
    const [masses] = massesOf(multiplyMode(core, analysis, 1), before);
    [, before] = massesOf(core, before);
    let allowed = tol * tol * masses.reduce((sum, mass) => sum + mass);
    let kept = masses.length;
    for (; kept > 1 && masses[kept - 1] <= allowed; kept--) allowed -= masses[kept - 1];
    return multiplyMode(core, leadingRange(analysis, 0, kept), 1);
  });
}

/** Indices at which the train that begins with this row is large. */
function largestFrom(row: Float64Array, cores: readonly Tensor[]): number[] {
  let current = row;
  return cores.map((core) => {
    const choices = Array.from({ length: core.shape[1] }, (_, i) => throughSlice(current, core, i));
    const squares = choices.map((choice) => dot(choice, choice));
    const best = squares.indexOf(Math.max(...squares));
    current = choices[best];
    return best;
  });
}

/**
 * The weights at any time of the functions of space that the cores hold, by empirical interpolation: one value of f for each.
 * So f may depend on time in any way, jumps included.
 */
function interpolatedWeights(
  f: Sampler,
  cores: readonly Tensor[],
  grid: readonly Float64Array[],
): Polynomial['weights'] {
  const [rank] = cores[0].shape;
  const units = Array.from({ length: rank }, (_, j) => new Float64Array(rank).fill(1, j, j + 1));
  // Each combination of the functions is made to vanish at the points chosen before its own.
  const combinations = units.map((unit) => unit.slice());
  const pivots = combinations.map((combination, j) => {
    const index = largestFrom(combination, cores);
    const values = Float64Array.from(
      units,
      (unit) => cores.reduce<Float64Array>((row, core, k) => throughSlice(row, core, index[k]), unit)[0],
    );
    const height = dot(combination, values) || Infinity;
    for (const later of combinations.slice(j + 1)) {
      const factor = dot(later, values) / height;
      for (let a = 0; a < rank; a++) later[a] -= factor * combination[a];
    }
    return { point: index.map((i, k) => grid[k][i]), values, height, combination };
  });
  return (t) => {
    const weights = new Float64Array(rank);
    for (const { point, values, height, combination } of pivots) {
      const factor = (f(point, t) - dot(weights, values)) / height;
      for (let a = 0; a < rank; a++) weights[a] += factor * combination[a];
    }
    return weights;
  };
}

/** The root mean square of a function on the cube, from a few random points. */
function typicalSize(f: Sampler, reaches: readonly number[], times: readonly number[]): number {
  const random = seededRandom(1);
  const values = Array.from({ length: 64 }, () => {
    const point = reaches.map((reach) => reach * Math.cos(Math.PI * random.uniform()));
    return f(point, times[Math.floor(random.uniform() * times.length)]);
  });
  return Math.hypot(...values) / Math.sqrt(values.length);
}

/** Fits W on |ξₗ| ≤ reaches[l], at all of `times` together, to about the absolute error `accuracy`. */
export function fitPolynomial(
  problem: Placed,
  reaches: readonly number[],
  times: readonly number[],
  accuracy: number,
): Polynomial {
  const anharmonic = anharmonicPart(problem);
  // Where the oscillators match the potential, W is all rounding error, which only a constant beside it makes small.
  const offset = problem.axes.reduce((sum, { quantum }, k) => sum + (quantum * reaches[k] ** 2) / 4, 0);
  const shifted: Sampler = (point, t) => anharmonic(point, t) + offset;
  const f: Sampler = (point, t) => point.reduce((value, xi) => value * emphasis(xi), shifted(point, t));
  const tol = Math.max(FINEST, Math.min(COARSEST, accuracy / Math.max(offset, typicalSize(shifted, reaches, times))));
  for (let sizes = reaches.map(() => FIRST_NODES); ; ) {
    const bases = reaches.map((reach, k) => new ChebyshevBasis([-reach, reach], sizes[k]));
    const grid = bases.map((basis) => basis.nodes());
    const entry = ([time, ...index]: number[]): number =>
      f(
        index.map((i, k) => grid[k][i]),
        times[time],
      );
    const { cores, error } = trainOf(entry, [times.length, ...sizes], tol);
    const series = trimmedSeries(cores, bases, Math.max(tol, error / 4));
    const isShort = sizes.map((size, k) => size < MOST_NODES && series[k].shape[1] > size - SPARE_TERMS);
    if (!isShort.includes(true)) {
      return { cores: series, reaches, offset, weights: interpolatedWeights(f, cores.slice(1), grid) };
    }
    sizes = sizes.map((size, k) => (isShort[k] ? 2 * size - 1 : size));
  }
}
