// For cases that measure something other than a time beside a peer's.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { environmentFor } from './peers.mjs';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs a program of probes/ with these settings of the library. Returns what it printed, and the seconds it took. */
export function probe(name, { backend, threads }, ...args) {
  const script = fileURLToPath(new URL(`../probes/${name}.mjs`, import.meta.url));
  const command = [script, JSON.stringify({ backend, threads }), ...args];
  const options = { env: environmentFor(backend, threads), encoding: 'utf8' };
  const start = performance.now();
  const { status, signal, stdout, stderr } = spawnSync(process.execPath, command, options);
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0)
    throw new Error(stderr.match(/^\w*Error.*?: (.*)/m)?.[1] ?? (stderr.trim() || `ended by ${signal}`));
  return { seconds, ...JSON.parse(stdout || '{}') };
}
