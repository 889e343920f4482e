import { describeBytes } from './describe';
import { KronsolveError } from './errors';
import { takeDoubles } from './recycling';

/** The most bytes one array may take. `configure` sets it. */
export const limits = { maxBytes: 4 * 2 ** 30 };

/** The most modes a tensor may have. It also ends the descent into an array that contains itself. */
export const MAX_ORDER = 1024;

/** Names the data in a message. A function defers building the text until it is needed. */
export type Label = string | (() => string);

function tooLarge(what: Label, bytes: number, reason: string, cause?: unknown): KronsolveError {
  const message = `${typeof what === 'string' ? what : what()} needs ${describeBytes(bytes)}, ${reason}`;
  return new KronsolveError('TOO_LARGE', message, cause === undefined ? {} : { cause });
}

/** Throws `TOO_LARGE` if `count` doubles exceed the limit. `advice` says what to do instead. */
export function checkSize(count: number, what: Label, advice: string = 'use a smaller problem'): void {
  if (count * 8 <= limits.maxBytes) return;
  const reason = `above the limit of ${describeBytes(limits.maxBytes)}; ${advice}, or raise it by configure({ maxBytes })`;
  throw tooLarge(what, count * 8, reason);
}

/** `count` zeros. Throws `TOO_LARGE` above the limit, or when the runtime refuses. */
export function newDoubles(count: number, what: Label, advice?: string): Float64Array {
  checkSize(count, what, advice);
  try {
    return takeDoubles(count);
  } catch (cause) {
    throw tooLarge(what, count * 8, 'more than this runtime can allocate', cause);
  }
}
