// The double-shift QR iteration, for matrices that fit in cache.
import { chaseStep, introduceBulge, reflectLines } from './bulge';
import { get, set } from './machine';
import { TINY, ULP } from './scalar';
import { eigenvalueSpread, standardizeBlock } from './schur-blocks';

/**
 * Whether the subdiagonal entry left of the diagonal entry `at` may be set to zero: it is below `floor`, or passes the
 * test of Ahues and Tisseur, "A new deflation criterion for the QR algorithm", which spares graded matrices.
 */
export function isNegligible(at: i32, ld: i32, floor: f64): boolean {
  const below = Math.abs(get(at - ld));
  if (below <= floor) return true;
  const before = get(at - ld - 1);
  const here = get(at);
  if (below > ULP * (Math.abs(before) + Math.abs(here))) return false;
  return (
    below * Math.abs(get(at - 1)) <= ULP * Math.abs(here) * Math.max(Math.abs(before - here), ULP * Math.abs(here))
  );
}

/** Starts a bulge at `top` from the eigenvalues of the 2×2 block whose last entry is `last`. */
function shiftByCorner(top: i32, last: i32, ld: i32): void {
  const d = get(last);
  const half = (get(last - ld - 1) - d) / 2;
  const root = eigenvalueSpread(last - ld - 1, ld);
  if (root < 0) {
    introduceBulge(top, ld, d + half, d + half, -root);
    return;
  }
  // Of two real ones, the nearer twice.
  const nearer = d + (half < 0 ? half + root : half - root);
  introduceBulge(top, ld, nearer, nearer, 0);
}

/**
 * Takes the Hessenberg matrix H of order n to real Schur form, and multiplies Z by the transformation. With z < 0 only
 * the diagonal blocks are computed. `noise` is the rounding level of H. Returns false if the iteration stalls.
 */
export function smallSchur(n: i32, h: i32, z: i32, ld: i32, noise: f64): boolean {
  let stalled = 0;
  for (let hi = n; hi > 0; ) {
    // A block that resists is deflated at the level of the whole matrix, which is still backward stable.
    const floor = stalled < 15 ? TINY : noise;
    let lo = hi - 1;
    while (lo > 0 && !isNegligible(h + lo + lo * ld, ld, floor)) lo--;
    if (lo > 0) set(h + lo + (lo - 1) * ld, 0);
    if (hi - lo <= 2) {
      if (hi - lo === 2) standardizeBlock(n, h, z, ld, lo);
      hi = lo;
      stalled = 0;
      continue;
    }
    if (++stalled > 300 + 30 * n) return false;
    const top = h + lo + lo * ld;
    const last = h + (hi - 1) * (ld + 1);
    if (stalled % 10 === 0) {
      // Shifts unrelated to the corner break the symmetry that stalls orthogonal matrices.
      const near = stalled % 20 === 0 ? top + 2 * (ld + 1) : last;
      const size = Math.abs(get(near - ld)) + Math.abs(get(near - 2 * ld - 1));
      introduceBulge(top, ld, get(near) + 0.75 * size, get(near) + 0.75 * size, 0.66 * size);
    } else {
      shiftByCorner(top, last, ld);
    }
    for (let k = lo; k < hi - 1; k++) {
      chaseStep(h, ld, lo, hi, k, z < 0 ? lo : 0, z < 0 ? hi : n);
      if (z >= 0) reflectLines(n, z + k * ld, ld, 1);
    }
  }
  return true;
}
