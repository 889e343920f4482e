// Routines that pass over a matrix once. Entry (i, j) of a matrix `a` is at a + i·aRow + j·aCol.
import { firstLanes, getPair, laneSum, madd, secondLanes, setPair } from './lanes';
import { get, SIMD, set } from './machine';
import { lesser } from './scalar';
import { addScaled, copyScaled, dot } from './vector';
import { workArea } from './work-area';

/** Vectors are made contiguous in pieces of this length. */
const PIECE: i32 = 4096;

/** y[j·yStep + i] ← x[i·xStep + j] for i < m and j < n. */
export function transpose(m: i32, n: i32, x: i32, xStep: i32, y: i32, yStep: i32): void {
  let i = 0;
  if (SIMD) {
    for (; i + 4 <= m; i += 4) {
      const next = xStep << 3;
      let from = (x + i * xStep) << 3;
      let to = (y + i) << 3;
      for (let j = 0; j + 2 <= n; j += 2, from += 16, to += yStep << 4) {
        const a = v128.load(from);
        const b = v128.load(from + next);
        const c = v128.load(from + 2 * next);
        const d = v128.load(from + 3 * next);
        v128.store(to, firstLanes(a, b));
        v128.store(to, firstLanes(c, d), 16);
        v128.store(to + (yStep << 3), secondLanes(a, b));
        v128.store(to + (yStep << 3), secondLanes(c, d), 16);
      }
      if ((n & 1) === 1) for (let k = i; k < i + 4; k++) set(y + (n - 1) * yStep + k, get(x + k * xStep + n - 1));
    }
  }
  for (; i < m; i++) for (let j = 0; j < n; j++) set(y + j * yStep + i, get(x + i * xStep + j));
}

/** B ← alpha·A + beta·B. With beta = 0 the old B is not read; with alpha = 0 neither is A. */
export function combine(
  m: i32,
  n: i32,
  alpha: f64,
  a: i32,
  aRow: i32,
  aCol: i32,
  beta: f64,
  b: i32,
  bRow: i32,
  bCol: i32,
): void {
  if (n > 1 && (m === 1 || (bCol === 1 && bRow !== 1))) {
    combine(n, m, alpha, a, aCol, aRow, beta, b, bCol, bRow);
    return;
  }
  if (alpha === 1 && beta === 0 && aCol === 1 && bRow === 1 && aRow !== 1 && n > 1) {
    for (let left = 0; left < n; left += 64) transpose(m, lesser(64, n - left), a + left, aRow, b + left * bCol, bCol);
    return;
  }
  // A transposing pass goes by bands, so that each cache line of A is fetched once.
  const band = aRow === 1 || n === 1 ? m : 32;
  for (let top = 0; top < m; top += band) {
    const height = lesser(band, m - top);
    for (let j = 0; j < n; j++) {
      const source = a + top * aRow + j * aCol;
      const target = b + top * bRow + j * bCol;
      if (beta === 0) {
        copyScaled(height, alpha, source, aRow, target, bRow);
        continue;
      }
      if (beta !== 1) copyScaled(height, beta, target, bRow, target, bRow);
      if (alpha !== 0) addScaled(height, alpha, source, aRow, target, bRow);
    }
  }
}

/** y ← y + alpha·A·x for contiguous columns and contiguous y. Four columns share each pass over y. */
function addColumns(m: i32, n: i32, alpha: f64, a: i32, aCol: i32, x: i32, xStride: i32, y: i32): void {
  let j = 0;
  for (; j + 4 <= n; j += 4) {
    const a0 = a + j * aCol;
    const a1 = a0 + aCol;
    const a2 = a1 + aCol;
    const a3 = a2 + aCol;
    const x0 = alpha * get(x + j * xStride);
    const x1 = alpha * get(x + (j + 1) * xStride);
    const x2 = alpha * get(x + (j + 2) * xStride);
    const x3 = alpha * get(x + (j + 3) * xStride);
    let i = 0;
    if (SIMD) {
      const w0 = f64x2.splat(x0);
      const w1 = f64x2.splat(x1);
      const w2 = f64x2.splat(x2);
      const w3 = f64x2.splat(x3);
      for (; i + 2 <= m; i += 2) {
        const front = madd(w1, getPair(a1 + i), madd(w0, getPair(a0 + i), getPair(y + i)));
        setPair(y + i, madd(w3, getPair(a3 + i), madd(w2, getPair(a2 + i), front)));
      }
    }
    for (; i < m; i++)
      set(y + i, get(y + i) + x0 * get(a0 + i) + x1 * get(a1 + i) + x2 * get(a2 + i) + x3 * get(a3 + i));
  }
  for (; j < n; j++) addScaled(m, alpha * get(x + j * xStride), a + j * aCol, 1, y, 1);
}

