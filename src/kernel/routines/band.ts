// Gaussian elimination on a band. Entry (i, j) is at a + i + j·step, and its imaginary part `plane` further on;
// `plane` is 0 for real data.
import { get, set, toIndex } from './machine';
import { length3, lesser } from './scalar';
import { addScaled, dot } from './vector';

function exchange(p: i32, q: i32, plane: i32): void {
  const re = get(p);
  set(p, get(q));
  set(q, re);
  if (plane === 0) return;
  const im = get(p + plane);
  set(p + plane, get(q + plane));
  set(q + plane, im);
}

/** y ← y − factor·x for real vectors, of which x is contiguous. Most bands are too narrow to repay a call. */
function subtractReal(n: i32, factor: f64, x: i32, y: i32, stride: i32): void {
  if (n >= 8) addScaled(n, -factor, x, 1, y, stride);
  else for (let i = 0; i < n; i++) set(y + i * stride, get(y + i * stride) - factor * get(x + i));
}

/** The same for complex vectors, with x conjugated if `sign` is −1. The factor is the entry of y's array at `at`. */
function subtractComplex(n: i32, at: i32, x: i32, xPlane: i32, sign: f64, y: i32, stride: i32, yPlane: i32): void {
  const re = get(at);
  const im = get(at + yPlane);
  for (let i = 0; i < n; i++) {
    const xRe = get(x + i);
    const xIm = sign * get(x + i + xPlane);
    const q = y + i * stride;
    set(q, get(q) - (re * xRe - im * xIm));
    set(q + yPlane, get(q + yPlane) - (re * xIm + im * xRe));
  }
}

/** Multiplies the complex entry at `at` by re + i·im. */
function multiplyEntry(at: i32, plane: i32, re: f64, im: f64): void {
  const old = get(at);
  set(at, old * re - get(at + plane) * im);
  set(at + plane, old * im + get(at + plane) * re);
}

/** The modulus. Pivoting by |re| + |im| would allow multipliers of √2, which compound from row to row. */
function sizeOf(at: i32, plane: i32): f64 {
  return plane === 0 ? Math.abs(get(at)) : length3(get(at), get(at + plane), 0);
}

/** Replaces a pivot by its reciprocal, and the `below` entries under it by multipliers. False if either is not finite. */
function invertPivot(at: i32, plane: i32, below: i32): boolean {
  const size = sizeOf(at, plane);
  if (!(size > 1e-308 && size - size === 0)) return false;
  if (plane === 0) {
    const inverse = 1 / get(at);
    set(at, inverse);
    for (let i = 1; i <= below; i++) set(at + i, get(at + i) * inverse);
    return true;
  }
  const re = get(at) / size;
  const im = get(at + plane) / size;
  const factor = 1 / (size * (re * re + im * im));
  set(at, re * factor);
  set(at + plane, -im * factor);
  for (let i = 1; i <= below; i++) multiplyEntry(at + i, plane, re * factor, -im * factor);
  return factor - factor === 0;
}

/**
 * Overwrites A with the multipliers and U of its LU factorization with partial pivoting, with reciprocals on the
 * diagonal. Above the band there must be `lower` more diagonals of zeros. Row k was exchanged with row `pivots[k]`.
 * Returns how many diagonals U has above the main one, or −1 if a pivot is zero or not finite.
 */
export function factorBand(n: i32, lower: i32, upper: i32, a: i32, step: i32, plane: i32, pivots: i32): i32 {
  let reach = 0;
  let lastColumn = 0;
  for (let k = 0; k < n; k++) {
    const corner = a + k + k * step;
    const below = lesser(lower, n - 1 - k);
    let best = 0;
    let largest = sizeOf(corner, plane);
    for (let i = 1; i <= below; i++) {
      const size = sizeOf(corner + i, plane);
      if (!(size > largest)) continue;
      best = i;
      largest = size;
    }
    set(pivots + k, k + best);
    if (k + best + upper > lastColumn) lastColumn = lesser(k + best + upper, n - 1);
    const right = lastColumn - k;
    if (right > reach) reach = right;
    if (best > 0) for (let j = 0; j <= right; j++) exchange(corner + j * step, corner + j * step + best, plane);
    if (!invertPivot(corner, plane, below)) return -1;
    for (let j = 1; j <= right; j++) {
      const top = corner + j * step;
      if (plane === 0) subtractReal(below, get(top), corner + 1, top + 1, 1);
      else subtractComplex(below, top, corner + 1, plane, 1, top + 1, 1, plane);
    }
  }
  return reach;
}

