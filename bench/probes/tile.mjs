// Prints the GFLOP/s of the tile loop, and of GEMM in scratch memory on one and two threads. They take turns, so that
// each round sees the machine at one speed.
import { random, relativeError, times } from '../lib/arithmetic.mjs';
import { loadKernel, productInScratch } from '../lib/kernel.mjs';

const [DEPTH, ROUNDS, WARM_UP_ROUNDS] = [256, 11, 3];
const n = Number(process.argv[3]);
const flops = 2 * n ** 3;
const inputs = { A: random([n, n], 1), B: random([n, n], 2) };
const kernels = [await loadKernel({ backend: 'wasm', threads: 1 }), await loadKernel({ backend: 'wasm', threads: 2 })];
const products = kernels.map((internals) => productInScratch(internals, inputs));

/** As many flops as the product has, on two strips that stay in the first-level cache. */
function tileLoop({ kernel, reserve }) {
  const size = 8 * DEPTH + 16;
  const at = reserve(size);
  kernel.heap.set(random([size], 3).data, at);
  const { tile } = kernel.routines;
  const tiles = Math.round(flops / (32 * DEPTH));
  return () => {
    for (let i = 0; i < tiles; i++) tile(DEPTH, 1, at, at + 4 * DEPTH, at + 8 * DEPTH, 4);
  };
}

function speed(call) {
  const start = performance.now();
  call();
  return flops / (performance.now() - start) / 1e6;
}

const calls = [tileLoop(kernels[0]), ...products.map(({ call }) => call)];
const rounds = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, () => calls.map(speed)).slice(WARM_UP_ROUNDS);
const exact = times(inputs.A, inputs.B);
const residual = Math.max(...products.map(({ toTensor }) => relativeError(toTensor(), exact)));
console.log(JSON.stringify({ rounds, residual }));
