// Reads a .npy file once, and prints what that took. read-npy.py is its twin.
import { readTensor } from 'kronsolve/node';
import { peakMemory } from '../lib/memory.mjs';

const start = performance.now();
const { data } = readTensor(process.argv[3]);
const seconds = (performance.now() - start) / 1000;
const peakBytes = peakMemory();
const sample = Array.from({ length: 1000 }, (_, k) => data[Math.floor(((data.length - 1) * k) / 999)]);
console.log(JSON.stringify({ seconds, peakBytes, sample }));