/** y ← y + alpha·A·x for contiguous rows and contiguous x. Four rows share each pass over x. */
function addRowProducts(m: i32, n: i32, alpha: f64, a: i32, aRow: i32, x: i32, y: i32, yStride: i32): void {
  let i = 0;
  if (SIMD) {
    for (; i + 4 <= m; i += 4) {
      const a0 = a + i * aRow;
      const a1 = a0 + aRow;
      const a2 = a1 + aRow;
      const a3 = a2 + aRow;
      let s0 = f64x2.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      let j = 0;
      for (; j + 2 <= n; j += 2) {
        const pair = getPair(x + j);
        s0 = madd(pair, getPair(a0 + j), s0);
        s1 = madd(pair, getPair(a1 + j), s1);
        s2 = madd(pair, getPair(a2 + j), s2);
        s3 = madd(pair, getPair(a3 + j), s3);
      }
      const at = y + i * yStride;
      set(at, get(at) + alpha * laneSum(s0));
      set(at + yStride, get(at + yStride) + alpha * laneSum(s1));
      set(at + 2 * yStride, get(at + 2 * yStride) + alpha * laneSum(s2));
      set(at + 3 * yStride, get(at + 3 * yStride) + alpha * laneSum(s3));
      if (j < n) addScaled(4, alpha * get(x + j), a0 + j, aRow, at, yStride);
    }
  }
  for (; i < m; i++) set(y + i * yStride, get(y + i * yStride) + alpha * dot(n, a + i * aRow, 1, x, 1));
}

/** y ← y + alpha·A·x, where A is m×n. */
export function gemv(
  m: i32,
  n: i32,
  alpha: f64,
  a: i32,
  aRow: i32,
  aCol: i32,
  x: i32,
  xStride: i32,
  y: i32,
  yStride: i32,
): void {
  const piece = workArea();
  if (m === 1 || (aRow !== 1 && aCol !== 1)) {
    for (let i = 0; i < m; i++)
      set(y + i * yStride, get(y + i * yStride) + alpha * dot(n, a + i * aRow, aCol, x, xStride));
  } else if (aRow === 1 && yStride === 1) {
    addColumns(m, n, alpha, a, aCol, x, xStride, y);
  } else if (aRow === 1) {
    for (let top = 0; top < m; top += PIECE) {
      const height = lesser(PIECE, m - top);
      copyScaled(height, 0, piece, 1, piece, 1);
      addColumns(height, n, alpha, a + top, aCol, x, xStride, piece);
      addScaled(height, 1, piece, 1, y + top * yStride, yStride);
    }
  } else if (xStride === 1) {
    addRowProducts(m, n, alpha, a, aRow, x, y, yStride);
  } else {
    for (let left = 0; left < n; left += PIECE) {
      const width = lesser(PIECE, n - left);
      copyScaled(width, 1, x + left * xStride, xStride, piece, 1);
      addRowProducts(m, width, alpha, a + left, aRow, piece, y, yStride);
    }
  }
}

/** A ← A + alpha·x·yᵀ, where A is m×n. */
export function rankOne(
  m: i32,
  n: i32,
  alpha: f64,
  x: i32,
  xStride: i32,
  y: i32,
  yStride: i32,
  a: i32,
  aRow: i32,
  aCol: i32,
): void {
  if (aRow === 1) for (let j = 0; j < n; j++) addScaled(m, alpha * get(y + j * yStride), x, xStride, a + j * aCol, 1);
  else for (let i = 0; i < m; i++) addScaled(n, alpha * get(x + i * xStride), y, yStride, a + i * aRow, aCol);
}

/**
 * y ← y + alpha·A·x for contiguous vectors, reading only the lower triangle of A, once. The upper triangle is
 * `mirror` times its transpose: 1 for a symmetric A, −1 for a skew-symmetric one.
 */
export function symv(n: i32, alpha: f64, a: i32, aCol: i32, mirror: f64, x: i32, y: i32): void {
  for (let j = 0; j < n; j += 2) {
    const left = a + j * aCol;
    const right = left + aCol;
    const x0 = alpha * get(x + j);
    if (mirror > 0) set(y + j, get(y + j) + x0 * get(left + j));
    if (j + 1 === n) break;
    const x1 = alpha * get(x + j + 1);
    set(y + j + 1, get(y + j + 1) + x0 * get(left + j + 1) + (mirror > 0 ? x1 * get(right + j + 1) : 0));
    let sum0 = get(left + j + 1) * get(x + j + 1);
    let sum1: f64 = 0;
    let i = j + 2;
    if (SIMD) {
      const w0 = f64x2.splat(x0);
      const w1 = f64x2.splat(x1);
      let s0 = f64x2.splat(0);
      let s1 = s0;
      for (; i + 2 <= n; i += 2) {
        const a0 = getPair(left + i);
        const a1 = getPair(right + i);
        const pair = getPair(x + i);
        s0 = madd(a0, pair, s0);
        s1 = madd(a1, pair, s1);
        setPair(y + i, madd(a1, w1, madd(a0, w0, getPair(y + i))));
      }
      sum0 += laneSum(s0);
      sum1 += laneSum(s1);
    }
    for (; i < n; i++) {
      sum0 += get(left + i) * get(x + i);
      sum1 += get(right + i) * get(x + i);
      set(y + i, get(y + i) + x0 * get(left + i) + x1 * get(right + i));
    }
    set(y + j, get(y + j) + mirror * alpha * sum0);
    set(y + j + 1, get(y + j + 1) + mirror * alpha * sum1);
  }
}
