// Reads a sparse Matrix Market file once, and prints what that took. read-mtx.py is its twin.
import { readTensor } from 'kronsolve/node';
import { peakMemory } from '../lib/memory.mjs';

const start = performance.now();
const { shape, rowStart, columns, values } = readTensor(process.argv[3]);
const seconds = (performance.now() - start) / 1000;
const peakBytes = peakMemory();
let checksum = 0;
for (let i = 0; i < shape[0]; i++) {
  for (let p = rowStart[i]; p < rowStart[i + 1]; p++) checksum += Math.abs(values[p]) * (i + 2 * columns[p]);
}
console.log(JSON.stringify({ seconds, peakBytes, checksum }));
