// Zip archives. fflate writes them, but its reader trusts the sizes it is told and checks no checksum.
import { zipSync } from 'fflate';
import { describeBytes, describeCount, describeValue } from '../../core/describe';
import { KronsolveError } from '../../core/errors';
import { MAX_FILE_BYTES, viewOf } from '../binary';
import { checkCrc, inflateRaw, inflateRawPrefix } from '../inflate';

/** One file of an archive. */
export interface Member {
  readonly name: string;
  readonly length: number;
  /** The first `count` bytes, or all if there are fewer. No checksum vouches for them. */
  prefix(count: number, what: string): Uint8Array;
  /** All the bytes, checked. They may share the archive's memory. */
  content(what: string): Uint8Array;
}

const LOCAL_HEADER = 0x04034b50;
const DIRECTORY_HEADER = 0x02014b50;
const END = 0x06054b50;
const END_64 = 0x06064b50;
const LOCATOR_64 = 0x07064b50;
const END_BYTES = 22;
const LOCATOR_BYTES = 20;
/** A field of this value stands for one in the zip64 extension. */
const SEE_64 = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
const MAX_MEMBERS = 65535;
const MAX_NAME_BYTES = 65535;
/** More than the two headers of a member take beside its name. */
const OVERHEAD_BYTES = 128;

/** An archive's bytes, with every access checked. */
class Fields {
  constructor(
    readonly bytes: Uint8Array,
    readonly file: string,
  ) {}

  damaged(problem: string): KronsolveError {
    return new KronsolveError('FORMAT', `${this.file} is damaged: ${problem}`);
  }

  slice(at: number, length: number): Uint8Array {
    if (at + length > this.bytes.length) throw this.damaged(`it promises ${length} bytes at byte ${at}, past its end`);
    return this.bytes.subarray(at, at + length);
  }

  integer(at: number, width: number): number {
    return this.slice(at, width).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  expect(at: number, signature: number): void {
    if (this.integer(at, 4) !== signature) throw this.damaged(`a zip header is missing at byte ${at}`);
  }
}

/** Whether the bytes open as a zip archive does. */
export function isZip(bytes: Uint8Array): boolean {
  return bytes.length >= 4 && [LOCAL_HEADER, END].includes(viewOf(bytes).getUint32(0, true));
}

function findDirectory(zip: Fields): { count: number; start: number; size: number } {
  // A comment of up to 65535 bytes may follow the end record.
  let end = zip.bytes.length - END_BYTES;
  const earliest = Math.max(0, end - 65535);
  while (end >= earliest && zip.integer(end, 4) !== END) end--;
  if (end < earliest) throw zip.damaged('it is cut short, or is no zip archive');
  if (end < LOCATOR_BYTES || zip.integer(end - LOCATOR_BYTES, 4) !== LOCATOR_64) {
    return { count: zip.integer(end + 10, 2), size: zip.integer(end + 12, 4), start: zip.integer(end + 16, 4) };
  }
  const end64 = zip.integer(end - LOCATOR_BYTES + 8, 8);
  zip.expect(end64, END_64);
  return { count: zip.integer(end64 + 32, 8), size: zip.integer(end64 + 40, 8), start: zip.integer(end64 + 48, 8) };
}

/** The fields, with those that overflow taken from the zip64 extension between `start` and `end`. */
function widen(zip: Fields, fields: number[], start: number, end: number): number[] {
  if (!fields.includes(SEE_64)) return fields;
  let at = start;
  while (at < end && zip.integer(at, 2) !== 1) at += 4 + zip.integer(at + 2, 2);
  if (at >= end) throw zip.damaged(`the zip64 sizes are missing at byte ${start}`);
  let taken = 0;
  return fields.map((field) => (field === SEE_64 ? zip.integer(at + 4 + 8 * taken++, 8) : field));
}

/** The member that the directory lists at `at`, the bytes it takes, and where the next is listed. */
function readMember(zip: Fields, at: number): { member: Member; packed: number; next: number } {
  zip.expect(at, DIRECTORY_HEADER);
  const [flags, method, nameBytes, extraBytes, commentBytes] = [8, 10, 28, 30, 32].map((k) => zip.integer(at + k, 2));
  const [crc, ...narrow] = [16, 24, 20, 42].map((k) => zip.integer(at + k, 4));
  const extra = at + 46 + nameBytes;
  const [length, packed, local] = widen(zip, narrow, extra, extra + extraBytes);
  const name = new TextDecoder().decode(zip.slice(at + 46, nameBytes));
  if (flags & 1 || (method !== STORED && method !== DEFLATED)) {
    const problem = flags & 1 ? 'is encrypted' : `is compressed by method ${method}, not deflate`;
    throw new KronsolveError('FORMAT', `${describeValue(name)} in ${zip.file} ${problem}; save it by numpy.savez`);
  }
  zip.expect(local, LOCAL_HEADER);
  const localName = zip.slice(local + 30, zip.integer(local + 26, 2));
  if (new TextDecoder().decode(localName) !== name || (method === STORED && packed !== length)) {
    throw zip.damaged(`its records of ${describeValue(name)} disagree`);
  }
  const stream = zip.slice(local + 30 + localName.length + zip.integer(local + 28, 2), packed);
  const member: Member = {
    name,
    length,
    prefix: (count, what) => (method === STORED ? stream.subarray(0, count) : inflateRawPrefix(stream, count, what)),
    content(what) {
      if (method === DEFLATED) return inflateRaw(stream, length, crc, what);
      checkCrc(stream, crc, what);
      return stream;
    },
  };
  return { member, packed, next: extra + extraBytes + commentBytes };
}

function checkCount(count: number, what: string): void {
  if (count <= MAX_MEMBERS) return;
  throw new KronsolveError(
    'TOO_LARGE',
    `${what} has ${describeCount(count, 'member')}, above the limit of ${MAX_MEMBERS}`,
  );
}

/** Lists an archive, and inflates nothing. Throws `FORMAT` or `TOO_LARGE`. */
export function readZip(bytes: Uint8Array, file: string): Member[] {
  const zip = new Fields(bytes, file);
  const { count, start, size } = findDirectory(zip);
  checkCount(count, file);
  const members: Member[] = [];
  let at = start;
  for (let total = 0; members.length < count; ) {
    const { member, packed, next } = readMember(zip, at);
    members.push(member);
    at = next;
    total += packed;
    // Members that share their data could inflate a small archive without bound.
    if (total > bytes.length) throw zip.damaged('its members overlap');
  }
  if (at !== start + size) throw zip.damaged(`its directory does not hold ${describeCount(count, 'member')}`);
  return members;
}

/** An archive whose bytes depend on the files alone. Throws `TOO_LARGE` if it could not be read back. */
export function writeZip(files: readonly (readonly [string, Uint8Array])[], deflate: boolean): Uint8Array {
  checkCount(files.length, 'the archive');
  let total = END_BYTES;
  for (const [name, bytes] of files) {
    const nameBytes = new TextEncoder().encode(name).length;
    if (nameBytes > MAX_NAME_BYTES) throw new KronsolveError('OPTION', `the name ${describeValue(name)} is too long`);
    total += OVERHEAD_BYTES + 2 * nameBytes + bytes.length;
  }
  if (total > MAX_FILE_BYTES) {
    const sizes = `${describeBytes(total)}, above the limit of ${describeBytes(MAX_FILE_BYTES)}`;
    throw new KronsolveError('TOO_LARGE', `the archive needs ${sizes}; write large arrays as .npy`);
  }
  return zipSync(Object.fromEntries(files), { level: deflate ? 6 : 0, mtime: new Date(1980, 0, 2) });
}
