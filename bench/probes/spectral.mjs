// Times spectral Poisson and the dense symmetric tensor Sylvester solve at one size, in turns, and prints the medians.
import { configure, solveTensorSylvester } from 'kronsolve';
import { planPoisson, solvePoisson } from 'kronsolve/pde';
import { positiveDefinite, random } from '../lib/arithmetic.mjs';
import { median } from '../lib/figures.mjs';

configure(JSON.parse(process.argv[2]));
const n = Number(process.argv[3]);

// Sides of three lengths, so that no axis shares its modes with another, as no coefficient of the peer does.
const domain = [1, 2, 3].map((length) => [0, length]);
const problem = { domain, n, method: 'spectral' };
const [xs, ys, zs] = planPoisson(problem).grid.map((nodes) => nodes.map((x) => Math.sin(Math.PI * x)));
const size = xs.length;
const f = { shape: [size, size, size], data: new Float64Array(size ** 3) };
f.data = f.data.map((_, p) => xs[Math.floor(p / size ** 2)] * ys[Math.floor(p / size) % size] * zs[p % size]);
const [As, F] = [[1, 2, 3].map((seed) => positiveDefinite(n, seed)), random([n, n, n], 4)];

const calls = { poisson: () => solvePoisson({ ...problem, f }), sylvester: () => solveTensorSylvester(As, F) };
const times = { poisson: [], sylvester: [] };
for (let round = 0; round < 8; round++) {
  for (const [name, call] of Object.entries(calls)) {
    const start = performance.now();
    call();
    if (round > 0) times[name].push((performance.now() - start) / 1000);
  }
}
const error = Math.abs(3 * Math.PI ** 2 * calls.poisson().u.evaluate([0.5, 0.5, 0.5]) - 1);
console.log(JSON.stringify({ poisson: median(times.poisson), sylvester: median(times.sylvester), error }));
