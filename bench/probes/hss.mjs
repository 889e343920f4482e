// Times whole calls of solveElliptic's direct methods, in turns, and prints the medians of the processor time.
import { configure } from 'kronsolve';
import { solveElliptic } from 'kronsolve/pde';
import { median } from '../lib/figures.mjs';
import { peak, squareWave } from '../lib/steep.mjs';

configure(JSON.parse(process.argv[2]));
const { example, calls, rounds } = JSON.parse(process.argv[3]);
const problem = { peak, squareWave }[example];
const solve = (method, N) => solveElliptic({ ...problem, method, n: problem.boundary === 'periodic' ? N : N - 1 });

for (let round = 0; round < 3; round++) for (const [method] of calls) solve(method, 512);
const runs = calls.map(([method, N]) => ({ method, N, times: [] }));
for (let round = 0; round < rounds; round++) {
  for (const run of runs) {
    const start = process.cpuUsage();
    const { u, residual } = solve(run.method, run.N);
    const { user, system } = process.cpuUsage(start);
    run.times.push((user + system) / 1e6);
    Object.assign(run, { residual, integral: u.integral() });
  }
}
console.log(JSON.stringify({ runs: runs.map(({ times, ...run }) => ({ ...run, time: median(times) })) }));
