// What is particular to the 'blas' backend. Its arithmetic is tested with the others', by `onEveryBackend`.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { backendInfo, configure, solveSylvester } from '../../src/index';
import { currentEngine } from '../../src/kernel/scratch';
import { idleWorkers } from '../../src/kernel/threads';
import { cholesky, eigh, lu, matmul, qr, qz, schur, svd } from '../../src/linalg';
import { expectError, needsBlas } from '../support';

const root = fileURLToPath(new URL('../..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'kronsolve-'));

function square(n, entry) {
  return Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
}
const general = (n, seed) => square(n, (i, j) => Math.sin(seed + i * i + 3 * j * j + i * j) + (i === j ? n : 0));
const definite = (n) => square(n, (i, j) => Math.cos(i * j) + (i === j ? n : 0));

/** The file of a library that this process has loaded. */
function loadedFile(context, pattern) {
  context.skip(process.platform !== 'linux', 'needs the process map of Linux');
  return readFileSync('/proc/self/maps', 'utf8').match(pattern)[0];
}

function expectRefusal(settings, message) {
  const before = backendInfo();
  expectError(() => configure({ ...settings, threads: 5, maxBytes: 8 }), 'OPTION', message);
  expect(backendInfo()).toEqual(before);
}

/** Bundles the library with a script, runs that in `place`, and returns what it prints. */
function runBundle(place, format, script) {
  const outfile = join(place, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
  const contents = `import { backendInfo, configure, solveSylvester } from './src/index';${script}`;
  buildSync({ stdin: { contents, resolveDir: root }, bundle: true, format, outfile });
  return execFileSync(process.execPath, [outfile], { cwd: tmpdir(), env: {}, encoding: 'utf8', timeout: 60_000 });
}

afterEach(() => {
  vi.restoreAllMocks();
  configure({ backend: 'wasm', threads: 1 });
});
afterAll(() => rmSync(folder, { recursive: true }));

it.each([
  [{ backend: 'blas', blasLibrary: 3 }, /blasLibrary must be a path, but is 3/],
  [{ backend: 'blas', blasLibrary: '' }, /blasLibrary must be a path/],
  [{ blasLibrary: 'libopenblas.so.0' }, /backend must be 'blas' for blasLibrary to apply, but is "wasm"/],
])('refuses %j', expectRefusal);

it('says to install koffi where it is missing', () => {
  const script = `try { configure({ backend: 'blas' }); } catch (error) { console.log(error.code, error.message); }
    console.log(backendInfo().backend);`;
  expect(runBundle(folder, 'esm', script)).toMatch(/^OPTION .*npm install koffi\nwasm\n$/);
});

describe('with OpenBLAS', () => {
  needsBlas();

  it('reports the library, and gives it the threads asked for', () => {
    configure({ backend: 'blas' });
    for (const threads of [3, 1]) {
      configure({ threads });
      const blas = { build: expect.stringMatching(/^OpenBLAS/), threads };
      expect(backendInfo()).toMatchObject({ backend: 'blas', threads, blas });
    }
    configure({ backend: 'wasm' });
    expect(backendInfo()).not.toHaveProperty('blas');
  });

  it('keeps a library given by path until the backend is named again', (context) => {
    const blasLibrary = loadedFile(context, /\/\S*\/libopenblas\S*/);
    configure({ backend: 'blas', blasLibrary });
    configure({ threads: 2 });
    expect(backendInfo().blas.library).toBe(blasLibrary);
    configure({ backend: 'blas' });
    expect(backendInfo().blas.library).not.toBe(blasLibrary);
  });

  it('refuses what is no whole OpenBLAS, and says what to install', (context) => {
    const [text, cut] = [join(folder, 'text.so'), join(folder, 'cut.so')];
    writeFileSync(text, 'no library');
    writeFileSync(cut, readFileSync(loadedFile(context, /\/\S*\/libopenblas\S*/)).subarray(0, 100_000));
    configure({ backend: 'blas' });
    for (const blasLibrary of [join(folder, 'absent.so'), folder, text]) {
      expectRefusal({ blasLibrary }, /cannot use blasLibrary.*apt install libopenblas0-pthread/s);
    }
    expectRefusal({ blasLibrary: cut }, /cut short/);
    expectRefusal({ blasLibrary: loadedFile(context, /\/\S*\/libm[.-]\S*/) }, /no function openblas_get_config/);
  });

  it('sends large work to the library, and keeps small work', () => {
    configure({ backend: 'blas' });
    const { library } = currentEngine().blas;
    const [lapack, dgemm] = [vi.spyOn(library, 'lapack'), vi.spyOn(library, 'dgemm')];
    const useAll = (a) => [matmul(a, a), schur(a), eigh(a), svd(a), qz(a, a), lu(a), qr(a), cholesky(a)];
    useAll(definite(4));
    expect([lapack.mock.calls.length, dgemm.mock.calls.length]).toEqual([0, 0]);
    useAll(definite(200));
    expect(dgemm).toHaveBeenCalled();
    const called = new Set(lapack.mock.calls.map(([name]) => name));
    expect([...called]).toEqual(['dgees', 'dsyevd', 'dgesdd', 'dgges3', 'dgetrf2', 'dgeqrf', 'dpotrf']);
  });

  it('uses its own iterations when those of LAPACK fail', () => {
    const a = definite(200);
    const spectra = () => [schur(a), eigh(a), svd(a)].map(({ values }) => values.data.sort());
    const expected = spectra();
    configure({ backend: 'blas' });
    const { library } = currentEngine().blas;
    const { lapack } = library;
    vi.spyOn(library, 'lapack').mockImplementation((name, references, letters) => {
      lapack(name, references, letters);
      references.at(-1)[0] = 1;
    });
    for (const [k, values] of spectra().entries()) {
      for (const [i, value] of values.entries()) expect(value).toBeCloseTo(expected[k][i], 9);
    }
  });

  it('does not take an overflow for a Cholesky factor', () => {
    configure({ backend: 'blas' });
    const a = square(40, (i, j) => (i === j ? 1e-300 : i + j === 39 && i * j === 0 ? 1e300 : 0));
    expectError(() => cholesky(a), 'SINGULAR', /positive definite/);
  });

  it('factors side by side on one thread each, then multiplies on both', async () => {
    configure({ backend: 'blas', threads: 2 });
    await vi.waitFor(() => expect(idleWorkers(1e10)).toBe(1), 30_000);
    const { library } = currentEngine().blas;
    const counts = { lapack: [], dgemm: [] };
    for (const name of ['lapack', 'dgemm']) {
      const original = library[name];
      vi.spyOn(library, name).mockImplementation((...values) => {
        counts[name].push(library.threads());
        return original(...values);
      });
    }
    expect(solveSylvester(general(200, 1), general(200, 2), general(200, 3)).residual).toBeLessThan(1e-13);
    expect(counts.lapack[0]).toBe(1);
    expect(counts.dgemm).toContain(2);
    expect(backendInfo()).not.toHaveProperty('threadsNote');
  });

  it.each([
    ['exit', 'process.exit(0)'],
    ['configure', "configure({ backend: 'wasm' })"],
  ])('survives %s while a worker starts, and lets it load koffi for its first task', (_, end) => {
    // This koffi lingers in a worker, in the calls that abort the process if the thread is ended.
    const place = mkdtempSync(join(folder, 'slow'));
    const [slow, mark] = [join(place, 'node_modules', 'koffi'), JSON.stringify(join(place, 'loading'))];
    mkdirSync(slow, { recursive: true });
    writeFileSync(
      join(slow, 'index.js'),
      `const koffi = (module.exports = require(${JSON.stringify(join(root, 'node_modules', 'koffi'))}));
      const { workerData } = require('worker_threads');
      if (workerData) {
        const library = koffi.load(workerData.blas.library);
        require('fs').writeFileSync(${mark}, '');
        for (const end = Date.now() + 200; Date.now() < end; ) library.func('openblas_get_parallel', 'int', []);
      }`,
    );
    const script = `import { idleWorkers } from './src/kernel/threads';
      const fs = process.getBuiltinModule('fs'), square = ${square}, general = ${general};
      function start() {
        configure({ backend: 'blas', threads: 2 });
        while (idleWorkers(1e10) === 0 && !fs.existsSync(${mark}));
      }
      start();
      while (!fs.existsSync(${mark})) solveSylvester(general(200, 1), general(200, 2), general(200, 3));
      fs.rmSync(${mark});
      configure({ backend: 'wasm' });
      start();
      fs.writeSync(1, String(fs.existsSync(${mark})));
      ${end};`;
    expect(runBundle(place, 'esm', script)).toBe('false');
  });

  it.each(['esm', 'cjs'])('finds koffi from a bundle in %s, and lets the process end', (format) => {
    const place = mkdtempSync(join(folder, format));
    symlinkSync(join(root, 'node_modules'), join(place, 'node_modules'), 'junction');
    const script = `const square = ${square}, general = ${general};
      configure({ backend: 'blas', threads: 2 });
      const { residual } = solveSylvester(general(500, 1), general(500, 2), general(500, 3));
      console.log(residual < 1e-13, backendInfo().backend, backendInfo().threads);`;
    expect(runBundle(place, format, script)).toBe('true blas 2\n');
  });
});
