// The choice among the variables of a file.
import { describeShape, describeValue } from '../core/describe';
import { KronsolveError } from '../core/errors';
import type { Decoded, Entry } from './codec';

const MAX_LISTED = 30;

function listEntries(entries: readonly Entry[]): string {
  const listed = entries
    .slice(0, MAX_LISTED)
    .map(({ name, type, shape }) => `${describeValue(name)} (${shape ? `${describeShape(shape)} ` : ''}${type})`);
  return listed.join(', ') + (entries.length > MAX_LISTED ? ` and ${entries.length - MAX_LISTED} more` : '');
}

/** Reads the entry called `name`, or else the only one that holds numbers. Throws `OPTION` with a list, or `FORMAT`. */
export function readEntry(entries: readonly Entry[], name: string | undefined, file: string): Decoded {
  const unnamed = entries.length === 1 && entries[0].name === undefined;
  const picking = name !== undefined && !unnamed;
  const matches = entries.filter((entry) => (picking ? entry.name === name : entry.read));
  if (matches.length === 1 && matches[0].read) return matches[0].read();
  if (entries.length === 0) throw new KronsolveError('FORMAT', `${file} holds no arrays`);
  if (picking && matches.length === 0) {
    throw new KronsolveError('OPTION', `${file} has no ${describeValue(name)}; it holds ${listEntries(entries)}`);
  }
  if (!picking && matches.length > 1) {
    throw new KronsolveError('OPTION', `${file} holds several arrays, so pick one by name: ${listEntries(entries)}`);
  }
  const problem = matches.length > 1 ? 'has several arrays of one name' : 'has no numbers in';
  throw new KronsolveError('FORMAT', `${file} ${problem} ${listEntries(picking ? matches : entries)}`);
}