/**
 * The same factors, with U = D·Lᴴ and no exchanges, from the lower half of a Hermitian band.
 * Returns `width`, or −1 unless the matrix is positive definite.
 */
export function factorDefiniteBand(n: i32, width: i32, a: i32, step: i32, plane: i32, pivots: i32): i32 {
  for (let k = 0; k < n; k++) {
    const corner = a + k + k * step;
    const below = lesser(width, n - 1 - k);
    set(pivots + k, k);
    for (let j = 1; j <= below; j++) {
      set(corner + j * step, get(corner + j));
      if (plane !== 0) set(corner + j * step + plane, -get(corner + j + plane));
    }
    if (plane !== 0) set(corner + plane, 0);
    if (!(get(corner) > 0 && invertPivot(corner, plane, below))) return -1;
    for (let j = 1; j <= below; j++) {
      const top = corner + j * step;
      if (plane === 0) subtractReal(below - j + 1, get(top), corner + j, top + j, 1);
      else subtractComplex(below - j + 1, top, corner + j, plane, 1, top + j, 1, plane);
    }
  }
  return width;
}

/** x ← A⁻¹·x from the factors, which are conjugated if `sign` is −1. x is complex exactly if they are. */
export function solveBand(
  n: i32,
  lower: i32,
  reach: i32,
  a: i32,
  step: i32,
  plane: i32,
  sign: f64,
  pivots: i32,
  x: i32,
  stride: i32,
  xPlane: i32,
): void {
  for (let k = 0; lower > 0 && k < n; k++) {
    const here = x + k * stride;
    const other = toIndex(get(pivots + k));
    if (other !== k) exchange(here, x + other * stride, xPlane);
    const below = lesser(lower, n - 1 - k);
    const column = a + k + 1 + k * step;
    if (plane === 0) subtractReal(below, get(here), column, here + stride, stride);
    else subtractComplex(below, here, column, plane, sign, here + stride, stride, xPlane);
  }
  for (let k = n - 1; k >= 0; k--) {
    const here = x + k * stride;
    const corner = a + k + k * step;
    const above = lesser(reach, k);
    if (plane === 0) {
      const value = get(here) * get(corner);
      set(here, value);
      subtractReal(above, value, corner - above, here - above * stride, stride);
    } else {
      multiplyEntry(here, xPlane, get(corner), sign * get(corner + plane));
      subtractComplex(above, here, corner - above, plane, sign, here - above * stride, stride, xPlane);
    }
  }
}

/** Takes Σ xᵢ·yᵢ from the entry of y's array at `at`. x is contiguous, and conjugated if `sign` is −1. */
function subtractDot(n: i32, at: i32, x: i32, xPlane: i32, sign: f64, y: i32, stride: i32, yPlane: i32): void {
  set(at, get(at) - dot(n, x, 1, y, stride));
  if (xPlane === 0) return;
  set(at, get(at) + sign * dot(n, x + xPlane, 1, y + yPlane, stride));
  set(at + yPlane, get(at + yPlane) - dot(n, x, 1, y + yPlane, stride) - sign * dot(n, x + xPlane, 1, y, stride));
}

/** x ← A⁻ᵀ·x, with the arguments of `solveBand`. */
export function solveTransposedBand(
  n: i32,
  lower: i32,
  reach: i32,
  a: i32,
  step: i32,
  plane: i32,
  sign: f64,
  pivots: i32,
  x: i32,
  stride: i32,
  xPlane: i32,
): void {
  for (let k = 0; k < n; k++) {
    const here = x + k * stride;
    const corner = a + k + k * step;
    const above = lesser(reach, k);
    subtractDot(above, here, corner - above, plane, sign, here - above * stride, stride, xPlane);
    if (plane === 0) set(here, get(here) * get(corner));
    else multiplyEntry(here, xPlane, get(corner), sign * get(corner + plane));
  }
  for (let k = n - 1; lower > 0 && k >= 0; k--) {
    const here = x + k * stride;
    subtractDot(lesser(lower, n - 1 - k), here, a + k + 1 + k * step, plane, sign, here + stride, stride, xPlane);
    const other = toIndex(get(pivots + k));
    if (other !== k) exchange(here, x + other * stride, xPlane);
  }
}
