// Threads in the built package, wherever a user's program may run. Each program must end by itself.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { pulseOf } from '../../src/kernel/node/board';
import { outputOf, requireBuild, root, temporaryFolder } from '../support/package';

const folder = temporaryFolder();

const IMPORT = `import { backendInfo, configure } from 'kronsolve'; import { matmul } from 'kronsolve/linalg';`;
const REQUIRE = `const { backendInfo, configure } = require('kronsolve'), { matmul } = require('kronsolve/linalg');`;

/** Multiplies until a worker has taken a task, or the library gives up on threads. A worker's pulse counts its tasks. */
const PROGRAM = `
  const threads = process.getBuiltinModule('worker_threads');
  const boards = [];
  threads.Worker = class extends threads.Worker {
    constructor(source, options) {
      super(source, options);
      boards.push(options.workerData.board);
    }
  };
  const n = 300;
  const a = { shape: [n, n], data: Float64Array.from({ length: n * n }, (_, p) => p % 7) };
  configure({ threads: 2 });
  const expected = matmul(a, a).data;
  const early = boards.length;
  const helped = () => boards.some(({ flags }) => Atomics.load(flags, ${pulseOf(1)}) > 0);
  let same = true;
  for (let i = 0; i < 5000 && (i < 25 || (!helped() && backendInfo().threads > 1)); i++) {
    same &&= matmul(a, a).data.every((x, p) => x === expected[p]);
  }
  console.log(JSON.stringify({ early, workers: boards.length, helped: helped(), same, ...backendInfo() }));
`;
const SHARED = { early: 0, workers: 1, helped: true, same: true, threads: 2 };

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return name;
}

const report = (args, env) => JSON.parse(outputOf(process.execPath, args, folder, env));

beforeAll(() => {
  requireBuild();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules', 'kronsolve'), 'junction');
  write('program.mjs', IMPORT + PROGRAM);
});

test.each([
  ['an ES module', () => ['program.mjs']],
  ['CommonJS', () => [write('program.cjs', REQUIRE + PROGRAM)]],
  ['--input-type=module', () => ['--input-type=module', '--eval', IMPORT + PROGRAM]],
  ["a user's worker", () => ['--eval', `new (require('node:worker_threads').Worker)('./program.mjs')`]],
])('workers start late, help and let the process end in %s', (_, args) => {
  expect(report(args())).toMatchObject(SHARED);
});

test.each([
  ['esm', 'browser', 'bundle.mjs'],
  ['cjs', 'node', 'bundle.cjs'],
])('workers start from a minified %s bundle made for the %s platform', (format, platform, name) => {
  const outfile = join(folder, name);
  const entryPoints = [join(folder, 'program.mjs')];
  buildSync({ entryPoints, outfile, format, platform, bundle: true, minify: true, keepNames: true });
  expect(report([outfile])).toMatchObject(SHARED);
});

test("workers do not run the user's preloads", () => {
  write('preload.cjs', `if (!require('node:worker_threads').isMainThread) throw new Error('preloaded');`);
  expect(report(['program.mjs'], { NODE_OPTIONS: '--require ./preload.cjs' })).toMatchObject(SHARED);
});

test('where workers are not permitted, one thread does the work and says why', () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  expect(report([flag, '--allow-fs-read=*', 'program.mjs'])).toMatchObject({
    workers: 0,
    same: true,
    threads: 1,
    threadsNote: expect.stringContaining('--allow-worker'),
  });
});

test('10,000 solves leave memory flat', () => {
  const { live, resident } = report([join(root, 'bench/probes/loop.mjs'), '{"threads":2}', '10']);
  // One result kept from each solve would add over 8 MB.
  expect(live).toBeLessThan(1e6);
  expect(resident).toBeLessThan(32e6);
});
