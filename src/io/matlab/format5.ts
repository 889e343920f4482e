// The variables of a file in format 5, which `save -v6` and `save -v7` write.
import { describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { countEntries } from '../../tensor/shape';
import { zeroTensor } from '../../tensor/tensor';
import { viewOf } from '../binary';
import type { Entry, Reading } from '../codec';
import { inflateZlib, inflateZlibPrefix } from '../inflate';
import {
  CLASS,
  checkPromise,
  describeType,
  type Heading,
  isNumeric,
  MAX_HEADING_BYTES,
  readArray,
  readHeading,
} from './arrays';
import { damaged, type Element, ElementReader, HEADER_BYTES, TAG } from './elements';
import { checkVariableCount, decodeName, MAX_NAME_BYTES, placeOf, type Variable } from './values';

/** The most structs that may enclose a field. */
const MAX_NESTING = 32;

/** The version in a header of format 5 or 7.3, and the byte order; undefined for any other file. */
export function readVersion(bytes: Uint8Array): { version: number; littleEndian: boolean } | undefined {
  const mark = String.fromCharCode(...bytes.subarray(HEADER_BYTES - 2, HEADER_BYTES));
  if (mark !== 'IM' && mark !== 'MI') return undefined;
  const littleEndian = mark === 'IM';
  const word = viewOf(bytes).getUint16(HEADER_BYTES - 4, littleEndian);
  return word === 0x100 || word === 0x200 ? { version: word === 0x100 ? 5 : 7.3, littleEndian } : undefined;
}

/** An array whose bytes may have yet to be inflated. */
interface Stored {
  readonly heading: Heading;
  readonly size: number;
  load(): Uint8Array;
}

class Listing {
  readonly entries: Entry[] = [];
  private visited = 0;
  /** The last struct that was inflated, for its fields to share. Keeping all could take any amount of memory. */
  private kept: { stream: Uint8Array; bytes: Uint8Array } | undefined;

  constructor(
    private readonly reading: Reading,
    private readonly littleEndian: boolean,
  ) {}

  addVariable({ tag, bytes }: Element, where: string): void {
    checkVariableCount(++this.visited, this.reading.file);
    if (tag !== TAG.array && tag !== TAG.compressed) throw damaged(where, `its type is ${tag}, which is no array's`);
    const array = tag === TAG.array ? this.plain(bytes, () => bytes, where) : this.compressed(bytes, where);
    // MATLAB keeps the insides of objects and functions in an array without a name.
    if (array.heading.name !== '') this.add(array, array.heading.name, 0);
  }

  private plain(bytes: Uint8Array, load: () => Uint8Array, where: string): Stored {
    return { heading: readHeading(new ElementReader(bytes, this.littleEndian, where)), size: bytes.length, load };
  }

  private compressed(stream: Uint8Array, where: string): Stored {
    const start = inflateZlibPrefix(stream, 8 + MAX_HEADING_BYTES, where);
    const view = viewOf(start);
    if (start.length < 8 || view.getUint32(0, this.littleEndian) !== TAG.array) throw damaged(where, 'it is no array');
    const size = view.getUint32(4, this.littleEndian);
    const heading = readHeading(new ElementReader(start.subarray(8, 8 + size), this.littleEndian, where));
    const load = (): Uint8Array => {
      if (this.kept?.stream === stream) return this.kept.bytes;
      const bytes = inflateZlib(stream, 8 + size, placeOf({ ...this.reading, name: heading.name })).subarray(8);
      if (heading.classCode === CLASS.struct) this.kept = { stream, bytes };
      return bytes;
    };
    return { heading, size, load };
  }

  private contentOf({ heading, load }: Stored, variable: Variable): ElementReader {
    return new ElementReader(load(), this.littleEndian, placeOf(variable), heading.length);
  }

  private add(array: Stored, name: string, depth: number): void {
    const { heading, size } = array;
    const { classCode, shape } = heading;
    const variable = { ...this.reading, name };
    const before = this.entries.length;
    if (classCode === CLASS.struct && shape && countEntries(shape) === 1) this.addStruct(array, variable, depth + 1);
    if (this.entries.length > before) return;
    const read: Entry['read'] = () => {
      checkPromise(heading, size, variable);
      return readArray(this.contentOf(array, variable), heading, variable);
    };
    this.entries.push({ name, type: describeType(heading), shape, ...(isNumeric(heading) && { read }) });
  }

  /** A struct that is damaged or too large keeps its error for whoever asks for it, so the rest can be read. */
  private addStruct(struct: Stored, variable: Variable, depth: number): void {
    const before = this.entries.length;
    try {
      this.addFields(struct, variable, depth);
    } catch (error) {
      if (!(error instanceof KronsolveError) || depth > 1) throw error;
      checkVariableCount(this.visited, variable.file);
      variable.note(`${error.message}; so the fields of ${describeValue(variable.name)} are not listed`);
      const read = (): never => {
        throw error;
      };
      this.entries.length = before;
      this.entries.push({ name: variable.name, type: 'struct', shape: struct.heading.shape, read });
    }
  }

  private addFields(struct: Stored, variable: Variable, depth: number): void {
    if (depth > MAX_NESTING) {
      const problem = `structs are nested more than ${MAX_NESTING} deep, which is the limit`;
      throw new KronsolveError('TOO_LARGE', `${placeOf(variable)}: ${problem}`);
    }
    const elements = this.contentOf(struct, variable);
    const [width] = elements.integers('length of field names', 1, 1);
    const names = elements.next('field names').bytes;
    if (names.length > 0 && (width < 1 || width > 2 * MAX_NAME_BYTES || names.length % width !== 0)) {
      elements.fail(`its field names cannot be ${width} bytes each`);
    }
    for (let at = 0; at < names.length; at += width) {
      checkVariableCount(++this.visited, variable.file);
      const name = `${variable.name}.${decodeName(names.subarray(at, at + width))}`;
      if (name.length > MAX_NAME_BYTES)
        elements.fail(`a field's full name is longer than ${MAX_NAME_BYTES} characters`);
      const start = elements.at + 8;
      const { tag, bytes } = elements.next('fields');
      if (tag !== TAG.array) elements.fail(`a field's type is ${tag}, which is no array's`);
      // A field that was never set has not even a heading.
      if (bytes.length === 0)
        this.entries.push({ name, type: 'double', shape: [0, 0], read: () => zeroTensor([0, 0]) });
      else
        this.add(this.plain(bytes, partOf(struct, start, bytes.length), placeOf({ ...variable, name })), name, depth);
    }
  }
}

/** Loads some of an array's bytes. Made out here, it keeps none of them alive. */
function partOf({ load }: Stored, start: number, size: number): () => Uint8Array {
  return () => load().subarray(start, start + size);
}

/**
 * Lists the variables, and the fields of 1×1 structs as `model.A`. Only structs are inflated for that.
 * Throws `FORMAT` or `TOO_LARGE`.
 */
export function listFormat5(bytes: Uint8Array, littleEndian: boolean, reading: Reading): Entry[] {
  const listing = new Listing(reading, littleEndian);
  for (let at = HEADER_BYTES; at < bytes.length; ) {
    const elements = new ElementReader(bytes, littleEndian, `the variable at byte ${at} of ${reading.file}`, at);
    listing.addVariable(elements.next('content'), elements.where);
    at = elements.at;
  }
  return listing.entries;
}
