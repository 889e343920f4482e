// What is to be written, checked and fitted to a format.
import { KronsolveError } from '../core/errors';
import { rejectOption } from '../core/options';
import { checkLowRank, isLowRank } from '../lowrank/format';
import { readOperand, type TensorInput } from '../tensor/input';
import type { Codec, Item } from './codec';

/** One array, or several by name. */
export type Encodable = TensorInput | ReadonlyMap<string, TensorInput>;

function readValue(value: unknown, label: string, codec: Codec): Item['value'] {
  return codec.holdsLowRank && isLowRank(value) ? checkLowRank(value, label) : readOperand(value, label);
}

function readName(name: unknown, label: string): string {
  return typeof name === 'string' && name !== '' ? name : rejectOption(label, 'a string that is not empty', name);
}

/** The items for `codec` to encode. Throws `OPTION` for a bad name, or a number of arrays that it cannot hold. */
export function readItems(value: unknown, name: unknown, codec: Codec): Item[] {
  if (!(value instanceof Map)) {
    return [{ name: name === undefined ? name : readName(name, 'name'), value: readValue(value, 'value', codec) }];
  }
  if (name !== undefined) throw new KronsolveError('OPTION', 'name has no effect on a Map, whose keys are the names');
  if (value.size === 0) throw new KronsolveError('OPTION', 'value is an empty Map');
  if (value.size > 1 && !codec.holdsSeveral) {
    throw new KronsolveError('OPTION', `a ${codec.extensions[0]} file holds one array, but value has ${value.size}`);
  }
  return [...value].map(([key, array]) => ({
    name: readName(key, 'each key of value'),
    value: readValue(array, key, codec),
  }));
}
