// A vitest plugin that hands the tests the source as one native ES module, bundled afresh for each run. Left alone, vitest
// loads hundreds of modules for each test file and reaches every import through a getter, which slows inner loops.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';
import { root } from './project.mjs';

const source = join(root, 'src');

/** The file of src/ that `importer` means by `name`, if any. */
function sourceFile(name, importer) {
  const path = resolve(dirname(importer), name);
  if (!name.startsWith('.') || !(path + sep).startsWith(source + sep)) return undefined;
  return [`${path}.ts`, join(path, 'index.ts'), path].find(existsSync);
}

function filesThatTestsImport() {
  const tests = readdirSync(join(root, 'test'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const files = tests.sort().flatMap((name) => {
    const test = join(root, 'test', name);
    const imports = readFileSync(test, 'utf8').matchAll(/(?:from |import ?\(?)['"]([^'"]+)['"]/g);
    return [...imports].flatMap((match) => sourceFile(match[1], test) ?? []);
  });
  return [...new Set(files)];
}

/** Each entry imports all the files and exports from its own, so that the code is one chunk and the entries are stubs. */
const stubs = (files) => ({
  name: 'stubs',
  setup(bundler) {
    // mathjs takes a second to load, so only the tests of the adapters do.
    const common = files.filter((file) => !file.startsWith(join(source, 'interop')));
    const importAll = common.map((file) => `import ${JSON.stringify(file)};`).join('\n');
    bundler.onResolve({ filter: /^stub:/ }, ({ path }) => ({ path: path.slice('stub:'.length), namespace: 'stub' }));
    bundler.onLoad({ filter: /./, namespace: 'stub' }, ({ path }) => ({
      contents: path === 'all' ? importAll : `import 'stub:all'; export * from ${JSON.stringify(path)};`,
      resolveDir: source,
    }));
  },
});

/** Writes the bundle into node_modules, whose files vitest leaves to Node. Returns the stub of each source file. */
async function bundle() {
  const cache = join(root, 'node_modules', '.cache');
  mkdirSync(cache, { recursive: true });
  const outdir = mkdtempSync(join(cache, 'kronsolve-'));
  process.once('exit', () => rmSync(outdir, { recursive: true, force: true }));
  const files = filesThatTestsImport();
  await build({
    entryPoints: files.map((file) => ({ in: `stub:${file}`, out: relative(source, file) })),
    outdir,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    target: 'es2022',
    ignoreAnnotations: true,
    minifySyntax: true,
    sourcemap: true,
    sourcesContent: false,
    logLevel: 'silent',
    plugins: [stubs(files)],
  });
  return new Map(files.map((file) => [file, join(outdir, `${relative(source, file)}.mjs`)]));
}

let bundled;

/** The plugin. It stands aside in watch mode, where vitest must see each module to know what to run again. */
export function bundledSource() {
  let watching = false;
  return {
    name: 'bundled-source',
    enforce: 'pre',
    configureVitest({ vitest }) {
      watching = vitest.config.watch;
    },
    async resolveId(name, importer) {
      const file = !watching && importer && sourceFile(name, importer);
      if (!file) return undefined;
      bundled ??= bundle();
      return (await bundled).get(file) ?? this.error(`${importer} must import ${name} by a plain string`);
    },
  };
}
