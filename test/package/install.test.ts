// The tarball of `npm pack`, installed in an empty folder.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { outputOf, requireBuild, root, temporaryFolder } from '../support/package';

const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const entries = Object.keys(manifest.exports)
  .filter((key) => key !== './package.json')
  .map((key) => key.replace('.', 'kronsolve'));
const folder = temporaryFolder();
const [copy, app] = [join(folder, 'copy'), join(folder, 'app')];
let packed = [];

function npm(args, cwd) {
  const script = process.env.npm_execpath;
  return script ? outputOf(process.execPath, [script, ...args], cwd) : outputOf('npm', args, cwd);
}

beforeAll(() => {
  requireBuild();
  // A copy without scripts, since `prepare` would rebuild dist/ under the other tests.
  cpSync(root, copy, { recursive: true, filter: (path) => !['node_modules', '.git'].includes(basename(path)) });
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const [{ filename, files }] = JSON.parse(npm(['pack', '--json'], copy));
  packed = files.map(({ path }) => path);
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{}');
  npm(['install', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund', join(copy, filename)], app);
}, 120_000);

test('the tarball holds every file that package.json names, and no source or tests', () => {
  const named = JSON.stringify({ ...manifest, scripts: {} }).match(/dist\/[\w.]+/g);
  expect(packed).toEqual(expect.arrayContaining([...named, 'LICENSE']));
  expect(packed.filter((path) => /^(src|test|bench|scripts)\//.test(path))).toEqual([]);
});

test('the lockfile names no registry', () => {
  expect(readFileSync(join(root, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved"/);
});

test('the command is installed', () => {
  expect(npm(['exec', '--offline', '--', 'kronsolve', '--version'], app)).toBe(`${manifest.version}\n`);
});

describe.each([
  ['import', 'module', 'const load = (name) => import(name);'],
  ['require', 'commonjs', 'const load = require;'],
])('by %s', (_, type, prelude) => {
  function evaluate(body) {
    const program = `${prelude} (async () => { ${body} })().then((value) => console.log(JSON.stringify(value)));`;
    return JSON.parse(outputOf(process.execPath, [`--input-type=${type}`, '-e', program], app));
  }

  test('every entry loads', () => {
    for (const entry of entries) expect(evaluate(`return Object.keys(await load('${entry}'));`)).not.toEqual([]);
  });

  test('it solves an equation', () => {
    const x = evaluate(`
      const { solveSylvester, backendInfo } = await load('kronsolve');
      return [...solveSylvester([[1, 2], [0, 3]], [[4]], [[9], [14]]).x.data, backendInfo().backend];`);
    expect(x).toEqual([expect.closeTo(1, 14), expect.closeTo(2, 14), 'wasm']);
  });

  test('the entries share one error class and one configuration', () => {
    const codes = evaluate(`
      const { configure, KronsolveError } = await load('kronsolve');
      const { matmul } = await load('kronsolve/linalg');
      const { solvePoisson } = await load('kronsolve/pde');
      const { decode, encode } = await load('kronsolve/io');
      const { writeTensor } = await load('kronsolve/node');
      const a = [[1, 2], [3, 4]];
      const bytes = encode(a, 'mtx');
      configure({ maxBytes: 8 });
      return [
        () => matmul(a, a),
        () => solvePoisson({ f: 1, domain: [[0, 1]], n: 9, method: 'finite-difference' }),
        () => decode(bytes),
        () => writeTensor('a.mtx', a),
      ].map((call) => { try { call(); } catch (error) { return error instanceof KronsolveError && error.code; } });`);
    expect(codes).toEqual(Array(4).fill('TOO_LARGE'));
  });
});

test.each([
  ['nodenext', 'nodenext', ['use.mts', 'use.cts']],
  ['esnext', 'bundler', ['use.ts']],
])('the types check in a strict project (%s)', (module, moduleResolution, files) => {
  const program = `
    ${entries.map((entry, k) => `export * as entry${k} from '${entry}';`).join('\n')}
    import { solveSylvester, type Tensor } from 'kronsolve';
    import { matmul } from 'kronsolve/linalg';
    import { readTensor, writeTensor } from 'kronsolve/node';
    const x: Tensor = solveSylvester(readTensor('A.mtx'), [[4]], [[5], [6]], { method: 'schur' }).x;
    writeTensor('X.mtx', matmul(x, [[2]]));
    // @ts-expect-error
    solveSylvester([[1]], [[1]], [[1]], { method: 'guess' });`;
  for (const file of files) writeFileSync(join(app, file), program);
  const compilerOptions = { strict: true, noEmit: true, module, moduleResolution, lib: ['es2022'], types: [] };
  writeFileSync(join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  outputOf(process.execPath, [join(root, 'node_modules/typescript/bin/tsc')], app);
});
