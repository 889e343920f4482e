// Times one JavaScript solver on one case. The job comes on standard input. measure.py is its twin.
import { subscribe } from 'node:diagnostics_channel';
import { json } from 'node:stream/consumers';
import { configure } from 'kronsolve';
import { loadTensors, saveTensors } from './exchange.mjs';
import { peakMemory } from './memory.mjs';

const now = () => performance.now() / 1000;

/** Our workers start only once enough work has added up, so the warm-up counts from the last start of one. */
let workerStarted = -Infinity;
subscribe('worker_threads', () => {
  workerStarted = now();
});

function sample(call, timing, start) {
  const { warmUp, shortestSample, budget, fewestSamples, slow, fewestSlowSamples } = timing;
  let calls = 1;
  for (; now() - Math.max(start, workerStarted) < warmUp; calls++) call();
  const batch = Math.ceil((shortestSample * calls) / (now() - start));
  const samples = [];
  const fewest = () => (Math.min(...samples) > slow ? fewestSlowSamples : fewestSamples);
  for (const end = now() + budget; samples.length < fewest() || now() < end; ) {
    const before = now();
    for (let k = 0; k < batch; k++) call();
    if (workerStarted > before) return sample(call, timing, before);
    samples.push((now() - before) / batch);
  }
  return samples;
}

async function measure(job) {
  const settings = { backend: job.backend, threads: job.threads };
  configure(settings);
  const { default: cases } = await import(`../suites/${job.suite}.mjs`);
  const solver = cases.find(({ name }) => name === job.name).solvers.find((one) => one?.name === job.solver);
  const { call, toTensor } = await solver.prepare(loadTensors(job.inputs, job.folder), settings);
  const start = now();
  const answer = call();
  const peakBytes = peakMemory();
  const samples = sample(call, job.timing, start);
  const tensors = [answer].flat().map((part, k) => [`output${k}`, toTensor(part)]);
  return { samples, peakBytes, outputs: saveTensors(Object.fromEntries(tensors), job.folder) };
}

try {
  console.log(JSON.stringify(await measure(await json(process.stdin))));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
