// For tests that use the package as its users do: built, and in a process of its own.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { buildIsFresh, root } from '../../scripts/project.mjs';

export { root };

/** A new folder, removed after the tests of this file. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'kronsolve-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Throws unless dist/ was built from the present source. */
export function requireBuild() {
  if (!buildIsFresh()) throw new Error('dist/ is missing or older than the source; run `npm run build`');
}

/** Runs a program to its end, and returns `{ status, stdout, stderr }`. */
export function run(program, args, cwd, env = {}) {
  const result = spawnSync(program, args, { cwd, env: { ...process.env, ...env }, encoding: 'utf8', timeout: 110_000 });
  if (result.error) throw result.error;
  return result;
}

/** Runs a program, asserts that it succeeds, and returns what it printed. */
export function outputOf(program, args, cwd, env = {}) {
  const { status, stdout, stderr } = run(program, args, cwd, env);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}
