// Fresh memory costs a page fault for every 4 KiB, which on a virtual machine is dearer than most arithmetic on it.
// So one solve's temporary arrays serve the next.
import { releaseWhenIdle } from './idle';

/** The allocator reuses smaller arrays by itself. */
const LEAST_LENGTH = 4096;
/** Beyond these, temporaries are left to the collector, which can free them before the solve ends. */
const MOST_ARRAYS = 32;
const MOST_DOUBLES = 2 ** 26;

let spare: Float64Array[] = [];
let scope: { arrays: Float64Array[]; doubles: number } | undefined;

function dropSpare(): void {
  spare = [];
}

/** `count` zeros, in a recycled array if there is one. */
export function takeDoubles(count: number): Float64Array {
  if (count < LEAST_LENGTH || !scope) return new Float64Array(count);
  const found = spare.findIndex(({ length }) => length === count);
  const array = found < 0 ? new Float64Array(count) : spare.splice(found, 1)[0].fill(0);
  if (scope.arrays.length < MOST_ARRAYS && scope.doubles + count <= MOST_DOUBLES) {
    scope.arrays.push(array);
    scope.doubles += count;
  }
  return array;
}

/**
 * Runs `work` and recycles the arrays it took, but for those that `kept` finds in its result. Nothing else it makes may
 * outlive it, so it must run no user's code and fill no cache.
 */
export function withTemporaries<T>(work: () => T, kept: (result: T) => readonly Float64Array[]): T {
  const outer = scope;
  const own = { arrays: [] as Float64Array[], doubles: 0 };
  scope = own;
  try {
    const result = work();
    if (own.arrays.length === 0) return result;
    const buffers = kept(result).map(({ buffer }) => buffer);
    spare = own.arrays.filter(({ buffer }) => !buffers.includes(buffer));
    releaseWhenIdle(dropSpare);
    return result;
  } finally {
    scope = outer;
  }
}
