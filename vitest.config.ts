import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { bundledSource } from './scripts/bundled-source.mjs';

/** These replace modules, or watch the kernel's timers and threads, so each has a process and modules of its own. */
const ISOLATED = [
  'test/kernel/{configure,openblas,scratch,threads}.test.ts',
  'test/io/node.test.ts',
  'test/tensor/operator-memory.test.ts',
];

/** Node 20 has relaxed SIMD only behind a flag, so there the numerical core runs once more, on the fused module. */
const fused = {
  name: 'fused',
  include: ['test/kernel/{blas,fused}.test.ts', 'test/{linalg,equations}/**/*.test.ts'],
  // These solvers reach the kernel only through the factorizations, which are covered.
  exclude: ['test/equations/{adi,compressed}/**', 'test/equations/low-rank*'],
  execArgv: ['--experimental-wasm-relaxed-simd'],
  env: { FIRST_SETUP_ONLY: '1' },
};

/** In these, one process runs many files, so the library is loaded and optimized once. */
const sharing = [
  { name: 'default', include: ['test/**/*.test.ts'], exclude: ISOLATED },
  ...(process.versions.node.startsWith('20.') ? [fused] : []),
];

const common = { setupFiles: ['test/support/setup.ts'], testTimeout: 120_000 };

// Otherwise OpenBLAS's idle threads spin for a tenth of a second after each call, on the cores of other tests.
process.env.OPENBLAS_THREAD_TIMEOUT ??= '4';

// Left alone, vitest keeps one core idle, which on two cores doubles the wait.
export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    projects: [
      ...sharing.map((project) => ({ plugins: [bundledSource()], test: { ...common, ...project, isolate: false } })),
      { test: { ...common, name: 'isolated', include: ISOLATED } },
    ],
  },
});
