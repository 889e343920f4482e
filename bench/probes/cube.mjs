// Solves Poisson's equation once on a cube, too large to pass between processes, and prints what that took.
import { configure } from 'kronsolve';
import { poissonResidual, random } from '../lib/arithmetic.mjs';
import { peakMemory } from '../lib/memory.mjs';
import { solve } from '../suites/poisson.mjs';

configure(JSON.parse(process.argv[2]));
const f = random(Array(3).fill(Number(process.argv[3])), 1);
const start = performance.now();
const u = solve({ f });
const seconds = (performance.now() - start) / 1000;
const peakMultiple = peakMemory() / f.data.byteLength;
console.log(JSON.stringify({ seconds, peakMultiple, residual: poissonResidual(u, f) }));
