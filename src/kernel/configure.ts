import { KronsolveError } from '../core/errors';
import { limits } from '../core/limits';
import { checkKeys, choice, integer } from '../core/options';
import { plainEngine, wasmEngine } from './engine';
import { currentEngine, useEngine } from './scratch';

/** Where the arithmetic runs. */
export type Backend = 'wasm' | 'js';

/** Settings for all later calls. Those left out keep their value. */
export interface Configuration {
  /** `'wasm'` by default, or `'js'` where WebAssembly is forbidden. */
  backend?: Backend;
  /** The most threads a call may use. */
  threads?: number;
  /** The most bytes one array may take; 4 GiB by default. Larger requests throw `TOO_LARGE`. */
  maxBytes?: number;
}

/** The settings in force. */
export interface BackendInfo {
  backend: Backend;
  /** The threads that large work uses. */
  threads: number;
  maxBytes: number;
}

function switchTo(backend: Backend): void {
  try {
    useEngine(backend === 'js' ? plainEngine : wasmEngine);
  } catch (cause) {
    if (cause instanceof KronsolveError) throw cause;
    throw new KronsolveError('OPTION', "backend 'wasm' cannot start in this runtime; use 'js'", { cause });
  }
}

/** Changes the settings. Throws `OPTION`, and changes nothing, for a bad setting or a backend that cannot start. */
export function configure(settings: Configuration): void {
  checkKeys(settings, ['backend', 'threads', 'maxBytes'], 'settings');
  const maxBytes = integer(settings.maxBytes ?? limits.maxBytes, 'maxBytes', 1);
  if (settings.threads !== undefined) integer(settings.threads, 'threads', 1);
  if (settings.backend !== undefined) switchTo(choice(settings.backend, 'backend', ['wasm', 'js']));
  limits.maxBytes = maxBytes;
}

/** Reports the settings in force, starting the backend if need be. */
export function backendInfo(): BackendInfo {
  return { backend: currentEngine().name, threads: 1, maxBytes: limits.maxBytes };
}
