// Back-substitution for P₁·X·Q₁ᵀ + P₂·X·Q₂ᵀ = F with real quasi-triangular P and Q, on a block that fits in cache.
// Columns are contiguous, and a negative address stands for the identity. Wₜ gathers Pₜ·X as X becomes known.
import { get, set } from './machine';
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
