// Compiles src/kernel/routines with AssemblyScript and embeds the bytes in src/kernel/generated.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

const kernel = fileURLToPath(new URL('../src/kernel', import.meta.url));

/** Serves the routines to the compiler, with the WebAssembly machine in place of the JavaScript one. */
function readFile(name, base) {
  try {
    return readFileSync(resolve(base, name.replace(/machine\.ts$/, 'machine.wasm.ts')), 'utf8');
  } catch {
    return null;
  }
}

async function compile(features) {
  let bytes;
  const flags = ['-O3', '--noAssert', '--runtime', 'stub', '--importMemory', '--use', 'abort='];
  const { error, stderr } = await asc.main(
    ['routines/index.ts', '--baseDir', kernel, '--outFile', 'kernel.wasm', '--enable', features, ...flags],
    {
      readFile,
      writeFile: (_name, contents) => {
        bytes = contents;
      },
    },
  );
  if (error) throw new Error(`AssemblyScript failed:\n${stderr}`);
  return bytes;
}

const simd = Buffer.from(await compile('simd')).toString('base64');
const target = join(kernel, 'generated', 'wasm.ts');
mkdirSync(join(kernel, 'generated'), { recursive: true });
writeFileSync(`${target}.${process.pid}`, `export const SIMD_MODULE: string = '${simd}';\n`);
renameSync(`${target}.${process.pid}`, target);
