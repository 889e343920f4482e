// What the routines use of AssemblyScript, declared so that tsc checks them as TypeScript too.
type i32 = number;
type f64 = number;
type v128 = { readonly lanes: unique symbol };

declare function load<T>(byte: i32): T;
declare function store<T>(byte: i32, value: T): void;

declare namespace v128 {
  function load(byte: i32, constantOffset?: i32): v128;
  function load64_splat(byte: i32, constantOffset?: i32): v128;
  function load64_zero(byte: i32, constantOffset?: i32): v128;
  function load64_lane(byte: i32, into: v128, lane: 0 | 1, constantOffset?: i32): v128;
  function store(byte: i32, value: v128, constantOffset?: i32): void;
  function store64_lane(byte: i32, value: v128, lane: 0 | 1, constantOffset?: i32): void;
  function shuffle<_Lane>(a: v128, b: v128, first: i32, second: i32): v128;
}

declare namespace f64x2 {
  function splat(x: f64): v128;
  function extract_lane(x: v128, lane: 0 | 1): f64;
  function add(a: v128, b: v128): v128;
  function sub(a: v128, b: v128): v128;
  function mul(a: v128, b: v128): v128;
  function div(a: v128, b: v128): v128;
  function abs(a: v128): v128;
  function neg(a: v128): v128;
  function pmax(a: v128, b: v128): v128;
  function relaxed_madd(a: v128, b: v128, c: v128): v128;
}

declare const ASC_FEATURE_RELAXED_SIMD: boolean;
