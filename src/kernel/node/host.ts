// Node's own modules, reached without an import so that bundlers for browsers see nothing of them.
import type * as Os from 'node:os';
import type * as WorkerThreads from 'node:worker_threads';

interface Builtins {
  buffer: typeof import('node:buffer');
  fs: typeof import('node:fs');
  module: typeof import('node:module');
  os: typeof Os;
  worker_threads: typeof WorkerThreads;
}

/** Whether this runtime hands out Node's modules: Node from 20.16 does, as do Bun and Deno. */
export function hasBuiltins(): boolean {
  return typeof globalThis.process?.getBuiltinModule === 'function';
}

/** One of Node's modules, where `hasBuiltins` says there are any. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return globalThis.process.getBuiltinModule(name) as Builtins[Name];
}

/** Why no worker can start here; undefined if one may. */
export function obstacleToThreads(): string | undefined {
  if (!hasBuiltins()) return 'threads need Node 20.16 or later';
  if (typeof SharedArrayBuffer === 'undefined') return 'this runtime has no shared memory';
  return globalThis.process.permission?.has('worker') === false
    ? 'workers are not permitted; pass --allow-worker'
    : undefined;
}
