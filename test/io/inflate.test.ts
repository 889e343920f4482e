import * as zlib from 'node:zlib';
import { afterEach, expect, test } from 'vitest';
import { limits } from '../../src/core/limits';
import { seededRandom } from '../../src/core/random';
import { inflateGzip, inflateRaw, inflateZlib, inflateZlibPrefix } from '../../src/io/inflate';
import { expectError } from '../support';
import { mutants } from '../support/fuzz';

const { maxBytes } = limits;
afterEach(() => Object.assign(limits, { maxBytes }));

function sample(length) {
  const { uniform } = seededRandom(length);
  return Buffer.from(Uint8Array.from({ length }, () => 255 - 40 * uniform()));
}

test.each([0, 1, 7, 8, 9, 5000, 300_001])('%i bytes come back from each wrapper that zlib writes', (length) => {
  const bytes = sample(length);
  for (const level of [0, 6]) {
    const gzip = zlib.gzipSync(bytes, { level });
    const crc = gzip.readUInt32LE(gzip.length - 8);
    expect(bytes.equals(inflateGzip(gzip, 'x'))).toBe(true);
    expect(bytes.equals(inflateRaw(zlib.deflateRawSync(bytes, { level }), length, crc, 'x'))).toBe(true);
    expect(bytes.equals(inflateZlib(zlib.deflateSync(bytes, { level }), length, 'x'))).toBe(true);
    expect(bytes.subarray(0, 100).equals(inflateZlibPrefix(zlib.deflateSync(bytes, { level }), 100, 'x'))).toBe(true);
  }
});

test('the members of a gzip file are joined, wherever their borders fall', () => {
  for (let first = 2 ** 14 - 45; first < 2 ** 14; first++) {
    const parts = [first, 3, 0, 20_000, 0].map(sample);
    const joined = Buffer.concat(parts.map((part) => zlib.gzipSync(part, { level: 0 })));
    expect(Buffer.concat(parts).equals(inflateGzip(joined, 'x'))).toBe(true);
  }
});

test('a false promise or a size above the limit is refused', () => {
  const zeros = Buffer.alloc(1e6);
  const stream = zlib.deflateSync(zeros);
  expectError(() => inflateZlib(stream, 1e9, 'x'), 'FORMAT', /more than its \d+ compressed bytes can hold/);
  expectError(() => inflateZlib(stream, 10, 'x'), 'FORMAT', /inflates past the 10 bytes/);
  expectError(() => inflateZlib(stream, 1e6 + 1, 'x'), 'FORMAT', /inflates to 1000000 bytes/);
  expectError(() => inflateZlib(Buffer.concat([stream, zeros]), 1e6, 'x'), 'FORMAT', /ends early/);
  limits.maxBytes = 1e5;
  expectError(() => inflateZlib(stream, 1e6, 'x'), 'TOO_LARGE', /above the limit/);
  expectError(() => inflateGzip(zlib.gzipSync(zeros), 'x'), 'TOO_LARGE', /above the limit/);
  expectError(() => inflateGzip(zlib.gzipSync(zeros).fill(0, 996), 'x'), 'TOO_LARGE', /above the limit/);
});

test('damage never gives other bytes', () => {
  const bytes = sample(400);
  const twoMembers = Buffer.concat([zlib.gzipSync(bytes.subarray(0, 150)), zlib.gzipSync(bytes.subarray(150))]);
  const readers = [
    [zlib.deflateSync(bytes), (stream) => inflateZlib(stream, 400, 'x')],
    [zlib.gzipSync(bytes), (stream) => inflateGzip(stream, 'x')],
    [twoMembers, (stream) => inflateGzip(stream, 'x')],
  ];
  for (const [original, read] of readers) {
    for (const stream of mutants(original, 300)) {
      let outcome: unknown;
      try {
        outcome = bytes.equals(read(stream));
      } catch (error) {
        outcome = error.code;
      }
      expect([true, 'FORMAT']).toContain(outcome);
    }
  }
});

test('a gzip file whose cut end states a huge size is not just called too large', () => {
  const cut = zlib.gzipSync(Buffer.alloc(5e6, 0xf0), { level: 0 }).subarray(0, 4.5e6);
  expectError(() => inflateGzip(cut, 'x'), 'TOO_LARGE', /x is either cut short or too large/);
});
