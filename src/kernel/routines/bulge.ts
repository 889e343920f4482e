// The Francis double-shift sweep on a real Hessenberg matrix with contiguous columns, `ld` apart.
import { firstLanes, gatherPair, getPair, madd, scatterPair, secondLanes, setPair } from './lanes';
import { get, SIMD, set, toIndex } from './machine';
import { transpose } from './matrix';
import { length3, lesser, TINY } from './scalar';
import { workArea } from './work-area';

// The reflector I − tau·v·vᵀ with v = (1, v1, v2) that `makeReflector` found last.
let tau: f64 = 0;
let v1: f64 = 0;
let v2: f64 = 0;

/** Finds the reflector that maps (x, y, z) to (beta, 0, 0), and returns beta. */
export function makeReflector(x: f64, y: f64, z: f64): f64 {
  if (Math.abs(y) + Math.abs(z) < TINY) {
    tau = 0;
    v1 = 0;
    v2 = 0;
    return x;
  }
  const beta = x < 0 ? length3(x, y, z) : -length3(x, y, z);
  tau = (beta - x) / beta;
  v1 = y / (x - beta);
  v2 = z / (x - beta);
  return beta;
}

/** Applies that reflector to three lines, `step` apart, of n entries each. With v2 = 0 the third line need not exist. */
export function reflectLines(n: i32, x: i32, step: i32, stride: i32): void {
  const y = x + step;
  const z = v2 === 0 ? y : y + step;
  const w1 = v1;
  const w2 = v2;
  const minusTau = -tau;
  let i = 0;
  if (SIMD) {
    const p1 = f64x2.splat(w1);
    const p2 = f64x2.splat(w2);
    const factor = f64x2.splat(minusTau);
    if (stride === 1) {
      const toY = (y - x) << 3;
      const toZ = (z - x) << 3;
      i = n & ~1;
      for (let p = x << 3, end = (x + i) << 3; p !== end; p += 16) {
        const a = v128.load(p);
        const b = v128.load(p + toY);
        const c = v128.load(p + toZ);
        const s = f64x2.mul(factor, madd(p2, c, madd(p1, b, a)));
        v128.store(p + toZ, madd(p2, s, c));
        v128.store(p + toY, madd(p1, s, b));
        v128.store(p, f64x2.add(a, s));
      }
    } else if (step === 1) {
      for (; i + 2 <= n; i += 2) {
        const at = i * stride;
        const here = getPair(x + at);
        const next = getPair(x + at + stride);
        const a = firstLanes(here, next);
        const b = secondLanes(here, next);
        const c = gatherPair(z + at, stride);
        const s = f64x2.mul(factor, madd(p2, c, madd(p1, b, a)));
        scatterPair(z + at, stride, madd(p2, s, c));
        setPair(x + at, firstLanes(f64x2.add(a, s), madd(p1, s, b)));
        setPair(x + at + stride, secondLanes(f64x2.add(a, s), madd(p1, s, b)));
      }
    }
  }
  for (; i < n; i++) {
    const at = i * stride;
    const a = get(x + at);
    const b = get(y + at);
    const c = get(z + at);
    const s = minusTau * (a + w1 * b + w2 * c);
    set(z + at, c + w2 * s);
    set(y + at, b + w1 * s);
    set(x + at, a + s);
  }
}

/** Finds the reflector that starts a sweep at the block whose corner is `h`, for the shifts re1 + i·im and re2 − i·im. */
export function introduceBulge(h: i32, ld: i32, re1: f64, re2: f64, im: f64): void {
  // The first column of (H − s₁)(H − s₂), scaled against overflow and underflow.
  const corner = get(h);
  const scale = Math.abs(corner - re2) + Math.abs(im) + Math.abs(get(h + 1)) + TINY;
  const below = get(h + 1) / scale;
  const x = (corner - re1) * ((corner - re2) / scale) + im * (im / scale) + below * get(h + ld);
  const y = below * (corner - re1 + (get(h + ld + 1) - re2));
  const z = below * get(h + ld + 2);
  const size = Math.abs(x) + Math.abs(y) + Math.abs(z) + TINY;
  makeReflector(x / size, y / size, z / size);
}

/**
 * One step of a sweep through the active block `lo` to `hi`: the reflector on rows and columns k to k + 2, applied to
 * rows from `top` and columns before `right`. At k = lo it is the one from `introduceBulge`.
 */
