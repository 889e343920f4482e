// Writes src/kernel/generated: the routines compiled by AssemblyScript, and the workers' program as text.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import asc from 'assemblyscript/asc';
import { build } from 'esbuild';
import { root } from './project.mjs';

const kernel = join(root, 'src', 'kernel');

/** Serves the routines to the compiler, with each WebAssembly machine in place of the JavaScript one. */
function readFile(name, base) {
  try {
    return readFileSync(resolve(base, name.replace(/machine\.ts$/, 'machine.wasm.ts')), 'utf8');
  } catch {
    return null;
  }
}

/** The module, and where the flags of its memory import are: the loader sets the bit that makes it shared. */
async function compile(features) {
  let bytes;
  const flags = [
    '-O3',
    '--noAssert',
    '--runtime',
    'stub',
    '--importMemory',
    '--maximumMemory',
    '65536',
    '--use',
    'abort=',
  ];
  if (process.env.KERNEL_NAMES) flags.push('--debug');
  const { error, stderr } = await asc.main(
    ['routines/index.ts', '--baseDir', kernel, '--outFile', 'kernel.wasm', '--enable', features, ...flags],
    {
      readFile,
      writeFile: (_name, contents) => {
        bytes = Buffer.from(contents);
      },
    },
  );
  if (error) throw new Error(`AssemblyScript failed:\n${stderr}`);
  const memoryImport = '\x03env\x06memory\x02';
  const limitsAt = bytes.indexOf(memoryImport) + memoryImport.length;
  if (bytes[limitsAt] !== 1) throw new Error('the kernel does not import a memory with a maximum');
  return JSON.stringify({ base64: bytes.toString('base64'), limitsAt });
}

/** Workers are handed the compiled module and start no workers of their own, so they need neither generated file. */
async function bundleWorker() {
  const withoutGenerated = {
    name: 'without-generated',
    setup(bundler) {
      bundler.onResolve({ filter: /generated\// }, ({ path }) => ({ path, namespace: 'empty' }));
      const contents = 'export let SIMD_MODULE, RELAXED_MODULE, WORKER_SOURCE;';
      bundler.onLoad({ filter: /./, namespace: 'empty' }, () => ({ contents }));
    },
  };
  const { outputFiles } = await build({
    entryPoints: [join(root, 'src', 'linalg', 'worker.ts')],
    bundle: true,
    minify: true,
    target: 'es2022',
    write: false,
    plugins: [withoutGenerated],
  });
  return JSON.stringify(outputFiles[0].text);
}

function write(name, text) {
  const target = join(kernel, 'generated', name);
  mkdirSync(join(kernel, 'generated'), { recursive: true });
  writeFileSync(`${target}.${process.pid}`, text);
  renameSync(`${target}.${process.pid}`, target);
}

const [simd, relaxed] = [await compile('simd'), await compile('simd,relaxed-simd')];
write('wasm.ts', `export const SIMD_MODULE = ${simd};\nexport const RELAXED_MODULE = ${relaxed};\n`);
write('worker.ts', `export const WORKER_SOURCE: string = ${await bundleWorker()};\n`);
