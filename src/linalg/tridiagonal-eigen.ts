// The symmetric tridiagonal eigenproblem, by Cuppen's divide and conquer over an implicit QR iteration.
import { KronsolveError } from '../core/errors';
import { EPSILON, largestIn, moderatingExponent, timesPowerOfTwo } from '../core/floats';
import { identity } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { kernel, withScratch } from '../kernel/scratch';
import { tuning } from '../kernel/tuning';
import { ascendingOrder, JoinedBasis, normalizeColumns, permuteColumns } from './joined-basis';
import { solveSecular } from './secular';

/** One implicit QR step with Wilkinson's shift on the unreduced block `lo` to `last`. */
function sweep(d: Float64Array, e: Float64Array, lo: number, last: number, q: Block | undefined): void {
  const half = (d[last - 1] - d[last]) / 2;
  const shift = d[last] - e[last - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + e[last - 1] ** 2));
  let x = d[lo] - shift;
  let bulge = e[lo];
  for (let k = lo; k < last; k++) {
    const squares = x * x + bulge * bulge;
    const length = squares > 1e-280 ? Math.sqrt(squares) : Math.hypot(x, bulge);
    if (length < 1e-290) return;
    const c = x / length;
    const s = bulge / length;
    if (k > lo) e[k - 1] = length;
    const mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
    d[k] += s * mixed;
    d[k + 1] -= s * mixed;
    e[k] = c * mixed - e[k];
    x = e[k];
    if (k + 1 < last) {
      bulge = s * e[k + 1];
      e[k + 1] *= c;
    }
    if (q) kernel.routines.rotate(q.rows, q.index(0, k), q.index(0, k + 1), 1, c, s);
  }
}

/** Overwrites d with the eigenvalues, in no order, and multiplies q by the eigenvectors. */
function iterate(d: Float64Array, e: Float64Array, q: Block | undefined): void {
  const noise = EPSILON * Math.max(largestIn(d), largestIn(e));
  let stalled = 0;
  for (let last = d.length - 1; last > 0; ) {
    const floor = Math.max(1e-140, stalled < 10 ? EPSILON * noise : noise);
    let lo = last;
    while (lo > 0 && Math.abs(e[lo - 1]) > floor + (EPSILON / 4) * (Math.abs(d[lo - 1]) + Math.abs(d[lo]))) lo--;
    if (lo > 0) e[lo - 1] = 0;
    if (lo === last) {
      last--;
      stalled = 0;
    } else if (++stalled > 300) {
      throw new KronsolveError('NO_CONVERGENCE', 'the symmetric QR iteration did not converge');
    } else {
      sweep(d, e, lo, last, q);
    }
  }
}

/** Turns the eigenpairs (d, q) of two halves into those of the whole, which adds z·zᵀ in their basis. */
function join(d: Float64Array, z: Float64Array, basis: JoinedBasis): void {
  const length = Math.sqrt(z.reduce((sum, entry) => sum + entry * entry, 0));
  const tolerance = 2 * EPSILON * Math.max(largestIn(d), length * length, 1e-100);
  const mixed: number[] = [];
  const kept: number[] = [];
  for (const j of ascendingOrder(d)) {
    if (length * Math.abs(z[j]) <= tolerance) {
      kept.push(j);
      continue;
    }
    // Of two nearly equal poles, a rotation leaves only one coupled.
    const i = mixed.at(-1) ?? -1;
    const both = i < 0 ? 0 : Math.sqrt(z[i] * z[i] + z[j] * z[j]);
    if (i >= 0 && Math.abs((d[j] - d[i]) * z[i] * z[j]) <= tolerance * both * both) {
      const [c, s] = [z[j] / both, z[i] / both];
      basis.rotate(j, i, { c, s: { re: s, im: 0 } });
      const moved = s * s * (d[j] - d[i]);
      d[i] += moved;
      d[j] -= moved;
      z[j] = both;
      kept.push(mixed.pop() as number);
    }
    mixed.push(j);
  }
  const poles = Float64Array.from(mixed, (j) => d[j]);
  const { origins, offsets, vectors } = solveSecular(
    Float64Array.from(mixed, (j) => z[j]),
    (origin, gaps) => {
      for (let i = 0; i < gaps.length; i++) gaps[i] = poles[i] - poles[origin];
    },
  );
  normalizeColumns(vectors);
  basis.recombine(mixed, vectors, kept);
  d.set(
    kept.map((j) => d[j]),
    mixed.length,
  );
  d.set(offsets.map((offset, j) => poles[origins[j]] + offset));
}

/** Like `iterate`, for q = I. */
function divide(d: Float64Array, e: Float64Array, q: Block): void {
  const n = d.length;
  if (n <= tuning.smallTridiagonal) {
    iterate(d, e, q);
    return;
  }
  const half = n >> 1;
  const link = e[half - 1];
  d[half - 1] -= Math.abs(link);
  d[half] -= Math.abs(link);
  divide(d.subarray(0, half), e.subarray(0, half - 1), q.square(0, half));
  divide(d.subarray(half), e.subarray(half), q.square(half));
  const z = d.map(
    (_, j) => Math.sqrt(Math.abs(link)) * (j < half ? q.at(half - 1, j) : Math.sign(link) * q.at(half, j)),
  );
  withScratch(() => join(d, z, new JoinedBasis(q, half)));
}

/** Runs `solve` on moderate copies of the diagonals, and returns the eigenvalues that it leaves in the first. */
function solveScaled(
  d: Float64Array,
  e: Float64Array,
  solve: (d: Float64Array, e: Float64Array) => void,
): Float64Array {
  const exponent = moderatingExponent(Math.max(largestIn(d), largestIn(e)));
  const [values, links] = [d, e].map((diagonal) => diagonal.map((x) => timesPowerOfTwo(x, exponent)));
  solve(values, links);
  return values.map((x) => timesPowerOfTwo(x, -exponent));
}

/** The ascending eigenvalues of the matrix with diagonal d and off-diagonal e. Costs O(n²). */
export function tridiagonalEigenvalues(d: Float64Array, e: Float64Array): Float64Array {
  return solveScaled(d, e, (values, links) => iterate(values, links, undefined)).sort();
}

/** The same with the eigenvectors, as columns in scratch memory. Costs at most 4n³/3 flops. */
export function tridiagonalEigen(d: Float64Array, e: Float64Array): { values: Float64Array; vectors: Block } {
  const vectors = identity(d.length);
  const values = solveScaled(d, e, (diagonal, links) => divide(diagonal, links, vectors));
  permuteColumns(vectors, ascendingOrder(values));
  return { values: values.sort(), vectors };
}