export function chaseStep(h: i32, ld: i32, lo: i32, hi: i32, k: i32, top: i32, right: i32): void {
  if (k > lo) {
    const bulge = h + k + (k - 1) * ld;
    set(bulge, makeReflector(get(bulge), get(bulge + 1), k + 2 < hi ? get(bulge + 2) : 0));
    set(bulge + 1, 0);
    if (k + 2 < hi) set(bulge + 2, 0);
  }
  reflectLines(right - k, h + k + k * ld, 1, ld);
  reflectLines(lesser(k + 4, hi) - top, h + top + k * ld, ld, 1);
}

/** Takes the steps `from` to `to` within a window, and appends their reflectors to `log`. Returns the log's new end. */
export function chaseBulge(h: i32, ld: i32, lo: i32, hi: i32, from: i32, to: i32, top: i32, right: i32, log: i32): i32 {
  let entry = log;
  for (let k = from; k < to; k++, entry += 4) {
    chaseStep(h, ld, lo, hi, k, top, right);
    set(entry, k - top);
    set(entry + 1, tau);
    set(entry + 2, v1);
    set(entry + 3, v2);
  }
  return entry;
}

/**
 * Applies two logged reflectors, on lines k and k + 1, in one pass over four contiguous lines. Returns how many of the
 * n entries it did.
 */
function reflectTwice(n: i32, x: i32, step: i32, entry: i32): i32 {
  if (!SIMD) return 0;
  const first = f64x2.neg(v128.load64_splat(entry << 3, 8));
  const p1 = v128.load64_splat(entry << 3, 16);
  const p2 = v128.load64_splat(entry << 3, 24);
  const second = f64x2.neg(v128.load64_splat(entry << 3, 40));
  const q1 = v128.load64_splat(entry << 3, 48);
  const q2 = v128.load64_splat(entry << 3, 56);
  const next = step << 3;
  for (let p = x << 3, end = (x + (n & ~1)) << 3; p !== end; p += 16) {
    const a = v128.load(p);
    const b = v128.load(p + next);
    const c = v128.load(p + 2 * next);
    const d = v128.load(p + 3 * next);
    const s = f64x2.mul(first, madd(p2, c, madd(p1, b, a)));
    v128.store(p, f64x2.add(a, s));
    const newB = madd(p1, s, b);
    const newC = madd(p2, s, c);
    const t = f64x2.mul(second, madd(q1, newC, madd(q2, d, newB)));
    v128.store(p + next, f64x2.add(newB, t));
    v128.store(p + 2 * next, madd(q1, t, newC));
    v128.store(p + 3 * next, madd(q2, t, d));
  }
  return n & ~1;
}

function reflectByEntry(n: i32, x: i32, step: i32, entry: i32): void {
  tau = get(entry + 1);
  v1 = get(entry + 2);
  v2 = get(entry + 3);
  reflectLines(n, x, step, 1);
}

/** Applies a log to contiguous lines. */
function replayLog(log: i32, logEnd: i32, n: i32, x: i32, step: i32): void {
  for (let entry = log; entry < logEnd; entry += 4) {
    const line = x + toIndex(get(entry)) * step;
    if (entry + 4 === logEnd || get(entry + 4) !== get(entry) + 1 || get(entry + 7) === 0) {
      reflectByEntry(n, line, step, entry);
      continue;
    }
    const done = reflectTwice(n, line, step, entry);
    if (done < n) {
      reflectByEntry(n - done, line + done, step, entry);
      reflectByEntry(n - done, line + step + done, step, entry + 4);
    }
    entry += 4;
  }
}

/** Entries of each line that stay in cache while a whole log passes over them. */
const STRIP: i32 = 96;

/**
 * Applies logged reflectors to `lines` lines of n entries; one of `step` and `stride` is 1. In 128-bit registers this beats
 * gathering them into a matrix for GEMM, which would take over twice the flops at about the same rate.
 */
export function applyReflectorLog(log: i32, logEnd: i32, lines: i32, n: i32, x: i32, step: i32, stride: i32): void {
  const packed = workArea();
  for (let first = 0; first < n; first += STRIP) {
    const width = lesser(STRIP, n - first);
    const strip = x + first * stride;
    if (stride === 1) {
      replayLog(log, logEnd, width, strip, step);
      continue;
    }
    transpose(width, lines, strip, stride, packed, STRIP);
    replayLog(log, logEnd, width, packed, STRIP);
    transpose(lines, width, packed, STRIP, strip, stride);
  }
}
