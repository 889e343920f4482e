import fc from 'fast-check';
import { diagnostics } from '../../src/kernel/scratch';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 40) });
diagnostics.poison = true;
