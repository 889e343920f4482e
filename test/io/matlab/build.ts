// Builds .mat files from the format's definition, sharing no code with the reader.
import { deflateSync } from 'node:zlib';
import { openBytes } from '../../../src/io/open';

/** For each type of number: its tag, its class, its width, and DataView's name for it. */
export const TYPES = {
  int8: [1, 8, 1, 'Int8'],
  uint8: [2, 9, 1, 'Uint8'],
  int16: [3, 10, 2, 'Int16'],
  uint16: [4, 11, 2, 'Uint16'],
  int32: [5, 12, 4, 'Int32'],
  uint32: [6, 13, 4, 'Uint32'],
  single: [7, 7, 4, 'Float32'],
  double: [9, 6, 8, 'Float64'],
  int64: [12, 14, 8, 'BigInt64'],
  uint64: [13, 15, 8, 'BigUint64'],
};
export const COMPLEX = 0x800;
export const LOGICAL = 0x200;

/** The pieces of files in one byte order. Entries are given column after column. */
export function builder(little = true) {
  const raw = (type, values) => {
    const [, , width, setter] = TYPES[type];
    const view = new DataView(new ArrayBuffer(width * values.length));
    for (const [k, x] of values.entries()) view[`set${setter}`](k * width, type.endsWith('64') ? BigInt(x) : x, little);
    return Buffer.from(view.buffer);
  };
  const element = (tag, bytes) =>
    bytes.length > 0 && bytes.length <= 4
      ? Buffer.concat([raw('uint32', [bytes.length * 2 ** 16 + tag]), bytes], 8)
      : Buffer.concat([raw('uint32', [tag, bytes.length]), bytes], 8 + 8 * Math.ceil(bytes.length / 8));
  const numbers = (type, values) => element(TYPES[type][0], raw(type, values));
  const text = (string) => element(1, Buffer.from(string));
  const array = (name, flags, shape, ...content) => {
    const sizes = shape ? [numbers('int32', shape)] : [];
    return element(14, Buffer.concat([numbers('uint32', [flags, 0]), ...sizes, text(name), ...content]));
  };
  const dense = (name, shape, re, im = undefined, type = 'double') => {
    const planes = (im ? [re, im] : [re]).map((plane) => numbers(type, plane));
    return array(name, TYPES[type][1] | (im ? COMPLEX : 0), shape, ...planes);
  };
  const sparse = (name, shape, rows, starts, re, im = undefined) => {
    const planes = (im ? [re, im] : [re]).map((plane) => numbers('double', plane));
    return array(name, 5 | (im ? COMPLEX : 0), shape, numbers('int32', rows), numbers('int32', starts), ...planes);
  };
  const struct = (name, fields, width = 32) => {
    const names = Object.keys(fields).map((field) => field.padEnd(width, '\0'));
    return array(name, 2, [1, 1], numbers('int32', [width]), text(names.join('')), ...Object.values<Buffer>(fields));
  };
  const compressed = (bytes) => {
    const stream = deflateSync(bytes);
    return Buffer.concat([raw('uint32', [15, stream.length]), stream]);
  };
  const header = (version) => Buffer.concat([Buffer.from('MATLAB'.padEnd(124)), raw('uint16', [version, 0x4d49])]);
  const file = (...variables) => Buffer.concat([header(0x100), ...variables]);
  /** A variable of format 4. The kind is 0 for dense, 1 for text and 2 for sparse. */
  const old = (name, shape, values, { kind = 0, complex = 0, type = 'double', machine = little ? 0 : 1 } = {}) => {
    const code = 1000 * machine + 10 * ['double', 'single', 'int32', 'int16', 'uint16', 'uint8'].indexOf(type) + kind;
    const heading = raw('int32', [code, ...shape, complex, name.length + 1]);
    return Buffer.concat([heading, Buffer.from(`${name}\0`), raw(type, values)]);
  };
  return { raw, element, numbers, text, array, dense, sparse, struct, compressed, header, file, old };
}

/** The variables of a file, not yet read. */
export const entriesOf = (bytes, note = (_message) => {}) => openBytes(bytes, { file: 'm.mat', note }).entries;
