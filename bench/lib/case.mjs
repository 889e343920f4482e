// Runs the solvers of one case, one after another, each in a process of its own.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadTensors, saveTensors } from './exchange.mjs';
import { median } from './figures.mjs';
import { blasEnvironment, environmentFor } from './peers.mjs';
import { OURS, RATIOS } from './solvers.mjs';

/** How both languages time a call, in seconds. Calls that take longer than `slow` stop at `fewestSlowSamples`. */
const TIMING = { warmUp: 0.5, shortestSample: 0.01, budget: 1.5, fewestSamples: 5, slow: 1, fewestSlowSamples: 3 };

/** Our answers must be right to count. The largest Poisson case has a condition number near 10⁶. */
export const WORST_RESIDUAL = 1e-8;

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

function measure(solver, job, { peers, threads, backend: usual }) {
  const { name, python, backend = usual } = solver;
  const [program, script, env] = python
    ? [peers.scipy.python, here('measure.py'), blasEnvironment(threads)]
    : [process.execPath, here('measure.mjs'), environmentFor(backend, threads)];
  const input = JSON.stringify({ ...job, solver: name, python, backend, threads, timing: TIMING });
  const { status, signal, stdout, stderr } = spawnSync(program, [script], { input, env, encoding: 'utf8' });
  if (status === 0) return JSON.parse(stdout);
  return { error: stderr?.trim().split('\n').at(-1) || `ended by ${signal}` };
}

function withRatios(results) {
  const timeOf = (name) => results.find(({ solver }) => solver === name)?.seconds;
  const ratiosTo = ({ seconds }) =>
    RATIOS.filter(({ solver }) => seconds && timeOf(solver)).map(({ solver, field }) => [
      field,
      timeOf(solver) / seconds,
    ]);
  return results.map((result) => ({ ...result, ...Object.fromEntries(ratiosTo(result)) }));
}

/** Times and checks each solver of a case, exchanging data through `folder`. */
function runSolvers({ suite, name, inputs: makeInputs, solvers, residual, memoryUnit, flops }, setup, folder) {
  const inputs = makeInputs();
  const job = { suite, name, folder, inputs: saveTensors(inputs, folder) };
  const results = solvers.filter(Boolean).map((solver) => {
    const row = { solver: solver.name, peer: solver.peer };
    const skipped = setup.peers[solver.peer]?.install ?? setup.backends[solver.backend]?.missing;
    if (skipped) return { ...row, skipped };
    const { error, samples, outputs, peakBytes } = measure(solver, job, setup);
    if (error) return { ...row, error };
    const seconds = median(samples);
    const misfit = residual(inputs, ...Object.values(loadTensors(outputs, folder)));
    if (!solver.peer && !(misfit <= WORST_RESIDUAL)) return { ...row, error: `the residual is ${misfit}` };
    const peakMultiple = memoryUnit && peakBytes && peakBytes / inputs[memoryUnit].data.byteLength;
    const gflops = flops && flops / seconds / 1e9;
    return { ...row, seconds, residual: misfit, gflops, peakBytes, peakMultiple, samples };
  });
  return withRatios(results);
}

function runFigures({ figures }, setup) {
  try {
    return { results: [], figures: figures(setup, (one) => runCase(one, setup)) };
  } catch (error) {
    return { results: [{ solver: OURS, error: error.message }] };
  }
}

/** Measures a case: a row of `results` for each solver, or its own `figures`. */
export function runCase(one, setup) {
  const { suite, name, targets } = one;
  if (one.figures) return { suite, name, ...runFigures(one, setup) };
  const folder = mkdtempSync(join(tmpdir(), 'kronsolve-bench-'));
  try {
    return { suite, name, targets, results: runSolvers(one, setup, folder) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
