// Reads damaged files of one format, and prints the slowest reading and the peak memory. Any error but ours ends it.
import { inflateSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { KronsolveError, laplacian, sparse, tt } from 'kronsolve';
import { decode, encode } from 'kronsolve/io';
import { random, uniform } from '../lib/arithmetic.mjs';
import { peakMemory } from '../lib/memory.mjs';
import { mutantsOf } from '../lib/mutants.mjs';

const [format, each] = [process.argv[3], Number(process.argv[4])];
const { data: draws } = uniform([100_003], 1);
let drawn = 0;
const mutate = (bytes, count = each) => mutantsOf(bytes, count, () => draws[drawn++ % draws.length]);

const values = [
  random([4, 3], 1),
  { ...random([2, 3], 2), imag: random([2, 3], 3).data },
  laplacian(4),
  sparse([3, 5], [0, 2], [4, 1], [1.5, -2]),
  tt([random([1, 3, 2], 4), random([2, 4, 1], 5)]),
];

/** A checksum stops most damage early, so what lies under one is damaged as well. */
function* damagedCopies(value) {
  const file = encode(value, format);
  yield* mutate(file);
  yield* mutate(encode(value, format, { gzip: true }), each / 4);
  if (format === 'npz') {
    const members = unzipSync(file);
    for (const [name, member] of Object.entries(members)) {
      for (const bytes of mutate(member, each / 4)) yield zipSync({ ...members, [name]: bytes }, { level: 0 });
    }
  }
  const isCompressedMat = format === 'mat' && file[128] === 15;
  if (isCompressedMat) yield* mutate(Buffer.concat([file.subarray(0, 128), inflateSync(file.subarray(136))]));
}

let [files, slowest] = [0, 0];
for (const value of values) {
  for (const bytes of damagedCopies(value)) {
    const start = performance.now();
    try {
      decode(bytes, { format });
    } catch (error) {
      if (!(error instanceof KronsolveError)) throw new Error(`${format}, file ${files}: ${error}`);
    }
    slowest = Math.max(slowest, (performance.now() - start) / 1000);
    files++;
  }
}
console.log(JSON.stringify({ files, slowest, peakBytes: peakMemory() }));
