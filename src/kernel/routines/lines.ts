// Routines on many lines at once, where entry i of line j is at x + i·xRow + j·xCol.
import { getPair, madd, setPair } from './lanes';
import { get, SIMD, set } from './machine';

/**
 * xⱼ ← factor·(T + shiftsⱼ)⁻¹·xⱼ for `count` lines of length n, where T = tridiag(−1, 2, −1) has 1 + lower and 1 + upper
 * in its corners, and the last row takes only `lastShare` of the shift. Does not pivot, so each matrix must be definite.
 * `work` has room for (n + 1)·count doubles.
 * A pivot is carried as its excess over 1: forming 2 + shift would round a small shift away.
 */
export function sweepLines(
  n: i32,
  count: i32,
  lower: f64,
  upper: f64,
  lastShare: f64,
  shifts: i32,
  factor: f64,
  x: i32,
  xRow: i32,
  xCol: i32,
  work: i32,
): void {
  const carried = work + n * count;
  for (let j = 0; j < count; j++) set(carried + j, lower);
  for (let i = 0; i < n; i++) {
    const row = x + i * xRow;
    const above = i === 0 ? row : row - xRow;
    const link: f64 = i === 0 ? 0 : 1;
    const beyond: f64 = i === n - 1 ? upper : 1;
    const share: f64 = i === n - 1 ? lastShare : 1;
    const inverses = work + i * count;
    let j = 0;
    if (SIMD) {
      const shares = f64x2.splat(share);
      const one = f64x2.splat(1);
      const links = f64x2.splat(link);
      const beyonds = f64x2.splat(beyond);
      const factors = f64x2.splat(factor);
      for (; xCol === 1 && j + 2 <= count; j += 2) {
        const excess = madd(shares, getPair(shifts + j), getPair(carried + j));
        const inverse = f64x2.div(one, f64x2.add(excess, beyonds));
        const sum = madd(links, getPair(above + j), f64x2.mul(factors, getPair(row + j)));
        setPair(carried + j, f64x2.mul(excess, inverse));
        setPair(inverses + j, inverse);
        setPair(row + j, f64x2.mul(inverse, sum));
      }
    }
    for (; j < count; j++) {
      const excess = share * get(shifts + j) + get(carried + j);
      const inverse = 1 / (excess + beyond);
      set(carried + j, excess * inverse);
      set(inverses + j, inverse);
      set(row + j * xCol, inverse * (factor * get(row + j * xCol) + link * get(above + j * xCol)));
    }
  }
  for (let i = n - 2; i >= 0; i--) {
    const row = x + i * xRow;
    const inverses = work + i * count;
    let j = 0;
    if (SIMD) {
      for (; xCol === 1 && j + 2 <= count; j += 2) {
        setPair(row + j, madd(getPair(inverses + j), getPair(row + xRow + j), getPair(row + j)));
      }
    }
    for (; j < count; j++) set(row + j * xCol, get(row + j * xCol) + get(inverses + j) * get(row + xRow + j * xCol));
  }
}

/** rᵢ ← rᵢ − diagonal·xᵢ − weight·((xᵢ − beforeᵢ) + (xᵢ − afterᵢ)), for contiguous vectors. */
export function subtractStencil(n: i32, weight: f64, diagonal: f64, x: i32, before: i32, after: i32, r: i32): void {
  let i = 0;
  if (SIMD) {
    const weights = f64x2.splat(weight);
    const diagonals = f64x2.splat(-diagonal);
    for (; i + 2 <= n; i += 2) {
      const centre = getPair(x + i);
      const bend = f64x2.add(f64x2.sub(getPair(before + i), centre), f64x2.sub(getPair(after + i), centre));
      setPair(r + i, madd(weights, bend, madd(diagonals, centre, getPair(r + i))));
    }
  }
  for (; i < n; i++) {
    const centre = get(x + i);
    set(r + i, get(r + i) - diagonal * centre + weight * (get(before + i) - centre + (get(after + i) - centre)));
  }
}
