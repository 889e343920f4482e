// Times one JavaScript solver on one case. The job comes on standard input. measure.py is its twin.
import { existsSync, readFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import { configure } from 'kronsolve';
import { loadTensors, saveTensors } from './exchange.mjs';

/** The most memory this process has held. On Linux, maxRSS would include the parent's. */
function peakMemory() {
  if (!existsSync('/proc/self/status')) return 1024 * process.resourceUsage().maxRSS;
  return 1024 * Number(readFileSync('/proc/self/status', 'utf8').match(/VmHWM:\s*(\d+)/)[1]);
}

const now = () => performance.now() / 1000;

function sample(call, { warmUp, shortestSample, budget, fewestSamples }, start) {
  let calls = 1;
  for (; now() - start < warmUp; calls++) call();
  const batch = Math.ceil((shortestSample * calls) / (now() - start));
  const samples = [];
  for (const end = now() + budget; samples.length < fewestSamples || now() < end; ) {
    const before = now();
    for (let k = 0; k < batch; k++) call();
    samples.push((now() - before) / batch);
  }
  return samples;
}

async function measure(job) {
  configure({ threads: job.threads });
  const { default: cases } = await import(`../suites/${job.suite}.mjs`);
  const solver = cases.find(({ name }) => name === job.name).solvers.find((one) => one?.name === job.solver);
  const { call, toTensor } = await solver.prepare(loadTensors(job.inputs, job.folder));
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
