// The problem on a hyperbolic cross. A state is its coefficients, and all memory is in proportion to their number.
import { checkSize } from '../../../core/limits';
import { seededRandom } from '../../../core/random';
import { worstShare } from '../../../evolve/run';
import { frobeniusNorm } from '../../../tensor/norms';
import type { Action } from '../../../tensor/operator';
import { copyTensor, planesOf, type Tensor, zeroTensor } from '../../../tensor/tensor';
import { complexField } from '../field';
import { crossField } from './cross-field';
import { Cross, crossSize } from './index-set';
import { Multiplier } from './multiplier';
import { anharmonicPart, fitPolynomial, type Polynomial, polynomialAt } from './polynomial';
import { type InitialTrain, initialTrain, project } from './projection';
import { basisOf, type HermiteSpace, type Placed } from './space';

/** What the fits of the data go by. */
export interface Fitting {
  /** The times at which the potential shows all its shapes. */
  readonly times: readonly number[];
  /** The absolute error of the potential, and the relative one of the first state. */
  readonly potential: number;
  readonly initial: number;
}

/** The data as trains. They serve any cross with these sizes of the axes. */
export interface Fits {
  readonly n: readonly number[];
  readonly polynomial: Polynomial;
  readonly initial: InitialTrain;
}

/** The equation is checked on a cross with this many times the bound, which holds all that ξₖ·ξₗ makes of a state. */
const WIDENING = 4;

/** A term in all of so many axes must reach that cross from the ground state. */
const MOST_COUPLED = 6;

/** The random points of each check of the polynomial, and how many times wider than the state they are spread. */
const PROBES = 96;
const PROBE_SPREAD = 1.5;

/** The error of a fit gathers at kinks and peaks, which a few points tend to miss. */
const PROBE_SAFETY = 4;

const widened = (n: readonly number[]): number[] => n.map((size) => size + Math.max(4, size >> 2));

/** The cube of the polynomial holds the wider cross, and so all that a state can reach. */
export function fitData(problem: Placed, n: readonly number[], fitting: Fitting): Fits {
  const reaches = widened(n).map((size) => Math.sqrt(2 * size) + 1);
  return {
    n,
    initial: initialTrain(problem, n, fitting.initial),
    polynomial: fitPolynomial(problem, reaches, fitting.times, fitting.potential),
  };
}

/** ⟨ξ⟩ and ⟨ξ²⟩ along one axis, for a state of norm 1. */
function momentsOf(cross: Cross, state: Tensor, axis: number): [number, number] {
  const { positions, lengths } = cross.fibres(axis);
  let [mean, square] = [0, 0];
  for (const plane of planesOf(state)) {
    for (let fibre = 0, at = 0; fibre < lengths.length; fibre++) {
      for (let k = 0, last = 0, second = 0; k < lengths[fibre]; k++) {
        const value = plane[positions[at++]];
        mean += value * Math.sqrt(2 * k) * last;
        square += value * ((k + 0.5) * value + Math.sqrt(k * (k - 1)) * second);
        second = last;
        last = value;
      }
    }
  }
  return [mean, square];
}

/** target[positions] ← target[positions] + factor·source. */
function addAt(factor: number, source: Tensor, positions: Int32Array, target: Tensor): void {
  const targets = planesOf(target);
  for (const [plane, values] of planesOf(source).entries()) {
    for (let i = 0; i < values.length; i++) targets[plane][positions[i]] += factor * values[i];
  }
}

/** The relative distance of snapshots from those on a smaller cross. */
export function changeBetween(
  fine: Cross,
  states: readonly Tensor[],
  coarse: Cross,
  before: readonly Tensor[],
): number {
  const positions = coarse.positionsIn(fine);
  const distances = states.map((state, i) => {
    const difference = copyTensor(state);
    addAt(-1, before[i], positions, difference);
    return frobeniusNorm(difference);
  });
  return worstShare(
    distances,
    states.map((state) => frobeniusNorm(state)),
  );
}

function widerCross({ n, bound }: Cross): Cross {
  return new Cross(widened(n), Math.max(WIDENING * bound, 2 ** Math.min(n.length, MOST_COUPLED)));
}

/** The cross of these sizes. Throws `TOO_LARGE` before it is listed. */
export function checkedCross(n: readonly number[], bound: number): Cross {
  const what = (): string => `a cross of ${crossSize(n, bound)} functions`;
  // The two buffers of a product with ranks of 4.
  checkSize(16 * crossSize(widened(n), WIDENING * bound), what, 'use a smaller n or cross');
  return new Cross(n, bound);
}

