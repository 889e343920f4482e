// The matrix T = tridiag(−1, 2, −1) with 1 + lower and 1 + upper in its corners, or wrapped round: solves and spectrum.
// Everything here works with differences, never with 2 + shift, which on a fine grid would round most of the shift away.
import { multiplyInPlace } from '../kernel/blas';
import type { Block } from '../kernel/block';
import { kernel, reserve, withScratch } from '../kernel/scratch';
import { tridiagonalEigen } from '../linalg/tridiagonal-eigen';
import type { FibreWork } from '../tensor/mode-steps';
import { compressTriplets, type SparseMatrix } from '../tensor/sparse';
import { loadMatrix, storeMatrix } from '../tensor/transfer';
import type { Eigenbasis, Interval } from './axis';

/** T, by its order and corners. A corner is 0 at a Neumann end, and 1 a whole step from a Dirichlet end. */
export interface SecondDifference {
  readonly size: number;
  readonly corners: readonly [number, number];
  readonly isPeriodic: boolean;
}

/** A T that does not wrap round. Its last row takes `lastShare` of any shift. */
interface Chain {
  readonly size: number;
  readonly corners: readonly [number, number];
  readonly lastShare: number;
}

/**
 * T as independent chains. A periodic T acts apart on the symmetric and the antisymmetric part of a line, which take its
 * front and back half. A middle node belongs to the symmetric part, with half its weight.
 */
function chainsOf({ size, corners, isPeriodic }: SecondDifference): Chain[] {
  if (!isPeriodic) return [{ size, corners, lastShare: 1 }];
  const odd = size % 2;
  const symmetric: Chain = { size: (size + odd) / 2, corners: [0, 0], lastShare: odd ? 0.5 : 1 };
  return size === 1 ? [symmetric] : [symmetric, { size: (size - odd) / 2, corners: [odd ? 1 : 2, 2], lastShare: 1 }];
}

/** Lines swept together, when they are adjacent in memory and when they are not. */
const ADJACENT_LINES = 64;
const SEPARATE_LINES = 4;

/** No eigenvalue of T is below this (Gershgorin). */
export function leastBound({ corners }: SecondDifference | Chain): number {
  return Math.min(0, corners[0]) + Math.min(0, corners[1]);
}

/** How many eigenvalues of T are below x: the negative pivots of T − x. Costs O(n). */
export function countBelow(matrix: SecondDifference, x: number): number {
  let count = 0;
  for (const { size, corners, lastShare } of chainsOf(matrix)) {
    let carried = corners[0];
    for (let i = 1; i < size; i++) {
      const pivot = carried - x + 1 || 1e-200;
      if (pivot < 0) count++;
      carried = (carried - x) / pivot;
    }
    if (carried - lastShare * x + corners[1] < 0) count++;
  }
  return count;
}

/** An interval that just holds the eigenvalues of T, by bisection. Costs O(n). */
export function spectrumRange(matrix: SecondDifference): Interval {
  const bracket = (index: number): Interval => {
    let [lower, upper] = [leastBound(matrix), 4 + Math.max(0, ...matrix.corners)];
    for (let step = 0; step < 200; step++) {
      const middle = (lower + upper) / 2;
      if (middle === lower || middle === upper) break;
      if (countBelow(matrix, middle) > index) upper = middle;
      else lower = middle;
    }
    return [lower, upper];
  };
  return [bracket(0)[0], bracket(matrix.size - 1)[1]];
}

/** weight·T + shift as a matrix, for n ≥ 1. */
export function differenceMatrix(
  { size, corners, isPeriodic }: SecondDifference,
  weight: number,
  shift: number,
): SparseMatrix {
  const rows: number[] = [];
  const cols: number[] = [];
  const values: number[] = [];
  const add = (i: number, j: number, value: number): void => {
    rows.push(i);
    cols.push(j);
    values.push(value);
  };
  const links = size > 1 && isPeriodic ? size : size - 1;
  for (let i = 0; i < links; i++) {
    const j = (i + 1) % size;
    for (const [a, b] of [
      [i, j],
      [j, i],
    ]) {
      add(a, a, weight);
      add(a, b, -weight);
    }
  }
  add(0, 0, weight * corners[0]);
  add(size - 1, size - 1, weight * corners[1]);
  for (let i = 0; i < size; i++) add(i, i, shift);
  return compressTriplets([size, size], rows, cols, Float64Array.from(values));
}

