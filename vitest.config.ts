import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { defineConfig } from 'vitest/config';

const routines = fileURLToPath(new URL('src/kernel/routines', import.meta.url));

/**
 * Gives the engine the plain JavaScript routines as one module, as the build does. Between modules vitest reaches every
 * import through a getter, which makes their inner loops several times slower.
 */
const bundledRoutines = {
  name: 'bundled-routines',
  enforce: 'pre',
  resolveId: (name, importer) =>
    importer?.endsWith('kernel/engine.ts') && name.startsWith('./routines') ? '\0routines' : undefined,
  load(id) {
    if (id !== '\0routines') return;
    const stdin = { contents: "export * from './index'; export { attach } from './machine';", resolveDir: routines };
    return buildSync({ stdin, bundle: true, format: 'esm', write: false }).outputFiles[0].text;
  },
};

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
    projects: projects.map((project) => ({ plugins: [bundledRoutines], test: { ...shared, ...project } })),
  },
});
