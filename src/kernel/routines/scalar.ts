// Math.min returns a double in AssemblyScript, so indices have their own.

export function lesser(a: i32, b: i32): i32 {
  return a < b ? a : b;
}

/** The spacing of doubles at 1. */
export const ULP: f64 = 2.220446049250313e-16;

/** Dividing by less than this is unsafe. */
export const TINY: f64 = 1e-290;

/** √(x² + y² + z²), right even where the squares overflow or underflow. */
export function length3(x: f64, y: f64, z: f64): f64 {
  const squares = x * x + y * y + z * z;
  if (squares > 1e-280 && squares < 1e300) return Math.sqrt(squares);
  const scale = Math.abs(x) + Math.abs(y) + Math.abs(z);
  if (scale === 0) return 0;
  return scale * Math.sqrt((x / scale) * (x / scale) + (y / scale) * (y / scale) + (z / scale) * (z / scale));
}
