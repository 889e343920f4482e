// Vector routines. A vector is the index of its first entry in scratch memory, and a stride.
import { getPair, laneSum, madd, setPair } from './lanes';
import { get, SIMD, set } from './machine';

/** Σ xᵢ yᵢ. */
export function dot(n: i32, x: i32, xStride: i32, y: i32, yStride: i32): f64 {
  let sum: f64 = 0;
  let i = 0;
  if (SIMD) {
    if (xStride === 1 && yStride === 1 && n >= 8) {
      let s0 = f64x2.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      for (; i + 8 <= n; i += 8) {
        const p = (x + i) << 3;
        const q = (y + i) << 3;
        s0 = madd(v128.load(p), v128.load(q), s0);
        s1 = madd(v128.load(p, 16), v128.load(q, 16), s1);
        s2 = madd(v128.load(p, 32), v128.load(q, 32), s2);
        s3 = madd(v128.load(p, 48), v128.load(q, 48), s3);
      }
      sum = laneSum(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
    }
  }
  for (; i < n; i++) sum += get(x + i * xStride) * get(y + i * yStride);
  return sum;
}

/** y ← y + alpha·x. */
export function addScaled(n: i32, alpha: f64, x: i32, xStride: i32, y: i32, yStride: i32): void {
  let i = 0;
  if (SIMD) {
    if (xStride === 1 && yStride === 1) {
      const factor = f64x2.splat(alpha);
      for (; i + 4 <= n; i += 4) {
        const p = (x + i) << 3;
        const q = (y + i) << 3;
        v128.store(q, madd(factor, v128.load(p), v128.load(q)));
        v128.store(q, madd(factor, v128.load(p, 16), v128.load(q, 16)), 16);
      }
    }
  }
  for (; i < n; i++) set(y + i * yStride, get(y + i * yStride) + alpha * get(x + i * xStride));
}

/** y ← alpha·x; x may be y. With alpha = 0, x is not read. */
export function copyScaled(n: i32, alpha: f64, x: i32, xStride: i32, y: i32, yStride: i32): void {
  let i = 0;
  if (SIMD) {
    if (xStride === 1 && yStride === 1) {
      const factor = f64x2.splat(alpha);
      if (alpha === 0) for (; i + 2 <= n; i += 2) setPair(y + i, f64x2.splat(0));
      for (; i + 2 <= n; i += 2) setPair(y + i, f64x2.mul(factor, getPair(x + i)));
    }
  }
  for (; i < n; i++) set(y + i * yStride, alpha === 0 ? 0 : alpha * get(x + i * xStride));
}

/** Exchanges x and y. */
export function swap(n: i32, x: i32, xStride: i32, y: i32, yStride: i32): void {
  for (let i = 0; i < n; i++) {
    const held = get(x + i * xStride);
    set(x + i * xStride, get(y + i * yStride));
    set(y + i * yStride, held);
  }
}

/** max |xᵢ|, for finite x. */
export function maxAbs(n: i32, x: i32, stride: i32): f64 {
  let largest: f64 = 0;
  let i = 0;
  if (SIMD) {
    if (stride === 1 && n >= 4) {
      let even = f64x2.splat(0);
      let odd = even;
      for (; i + 4 <= n; i += 4) {
        even = f64x2.pmax(even, f64x2.abs(getPair(x + i)));
        odd = f64x2.pmax(odd, f64x2.abs(getPair(x + i + 2)));
      }
      even = f64x2.pmax(even, odd);
      largest = Math.max(f64x2.extract_lane(even, 0), f64x2.extract_lane(even, 1));
    }
  }
  for (; i < n; i++) {
    const size = Math.abs(get(x + i * stride));
    if (size > largest) largest = size;
  }
  return largest;
}

/** The Euclidean norm, right even where the squares overflow or underflow. */
export function length(n: i32, x: i32, stride: i32): f64 {
  const squares = dot(n, x, stride, x, stride);
  if (!(squares < 1e-280 || squares > 1e300)) return Math.sqrt(squares);
  const largest = maxAbs(n, x, stride);
  if (largest === 0 || largest - largest !== 0) return largest;
  let sum: f64 = 0;
  for (let i = 0; i < n; i++) {
    const entry = get(x + i * stride) / largest;
    sum += entry * entry;
  }
  return largest * Math.sqrt(sum);
}

/** (x, y) ← (c·x + s·y, c·y − s·x) for two vectors of equal stride. */
export function rotate(n: i32, x: i32, y: i32, stride: i32, c: f64, s: f64): void {
  let i = 0;
  if (SIMD) {
    if (stride === 1) {
      const cosine = f64x2.splat(c);
      const sine = f64x2.splat(s);
      const minusSine = f64x2.splat(-s);
      for (; i + 2 <= n; i += 2) {
        const u = getPair(x + i);
        const v = getPair(y + i);
        setPair(x + i, madd(sine, v, f64x2.mul(cosine, u)));
        setPair(y + i, madd(minusSine, u, f64x2.mul(cosine, v)));
      }
    }
  }
  for (; i < n; i++) {
    const u = get(x + i * stride);
    const v = get(y + i * stride);
    set(x + i * stride, c * u + s * v);
    set(y + i * stride, c * v - s * u);
  }
}

/** (x, y) ← (c·x + s·y, c·y − s̄·x) for complex vectors whose imaginary parts lie `plane` further on. */
export function rotateComplex(n: i32, x: i32, y: i32, stride: i32, plane: i32, c: f64, sRe: f64, sIm: f64): void {
  let i = 0;
  if (SIMD) {
    if (stride === 1) {
      const cosine = f64x2.splat(c);
      const re = f64x2.splat(sRe);
      const im = f64x2.splat(sIm);
      for (; i + 2 <= n; i += 2) {
        const uRe = getPair(x + i);
        const uIm = getPair(x + i + plane);
        const vRe = getPair(y + i);
        const vIm = getPair(y + i + plane);
        setPair(x + i, f64x2.sub(madd(re, vRe, f64x2.mul(cosine, uRe)), f64x2.mul(im, vIm)));
        setPair(x + i + plane, madd(im, vRe, madd(re, vIm, f64x2.mul(cosine, uIm))));
        setPair(y + i, f64x2.sub(f64x2.mul(cosine, vRe), madd(re, uRe, f64x2.mul(im, uIm))));
        setPair(y + i + plane, f64x2.sub(madd(im, uRe, f64x2.mul(cosine, vIm)), f64x2.mul(re, uIm)));
      }
    }
  }
  for (; i < n; i++) {
    const p = x + i * stride;
    const q = y + i * stride;
    const uRe = get(p);
    const uIm = get(p + plane);
    const vRe = get(q);
    const vIm = get(q + plane);
    set(p, c * uRe + sRe * vRe - sIm * vIm);
    set(p + plane, c * uIm + sRe * vIm + sIm * vRe);
    set(q, c * vRe - sRe * uRe - sIm * uIm);
    set(q + plane, c * vIm - sRe * uIm + sIm * uRe);
  }
}
