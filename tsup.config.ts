import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Plugin } from 'esbuild';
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

/**
 * Makes every entry reach all that the root entry does, so that the common code is one chunk and not one for each set of
 * entries that share something. Loading a file costs Node more than parsing what an entry does not use.
 */
const oneCommonChunk: Plugin = {
  name: 'one-common-chunk',
  setup(bundler) {
    const [root, ...others] = Object.values(entries).map((path) => resolve(path));
    bundler.initialOptions.ignoreAnnotations = true;
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
      others.includes(path)
        ? { loader: 'ts', contents: `import ${JSON.stringify(root)};\n${readFileSync(path, 'utf8')}` }
        : undefined,
    );
  },
};

/** These are ES modules only, which `require` cannot load before Node 20.19. So the library holds a copy of the PNG writer. */
const COPIED = ['fast-png', 'iobuffer'];

async function writeNotices(): Promise<void> {
  const notices = COPIED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join('\n'));
}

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
  {
    ...shared,
    entry: entries,
    format: ['esm', 'cjs'],
    splitting: true,
    // `npm test` checks the types, and a second check would take longer than the rest of the build.
    dts: { compilerOptions: { noCheck: true } },
    esbuildPlugins: [oneCommonChunk],
    noExternal: COPIED,
    onSuccess: writeNotices,
  },
  // The command is a process of its own, and starts fastest as one file.
  { ...shared, entry: { cli: 'src/cli/main.ts' }, format: 'esm' },
]);
