// Solves one smooth problem in a cube by a method at several sizes, and prints the time and the error of each.
import { configure } from 'kronsolve';
import { solvePoisson } from 'kronsolve/pde';
import { median } from '../lib/figures.mjs';

configure(JSON.parse(process.argv[2]));
const [method, ...sizes] = process.argv.slice(3);

const phase = (x, y, z) => 2 * x + 3 * y * z;
const exact = (x, y, z) => Math.sin(phase(x, y, z));
const f = (x, y, z) => (4 + 9 * (y * y + z * z)) * exact(x, y, z);
const side = [-1, 1];
const solve = (n) => solvePoisson({ domain: [side, side, side], f, boundary: exact, n, method });

/** At the method's own nodes, so that interpolation is not held against finite differences. */
function largestError({ grid: [xs, ys, zs], values }) {
  let [largest, p] = [0, 0];
  for (const x of xs) {
    for (const y of ys) for (const z of zs) largest = Math.max(largest, Math.abs(values.data[p++] - exact(x, y, z)));
  }
  return largest;
}

function timed(n) {
  const start = performance.now();
  const { values } = solve(n).u;
  return values && (performance.now() - start) / 1000;
}

for (const end = performance.now() + 1000; performance.now() < end; ) timed(15);
const points = sizes.map(Number).map((n) => ({
  n,
  error: largestError(solve(n).u),
  time: median(Array.from({ length: n < 100 ? 9 : 3 }, () => timed(n))),
}));
console.log(JSON.stringify({ points }));
