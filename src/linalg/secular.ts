// The eigenproblem of a diagonal matrix plus a rank-one term, which joins the halves in divide and conquer.
import { KronsolveError } from '../core/errors';
import { EPSILON } from '../core/floats';
import { allocate, type Block } from '../kernel/block';
import { kernel } from '../kernel/scratch';

/** The eigenvalues and eigenvectors of diag(poles) + z·zᵀ. */
export interface SecularSolution {
  /** Eigenvalue j is `poles[origins[j]] + offsets[j]`, measured from its nearest pole to keep its digits. */
  readonly origins: Int32Array;
  readonly offsets: Float64Array;
  /** Column j is zᵢ / (poleᵢ − eigenvalueⱼ), not normalized. */
  readonly vectors: Block;
}

/** Fills `gaps[i]` with poleᵢ − pole(origin), each to full relative accuracy. */
export type MeasureGaps = (origin: number, gaps: Float64Array) => void;

/** f(x) = 1 + Σ wᵢ/(gapᵢ − x), with its slope from the poles before `split` and from the others, and its rounding level. */
function evaluate(
  gaps: Float64Array,
  weights: Float64Array,
  split: number,
  x: number,
): [number, number, number, number] {
  let left = 0;
  let leftSlope = 0;
  for (let i = 0; i < split; i++) {
    const inverse = 1 / (gaps[i] - x);
    left += weights[i] * inverse;
    leftSlope += weights[i] * inverse * inverse;
  }
  let right = 0;
  let rightSlope = 0;
  for (let i = gaps.length - 1; i >= split; i--) {
    const inverse = 1 / (gaps[i] - x);
    right += weights[i] * inverse;
    rightSlope += weights[i] * inverse * inverse;
  }
  return [1 + left + right, leftSlope, rightSlope, 2 * EPSILON * (1 + Math.abs(left) + Math.abs(right))];
}

/**
 * The root of f between `low` and `high`, one of which is the pole at 0. Each step solves a model with the two poles
 * beside `split`, as in Li, "Solving secular equations stably and efficiently"; bisection guards it.
 */
function findRoot(gaps: Float64Array, weights: Float64Array, split: number, origin: number, bound: number): number {
  let [low, high] = bound > 0 ? [0, bound] : [bound, 0];
  let x = bound;
  let exactOrigin = true;
  let previous = Number.POSITIVE_INFINITY;
  for (let step = 0; step < 400; step++) {
    const [value, leftSlope, rightSlope, noise] = evaluate(gaps, weights, split, x);
    if (value < 0) low = x;
    else high = x;
    if (Math.abs(value) <= noise || high - low <= 2 * EPSILON * Math.abs(x)) return x;
    // Either model can crawl where the other is quick.
    if (Math.abs(value) > previous / 10) exactOrigin = !exactOrigin;
    previous = Math.abs(value);

    // The model is constant + near/(0 − y) + far/(gap − y), with f's value and slope at y = x.
    const gap = gaps[origin === split ? split - 1 : split];
    const nearSlope = exactOrigin ? weights[origin] / (x * x) : origin === split ? rightSlope : leftSlope;
    const near = nearSlope * x * x;
    const far = Math.max(0, leftSlope + rightSlope - nearSlope) * (gap - x) ** 2;
    const constant = value + near / x - far / (gap - x);
    const linear = constant * gap + near + far;
    const q = (linear + Math.sign(linear) * Math.sqrt(Math.abs(linear * linear - 4 * constant * near * gap))) / 2;
    const [small, large] = [(near * gap) / q, q / constant];
    const next = small >= low && small <= high ? small : large;
    if (Math.abs(next - x) <= EPSILON * Math.abs(x)) return x;
    x = next > low && next < high && step % 8 !== 7 ? next : (low + high) / 2;
  }
  throw new KronsolveError('NO_CONVERGENCE', 'a secular equation did not converge');
}

/** Root j, as its nearest pole and the offset from it. Leaves the gaps to that pole in `gaps`. */
function locateRoot(j: number, weights: Float64Array, measure: MeasureGaps, gaps: Float64Array): [number, number] {
  measure(j, gaps);
  if (j === gaps.length - 1) {
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    return [j, j === 0 ? total : findRoot(gaps, weights, j, j, total)];
  }
  const middle = gaps[j + 1] / 2;
  if (evaluate(gaps, weights, j + 1, middle)[0] >= 0) return [j, findRoot(gaps, weights, j + 1, j, middle)];
  measure(j + 1, gaps);
  return [j + 1, findRoot(gaps, weights, j + 1, j + 1, -middle)];
}

/**
 * Solves the problem for distinct ascending poles and nonzero z. The vectors are orthogonal to working precision because
 * z is recomputed from the roots: Gu and Eisenstat, "A divide-and-conquer algorithm for the symmetric tridiagonal eigenproblem".
 */
export function solveSecular(z: Float64Array, measure: MeasureGaps): SecularSolution {
  const n = z.length;
  const vectors = allocate(n, n);
  const { heap } = kernel;
  const weights = z.map((entry) => entry * entry);
  const origins = new Int32Array(n);
  const offsets = new Float64Array(n);
  const gaps = new Float64Array(n);
  const fitted = new Float64Array(n).fill(1);
  for (let j = 0; j < n; j++) {
    [origins[j], offsets[j]] = locateRoot(j, weights, measure, gaps);
    const column = vectors.index(0, j);
    for (let i = 0; i < n; i++) heap[column + i] = gaps[i] - offsets[j];
    measure(j, gaps);
    gaps[j] = 1;
    for (let i = 0; i < n; i++) fitted[i] *= heap[column + i] / gaps[i];
  }
  for (let i = 0; i < n; i++) fitted[i] = Math.sign(z[i]) * Math.sqrt(Math.abs(fitted[i]));
  for (let j = 0; j < n; j++) {
    const column = vectors.index(0, j);
    for (let i = 0; i < n; i++) heap[column + i] = fitted[i] / heap[column + i];
  }
  return { origins, offsets, vectors };
}
