// Finding, checking and binding OpenBLAS through koffi.
import { KronsolveError } from '../../core/errors';
import { builtin, hasBuiltins } from './host';

type NativeFunction = (...values: unknown[]) => unknown;

/** The part of koffi in use. Its own types are not imported, so the project builds without it. */
interface Koffi {
  load(path: string): { func(name: string, result: string, parameters: readonly string[]): NativeFunction };
  address(view: ArrayBufferView): bigint;
}

/** The LAPACK routines in use. `getrf2` stands for `getrf`, whose threaded form needs more stack than koffi gives a call. */
const LAPACK = ['gees', 'gges3', 'gesdd', 'getrf2', 'geqrf', 'potrf'] as const;
export type LapackName = `${'d' | 'z'}${(typeof LAPACK)[number]}` | 'dsyevd' | 'zheevd';

/** Where a thread finds koffi and the library. */
export interface BlasSource {
  readonly koffi: string;
  readonly library: string;
}

/** A loaded OpenBLAS. */
export interface BlasLibrary {
  readonly source: BlasSource;
  /** Its version and build options, in its own words. */
  readonly build: string;
  /** Whether several threads may call it at once under one thread count, which only its pthreads build promises. */
  readonly concurrent: boolean;
  /** `cblas_dgemm`, with addresses as numbers. */
  readonly dgemm: (...values: number[]) => unknown;
  addressOf(view: ArrayBufferView): number;
  /** Calls a Fortran routine, which takes all by reference and then the length of each of its `letters`. */
  lapack(name: LapackName, references: readonly (ArrayBufferView | null)[], letters: number): void;
  /** Sets the thread count, for the whole process. */
  setThreads(count: number): void;
  threads(): number;
}

const INSTALL =
  'install OpenBLAS (Debian and Ubuntu: apt install libopenblas0-pthread; Fedora: dnf install openblas-threads; ' +
  'macOS: brew install openblas), or give the path of one with LAPACK and 32-bit integers as blasLibrary';

const USUAL_NAMES: Partial<Record<string, readonly string[]>> = {
  darwin: [
    '/opt/homebrew/opt/openblas/lib/libopenblas.dylib',
    '/usr/local/opt/openblas/lib/libopenblas.dylib',
    'libopenblas.dylib',
  ],
  win32: ['libopenblas.dll', 'openblas.dll'],
};
const UNIX_NAMES = ['libopenblasp.so.0', 'libopenblas.so.0', 'libopenblas.so'];

function refuse(problem: string, remedy: string, cause?: unknown): never {
  throw new KronsolveError('OPTION', `backend 'blas' ${problem}; ${remedy}`, { cause });
}

/** The file that this code runs from. `import.meta` and `__filename` each fail in one module format or some bundler. */
function ownFile(): string {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Object.assign(Error, { stackTraceLimit: 1, prepareStackTrace: (_: Error, sites: unknown) => sites });
    const file = (new Error().stack as unknown as NodeJS.CallSite[])[0].getFileName() ?? '';
    // Evaluated text has no file, and finds its packages from the working directory.
    return /^(file:|[/\\]|\w:)/.test(file) ? file : `${globalThis.process.cwd()}/`;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

/** Loads koffi from the path that `findKoffi` gave. */
export const requireKoffi = (path: string): Koffi => builtin('module').createRequire(path)(path);

/** The path of koffi. Throws if it cannot be loaded. */
export function findKoffi(): string {
  if (!hasBuiltins()) refuse('needs Node 20.16 or later', "use 'wasm' in this runtime");
  try {
    const path = builtin('module').createRequire(ownFile()).resolve('koffi');
    requireKoffi(path);
    return path;
  } catch (cause) {
    const [reason] = (cause as Error).message.split('\n');
    return refuse(`cannot load the package koffi (${reason})`, 'install it with npm install koffi', cause);
  }
}

/** Whether this is a 64-bit ELF file that ends before its last table. The system's loader dies of a bus error on those. */
function isCutShort(path: string): boolean {
  const { existsSync, openSync, readSync, fstatSync, closeSync } = builtin('fs');
  if (!path.includes('/') || !existsSync(path)) return false;
  const file = openSync(path, 'r');
  try {
    const header = new DataView(new ArrayBuffer(64));
    readSync(file, header, 0, 64, 0);
    if (String.fromCharCode(...new Uint8Array(header.buffer, 0, 6)) !== '\x7fELF\x02\x01') return false;
    const sectionTableEnd =
      Number(header.getBigUint64(40, true)) + header.getUint16(58, true) * header.getUint16(60, true);
    return fstatSync(file).size < sectionTableEnd;
  } finally {
    closeSync(file);
  }
}

function bind(source: BlasSource): BlasLibrary {
  if (isCutShort(source.library)) throw new Error('the file is cut short');
  const koffi = requireKoffi(source.koffi);
  const library = koffi.load(source.library);
  const declare = (name: string, result: string, parameters: readonly string[] = []): NativeFunction => {
    try {
      return library.func(name, result, parameters);
    } catch (cause) {
      throw new Error(`it has no function ${name}`, { cause });
    }
  };
  const build = String(declare('openblas_get_config', 'const char *')()).trim();
  if (build.includes('USE64BITINT')) throw new Error('it was built with 64-bit integers');
  // A missing routine must show now, not in the middle of a solve.
  for (const name of ['dsyevd', 'zheevd', ...LAPACK.flatMap((stem) => [`d${stem}`, `z${stem}`])]) {
    declare(`${name}_`, 'void');
  }
  const matrix = ['uintptr_t', 'int'];
  const gemmParameters = [...Array(6).fill('int'), 'double', ...matrix, ...matrix, 'double', ...matrix];
  const declared: Partial<Record<LapackName, NativeFunction>> = {};
  return {
    source,
    build,
    concurrent: declare('openblas_get_parallel', 'int')() === 1,
    dgemm: declare('cblas_dgemm', 'void', gemmParameters),
    addressOf: (view) => Number(koffi.address(view)),
    lapack(name, references, letters) {
      declared[name] ??= declare(`${name}_`, 'void', [
        ...references.map(() => 'void *'),
        ...Array(letters).fill('size_t'),
      ]);
      declared[name](...references, ...Array(letters).fill(1));
    },
    setThreads: declare('openblas_set_num_threads', 'void', ['int']),
    threads: declare('openblas_get_num_threads', 'int') as () => number,
  };
}

/** Libraries stay loaded: koffi would unload one that is collected, under the feet of its threads. */
const loaded = new Map<string, BlasLibrary>();

/** Loads a library whose place is known. Throws a plain error with the reason if it will not do. */
export function openBlas(source: BlasSource): BlasLibrary {
  const library = loaded.get(source.library) ?? bind(source);
  loaded.set(source.library, library);
  return library;
}

/** The library at `path`, or else the system's OpenBLAS. Throws `OPTION`, saying what to install. */
export function findBlas(path: string | undefined): BlasLibrary {
  const koffi = findKoffi();
  const failures: string[] = [];
  for (const library of path === undefined ? (USUAL_NAMES[globalThis.process.platform] ?? UNIX_NAMES) : [path]) {
    try {
      return openBlas({ koffi, library });
    } catch (error) {
      failures.push(`${library}: ${(error as Error).message}`);
    }
  }
  return refuse(`${path ? 'cannot use blasLibrary' : 'found no OpenBLAS'} (${failures.join('; ')})`, INSTALL);
}
