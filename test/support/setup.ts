// Runs before each test file.
import { availableParallelism } from 'node:os';
import fc from 'fast-check';
import { configure } from '../../src/kernel/configure';
import { diagnostics } from '../../src/kernel/scratch';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 40) });
diagnostics.poison = true;

// A new engine with the default settings, whatever the file before left behind in this process.
configure({ backend: 'wasm', threads: Math.min(8, availableParallelism()), maxBytes: 2 ** 32 });