/** What the polynomial makes of a state on the wider cross and not on its own: beyond each axis's size, and beyond the bound. */
function truncationDefects(
  cross: Cross,
  wide: Cross,
  multiplier: Multiplier,
): (state: Tensor, weights: Float64Array) => number[] {
  const dimension = cross.n.length;
  const positions = cross.positionsIn(wide);
  const causes = new Uint16Array(wide.size);
  wide.forEach((index, at, product) => {
    const axis = index.findIndex((k, l) => k >= cross.n[l]);
    causes[at] = axis >= 0 ? axis : dimension + Number(product <= cross.bound);
  });
  const [embedded, image, own] = [wide, wide, cross].map(({ size }) => zeroTensor([size], true));
  return (state, weights) => {
    for (const plane of [embedded, image, own].flatMap(planesOf)) plane.fill(0);
    addAt(1, state, positions, embedded);
    multiplier.addOrdered(wide, weights, embedded, image);
    multiplier.addSymmetric(cross, weights, state, own);
    addAt(-1, own, positions, image);
    const squares = new Float64Array(dimension + 2);
    for (const plane of planesOf(image)) for (let i = 0; i < plane.length; i++) squares[causes[i]] += plane[i] ** 2;
    // What is wrong inside the cross comes of the same truncation as what leaves it.
    const outside = [...squares.subarray(0, dimension + 1)];
    const total = outside.reduce((sum, part) => sum + part);
    const inside = squares[dimension + 1];
    return outside.map((part) => Math.sqrt(part + inside * (total > 0 ? part / total : 1 / outside.length)));
  };
}

/** The root mean square of W less its polynomial, at new random points about a state of norm 1. */
function fitDefect(problem: Placed, cross: Cross, polynomial: Polynomial): (state: Tensor, t: number) => number {
  const anharmonic = anharmonicPart(problem);
  const random = seededRandom(1);
  return (state, t) => {
    const weights = polynomial.weights(t);
    const moments = cross.n.map((_, axis) => momentsOf(cross, state, axis));
    const gaps = Array.from({ length: PROBES }, (_, probe) => {
      const spread = probe % 2 === 0 ? 1 : PROBE_SPREAD;
      const point = moments.map(([mean, square], k) => {
        const xi = mean + spread * Math.sqrt(Math.max(0, square - mean * mean)) * random.normal();
        return Math.max(-polynomial.reaches[k], Math.min(polynomial.reaches[k], xi));
      });
      return anharmonic(point, t) - polynomialAt(polynomial, weights, point);
    });
    return (PROBE_SAFETY * Math.hypot(...gaps)) / Math.sqrt(PROBES);
  };
}

/** Its errors are those of the axes, of the bound, and of the fits. A product with H costs O(d·r²·size·mean fibre). */
export function crossSpace(problem: Placed, cross: Cross, { polynomial, initial }: Fits): HermiteSpace {
  const { axes } = problem;
  const bases = axes.map((axis, k) => basisOf(axis, cross.n[k]));
  const wide = widerCross(cross);
  const multiplier = new Multiplier(polynomial, wide);
  const levels = new Float64Array(cross.size);
  cross.forEach((index, at) => {
    levels[at] = axes.reduce((sum, { quantum }, k) => sum + quantum * (index[k] + 0.5), -polynomial.offset);
  });
  const hamiltonian = (t: number): Action => {
    const weights = polynomial.weights(t);
    return (x, y) => {
      const targets = planesOf(y);
      for (const [plane, source] of planesOf(x).entries()) {
        for (let i = 0; i < source.length; i++) targets[plane][i] = levels[i] * source[i];
      }
      multiplier.addSymmetric(cross, weights, x, y);
    };
  };
  const [ofTruncation, ofFit] = [truncationDefects(cross, wide, multiplier), fitDefect(problem, cross, polynomial)];
  const { start, errors } = project(initial, cross);
  return {
    start,
    startErrors: errors,
    hamiltonian,
    defects: (state, t) => [...ofTruncation(state, polynomial.weights(t)), ofFit(state, t)],
    view: (state) => {
      const [re, im] = planesOf(state).map((plane) => crossField(cross, bases, plane.slice()));
      return complexField(re, im);
    },
    meanOf: (state) => axes.map((_, axis) => momentsOf(cross, state, axis)[0]),
  };
}
