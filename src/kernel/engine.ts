import { RELAXED_MODULE, SIMD_MODULE } from './generated/wasm';
import type { Blas } from './node/blas-engine';
import { builtin, hasBuiltins } from './node/host';
import * as plainRoutines from './routines';
import { attach } from './routines/machine';

/** The raw routines. They address scratch memory by the index of a double. */
export type Routines = typeof plainRoutines;

/** What a worker needs to run the same routines on the same memory. */
export interface Sharing {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
}

/** One build of the routines, with the memory it works on. */
export interface Engine {
  readonly name: 'wasm' | 'js' | 'blas';
  readonly routines: Routines;
  /** Whether multiplications and additions are fused, by relaxed SIMD. */
  readonly fused: boolean;
  /** Undefined unless the memory is shared. */
  readonly sharing?: Sharing | undefined;
  /** Undefined except on the 'blas' backend. */
  readonly blas?: Blas;
  /** Makes room for `count` doubles, keeping the contents, and returns a view of all memory. Older views go stale. */
  grow(count: number): Float64Array;
}

const DOUBLES_PER_PAGE = 8192;

/** A function that is one relaxed multiply-add, to ask the runtime whether it knows the instruction. */
const RELAXED_PROBE = 'AGFzbQEAAAABCAFgA3t7ewF7AwIBAAoNAQsAIAAgASAC/YcCCw==';

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  // The loop below runs before the engine has optimized anything, and takes a millisecond.
  if (hasBuiltins()) return builtin('buffer').Buffer.from(text, 'base64');
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

const hasRelaxedSimd = (): boolean => WebAssembly.validate(decodeBase64(RELAXED_PROBE));

/** By whether their memory is shared. */
const modules = new Map<boolean, WebAssembly.Module>();

function compile(shared: boolean): WebAssembly.Module {
  const { base64, limitsAt } = hasRelaxedSimd() ? RELAXED_MODULE : SIMD_MODULE;
  const bytes = decodeBase64(base64);
  // The routines use no atomics, so one bit in the import of the memory is all that differs.
  if (shared) bytes[limitsAt] |= 2;
  const module = new WebAssembly.Module(bytes);
  modules.set(shared, module);
  return module;
}

/** The routines on memory that exists already. */
export function joinEngine(name: Engine['name'], { module, memory }: Sharing): Engine {
  return {
    name,
    routines: new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Routines,
    fused: hasRelaxedSimd(),
    grow(count: number): Float64Array {
      memory.grow(Math.max(0, Math.ceil((count - memory.buffer.byteLength / 8) / DOUBLES_PER_PAGE)));
      return new Float64Array(memory.buffer);
    },
  };
}

/** Starts the WebAssembly routines on fresh memory, shared if asked and possible. Throws where the runtime has no SIMD. */
export function wasmEngine(shared: boolean): Engine {
  try {
    const sharing = {
      module: modules.get(shared) ?? compile(shared),
      memory: new WebAssembly.Memory({ initial: 1, maximum: 65536, shared }),
    };
    return { ...joinEngine('wasm', sharing), sharing: shared ? sharing : undefined };
  } catch (error) {
    if (shared) return wasmEngine(false);
    throw error;
  }
}

/** Starts the plain JavaScript routines on fresh memory. */
export function plainEngine(): Engine {
  let doubles = new Float64Array(0);
  return {
    name: 'js',
    routines: plainRoutines,
    fused: false,
    grow(count: number): Float64Array {
      const larger = new Float64Array(count);
      larger.set(doubles);
      doubles = larger;
      attach(doubles);
      return doubles;
    },
  };
}
