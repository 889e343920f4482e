// The rules of docs/architecture.md on who may import what.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { root } from '../support/package';

/** From the bottom up. `index` is the root entry, which gathers the layers before it. */
const INNER = 'core kernel tensor linalg lowrank krylov equations spectral evolve pde index'.split(' ');
const EDGES = ['io', 'interop', 'mpi', 'cli'];
const LAYERS = [...INNER, ...EDGES];
const NODE_GLOBALS = ['process', 'Buffer', 'require', 'global', '__dirname', '__filename', 'setImmediate'];

const layerOf = (path) => path.split('/')[0].replace(/\.ts$/, '');
const mayTouchOutside = (path) => EDGES.includes(layerOf(path)) || path.startsWith('kernel/node/');

const paths = readdirSync(join(root, 'src'), { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'));

function nodeGlobalsIn(text) {
  const found = [];
  const visit = (node) => {
    if (ts.isIdentifier(node) && NODE_GLOBALS.includes(node.text) && node.parent.name !== node) found.push(node.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('source.ts', text, ts.ScriptTarget.Latest, true));
  return found;
}

/** The source files that a file imports, and the packages and Node globals that it uses. */
function dependenciesOf(path) {
  const text = readFileSync(join(root, 'src', path), 'utf8');
  // Types leave no trace in a bundle.
  const imports = ts
    .preProcessFile(text.replace(/^import type .* from 'node:.*$/gm, '').replace(/typeof import\(.*\)/g, ''))
    .importedFiles.map(({ fileName }) => fileName);
  const files = imports
    .filter((name) => name.startsWith('.'))
    .map((name) => posix.join(posix.dirname(path), name))
    .flatMap((target) => [`${target}.ts`, posix.join(target, 'index.ts')].filter((file) => paths.includes(file)));
  return { files, outside: [...imports.filter((name) => !name.startsWith('.')), ...nodeGlobalsIn(text)] };
}

const graph = new Map(paths.map((path) => [path, dependenciesOf(path)]));

function outsideUsesFrom(entry) {
  const reached = new Set([entry]);
  for (const path of reached) for (const file of graph.get(path).files) reached.add(file);
  return [...reached].flatMap((path) => graph.get(path).outside);
}

test('every folder is a known layer', () => {
  expect(paths.filter((path) => !LAYERS.includes(layerOf(path)))).toEqual([]);
});

test('a layer imports only from the layers before it', () => {
  const rank = (path) => LAYERS.indexOf(layerOf(path));
  const offences = [...graph].flatMap(([path, { files }]) =>
    files.filter((file) => rank(file) > rank(path)).map((file) => `${path} imports ${file}`),
  );
  expect(offences).toEqual([]);
});

test("only the edges and the kernel's Node backends touch Node or other packages", () => {
  const offences = [...graph]
    .filter(([path]) => !mayTouchOutside(path))
    .flatMap(([path, { outside }]) => outside.map((name) => `${path} uses ${name}`));
  expect(offences).toEqual([]);
});

test.each(['index.ts', 'linalg/index.ts', 'pde/index.ts'])('%s needs nothing from Node', (entry) => {
  expect(outsideUsesFrom(entry)).toEqual([]);
});

test('io/index.ts needs only packages that run in browsers', () => {
  expect(outsideUsesFrom('io/index.ts').filter((name) => !['fflate', 'fast-png', 'jpeg-js'].includes(name))).toEqual(
    [],
  );
});

test('the search does find uses of Node', () => {
  expect(outsideUsesFrom('cli/main.ts')).toEqual(expect.arrayContaining(['node:fs', 'process']));
});
