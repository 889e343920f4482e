// Every example in the documentation runs against the built package.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, test } from 'vitest';
import { outputOf, requireBuild, root, temporaryFolder } from '../support/package';

const folder = temporaryFolder();

function filesIn(subfolder, extension) {
  return readdirSync(join(root, subfolder))
    .filter((name) => name.endsWith(extension))
    .map((name) => join(subfolder, name));
}

function codeBlocks(page) {
  const text = readFileSync(join(root, page), 'utf8');
  return [...text.matchAll(/^ *```(?:js|javascript)\s*\n(.*?)^ *```/gms)].map((match) => [
    `${page}, line ${text.slice(0, match.index).split('\n').length}`,
    match[1],
  ]);
}

beforeAll(() => {
  requireBuild();
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules', 'kronsolve'), 'junction');
  for (const name of ['fast-png', 'mathjs', 'ml-matrix']) {
    symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
});

test.each([...filesIn('.', '.md'), ...filesIn('docs', '.md')].flatMap(codeBlocks))('%s', (_, code) => {
  writeFileSync(join(folder, 'block.mjs'), code);
  outputOf(process.execPath, ['block.mjs'], folder);
});

test.each(filesIn('examples', '.mjs'))('%s', (example) => {
  outputOf(process.execPath, [example], folder);
});