/** line ← factor·(T + shift)⁻¹·line by elimination with row exchanges, which is stable for any shift. */
function solvePivoting({ size, corners, lastShare }: Chain, shift: number, factor: number, line: Block): void {
  withScratch(() => {
    const work = reserve(2 * size);
    const { heap } = kernel;
    const { re, rowStride } = line;
    // The row in hand reads (excess + link)·uᵢ − link·uᵢ₊₁ = right. Each finished row is kept as a rule for the
    // difference δᵢ = uᵢ − uᵢ₊₁, namely δᵢ = heap[at] + gain·uᵢ₊₁ + memory·δᵢ₊₁.
    let excess = corners[0] + shift;
    let link = 1;
    let right = factor * heap[re];
    let at = re;
    for (let i = 0; i + 1 < size; i++, at += rowStride) {
      const pivot = excess + link;
      const next = factor * heap[at + rowStride];
      const exchange = Math.abs(pivot) < 1;
      heap[at] = exchange ? -next : right / pivot;
      heap[work + 2 * i] = exchange ? shift : -excess / pivot;
      heap[work + 2 * i + 1] = exchange ? 1 : 0;
      right = exchange ? right + pivot * next : next + right / pivot;
      excess = exchange ? excess + pivot * shift : shift + excess / pivot;
      link = exchange ? pivot : 1;
    }
    const corner = corners[1] + (lastShare - 1) * shift;
    let value = right / (excess + link * corner);
    let difference = corner * value;
    heap[at] = value;
    for (let i = size - 2; i >= 0; i--) {
      at -= rowStride;
      difference = heap[at] + heap[work + 2 * i] * value + heap[work + 2 * i + 1] * difference;
      value += difference;
      heap[at] = value;
    }
  });
}

function solveChains(chain: Chain, shifts: number, factor: number, lines: Block): void {
  const { size, corners, lastShare } = chain;
  const { cols, rowStride, colStride } = lines;
  const { sweepLines } = kernel.routines;
  const most = Math.min(cols, colStride === 1 ? ADJACENT_LINES : SEPARATE_LINES);
  const work = reserve((size + 1) * most);
  const bound = size === 1 ? Number.POSITIVE_INFINITY : leastBound(chain);
  const isFree = corners[0] === 0 && corners[1] === 0;
  const isRegular = (shift: number): boolean => shift + bound >= 0 && !(isFree && shift === 0);
  for (let j = 0; j < cols; ) {
    const shift = kernel.heap[shifts + j];
    const at = lines.index(0, j);
    let count = 0;
    while (count < most && j + count < cols && isRegular(kernel.heap[shifts + j + count])) count++;
    if (count > 0) sweepLines(size, count, ...corners, lastShare, shifts + j, factor, at, rowStride, colStride, work);
    // With data of zero mean nothing flows out of a free chain, so tying one end to zero only picks the constant.
    else solvePivoting(isFree && shift === 0 ? { ...chain, corners: [0, 1] } : chain, shift, factor, lines.col(j));
    j += count || 1;
  }
}

/** (front, back) ← (front + sign·back, back − sign·front) for each row and its mirror image. */
function mixMirrorRows(lines: Block, sign: number): void {
  for (let i = 0, j = lines.rows - 1; i < j; i++, j--) {
    kernel.routines.rotate(lines.cols, lines.index(i, 0), lines.index(j, 0), lines.colStride, 1, sign);
  }
}

/**
 * Column j of `lines` ← factor·(T + shiftⱼ)⁻¹·column j, with the shifts in scratch memory. Costs O(n) per line.
 * Where T + shiftⱼ annihilates constants, the column must have zero mean, and the solution's constant is arbitrary.
 */
export function solveLines(matrix: SecondDifference, shifts: number, factor: number, lines: Block): void {
  const { isPeriodic } = matrix;
  if (isPeriodic) mixMirrorRows(lines, 1);
  let top = 0;
  for (const chain of chainsOf(matrix)) {
    withScratch(() =>
      solveChains(chain, shifts, isPeriodic ? factor / 2 : factor, lines.rowRange(top, top + chain.size)),
    );
    top += chain.size;
  }
  if (isPeriodic) mixMirrorRows(lines, -1);
}

/** vᵀTv. For an eigenvector it gives a small eigenvalue to more digits than the eigensolver does. */
function energy({ size, corners }: SecondDifference, v: Block): number {
  let sum = corners[0] * v.at(0, 0) ** 2 + corners[1] * v.at(size - 1, 0) ** 2;
  for (let i = 1; i < size; i++) sum += (v.at(i, 0) - v.at(i - 1, 0)) ** 2;
  return sum;
}

/** The eigenbasis of T as a dense matrix, for corners that no fast transform fits. Costs O(n³), then O(n²) per fibre. */
export function denseEigenbasis(matrix: SecondDifference): Eigenbasis {
  const { size, corners } = matrix;
  const diagonal = new Float64Array(size).fill(2);
  diagonal[0] += corners[0] - 1;
  diagonal[size - 1] += corners[1] - 1;
  const values = new Float64Array(size);
  const basis = withScratch(() => {
    const { vectors } = tridiagonalEigen(diagonal, new Float64Array(size - 1).fill(-1));
    for (let k = 0; k < size; k++) values[k] = energy(matrix, vectors.col(k));
    return storeMatrix(vectors);
  });
  const multiplyBy =
    (q: Block): FibreWork =>
    (fibres) =>
      multiplyInPlace(fibres.t, q);
  return { values, analyse: () => multiplyBy(loadMatrix(basis)), synthesize: () => multiplyBy(loadMatrix(basis).t) };
}
