// Pairs of doubles in one register. Call these only under `if (SIMD)`.

export function getPair(at: i32): v128 {
  return v128.load(at << 3);
}

export function setPair(at: i32, value: v128): void {
  v128.store(at << 3, value);
}

/** The entries at `at` and `at + stride`. */
export function gatherPair(at: i32, stride: i32): v128 {
  return v128.load64_lane((at + stride) << 3, v128.load64_zero(at << 3), 1);
}

export function scatterPair(at: i32, stride: i32, value: v128): void {
  v128.store64_lane(at << 3, value, 0);
  v128.store64_lane((at + stride) << 3, value, 1);
}

/** a·b + c, fused where the module is built with relaxed SIMD. */
export function madd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, c);
  return f64x2.add(c, f64x2.mul(a, b));
}

export function laneSum(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

export function firstLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function secondLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}
