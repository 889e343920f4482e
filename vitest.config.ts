import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const shared = { setupFiles: ['test/support/setup.ts'], testTimeout: 120_000 };

/** Node 20 has relaxed SIMD only behind a flag, so there the numerical core runs once more, on the fused module. */
const fused = {
  name: 'fused',
  include: ['test/kernel/{blas,fused}.test.ts', 'test/{linalg,equations}/**/*.test.ts'],
  // These solvers reach the kernel only through the factorizations, which are covered.
  exclude: ['test/equations/{adi,compressed}/**', 'test/equations/low-rank*'],
  execArgv: ['--experimental-wasm-relaxed-simd'],
  env: { FIRST_SETUP_ONLY: '1' },
};

const projects = [
  { name: 'default', include: ['test/**/*.test.ts'] },
  ...(process.versions.node.startsWith('20.') ? [fused] : []),
];

// Left alone, vitest keeps one core idle, which on two cores doubles the wait.
export default defineConfig({
  test: {
    maxWorkers: availableParallelism(),
    projects: projects.map((project) => ({ test: { ...shared, ...project } })),
  },
});
