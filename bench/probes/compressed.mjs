// Solves Poisson's equation with f = 1 on nᵈ points as a train, a few times, and prints what that took.
import { configure, cp, laplacian, solveTensorSylvester } from 'kronsolve';
import { median } from '../lib/figures.mjs';
import { peakMemory } from '../lib/memory.mjs';

configure(JSON.parse(process.argv[2]));
const [n, d] = process.argv.slice(3).map(Number);

/** The mean of the solution is the integral over t > 0 of mean(exp(−tK)·1)ᵈ, here by the trapezoidal rule in log t. */
function exactMean() {
  const angles = Array.from({ length: Math.ceil(n / 2) }, (_, k) => (Math.PI * (2 * k + 1)) / (2 * n + 2));
  const decayed = (t) =>
    angles.reduce((sum, a) => sum + Math.exp(-t * (2 * (n + 1) * Math.sin(a)) ** 2) / Math.tan(a) ** 2, 0);
  let total = 0;
  for (let s = -45; s < 3; s += 0.125) total += 0.125 * Math.exp(s) * ((2 * decayed(Math.exp(s))) / n / (n + 1)) ** d;
  return total;
}

function timed() {
  const start = performance.now();
  const F = cp([Array(d).fill(new Float64Array(n).fill(1))]);
  const { x } = solveTensorSylvester(Array(d).fill(laplacian(n)), F, { tol: 1e-10 });
  return { time: (performance.now() - start) / 1000, mean: x.mean() };
}

const first = timed();
const peakBytes = peakMemory();
for (const end = performance.now() + 1000; performance.now() < end; ) timed();
const times = Array.from({ length: 7 }, () => timed().time);
const error = Math.abs(first.mean / exactMean() - 1);
console.log(JSON.stringify({ first: first.time, median: median(times), peakBytes, error }));
