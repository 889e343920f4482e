// Times solveElliptic with the product fit and with the polynomial preconditioner, in turns, and prints the medians.
import { configure } from 'kronsolve';
import { solveElliptic } from 'kronsolve/pde';
import { example, nodalError } from '../lib/elliptic.mjs';
import { median } from '../lib/figures.mjs';

configure(JSON.parse(process.argv[2]));
const [name, dimension, n] = process.argv.slice(3);
const problem = { ...example(name, Number(dimension)), n: Number(n) };

// Small cases need many rounds before the compiler has settled.
const [FEWEST_ROUNDS, BUDGET] = [3, 2e6];
const runs = ['product', 'polynomial'].map((preconditioner) => ({ preconditioner, times: [] }));
for (let round = 0; round < FEWEST_ROUNDS || process.cpuUsage().user < BUDGET; round++) {
  for (const run of runs) {
    const start = process.cpuUsage();
    const { u, iterations } = solveElliptic({ ...problem, preconditioner: run.preconditioner });
    const { user, system } = process.cpuUsage(start);
    run.times.push((user + system) / 1e6);
    Object.assign(run, { iterations, error: nodalError(u) });
  }
}
console.log(JSON.stringify({ runs: runs.map(({ times, ...run }) => ({ ...run, time: median(times) })) }));
