// Prints how much memory grows over 10,000 solves of a given order.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { configure, solveSylvester } from 'kronsolve';
import { random } from '../lib/arithmetic.mjs';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

configure(JSON.parse(process.argv[2]));
const n = Number(process.argv[3]);
const inputs = [1, 2, 3].map((seed) => random([n, n], seed));

// The loop never yields, so nothing can be freed by a timer or a finalizer.
function memoryAfter(solves) {
  for (let i = 0; i < solves; i++) solveSylvester(...inputs);
  // Array buffers are swept in the background, and the second collection waits for that.
  collect();
  collect();
  const { rss, heapUsed, external } = process.memoryUsage();
  return { resident: rss, live: heapUsed + external };
}

// The first stretch lets the compilers and the collector's young generation settle.
const [before, after] = [memoryAfter(10_000), memoryAfter(10_000)];
console.log(JSON.stringify({ resident: after.resident - before.resident, live: after.live - before.live }));
