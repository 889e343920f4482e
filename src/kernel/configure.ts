import { KronsolveError } from '../core/errors';
import { limits } from '../core/limits';
import { checkKeys, choice, integer, rejectOption } from '../core/options';
import { plainEngine, wasmEngine } from './engine';
import { withBlas } from './node/blas-engine';
import { findBlas } from './node/blas-library';
import { obstacleToThreads } from './node/host';
import { currentEngine, useEngine } from './scratch';
import { freeThreads, threadStatus, wantThreads } from './threads';

/** Where the arithmetic runs. */
export type Backend = 'wasm' | 'js' | 'blas';

/** Settings for all later calls. Those left out keep their value. */
export interface Configuration {
  /** `'wasm'` by default, `'js'` where WebAssembly is forbidden, or `'blas'` for OpenBLAS through the package koffi. */
  backend?: Backend;
  /** The path of the OpenBLAS for `'blas'`. Naming the backend without it takes the system's. */
  blasLibrary?: string;
  /** The most threads a call may use, the calling one included. By default the processors available, up to 8. */
  threads?: number;
  /** The most bytes one array may take; 4 GiB by default. Larger requests throw `TOO_LARGE`. */
  maxBytes?: number;
}

/** The settings in force. */
export interface BackendInfo {
  backend: Backend;
  /** The threads that large work uses. */
  threads: number;
  /** Why there is only one, unless that was asked for. */
  threadsNote?: string;
  /** Whether the WebAssembly routines use fused multiply-add, which needs relaxed SIMD. */
  fusedMultiplyAdd: boolean;
  maxBytes: number;
  /** On `'blas'`: the library's path or name, its version and build options, and the threads it has. */
  blas?: { library: string; build: string; threads: number };
}

let threadsAsked: number | undefined;

function restart(backend: Backend, threads: number | undefined, path: string | undefined): void {
  const library = backend === 'blas' ? findBlas(path) : undefined;
  const shared = threads !== 1 && obstacleToThreads() === undefined;
  try {
    if (library) useEngine(() => withBlas(wasmEngine(shared), library, freeThreads));
    else useEngine(backend === 'js' ? plainEngine : () => wasmEngine(shared));
  } catch (cause) {
    if (cause instanceof KronsolveError) throw cause;
    throw new KronsolveError('OPTION', `backend '${backend}' cannot start in this runtime; use 'js'`, { cause });
  }
  threadsAsked = threads;
  wantThreads(threads);
}

function checkLibraryPath(path: unknown, backend: Backend): void {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) rejectOption('blasLibrary', 'a path', path);
  if (backend !== 'blas') rejectOption('backend', "'blas' for blasLibrary to apply", backend);
}

/** Changes the settings. Throws `OPTION`, and changes nothing, for a bad setting or a backend that cannot start. */
export function configure(settings: Configuration): void {
  checkKeys(settings, ['backend', 'blasLibrary', 'threads', 'maxBytes'], 'settings');
  const maxBytes = integer(settings.maxBytes ?? limits.maxBytes, 'maxBytes', 1);
  const threads = settings.threads === undefined ? threadsAsked : integer(settings.threads, 'threads', 1);
  const named =
    settings.backend === undefined ? undefined : choice(settings.backend, 'backend', ['wasm', 'js', 'blas']);
  const path = settings.blasLibrary;
  if (path !== undefined) checkLibraryPath(path, named ?? currentEngine().name);
  if (named) restart(named, threads, path);
  else if (settings.threads !== undefined || path !== undefined) {
    const { name, blas } = currentEngine();
    restart(name, threads, path ?? blas?.library.source.library);
  }
  limits.maxBytes = maxBytes;
}

/** Reports the settings in force, starting the backend if need be. */
export function backendInfo(): BackendInfo {
  const { name, fused, blas } = currentEngine();
  blas?.allotThreads();
  const { threads, reason } = threadStatus();
  return {
    backend: name,
    threads,
    ...(reason && { threadsNote: reason }),
    fusedMultiplyAdd: fused,
    maxBytes: limits.maxBytes,
    ...(blas && {
      blas: { library: blas.library.source.library, build: blas.library.build, threads: blas.library.threads() },
    }),
  };
}
