// Back-substitution for P₁·X·Q₁ᵀ + P₂·X·Q₂ᵀ = F with real quasi-triangular P and Q, on a block that fits in cache.
// Columns are contiguous, and a negative address stands for the identity. Wₜ gathers Pₜ·X as X becomes known.
import { getPair, madd, setPair } from './lanes';
import { get, SIMD, set } from './machine';
import { addTerm, clearSystem, sideOf, solveSystem } from './small-system';
import { addScaled } from './vector';
import { workArea } from './work-area';

/** The address of the diagonal entry i, or of the identity. */
function diagonalAt(t: i32, ld: i32, i: i32): i32 {
  return t < 0 ? t : t + i + i * ld;
}

/** The start of the diagonal block that ends at `end`, in either of two matrices. */
function blockStart(first: i32, second: i32, ld: i32, end: i32): i32 {
  if (end < 2) return 0;
  const below = end - 1 + (end - 2) * ld;
  return (first >= 0 && get(first + below) !== 0) || (second >= 0 && get(second + below) !== 0) ? end - 2 : end - 1;
}

/** Entry j of the row w·Qᵀ, for a diagonal block Q of order n. */
function knownPart(w: i32, ld: i32, q: i32, qLd: i32, n: i32, j: i32): f64 {
  if (q < 0) return get(w + j * ld);
  return n === 1 ? get(w) * get(q) : get(w) * get(q + j) + get(w + ld) * get(q + j + qLd);
}

/** F[:, :left] −= W[:, left:right]·Q[:left, left:right]ᵀ. */
function updateLeft(m: i32, f: i32, w: i32, ld: i32, q: i32, qLd: i32, left: i32, right: i32): void {
  if (q < 0) return;
  for (let l = left; l < right; l++) {
    for (let j = 0; j < left; j++) addScaled(m, -get(q + j + l * qLd), w + l * ld, 1, f + j * ld, 1);
  }
}

/** Overwrites the m×n matrix F with X. On entry Wₜ holds the part of Pₜ·X from rows below the block. */
export function substitute(
  m: i32,
  n: i32,
  f: i32,
  w1: i32,
  w2: i32,
  ld: i32,
  p1: i32,
  p2: i32,
  pLd: i32,
  q1: i32,
  q2: i32,
  qLd: i32,
): void {
  const system = workArea();
  for (let right = n; right > 0; ) {
    const left = blockStart(q1, q2, qLd, right);
    const width = right - left;
    const corner1 = diagonalAt(q1, qLd, left);
    const corner2 = diagonalAt(q2, qLd, left);
    for (let bottom = m; bottom > 0; ) {
      const top = blockStart(p1, p2, pLd, bottom);
      const height = bottom - top;
      clearSystem(system, height * width);
      addTerm(system, height, width, 1, diagonalAt(p1, pLd, top), pLd, corner1, 1, qLd);
      addTerm(system, height, width, 1, diagonalAt(p2, pLd, top), pLd, corner2, 1, qLd);
      for (let j = 0; j < width; j++) {
        for (let i = 0; i < height; i++) {
          const row = top + i + left * ld;
          let rest = get(f + row + j * ld);
          if (p1 >= 0) rest -= knownPart(w1 + row, ld, corner1, qLd, width, j);
          if (p2 >= 0) rest -= knownPart(w2 + row, ld, corner2, qLd, width, j);
          set(sideOf(system, i + j * height), rest);
        }
      }
      solveSystem(system, height * width, 0);
      for (let j = 0; j < width; j++) {
        for (let i = 0; i < height; i++) {
          const x = get(sideOf(system, i + j * height));
          const column = (left + j) * ld;
          set(f + top + i + column, x);
          if (p1 >= 0) addScaled(bottom, x, p1 + (top + i) * pLd, 1, w1 + column, 1);
          if (p2 >= 0) addScaled(bottom, x, p2 + (top + i) * pLd, 1, w2 + column, 1);
        }
      }
      bottom = top;
    }
    updateLeft(m, f, p1 < 0 ? f : w1, ld, q1, qLd, left, right);
    updateLeft(m, f, p2 < 0 ? f : w2, ld, q2, qLd, left, right);
    right = left;
  }
}

