// The diagonal blocks of a real Schur form T of order n, with its vectors Z. Both have contiguous columns, `ld` apart.
import { makeReflector, reflectLines } from './bulge';
import { get, set } from './machine';
import { combine } from './matrix';
import { length3, TINY, ULP } from './scalar';
import { addTerm, clearSystem, SYSTEM_SIZE, sideOf, solveSystem } from './small-system';
import { maxAbs, rotate } from './vector';
import { workArea } from './work-area';

/** The similarity by the rotation of k and k + 1 that takes (x, y) to the first axis. */
function rotateOnto(n: i32, t: i32, z: i32, ld: i32, k: i32, x: f64, y: f64): void {
  const length = length3(x, y, 0);
  if (length < TINY) return;
  const c = x / length;
  const s = y / length;
  rotate(n - k, t + k + k * ld, t + k + 1 + k * ld, ld, c, s);
  rotate(k + 2, t + k * ld, t + (k + 1) * ld, 1, c, s);
  if (z >= 0) rotate(n, z + k * ld, z + (k + 1) * ld, 1, c, s);
}

/** For the block [a b; c d] at `corner`, whose eigenvalues are (a + d)/2 ± r: r if they are real, and −|r| if not. */
export function eigenvalueSpread(corner: i32, ld: i32): f64 {
  const half = Math.abs(get(corner) - get(corner + ld + 1)) / 2;
  const b = get(corner + ld);
  const c = get(corner + 1);
  // Square roots first: the product of two tiny entries would underflow.
  const mean = Math.sqrt(Math.abs(b)) * Math.sqrt(Math.abs(c));
  if (b < 0 === c < 0) return length3(half, mean, 0);
  const root = Math.sqrt(Math.abs(half - mean)) * Math.sqrt(half + mean);
  return half < mean ? -root : root;
}

/** Makes the 2×2 block at k triangular if its eigenvalues are real, and returns whether they are. */
function splitIfReal(n: i32, t: i32, z: i32, ld: i32, k: i32): boolean {
  const corner = t + k + k * ld;
  const root = eigenvalueSpread(corner, ld);
  if (root < 0) return false;
  // (λ − d, c) is an eigenvector of [a b; c d]; the root farther from d avoids cancellation.
  const half = (get(corner) - get(corner + ld + 1)) / 2;
  rotateOnto(n, t, z, ld, k, half < 0 ? half - root : half + root, get(corner + 1));
  set(corner + 1, 0);
  return true;
}

/** Brings the 2×2 block at k to standard form: triangular, or [a b; c a] with bc < 0. */
export function standardizeBlock(n: i32, t: i32, z: i32, ld: i32, k: i32): void {
  const corner = t + k + k * ld;
  if (get(corner + 1) === 0 || splitIfReal(n, t, z, ld, k)) return;
  // The angle θ with tan 2θ = (d − a)/(b + c) equalizes the diagonal.
  const across = get(corner + ld) + get(corner + 1);
  const along = get(corner + ld + 1) - get(corner);
  rotateOnto(n, t, z, ld, k, Math.abs(across) + length3(across, along, 0), across < 0 ? -along : along);
  const mean = (get(corner) + get(corner + ld + 1)) / 2;
  set(corner, mean);
  set(corner + ld + 1, mean);
  // Rounding can turn a nearly double pair real.
  if (get(corner + 1) !== 0) splitIfReal(n, t, z, ld, k);
}

/**
 * Makes the `count` columns of `basis` (4 apart) upper triangular by reflectors, and applies these as a similarity
 * to T from index k on. Column j of the basis is zero outside rows j to j + height.
 */
function deflateBasis(n: i32, t: i32, z: i32, ld: i32, k: i32, basis: i32, count: i32, height: i32): void {
  for (let j = 0; j < count; j++) {
    const column = basis + 5 * j;
    makeReflector(get(column), get(column + 1), height === 2 ? get(column + 2) : 0);
    reflectLines(count - j - 1, column + 4, 1, 4);
    reflectLines(n - k, t + k + j + k * ld, 1, ld);
    reflectLines(k + count + height, t + (k + j) * ld, ld, 1);
    if (z >= 0) reflectLines(n, z + (k + j) * ld, ld, 1);
  }
}

/**
 * Exchanges the adjacent diagonal blocks of orders `first` and `second` that start at k, after Bai and Demmel,
 * "On swapping diagonal blocks in real Schur form". Returns false, changing nothing, if that would be unstable.
 */
export function exchangeBlocks(n: i32, t: i32, z: i32, ld: i32, k: i32, first: i32, second: i32): boolean {
  const corner = t + k + k * ld;
  const order = first + second;
  const system = workArea();
  const basis = system + SYSTEM_SIZE;
  const trial = basis + 16;
  combine(4, 4, 0, trial, 1, 4, 0, trial, 1, 4);
  combine(order, order, 1, corner, 1, ld, 0, trial, 1, 4);
  const noise = Math.max(ULP * maxAbs(16, trial, 1), TINY);

  // With T₁₁X − XT₂₂ = T₁₂, the columns of [−X; I] span the second block's invariant subspace.
  clearSystem(system, first * second);
  addTerm(system, first, second, 1, corner, ld, -1, 0, 0);
  addTerm(system, first, second, -1, -1, 0, corner + first + first * ld, ld, 1);
  for (let j = 0; j < second; j++) {
    for (let i = 0; i < first; i++) set(sideOf(system, i + j * first), get(corner + i + (first + j) * ld));
  }
  solveSystem(system, first * second, noise);
  for (let j = 0; j < second; j++) {
    for (let i = 0; i < order; i++) {
      const entry = i < first ? -get(sideOf(system, i + j * first)) : i === first + j ? 1.0 : 0.0;
      set(basis + i + 4 * j, entry);
      set(basis + 8 + i + 4 * j, entry);
    }
  }

  deflateBasis(order, trial, -1, 4, 0, basis + 8, second, first);
  for (let j = 0; j < second; j++) if (maxAbs(first, trial + second + 4 * j, 1) > 10 * noise) return false;
  deflateBasis(n, t, z, ld, k, basis, second, first);
  combine(first, second, 0, corner, 1, ld, 0, corner + second, 1, ld);
  if (second === 2) standardizeBlock(n, t, z, ld, k);
  if (first === 2) standardizeBlock(n, t, z, ld, k + second);
  return true;
}
