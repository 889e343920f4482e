// Calling LAPACK on blocks in scratch memory.
import { copy } from '../blas';
import { allocate, Block } from '../block';
import { currentEngine, kernel, reserve, withScratch } from '../scratch';
import type { Blas } from './blas-engine';
import type { LapackName } from './blas-library';

/** Stands for a working array and its length, which the routine is asked for first. */
export interface Workspace {
  readonly bytesPerEntry: number;
}

export const REAL_WORK: Workspace = { bytesPerEntry: 8 };
export const INTEGER_WORK: Workspace = { bytesPerEntry: 4 };
const COMPLEX_WORK: Workspace = { bytesPerEntry: 16 };

/** Working memory for entries like those of A. */
export const workLike = (a: Block): Workspace => (a.isComplex ? COMPLEX_WORK : REAL_WORK);

/** A letter, an integer, an array, a workspace, or a block from `packed`, which stands for its address and leading dimension. */
type Argument = string | number | null | Int32Array | Float64Array | Block | Workspace | { readonly at: number };

/** An uninitialized array of `count` doubles in scratch memory, for results that nobody reads. */
export const spare = (count: number): { at: number } => ({ at: reserve(count + 1) });

/** An uninitialized block as LAPACK stores one: by columns, with real and imaginary parts side by side. */
export function packed(rows: number, cols: number, complex: boolean): Block {
  if (!complex) return allocate(rows, cols);
  const { re, colStride } = allocate(2 * rows, cols);
  return new Block(re, re + 1, rows, cols, 2, colStride, 1);
}

/** A copy of A as LAPACK stores it. */
export function packedCopy(a: Block): Block {
  const b = packed(a.rows, a.cols, a.isComplex);
  copy(a, b);
  return b;
}

/** Lets `change` work on A as LAPACK stores it: on A itself if it is stored so, or else on a copy that is copied back. */
export function inPlace<T>(a: Block, change: (stored: Block) => T): T {
  if (!a.isComplex && a.rowStride === 1 && a.colStride >= a.rows) return change(a);
  return withScratch(() => {
    const stored = packedCopy(a);
    const result = change(stored);
    copy(stored, a);
    return result;
  });
}

/** Where a workspace is, and its length in entries; −1 asks for the best length. */
interface Place {
  readonly at: number;
  readonly length: number;
}

const isWorkspace = (value: Argument): value is Workspace =>
  typeof value === 'object' && value !== null && 'bytesPerEntry' in value;

function callWith(name: LapackName, values: readonly Argument[], places: ReadonlyMap<number, Place>): number {
  const from = (at: number): Float64Array => kernel.heap.subarray(at);
  const references = values.flatMap((value, i): (ArrayBufferView | null)[] => {
    if (typeof value === 'string') return [Uint8Array.of(value.charCodeAt(0))];
    if (typeof value === 'number') return [Int32Array.of(value)];
    if (value === null || ArrayBuffer.isView(value)) return [value];
    if (value instanceof Block) return [from(value.re), Int32Array.of(Math.max(1, value.colStride / value.rowStride))];
    if (!isWorkspace(value)) return [from(value.at)];
    const { at, length } = places.get(i) as Place;
    return [from(at), Int32Array.of(length)];
  });
  const info = new Int32Array(1);
  const { library, allotThreads } = currentEngine().blas as Blas;
  allotThreads();
  library.lapack(name, [...references, info], values.filter((value) => typeof value === 'string').length);
  return info[0];
}

/** Calls a routine with these arguments, and returns its last one, `info`, which is 0 on success. */
export function lapack(name: LapackName, ...values: Argument[]): number {
  return withScratch(() => {
    const places = new Map<number, Place>();
    for (const [i, value] of values.entries()) if (isWorkspace(value)) places.set(i, { at: reserve(2), length: -1 });
    if (places.size > 0) callWith(name, values, places);
    for (const [i, { at }] of places) {
      const { bytesPerEntry } = values[i] as Workspace;
      const length = values[i] === INTEGER_WORK ? new Int32Array(kernel.heap.buffer, 8 * at, 1)[0] : kernel.heap[at];
      places.set(i, { at: reserve(Math.ceil((length * bytesPerEntry) / 8)), length });
    }
    return callWith(name, values, places);
  });
}
