// Complex arithmetic on quads when AssemblyScript compiles the routines. See quad-machine.ts.

type Part = v128;

export function address(doubles: i32): i32 {
  return doubles << 3;
}

export function nextStep(offset: i32): i32 {
  return offset + 32;
}

export function getRe(at: i32): Part {
  return v128.load(at);
}

export function getIm(at: i32): Part {
  return v128.load(at, 16);
}

export function put(at: i32, re: Part, im: Part): void {
  v128.store(at, re);
  v128.store(at, im, 16);
}

export function spread(x: f64): Part {
  return f64x2.splat(x);
}

export function add(a: Part, b: Part): Part {
  return f64x2.add(a, b);
}

export function sub(a: Part, b: Part): Part {
  return f64x2.sub(a, b);
}

export function mul(a: Part, b: Part): Part {
  return f64x2.mul(a, b);
}

export function putTurned(at: i32, re: Part, im: Part, c: Part, s: Part): void {
  put(at, sub(mul(re, c), mul(im, s)), add(mul(re, s), mul(im, c)));
}
