// Runs the solvers of one case, one after another, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { loadTensors, saveTensors } from './exchange.mjs';
import { pythonEnvironment } from './peers.mjs';
import { OURS, UNCHECKED } from './solvers.mjs';

/** How both languages time a call, in seconds. Slow calls stop at `fewestSamples`. */
const TIMING = { warmUp: 0.5, shortestSample: 0.01, budget: 1.5, fewestSamples: 5 };

/** Our answers must be right to count. The largest Poisson case has a condition number near 10⁶. */
const WORST_RESIDUAL = 1e-8;

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

function measure(solver, job, { peers, threads }) {
  const [program, script, env] = solver.python
    ? [peers.scipy.python, here('measure.py'), pythonEnvironment(threads)]
    : [process.execPath, here('measure.mjs'), process.env];
  const input = JSON.stringify({ ...job, solver: solver.name, python: solver.python, threads, timing: TIMING });
  const { status, signal, stdout, stderr } = spawnSync(program, [script], { input, env, encoding: 'utf8' });
  if (status === 0) return JSON.parse(stdout);
  return { error: stderr?.trim().split('\n').at(-1) || `ended by ${signal}` };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function withRatios(results) {
  const [ours, unchecked] = [OURS, UNCHECKED].map((name) => results.find(({ solver }) => solver === name)?.seconds);
  const over = (time, seconds) => time && seconds && time / seconds;
  return results.map((result) => ({
    ...result,
    ratio: over(ours, result.seconds),
    ratioUnchecked: over(unchecked, result.seconds),
  }));
}

/** Times and checks each solver of a case, exchanging data through `folder`. */
export function runCase({ suite, name, inputs: makeInputs, solvers, residual, memoryUnit, flops }, setup, folder) {
  const inputs = makeInputs();
  const job = { suite, name, folder, inputs: saveTensors(inputs, folder) };
  const results = solvers.filter(Boolean).map((solver) => {
    const row = { solver: solver.name, peer: solver.peer };
    const install = setup.peers[solver.peer]?.install;
    if (install) return { ...row, skipped: install };
    const { error, samples, outputs, peakBytes } = measure(solver, job, setup);
    if (error) return { ...row, error };
    const seconds = median(samples);
    const misfit = residual(inputs, ...Object.values(loadTensors(outputs, folder)));
    if (!solver.peer && !(misfit <= WORST_RESIDUAL)) return { ...row, error: `the residual is ${misfit}` };
    const peakMultiple = memoryUnit && peakBytes && peakBytes / inputs[memoryUnit].data.byteLength;
    const gflops = flops && flops / seconds / 1e9;
    return { ...row, seconds, residual: misfit, gflops, peakBytes, peakMultiple, samples };
  });
  return { suite, name, results: withRatios(results) };
}
