// Complex arithmetic on quads, for routines written once for both builds. A quad is four doubles that hold two complex
// numbers: re₀ re₁ im₀ im₁. Plain JavaScript takes them one at a time; the WebAssembly build, which has
// quad-machine.wasm.ts in place of this file, takes both at once.
import { get, set } from './machine';

/** The real or the imaginary parts that one step handles. */
type Part = f64;

/** An index or a distance in doubles, in the unit that the functions below take. */
export function address(doubles: i32): i32 {
  return doubles;
}

/** The offset of the step after the one at `offset` from the start of a row of quads. */
export function nextStep(offset: i32): i32 {
  return offset + 1 + 2 * (offset & 1);
}

export function getRe(at: i32): Part {
  return get(at);
}

export function getIm(at: i32): Part {
  return get(at + 2);
}

export function put(at: i32, re: Part, im: Part): void {
  set(at, re);
  set(at + 2, im);
}

export function spread(x: f64): Part {
  return x;
}

export function add(a: Part, b: Part): Part {
  return a + b;
}

export function sub(a: Part, b: Part): Part {
  return a - b;
}

export function mul(a: Part, b: Part): Part {
  return a * b;
}

/** Stores (re + i·im)·(c + i·s). */
export function putTurned(at: i32, re: Part, im: Part, c: Part, s: Part): void {
  put(at, sub(mul(re, c), mul(im, s)), add(mul(re, s), mul(im, c)));
}
