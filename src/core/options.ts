import { describeValue } from './describe';
import { KronsolveError } from './errors';

/** Throws `OPTION`, saying what `name` must be and what it is. */
export function rejectOption(name: string, expected: string, value: unknown): never {
  throw new KronsolveError('OPTION', `${name} must be ${expected}, but is ${describeValue(value)}`);
}

/** Throws `OPTION` unless `options` is an object whose keys are all `known`. */
export function checkKeys(options: unknown, known: readonly string[], name: string = 'options'): void {
  // Arrays, maps and promises are objects too, but their contents would be ignored.
  if (typeof options !== 'object' || options === null || Symbol.iterator in options || options instanceof Promise) {
    rejectOption(name, 'an object', options);
  }
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    throw new KronsolveError('OPTION', `unknown key ${describeValue(key)} in ${name}; known: ${known.join(', ')}`);
  }
}

/** One of `choices`; the first when `value` is absent. */
export function choice<T extends string>(value: unknown, name: string, choices: readonly T[]): T {
  if (value === undefined) return choices[0];
  return choices.includes(value as T) ? (value as T) : rejectOption(name, `one of ${choices.join(', ')}`, value);
}

/** A boolean; `fallback` when `value` is absent. */
export function flag(value: unknown, name: string, fallback: boolean): boolean {
  if (value === undefined) return fallback;
  return typeof value === 'boolean' ? value : rejectOption(name, 'true or false', value);
}

/** A whole number from `least` to `most`. */
export function integer(value: unknown, name: string, least: number, most: number = Number.MAX_SAFE_INTEGER): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
  return rejectOption(name, `an integer ${range}`, value);
}

/** A finite number. Throws `NOT_FINITE` for NaN and infinities, `OPTION` for other types. */
export function finiteNumber(value: unknown, name: string): number {
  if (typeof value !== 'number') rejectOption(name, 'a number', value);
  if (!Number.isFinite(value)) throw new KronsolveError('NOT_FINITE', `${name} is ${value}`);
  return value;
}

/** Whether these surplus arguments are the index and array that `map` and `reduce` hand to their callback. */
export function isCallbackTail(surplus: readonly unknown[]): boolean {
  return surplus.length === 2 && typeof surplus[0] === 'number' && Array.isArray(surplus[1]);
}