/** y ← y + alpha·x for complex vectors whose imaginary parts lie a plane further on. */
function addScaledComplex(n: i32, re: f64, im: f64, x: i32, xPlane: i32, y: i32, yPlane: i32): void {
  let i = 0;
  if (SIMD) {
    const alphaRe = f64x2.splat(re);
    const alphaIm = f64x2.splat(im);
    const minusIm = f64x2.splat(-im);
    for (; i + 2 <= n; i += 2) {
      const xRe = getPair(x + i);
      const xIm = getPair(x + i + xPlane);
      setPair(y + i, madd(minusIm, xIm, madd(alphaRe, xRe, getPair(y + i))));
      setPair(y + i + yPlane, madd(alphaIm, xRe, madd(alphaRe, xIm, getPair(y + i + yPlane))));
    }
  }
  for (; i < n; i++) {
    set(y + i, get(y + i) + re * get(x + i) - im * get(x + i + xPlane));
    set(y + i + yPlane, get(y + i + yPlane) + re * get(x + i + xPlane) + im * get(x + i));
  }
}

function realOf(at: i32): f64 {
  return at < 0 ? 1 : get(at);
}

function imagOf(at: i32, plane: i32): f64 {
  return at < 0 ? 0 : get(at + plane);
}

/** The same for complex triangular P and Q. The imaginary parts of F and W, of P and of Q lie a plane further on. */
export function substituteComplex(
  m: i32,
  n: i32,
  f: i32,
  w1: i32,
  w2: i32,
  ld: i32,
  p1: i32,
  p2: i32,
  pLd: i32,
  q1: i32,
  q2: i32,
  qLd: i32,
  plane: i32,
  pPlane: i32,
  qPlane: i32,
): void {
  for (let j = n - 1; j >= 0; j--) {
    for (let i = m - 1; i >= 0; i--) {
      const entry = i + j * ld;
      let restRe = get(f + entry);
      let restIm = get(f + entry + plane);
      let pivotRe: f64 = 0;
      let pivotIm: f64 = 0;
      for (let term = 0; term < 2; term++) {
        const p = diagonalAt(term === 0 ? p1 : p2, pLd, i);
        const q = diagonalAt(term === 0 ? q1 : q2, qLd, j);
        const qRe = realOf(q);
        const qIm = imagOf(q, qPlane);
        pivotRe += realOf(p) * qRe - imagOf(p, pPlane) * qIm;
        pivotIm += realOf(p) * qIm + imagOf(p, pPlane) * qRe;
        if (p < 0) continue;
        const w = (term === 0 ? w1 : w2) + entry;
        restRe -= get(w) * qRe - get(w + plane) * qIm;
        restIm -= get(w) * qIm + get(w + plane) * qRe;
      }
      const size = Math.abs(pivotRe) + Math.abs(pivotIm);
      const unitRe = pivotRe / size;
      const unitIm = pivotIm / size;
      const divisor = pivotRe * unitRe + pivotIm * unitIm;
      const re = (restRe * unitRe + restIm * unitIm) / divisor;
      const im = (restIm * unitRe - restRe * unitIm) / divisor;
      set(f + entry, re);
      set(f + entry + plane, im);
      if (p1 >= 0) addScaledComplex(i + 1, re, im, p1 + i * pLd, pPlane, w1 + j * ld, plane);
      if (p2 >= 0) addScaledComplex(i + 1, re, im, p2 + i * pLd, pPlane, w2 + j * ld, plane);
    }
    for (let term = 0; term < 2; term++) {
      const q = term === 0 ? q1 : q2;
      if (q < 0) continue;
      const w = term === 0 ? (p1 < 0 ? f : w1) : p2 < 0 ? f : w2;
      for (let l = 0; l < j; l++) {
        const at = q + l + j * qLd;
        addScaledComplex(m, -get(at), -get(at + qPlane), w + j * ld, plane, f + l * ld, plane);
      }
    }
  }
}
