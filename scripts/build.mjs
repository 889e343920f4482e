// Builds dist/ from nothing. With --if-stale, only when the source has changed since the last build.
// With --keep-kernel, src/kernel/generated is taken as it is.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildIsFresh, root } from './project.mjs';

if (!process.argv.includes('--if-stale') || !buildIsFresh()) {
  if (!process.argv.includes('--keep-kernel')) await import('./build-kernel.mjs');
  const { build } = await import('tsup');
  process.chdir(root);
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  await build({});
}
