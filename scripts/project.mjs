// Where the project is, and whether its build is up to date.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const changed = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Whether dist/ is newer than everything it is built from. */
export function buildIsFresh() {
  const sources = readdirSync(join(root, 'src'), { recursive: true }).map((name) => join('src', name));
  const built = changed('dist/index.js');
  return [...sources, 'package.json', 'tsup.config.ts'].every((path) => changed(path) <= built);
}
