// The matrix product, after Goto and van de Geijn, "Anatomy of high-performance matrix multiplication":
// both operands are repacked into strips four entries wide, and a 4×4 tile of the result stays in registers.
import { firstLanes, getPair, madd, secondLanes, setPair } from './lanes';
import { get, SIMD, set } from './machine';
import { combine, gemv, rankOne } from './matrix';
import { lesser } from './scalar';
import { workArea } from './work-area';

// A strip of depth 256 takes 8 KiB of the first-level cache, and a packed block of A 256 KiB of the second.
const DEPTH: i32 = 256;
const BLOCK_ROWS: i32 = 128;
const BLOCK_COLS: i32 = 1024;

/** Packs four adjacent vectors: entry p of vector i goes to 4p + i. */
function packStrip(depth: i32, source: i32, across: i32, along: i32, target: i32): void {
  let p = 0;
  if (SIMD) {
    if (across === 1) {
      for (; p < depth; p++) {
        const from = (source + p * along) << 3;
        const to = (target + 4 * p) << 3;
        v128.store(to, v128.load(from));
        v128.store(to, v128.load(from, 16), 16);
      }
    } else if (along === 1) {
      for (; p + 2 <= depth; p += 2) {
        const v0 = getPair(source + p);
        const v1 = getPair(source + across + p);
        const v2 = getPair(source + 2 * across + p);
        const v3 = getPair(source + 3 * across + p);
        const to = (target + 4 * p) << 3;
        v128.store(to, firstLanes(v0, v1));
        v128.store(to, firstLanes(v2, v3), 16);
        v128.store(to, secondLanes(v0, v1), 32);
        v128.store(to, secondLanes(v2, v3), 48);
      }
    }
  }
  for (; p < depth; p++) for (let i = 0; i < 4; i++) set(target + 4 * p + i, get(source + i * across + p * along));
}

/** Packs `count` vectors into strips, filling the last strip with zeros. */
function pack(count: i32, depth: i32, source: i32, across: i32, along: i32, target: i32): void {
  let first = 0;
  for (; first + 4 <= count; first += 4)
    packStrip(depth, source + first * across, across, along, target + first * depth);
  if (first === count) return;
  for (let p = 0; p < depth; p++) {
    for (let i = 0; i < 4; i++) {
      set(target + first * depth + 4 * p + i, first + i < count ? get(source + (first + i) * across + p * along) : 0);
    }
  }
}

function addToColumn(c: i32, alpha: v128, upper: v128, lower: v128): void {
  setPair(c, madd(alpha, upper, getPair(c)));
  setPair(c + 2, madd(alpha, lower, getPair(c + 2)));
}

function simdTile(depth: i32, alpha: f64, a: i32, b: i32, c: i32, cCol: i32): void {
  let upper0 = f64x2.splat(0);
  let lower0 = upper0;
  let upper1 = upper0;
  let lower1 = upper0;
  let upper2 = upper0;
  let lower2 = upper0;
  let upper3 = upper0;
  let lower3 = upper0;
  let p = a << 3;
  let q = b << 3;
  const end = (b + 4 * depth) << 3;
  // Unrolled twice. The exit between the halves stops V8 from hoisting the second half's loads and spilling sums.
  do {
    let top = v128.load(p);
    let bottom = v128.load(p, 16);
    let entry = v128.load64_splat(q);
    upper0 = madd(top, entry, upper0);
    lower0 = madd(bottom, entry, lower0);
    entry = v128.load64_splat(q, 8);
    upper1 = madd(top, entry, upper1);
    lower1 = madd(bottom, entry, lower1);
    entry = v128.load64_splat(q, 16);
    upper2 = madd(top, entry, upper2);
    lower2 = madd(bottom, entry, lower2);
    entry = v128.load64_splat(q, 24);
    upper3 = madd(top, entry, upper3);
    lower3 = madd(bottom, entry, lower3);
    if (q + 32 === end) break;
    top = v128.load(p, 32);
    bottom = v128.load(p, 48);
    entry = v128.load64_splat(q, 32);
    upper0 = madd(top, entry, upper0);
    lower0 = madd(bottom, entry, lower0);
    entry = v128.load64_splat(q, 40);
    upper1 = madd(top, entry, upper1);
    lower1 = madd(bottom, entry, lower1);
    entry = v128.load64_splat(q, 48);
    upper2 = madd(top, entry, upper2);
    lower2 = madd(bottom, entry, lower2);
    entry = v128.load64_splat(q, 56);
    upper3 = madd(top, entry, upper3);
    lower3 = madd(bottom, entry, lower3);
    p += 64;
    q += 64;
  } while (q !== end);
  const factor = f64x2.splat(alpha);
  addToColumn(c, factor, upper0, lower0);
  addToColumn(c + cCol, factor, upper1, lower1);
  addToColumn(c + 2 * cCol, factor, upper2, lower2);
  addToColumn(c + 3 * cCol, factor, upper3, lower3);
}

