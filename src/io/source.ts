// Bytes that are fetched as they are needed, so that a large file need not stand in memory beside its numbers.

/** The bytes of a file, in memory or on disk. */
export interface Source {
  readonly length: number;
  /** Fills `into` with the bytes from `start` on, which must exist. */
  copy(start: number, into: Uint8Array): void;
  /** Hears of each new array that is about to be filled from this source. */
  prepare?(array: Float64Array): void;
}

/** Bytes in memory as a source. */
export function sourceOf(bytes: Uint8Array): Source {
  return { length: bytes.length, copy: (start, into) => into.set(bytes.subarray(start, start + into.length)) };
}

/** The first `count` bytes, or all if there are fewer. */
export function prefixOf(source: Source, count: number): Uint8Array {
  const bytes = new Uint8Array(Math.min(count, source.length));
  source.copy(0, bytes);
  return bytes;
}
