// A first write to each small page of fresh memory costs several times the reading of a cached file into it. Linux
// gives huge pages on request, but JavaScript cannot ask, so the request goes through the optional package koffi.
import { isMainThread } from 'node:worker_threads';
import { findKoffi, requireKoffi } from '../kernel/node/blas-library';

/** Below this, loading koffi takes longer than the small pages do. */
const LEAST_BYTES = 2 ** 26;
const HUGE_PAGE = 2 ** 21;
const MADV_HUGEPAGE = 14;

type Request = (array: Float64Array) => void;

let request: Request | undefined;

function bindRequest(): Request {
  // Deno would stop to ask for permission.
  if (process.platform !== 'linux' || 'deno' in process.versions) return () => {};
  // A user's worker may be ended at any moment, and koffi aborts the process if it is loading then.
  if (!isMainThread) return () => {};
  try {
    const koffi = requireKoffi(findKoffi());
    const madvise = koffi.load('libc.so.6').func('madvise', 'int', ['uintptr_t', 'size_t', 'int']);
    return (array) => {
      const address = Number(koffi.address(array));
      const start = Math.ceil(address / HUGE_PAGE) * HUGE_PAGE;
      const end = Math.floor((address + array.byteLength) / HUGE_PAGE) * HUGE_PAGE;
      madvise(start, end - start, MADV_HUGEPAGE);
    };
  } catch {
    return () => {};
  }
}

/** Speeds up the first filling of a large, untouched array where the system allows. It changes no value. */
export function preferHugePages(array: Float64Array): void {
  if (array.byteLength < LEAST_BYTES) return;
  request ??= bindRequest();
  request(array);
}
