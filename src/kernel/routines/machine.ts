// The routines' view of memory when they run as plain JavaScript. The WebAssembly build takes machine.wasm.ts instead.

/** Whether the vector instructions exist. Code under `if (SIMD)` is dropped from this build. */
export const SIMD: boolean = false;

let memory: Float64Array = new Float64Array(0);
let integers: Int32Array = new Int32Array(0);

/** Points the routines at the scratch memory. */
export function attach(doubles: Float64Array): void {
  memory = doubles;
  integers = new Int32Array(doubles.buffer);
}

export function get(at: i32): f64 {
  return memory[at];
}

export function set(at: i32, value: f64): void {
  memory[at] = value;
}

/** A 32-bit integer. The double at index i holds those at 2i and 2i + 1. */
export function getInteger(at: i32): i32 {
  return integers[at];
}

/** A whole double as an index. */
export function toIndex(value: f64): i32 {
  return value | 0;
}
