// The routines' view of memory when AssemblyScript compiles them. The build puts this file in place of machine.ts.

export const SIMD: boolean = true;

export function get(at: i32): f64 {
  return load<f64>(at << 3);
}

export function set(at: i32, value: f64): void {
  store<f64>(at << 3, value);
}

export function getInteger(at: i32): i32 {
  return load<i32>(at << 2);
}

export function toIndex(value: f64): i32 {
  return value as i32;
}
