// The checksums of zip, gzip and zlib. fflate computes them when it writes, but neither checks nor exports them.

let crcTables: Int32Array | undefined;

/** Table k, at 256·k, advances the remainder over one byte and then k zero bytes. */
function buildCrcTables(): Int32Array {
  const tables = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    tables[byte] = remainder;
  }
  for (let i = 256; i < tables.length; i++) tables[i] = (tables[i - 256] >>> 8) ^ tables[tables[i - 256] & 255];
  return tables;
}

function advanceCrc(t: Int32Array, bytes: Uint8Array, start: number): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = start;
  let at = 0;
  for (; at + 8 <= bytes.length; at += 8) {
    const a = crc ^ view.getInt32(at, true);
    const b = view.getInt32(at + 4, true);
    crc = t[1792 + (a & 255)] ^ t[1536 + ((a >>> 8) & 255)] ^ t[1280 + ((a >>> 16) & 255)] ^ t[1024 + (a >>> 24)];
    crc ^= t[768 + (b & 255)] ^ t[512 + ((b >>> 8) & 255)] ^ t[256 + ((b >>> 16) & 255)] ^ t[b >>> 24];
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ t[(crc ^ bytes[at]) & 255];
  return crc;
}

/** The CRC-32 of zip and gzip, unsigned. */
export function crc32(bytes: Uint8Array): number {
  crcTables ??= buildCrcTables();
  let crc = -1;
  // In pieces, so that positions stay small integers.
  for (let at = 0; at < bytes.length; at += 2 ** 20) crc = advanceCrc(crcTables, bytes.subarray(at, at + 2 ** 20), crc);
  return ~crc >>> 0;
}

const ADLER_PRIME = 65521;
/** So many bytes cannot carry a sum past 2³¹. */
const ADLER_RUN = 2048;

/** The Adler-32 of zlib, unsigned. */
export function adler32(bytes: Uint8Array): number {
  let sum = 1;
  let sumOfSums = 0;
  for (let at = 0; at < bytes.length; ) {
    for (const end = Math.min(at + ADLER_RUN, bytes.length); at < end; at++) {
      sum += bytes[at];
      sumOfSums += sum;
    }
    sum %= ADLER_PRIME;
    sumOfSums %= ADLER_PRIME;
  }
  return sumOfSums * 2 ** 16 + sum;
}
