// Solves KX + XK = 11ᵀ once for a long second-difference matrix K, and prints what that took.
import { banded, configure, norm, solveLowRankLyapunov } from 'kronsolve';
import { peakMemory } from '../lib/memory.mjs';

configure(JSON.parse(process.argv[2]));
const n = Number(process.argv[3]);
const start = performance.now();
const { x } = solveLowRankLyapunov(banded(n, { [-1]: 1, 0: -2, 1: 1 }), new Float64Array(n).fill(1));
const time = (performance.now() - start) / 1000;
// The trace of X is 1ᵀK⁻¹1 / 2.
const error = Math.abs(norm(x) ** 2 / ((n * (n + 1) * (n + 2)) / 24) - 1);
console.log(JSON.stringify({ time, peakBytes: peakMemory(), error }));
