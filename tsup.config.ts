import { defineConfig, type Options } from 'tsup';

/** Each has its place in `exports` and `typesVersions` of package.json. */
const entries = {
  index: 'src/index.ts',
  linalg: 'src/linalg/index.ts',
  pde: 'src/pde/index.ts',
  io: 'src/io/index.ts',
  node: 'src/io/node.ts',
  interop: 'src/interop/index.ts',
};

const shared: Options = {
  target: 'es2022',
  // Inlines constants, which drops the vector code from the plain JavaScript kernel.
  minifySyntax: true,
  // Has Rollup write the CommonJS chunks. Otherwise each `?.` and `??` in them becomes a call with a closure.
  treeshake: true,
  removeNodeProtocol: false,
  silent: true,
};

export default defineConfig([
  // Splitting puts common code in chunks, so that all entries share one error class, one kernel and its settings.
  { ...shared, entry: entries, format: ['esm', 'cjs'], splitting: true, dts: true },
  // The command is a process of its own, and starts fastest as one file.
  { ...shared, entry: { cli: 'src/cli/main.ts' }, format: 'esm' },
]);