/** Two columns of a tile: all sixteen sums would not fit in scalar registers. */
function scalarHalfTile(depth: i32, alpha: f64, a: i32, b: i32, c: i32, cCol: i32): void {
  let left0: f64 = 0;
  let left1: f64 = 0;
  let left2: f64 = 0;
  let left3: f64 = 0;
  let right0: f64 = 0;
  let right1: f64 = 0;
  let right2: f64 = 0;
  let right3: f64 = 0;
  for (let p = 0; p < 4 * depth; p += 4) {
    const left = get(b + p);
    const right = get(b + p + 1);
    const a0 = get(a + p);
    const a1 = get(a + p + 1);
    const a2 = get(a + p + 2);
    const a3 = get(a + p + 3);
    left0 += a0 * left;
    left1 += a1 * left;
    left2 += a2 * left;
    left3 += a3 * left;
    right0 += a0 * right;
    right1 += a1 * right;
    right2 += a2 * right;
    right3 += a3 * right;
  }
  addToFour(c, alpha, left0, left1, left2, left3);
  addToFour(c + cCol, alpha, right0, right1, right2, right3);
}

function addToFour(c: i32, alpha: f64, x0: f64, x1: f64, x2: f64, x3: f64): void {
  set(c, get(c) + alpha * x0);
  set(c + 1, get(c + 1) + alpha * x1);
  set(c + 2, get(c + 2) + alpha * x2);
  set(c + 3, get(c + 3) + alpha * x3);
}

/**
 * Adds alpha times the product of two packed strips to a 4×4 tile with contiguous columns.
 * Exported so that it stays a function of its own, which the engine optimizes during the very first product.
 */
export function tile(depth: i32, alpha: f64, a: i32, b: i32, c: i32, cCol: i32): void {
  if (SIMD) {
    simdTile(depth, alpha, a, b, c, cCol);
  } else {
    scalarHalfTile(depth, alpha, a, b, c, cCol);
    scalarHalfTile(depth, alpha, a, b + 2, c + 2 * cCol, cCol);
  }
}

function multiplyPacked(m: i32, n: i32, depth: i32, alpha: f64, a: i32, b: i32, c: i32, cRow: i32, cCol: i32): void {
  const spare = workArea();
  for (let j = 0; j < n; j += 4) {
    for (let i = 0; i < m; i += 4) {
      const corner = c + i * cRow + j * cCol;
      if (i + 4 <= m && j + 4 <= n && cRow === 1) {
        tile(depth, alpha, a + i * depth, b + j * depth, corner, cCol);
        continue;
      }
      for (let entry = 0; entry < 16; entry++) set(spare + entry, 0);
      tile(depth, alpha, a + i * depth, b + j * depth, spare, 4);
      for (let col = 0; col < lesser(4, n - j); col++) {
        for (let row = 0; row < lesser(4, m - i); row++) {
          const at = corner + row * cRow + col * cCol;
          set(at, get(at) + get(spare + row + 4 * col));
        }
      }
    }
  }
}

/** C ← alpha·A·B + beta·C, where A is m×k and B is k×n, each with any strides. C must not overlap A or B. */
export function gemm(
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: i32,
  aRow: i32,
  aCol: i32,
  b: i32,
  bRow: i32,
  bCol: i32,
  beta: f64,
  c: i32,
  cRow: i32,
  cCol: i32,
): void {
  if (m === 0 || n === 0) return;
  if (n > 1 && (m === 1 || (cCol === 1 && cRow !== 1))) {
    gemm(n, m, k, alpha, b, bCol, bRow, a, aCol, aRow, beta, c, cCol, cRow);
    return;
  }
  if (beta !== 1) combine(m, n, 0, c, cRow, cCol, beta, c, cRow, cCol);
  if (n === 1) gemv(m, k, alpha, a, aRow, aCol, b, bRow, c, cRow);
  else if (k === 1) rankOne(m, n, alpha, a, aRow, b, bCol, c, cRow, cCol);
  else {
    const packedA = workArea() + 16;
    const packedB = packedA + BLOCK_ROWS * lesser(DEPTH, k);
    for (let left = 0; left < n; left += BLOCK_COLS) {
      const width = lesser(BLOCK_COLS, n - left);
      for (let front = 0; front < k; front += DEPTH) {
        const depth = lesser(DEPTH, k - front);
        pack(width, depth, b + front * bRow + left * bCol, bCol, bRow, packedB);
        for (let top = 0; top < m; top += BLOCK_ROWS) {
          const height = lesser(BLOCK_ROWS, m - top);
          pack(height, depth, a + top * aRow + front * aCol, aRow, aCol, packedA);
          multiplyPacked(height, width, depth, alpha, packedA, packedB, c + top * cRow + left * cCol, cRow, cCol);
        }
      }
    }
  }
}
