import { KronsolveError } from '../core/errors';
import { limits } from '../core/limits';
import { checkKeys, choice, integer } from '../core/options';
import { type Engine, plainEngine, wasmEngine } from './engine';
import { obstacleToThreads } from './node/host';
import { currentEngine, useEngine } from './scratch';
import { threadStatus, wantThreads } from './threads';

/** Where the arithmetic runs. */
export type Backend = Engine['name'];

/** Settings for all later calls. Those left out keep their value. */
export interface Configuration {
  /** `'wasm'` by default, or `'js'` where WebAssembly is forbidden. */
  backend?: Backend;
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
}

let threadsAsked: number | undefined;

function restart(backend: Backend, threads: number | undefined): void {
  const shared = threads !== 1 && obstacleToThreads() === undefined;
  try {
    useEngine(backend === 'js' ? plainEngine : () => wasmEngine(shared));
  } catch (cause) {
    if (cause instanceof KronsolveError) throw cause;
    throw new KronsolveError('OPTION', "backend 'wasm' cannot start in this runtime; use 'js'", { cause });
  }
  threadsAsked = threads;
  wantThreads(threads);
}

/** Changes the settings. Throws `OPTION`, and changes nothing, for a bad setting or a backend that cannot start. */
export function configure(settings: Configuration): void {
  checkKeys(settings, ['backend', 'threads', 'maxBytes'], 'settings');
  const maxBytes = integer(settings.maxBytes ?? limits.maxBytes, 'maxBytes', 1);
  const threads = settings.threads === undefined ? threadsAsked : integer(settings.threads, 'threads', 1);
  if (settings.backend !== undefined) restart(choice(settings.backend, 'backend', ['wasm', 'js']), threads);
  else if (settings.threads !== undefined) restart(currentEngine().name, threads);
  limits.maxBytes = maxBytes;
}

/** Reports the settings in force, starting the backend if need be. */
export function backendInfo(): BackendInfo {
  const { name, fused } = currentEngine();
  const { threads, reason } = threadStatus();
  return {
    backend: name,
    threads,
    ...(reason && { threadsNote: reason }),
    fusedMultiplyAdd: fused,
    maxBytes: limits.maxBytes,
  };
}
