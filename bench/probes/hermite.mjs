// Steps a chain of six Hénon–Heiles oscillators on one cross, and prints what that took.
import { configure } from 'kronsolve';
import { solveSchrodinger } from 'kronsolve/pde';
import { groundState, henonHeiles, wholeSpace } from '../lib/hermite.mjs';
import { peakMemory } from '../lib/memory.mjs';

configure(JSON.parse(process.argv[2]));
const [n, cross] = process.argv.slice(3).map(Number);
const problem = { domain: wholeSpace(6), time: 0.1, initial: groundState(6, 1), potential: henonHeiles(6), n, cross };
const { unknowns, errorEstimate, drift } = solveSchrodinger(problem);
const { user, system } = process.cpuUsage();
console.log(JSON.stringify({ unknowns, errorEstimate, drift, peakBytes: peakMemory(), time: (user + system) / 1e6 }));
