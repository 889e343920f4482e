// Math.min and Math.max return doubles in AssemblyScript, so indices have their own.

export function lesser(a: i32, b: i32): i32 {
  return a < b ? a : b;
}

export function greater(a: i32, b: i32): i32 {
  return a > b ? a : b;
}
