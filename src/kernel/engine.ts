import { SIMD_MODULE } from './generated/wasm';
import * as plainRoutines from './routines';
import { attach } from './routines/machine';

/** The raw routines. They address scratch memory by the index of a double. */
export type Routines = typeof plainRoutines;

/** One build of the routines, with the memory it works on. */
export interface Engine {
  readonly name: 'wasm' | 'js';
  readonly routines: Routines;
  /** Makes room for `count` doubles, keeping the contents, and returns a view of all memory. Older views go stale. */
  grow(count: number): Float64Array;
}

const DOUBLES_PER_PAGE = 8192;

let compiled: WebAssembly.Module | undefined;

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** Starts the WebAssembly routines on fresh memory. Throws where the runtime lacks or forbids WebAssembly SIMD. */
export function wasmEngine(): Engine {
  compiled ??= new WebAssembly.Module(decodeBase64(SIMD_MODULE));
  const memory = new WebAssembly.Memory({ initial: 1 });
  const { exports } = new WebAssembly.Instance(compiled, { env: { memory } });
  return {
    name: 'wasm',
    routines: exports as unknown as Routines,
    grow(count: number): Float64Array {
      memory.grow(Math.max(0, Math.ceil((count - memory.buffer.byteLength / 8) / DOUBLES_PER_PAGE)));
      return new Float64Array(memory.buffer);
    },
  };
}

/** Starts the plain JavaScript routines on fresh memory. */
export function plainEngine(): Engine {
  let doubles = new Float64Array(0);
  return {
    name: 'js',
    routines: plainRoutines,
    grow(count: number): Float64Array {
      const larger = new Float64Array(count);
      larger.set(doubles);
      doubles = larger;
      attach(doubles);
      return doubles;
    },
  };
}
